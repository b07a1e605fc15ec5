//! The source keeps to the architecture: the direction of its imports, and its words.

use std::fs;

use jhost_test_support::{names_below, repository_root};

const ENGINE: &str = "host/crates/engine/src";
const COMMAND: &str = "host/src";

/// Each part may use only those before it.
const ENGINE_PARTS: [&str; 15] = [
    "events",
    "error",
    "graph",
    "slots",
    "scheduler",
    "plugin",
    "permissions",
    "options",
    "attempt",
    "world",
    "effects",
    "cache",
    "runtime",
    "runner",
    "build",
];
const COMMAND_PARTS: [&str; 7] =
    ["exit", "text", "config", "cli", "display", "invocation", "commands"];

/// What the engine is told as data, or never.
const NOT_IN_THE_ENGINE: [&str; 12] = [
    "maven",
    "jenesis",
    "javac",
    "pom.xml",
    "reactor",
    "project:root",
    "\"build\"",
    "\"build/",
    "\"export\"",
    "\"pin\"",
    "jhost run",
    "jhost deploy",
];

/// Names that stood for something that the glossary has a word for, each with that word.
const RETIRED: [(&str, &str); 16] = [
    ("Fault", "Error"),
    ("Mistake", "Error"),
    ("Recipe", "Key"),
    ("Past", "LastRun"),
    ("Memo", "Shortcut"),
    ("Reached", "FinishedTask"),
    ("Ledger", "StatCache"),
    ("Evidence", "Stamps"),
    ("Witness", "FileStamp"),
    ("Sighting", "FileState"),
    ("habit", "command"),
    ("wary", "is_repair"),
    ("Commission", "Assignment"),
    ("Tenure", "SocketLock"),
    ("mourners", "waiting_for_exit"),
    ("epitaph", "final_reply"),
];

/// The Rust files below a folder of the checkout, by their paths in it.
fn sources(folder: &str) -> Vec<(String, String)> {
    let folder = repository_root().join(folder);
    let paths = names_below(&folder).into_iter().filter(|path| path.ends_with(".rs"));
    let all =
        Vec::from_iter(paths.map(|it| (it.clone(), fs::read_to_string(folder.join(it)).unwrap())));
    assert!(!all.is_empty());
    all
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The first name of each path that starts at the crate's root.
fn imports(text: &str) -> Vec<&str> {
    fn first_word(text: &str) -> &str {
        text.trim_start().split(|it| !is_in_word(it)).next().unwrap()
    }
    let mut names = Vec::new();
    for rest in text.split("crate::").skip(1) {
        let Some(group) = rest.strip_prefix('{') else {
            names.push(first_word(rest));
            continue;
        };
        names.push(first_word(group));
        let mut depth = 0;
        for (index, character) in group.char_indices() {
            match character {
                '{' => depth += 1,
                '}' if depth == 0 => break,
                '}' => depth -= 1,
                ',' if depth == 0 => names.push(first_word(&group[index + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// A name that the root passes on hides its part, so it is refused too.
fn wrong_imports(files: &[(String, String)], parts: &[&str]) -> Vec<String> {
    let mut wrong = Vec::new();
    for (path, text) in files.iter().filter(|(path, _)| path != "lib.rs" && path != "main.rs") {
        let part = path.split(['/', '.']).next().unwrap();
        let rank = parts.iter().position(|it| *it == part).unwrap_or_else(|| panic!("rank {part}"));
        let names = imports(text).into_iter().filter(|name| !parts[..=rank].contains(name));
        wrong.extend(names.map(|name| format!("{path} uses `{name}`")));
    }
    wrong
}

#[test]
fn imports_go_one_way() {
    assert_eq!(wrong_imports(&sources(ENGINE), &ENGINE_PARTS), [""; 0]);
    assert_eq!(wrong_imports(&sources(COMMAND), &COMMAND_PARTS), [""; 0]);
}

#[test]
fn an_import_against_the_direction_is_found() {
    let text =
        "use crate::{\n  low::{a, high},\n  high::B,\n  Name,\n};\nfn f() { crate::high::g() }";
    let wrong = wrong_imports(&[("low/mod.rs".into(), text.into())], &["low", "high"]);
    assert_eq!(wrong, ["high", "Name", "high"].map(|it| format!("low/mod.rs uses `{it}`")));
}

#[test]
fn the_engine_names_nothing_of_maven_jenesis_or_the_stock_graph() {
    for (path, text) in sources(ENGINE) {
        let text = text.to_lowercase();
        let found = NOT_IN_THE_ENGINE.iter().find(|word| text.contains(*word));
        assert_eq!(found, None, "in {path}");
    }
}

#[test]
fn one_thing_has_one_word() {
    for (path, text) in ["host", "plugins", "sdk/rust"].into_iter().flat_map(sources) {
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        for word in code.flat_map(|line| line.split(|it| !is_in_word(it))) {
            if let Some((_, instead)) = RETIRED.iter().find(|(retired, _)| *retired == word) {
                panic!("{path} has `{word}`: say `{instead}`");
            }
        }
    }
}

#[test]
fn the_code_map_has_every_library_and_the_glossary_is_short() {
    let page = fs::read_to_string(repository_root().join("docs/architecture.md")).unwrap();
    let section = |title: &str| page.split("\n## ").find(|it| it.starts_with(title)).unwrap();
    let first_cells =
        String::from_iter(section("Code map").lines().filter_map(|row| row.split('|').nth(1)));
    for folder in ["host/crates", "plugins/lib", "plugins/stock"] {
        for entry in fs::read_dir(repository_root().join(folder)).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            let spellings = [format!("`{name}`"), format!("`{folder}/{name}`")];
            assert!(
                spellings.iter().any(|it| first_cells.contains(it.as_str())),
                "the code map lacks {folder}/{name}"
            );
        }
    }
    assert!((1..=20).contains(&section("Glossary").matches("\n| **").count()));
}
