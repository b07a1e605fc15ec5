//! Runs the commands of the manual's `sh` blocks, page by page.
//!
//! A page starts in a copy of examples/hello, and each block goes on where the last one ended.
//! A comment `<!-- test: A; B -->` on the line above a block gives directions:
//!
//! - `in NAME`: start afresh in that [project](Reader::in_project).
//! - `with a key`: make a key for signing first.
//! - `exits N`: each command ends with that status, not 0.
//! - `until TEXT`: each command is ended once it has printed that.
//! - `write PATH`: this block is that file of the project.
//! - `output`: the last `sh` block printed these lines, but for their times. `…` is any text.

use std::{
    fs, iter, panic,
    process::Command,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
};

use jhost_test_support::{Project, binary, names_below, repository_root};

use crate::{
    pages::{Block, Page, pages, program},
    reader::Reader,
};

const RUN: [&str; 8] = ["jhost", "java", "git", "sed", "cat", "echo", "cd", "export"];
/// These would build jhost itself or install a compiler, so only what they name is checked.
const LOOKED_UP: [&str; 5] = ["./task", "cargo", "pip", "npm", "apt"];

#[test]
fn every_command_does_what_its_page_says() {
    let (pages, next) = (pages(), AtomicUsize::new(0));
    let failures = || {
        let taken = iter::from_fn(|| pages.get(next.fetch_add(1, Ordering::Relaxed)));
        let failed = taken.filter(|page| panic::catch_unwind(|| follow(page)).is_err());
        Vec::from_iter(failed.map(Page::name))
    };
    // Two pages at a time, since this test outlasts the rest of its suite.
    let failed = thread::scope(|scope| {
        let other = scope.spawn(failures);
        [failures(), other.join().unwrap()].concat()
    });
    assert_eq!(failed, [""; 0]);
}

fn follow(page: &Page) {
    let (mut reader, mut printed) = (Reader::in_project("hello"), String::new());
    for block in &page.blocks {
        let (mut status, mut until) = (0, None);
        for direction in &block.directions {
            match direction.split_once(' ').unwrap_or((direction, "")) {
                ("in", name) => reader = Reader::in_project(name),
                ("with", "a key") => reader.make_signing_key(),
                ("exits", number) => status = number.parse().unwrap(),
                ("until", text) => until = Some(text),
                ("write", path) => _ = reader.project.write(path, &block.text),
                ("output", "") => assert_shown(block, &printed),
                _ => panic!("{}: unknown direction `{direction}`", block.place),
            }
        }
        if block.language != "sh" {
            continue;
        }
        printed.clear();
        for command in block.commands() {
            let context = format!("{}: {command}", block.place);
            if LOOKED_UP.contains(&program(&command)) {
                assert!(names_what_exists(&command), "{context}");
                continue;
            }
            assert!(RUN.contains(&program(&command)), "{context}: no test starts that program");
            if let Some(text) = until {
                printed += &reader.run_until(&command, text);
                continue;
            }
            let (ended, output) = reader.run(&command);
            assert_eq!(ended, Some(status), "{context}\n{output}");
            // A build passes without its remote, and only warns.
            let has_lost_remote = command.contains("--remote") && output.contains("warning:");
            assert!(!has_lost_remote, "{context}\n{output}");
            printed += &output;
        }
    }
}

fn assert_shown(block: &Block, printed: &str) {
    for line in block.text.lines() {
        let timed = line.rsplit_once(" (").filter(|(_, time)| time.ends_with("s)"));
        for part in timed.map_or(line, |(rest, _)| rest).trim().split('…') {
            assert!(printed.contains(part), "{}: {part:?} is not in:\n{printed}", block.place);
        }
    }
}

