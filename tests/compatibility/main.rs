//! What the first release made still works. `f7e115e/` is its work, and is never made anew:
//!
//! - a project from `jhost plugin new`, with the plug-in built and a dependency pinned;
//! - `events.jsonl`, from a build of it and from one that failed;
//! - `cache.tar.gz`, the per-user folder and `target` after a build with `cached.toml`;
//! - `surface.txt`, the keys of its schema, and the commands and flags of its `--help`.

use std::{collections::BTreeSet, fs, process::Command};

use jhost_engine::{Event, project_folder};
use jhost_test_support::{Project, repository_root};
use serde_json::Value;

fn released() -> Project {
    let project = Project::new();
    project.copy_from(&repository_root().join("tests/compatibility/f7e115e"), "");
    project
}

#[test]
fn its_plug_in_and_its_configuration_build_the_program() {
    released().jhost(&["run"]).passes().prints("Hello from a plug-in");
}

#[test]
fn its_plug_ins_errors_keep_their_status_line_and_hint() {
    let project = released();
    let run = project.write("texts/greeting.txt", "").jhost(&[]).fails();
    assert_eq!(run.says("hint: write a text in it").stderr.matches("error:").count(), 1);
    let run = project.edit("jhost.toml", "{ class", "{ clas").jhost(&[]).exits(2);
    run.says("jhost.toml:10:12").says("did you mean `class`?");
}

#[test]
fn its_pins_are_complete_and_binding() {
    let project = released();
    let pinned = project.read("pom.xml");
    project.jhost(&["--strict-pins"]).passes();
    project.jhost(&["pin"]).passes();
    assert_eq!(project.read("pom.xml"), pinned);
    project.edit("pom.xml", "SHA-256/a1", "SHA-256/b1");
    project.jhost(&[]).fails().says("does not match its pin");
}

#[test]
fn its_events_read_back_and_are_still_written_with_all_their_fields() {
    let project = released();
    let lines = project.read("events.jsonl");
    let old =
        Vec::from_iter(lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    for event in &old {
        let read: Event = serde_json::from_value(event.clone()).unwrap();
        assert_eq!(serde_json::to_value(read).unwrap(), *event);
    }
    let mut new = project.jhost(&[]).passes().events;
    new.extend(project.write("texts/greeting.txt", "").jhost(&[]).fails().events);
    let fields = |events: &[Value]| {
        let of = |event: &Value| {
            let names = event.as_object().unwrap().keys();
            Vec::from_iter(names.map(|name| format!("{}.{name}", event["event"])))
        };
        BTreeSet::from_iter(events.iter().flat_map(of))
    };
    assert_eq!(&fields(&old) - &fields(&new), BTreeSet::new());
}

/// The project after the first release has built it.
fn with_released_cache() -> Project {
    let project = released();
    project.write("jhost.toml", project.read("cached.toml"));
    let mut tar = Command::new("tar");
    tar.arg("-xzf").arg(project.path("cache.tar.gz"));
    assert!(tar.current_dir(project.root().parent().unwrap()).status().unwrap().success());
    // That folder's name comes from where the project lay.
    let notes = fs::read_dir(project.cache().join("projects-v1")).unwrap().next().unwrap().unwrap();
    fs::rename(notes.path(), project_folder(&project.cache(), project.root())).unwrap();
    project
}

#[test]
fn its_cache_is_sound_and_its_results_are_reused() {
    let project = with_released_cache();
    project.jhost(&["cache", "verify"]).passes().prints("all sound");
    let run = project.remove("target").jhost(&[]).passes().never_says("damaged");
    assert!(run.steps("cached").contains(&"build/constants".to_owned()), "{run}");
    assert!(project.read("target/sources/sample/Texts.java").contains("Hello from a plug-in"));
}

#[test]
fn its_notes_on_a_project_are_read() {
    let project = with_released_cache();
    project.jhost(&["explain"]).passes().prints("build/constants (texts:constants) ran in");
    project.jhost(&["clean"]).passes().says("removed 1 file");
    let run = project.write("texts/greeting.txt", "Bye").jhost(&["-v"]).passes();
    run.says("because input `texts` changed: greeting.txt");
}

/// The schema is tested to have just the keys that jhost reads.
fn has_key(schema: &Value, key: &str) -> bool {
    let resolve = |node: &Value| match node["$ref"].as_str() {
        Some(pointer) => schema.pointer(&pointer[1..]).unwrap().clone(),
        None => node.clone(),
    };
    let found = key.split('.').fold(schema.clone(), |node, name| {
        let node = resolve(&node);
        let table = resolve(node.get("items").unwrap_or(&node));
        if name == "*" { &table["additionalProperties"] } else { &table["properties"][name] }
            .clone()
    });
    found.is_object()
}

#[test]
fn its_keys_commands_and_flags_are_all_still_there() {
    let project = released();
    let schema = fs::read(repository_root().join("docs/jhost.schema.json")).unwrap();
    let schema = serde_json::from_slice(&schema).unwrap();
    assert!(!has_key(&schema, "limits.minutes"));
    for line in project.read("surface.txt").lines() {
        if let Some(key) = line.strip_prefix("key ") {
            assert!(has_key(&schema, key), "{key}");
            continue;
        }
        let (flags, names): (Vec<_>, Vec<_>) =
            line.split(' ').skip(1).partition(|it| it.starts_with('-'));
        let help = project.jhost(&[&names[..], &["--help"]].concat()).passes().stdout;
        assert!(help.contains(&format!("Usage: jhost {}", names.join(" "))), "{line}");
        let words = BTreeSet::from_iter(help.split([' ', ',', '\n']));
        assert!(flags.iter().all(|flag| words.contains(flag)), "{line}");
    }
}
