//! `jhost plugin`, but for what needs a compiler.

use jhost_test_support::Project;

use crate::{checksum, toolbox, with_toolbox};

#[test]
fn inspect_shows_tasks_interface_and_capabilities() {
    let project = with_toolbox(&format!("checksum = '{}'\n", checksum(&toolbox(1))));
    for name in ["box", "box.wasm"] {
        let run = project.jhost(&["plugin", "inspect", name]).passes();
        let run = run.prints("jhost:build@1.0.0").prints(&checksum(&toolbox(1)));
        run.prints("asks for   nothing")
            .prints("module  twice")
            .prints("Fails if a source holds a word");
    }
    project.jhost(&["plugin", "inspect", "java"]).passes().prints("asks for   project, tools");
    project.jhost(&["plugin", "inspect", "bix"]).exits(2).says("did you mean `box`?");
}

#[test]
fn list_shows_origins_and_grants_and_fetches_nothing() {
    let project =
        with_toolbox("grants.tools = ['jdk']\n[plugins.far]\nmaven = 'org.example:far:1'\n");
    let listed = project.jhost(&["plugin", "list"]).passes().stdout;
    let rows: Vec<_> =
        listed.lines().map(|row| Vec::from_iter(row.split_whitespace()).join(" ")).collect();
    for row in [
        "box path box.wasm tools (jdk)",
        "far maven org.example:far:1 nothing",
        "jar stock nothing",
    ] {
        assert!(rows.iter().any(|it| it == row), "{row} is not in:\n{listed}");
    }
}

#[test]
fn test_compares_fixtures_and_accepts_their_output() {
    let project = with_toolbox("");
    let test = |more: &[&str]| project.jhost(&[&["plugin", "test", "box"], more].concat());
    test(&[]).exits(2).says("has no fixtures");

    project.write(
        "fixtures/greet/fixture.toml",
        "task = 'write'\nconfig = { path = 'a/b', text = '<in:name>' }",
    );
    project
        .write("fixtures/greet/inputs/in/name", "one\ntwo\n")
        .write("fixtures/greet/expected/old", "");
    project.write(
        "fixtures/rude/fixture.toml",
        "task = 'forbid'\nconfig.word = 'x'\nfails = 'A.java says x'",
    );
    project.write("fixtures/rude/inputs/sources/sources/A.java", "x");
    test(&[])
        .fails()
        .prints("a/b was not expected")
        .prints("old was not made")
        .prints("ok     fixtures/rude");
    test(&["--accept"]).passes();
    assert_eq!(project.read("fixtures/greet/expected/a/b"), "one\ntwo\n");
    test(&[]).passes().prints("2 passed, 0 failed");

    project.write("fixtures/greet/inputs/in/name", "one\n2\n");
    project.write("fixtures/rude/inputs/sources/sources/A.java", "y");
    test(&[]).fails().prints("a/b differs in line 2").prints("it was to fail, but passed");
    project.write("fixtures/rude/fixture.toml", "task = 'forbid'\nfail = ''");
    test(&[]).exits(2).says("fixtures/rude/fixture.toml:2");
}

#[test]
fn new_overwrites_nothing_and_names_its_languages() {
    let project = Project::new();
    project
        .jhost(&["plugin", "new", "a", "--lang", "cobol"])
        .exits(2)
        .says("c, go, java, js, kotlin, python, rust");
    project
        .write("a/pom.xml", "mine")
        .jhost(&["plugin", "new", "a"])
        .exits(2)
        .says("already exists");
    assert!(!project.path("a/jhost.toml").exists());
    project.jhost(&["plugin", "build"]).exits(2).says("no plug-in to build");
}
