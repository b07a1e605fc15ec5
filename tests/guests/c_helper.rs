//! The C helper spells out the component ABI, so every function of it is called by some test.

use jhost_test_support::Project;

use crate::kit::{compile, using, with_step};

fn running(task: &str) -> Project {
    let project = with_step(using(&compile("capable", "c")), task, "");
    let grants = r#"grants = { environment = ["SHAPE"], effects = ["edit", "place", "print"] }"#;
    project.edit("jhost.toml", r#"grants.tools = ["jdk"]"#, grants);
    project
}

#[test]
fn graphs_options_variables_and_effects_work() {
    let project = running("wire");
    let run = project.command(&["-Dcolour=red"]).env("SHAPE", "round").run().passes();
    assert_eq!(run.stdout, "red, round, no size, no home\n");
    assert_eq!(project.read("target/placed/a.txt"), "hello");
}

#[test]
fn files_of_the_project_are_written_and_deleted() {
    let project = running("rewrite");
    project.jhost(&[]).passes().says("created a.txt").says("removed texts/b.txt");
    assert_eq!(project.read("a.txt"), "hello");
    assert!(!project.path("texts/b.txt").exists());
}

#[test]
fn each_call_that_fails_is_reported() {
    let run = running("stumble").jhost(&[]).fails().says("the input `absent` is not wired");
    run.says("there is no file `missing.txt`").says("`../up` is not a plain relative path");
}
