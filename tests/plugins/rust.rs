//! Plug-ins that jhost compiles from Rust sources, outside this repository.

use std::process::Command;

use jhost_test_support::{Project, jdk};

const SOURCE: &str = "plugin/src/lib.rs";
const COMPONENT: &str = "target/plugins/texts.wasm";

fn template() -> Project {
    let project = Project::named("texts");
    project.jhost(&["plugin", "new", ".", "--lang", "rust"]).passes();
    project
}

#[test]
fn a_source_plug_in_is_rebuilt_when_it_changes_and_only_then() {
    let project = template();
    assert!(project.jhost(&["plugin", "build"]).passes().ran("plugins/texts/compile"));
    let clean = project.bytes(COMPONENT);
    project.write("plugin/fixtures/greeting/inputs/texts/more.txt", "more");
    let run = project.jhost(&["run"]).passes().prints("Hello from a plug-in");
    assert!(!run.ran("plugins/texts/compile"));

    project.edit(SOURCE, "to_string(text.trim())", "to_string(&shout(text.trim()))");
    project.jhost(&[]).fails().says("cannot find function `shout`").says("--> plugin/src/lib.rs:");
    project.edit(SOURCE, "&shout(text.trim())", "&text.trim().to_uppercase()");
    project.jhost(&["run"]).passes().prints("HELLO FROM A PLUG-IN");

    project.edit(SOURCE, "&text.trim().to_uppercase()", "&text[99..]");
    project.jhost(&[]).fails().says("at core::str::slice_error_fail").never_says("_ZN");
    project.edit(SOURCE, "&text[99..]", "&text.trim().to_uppercase()");

    // A comment at the end makes it a new build, on top of what cargo left from the last.
    project.edit(SOURCE, "&text.trim().to_uppercase()", "text.trim()");
    project.write(SOURCE, project.read(SOURCE) + "// The end.\n");
    assert!(project.jhost(&["plugin", "build"]).passes().ran("plugins/texts/compile"));
    assert!(project.bytes(COMPONENT) == clean, "an incremental build differs from a clean one");
}

#[test]
fn missing_crates_come_with_the_command_that_fetches_them() {
    let project = template();
    let run = project.command(&[]).env("CARGO_HOME", project.home()).run().fails();
    run.says("cargo fetch --manifest-path plugin/Cargo.toml");
    assert!(
        project.path("plugin/target/jhost-sdk/Cargo.toml").exists(),
        "that command needs the SDK"
    );
}

#[test]
fn the_fat_jar_example_runs_with_merged_services() {
    let project = Project::example("plugin-rust-fat-jar");
    project.jhost(&[]).passes().never_says("warning");
    let mut java = Command::new(jdk(17).join("bin/java"));
    let output = java.arg("-jar").arg(project.path("app/target/app-1.0-all.jar")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "Bonjour\nHello\n", "{output:?}");
}