fn names_what_exists(command: &str) -> bool {
    let read = |path| fs::read_to_string(repository_root().join(path)).unwrap();
    let words = Vec::from_iter(command.split(' ').skip_while(|word| *word != program(command)));
    match words[..] {
        ["./task", name, ..] => {
            read("task").contains(&format!("task_{}()", name.replace('-', "_")))
        }
        ["apt", "install", ref packages @ ..] => {
            read("task").contains(&format!("apt_install {}\n", packages.join(" ")))
        }
        [_, "install", ..] => read("host/crates/tools/src/toolchains.toml").contains(command),
        ["cargo", ..] => {
            let manifest = read("host/Cargo.toml");
            words.windows(2).any(|pair| match *pair {
                [kind @ ("--test" | "--bench"), name] => {
                    manifest.contains(&format!("[[{}]]\nname = \"{name}\"", &kind[2..]))
                }
                ["--example", name] => names_below(&repository_root().join("host"))
                    .iter()
                    .any(|path| path.ends_with(&format!("/examples/{name}.rs"))),
                _ => false,
            })
        }
        _ => false,
    }
}

/// The commands that stand where no test would run them.
fn strays(page: &Page) -> Vec<&str> {
    // tests/plugins/tutorial.rs runs the tutorial.
    let is_run = |block: &&Block| {
        block.language == "sh" || (block.language == "console" && page.name() == "plugins.md")
    };
    let fenced = page.blocks.iter().filter(|it| !is_run(it)).flat_map(|it| it.text.lines());
    let indented = page.prose.iter().filter(|line| line.starts_with("    ")).map(String::as_str);
    let is_command = |line: &&str| {
        let program = program(line);
        ["$", "jhost", "mvn", "git", "java"].contains(&program) || LOOKED_UP.contains(&program)
    };
    fenced.chain(indented).filter(is_command).collect()
}

#[test]
fn no_command_stands_outside_a_block_that_is_run() {
    for page in pages() {
        assert_eq!(strays(&page), [""; 0], "{}: put these in an `sh` block", page.name());
    }
}

#[test]
fn a_stray_command_and_a_wrong_name_are_found() {
    let text = "```text\n$ ls\nRan it\n```\n```bash\nA=1 cargo test\n```\n```sh\njhost\n```\n    jhost run";
    assert_eq!(
        strays(&Page::parse(text, "a.md".into())),
        ["$ ls", "A=1 cargo test", "    jhost run"]
    );
    for command in ["./task none", "cargo test --test none", "pip install none", "apt install none"]
    {
        assert!(!names_what_exists(command), "{command}");
    }
    let project = Project::new();
    for span in ["jhost --none", "jhost cache none", "jhost none"] {
        assert!(!parses(span, &project), "{span}");
    }
}

/// Whether jhost knows the flags and names of a command in which `[…]` is optional.
fn parses(span: &str, project: &Project) -> bool {
    let help = |args: &[&str]| {
        let mut jhost = Command::new(binary());
        jhost.args(args).arg("--help").current_dir(project.root()).env("HOME", project.home());
        jhost.env_remove("MAVEN_ARGS").output().unwrap()
    };
    let required = span.split(['[', ']']).step_by(2).flat_map(str::split_whitespace).skip(1);
    let args = Vec::from_iter(required.take_while(|it| !["--", "…"].contains(it)));
    // Any word parses as a selector, so a plain one must be in the help, or a goal known otherwise.
    let is_known = |word: &&str| {
        !word.starts_with(char::is_lowercase)
            || word.contains([':', '/'])
            || ["javadoc", "generate-sources", "install", "package"].contains(word)
            || String::from_utf8_lossy(&help(&[]).stdout).contains(&format!("\n  {word} "))
    };
    help(&args).status.success() && args.first().is_none_or(is_known)
}

#[test]
fn commands_in_the_prose_use_flags_and_names_that_exist() {
    let project = Project::new();
    for page in pages() {
        for span in page.spans().iter().filter(|span| span.starts_with("jhost ")) {
            assert!(parses(span, &project), "{}: {span}", page.name());
        }
    }
}
