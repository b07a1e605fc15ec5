//! A tool that a step names by its coordinates.

use jhost_test_support::Project;

const TOML: &str = r#"[[steps]]
task = "java-extras:run"
tools.tool = "org.antlr:antlr4:4.13.2"
files.grammar = "grammar"
config.main-class = "org.antlr.v4.Tool"
config.args = ["-o", ".", "-Xexact-output-dir", "${in}/grammar/Word.g4"]
place = "target"
"#;

fn project() -> Project {
    let project = Project::new();
    project.write("jhost.toml", TOML).write("grammar/Word.g4", "lexer grammar Word; WORD: [a-z]+;");
    project
}

#[test]
fn it_runs_and_is_pinned_with_all_that_it_needs() {
    let project = project();
    project.jhost(&[]).passes();
    assert_eq!(project.read("target/Word.tokens"), "WORD=1\n");
    project.jhost(&["--strict-pins"]).fails().says("no pinned checksum").says("jhost pin");
    project.jhost(&["pin"]).passes();
    let pins = project.read("jhost.pins");
    assert!(pins.contains("org.antlr:ST4:jar:4.3.4 SHA-256/"), "{pins}");
    project.jhost(&["pin"]).passes();
    assert_eq!(project.read("jhost.pins"), pins);
    project.jhost(&["--strict-pins"]).passes();

    let checksum = pins.split("4.3.4 SHA-256/").nth(1).unwrap().lines().next().unwrap();
    project.edit("jhost.pins", checksum, &"0".repeat(64)).jhost(&[]).fails().says(checksum);
    project.write("jhost.pins", "\nnonsense").jhost(&[]).fails().says("jhost.pins:2");
}

#[test]
fn wrong_coordinates_are_shown_at_their_line() {
    project()
        .edit("jhost.toml", ":4.13.2", "")
        .jhost(&[])
        .exits(2)
        .says("jhost.toml:3")
        .says("GROUP:ARTIFACT:VERSION");
}

#[test]
fn pin_covers_a_step_that_resolves_for_itself_and_runs_no_other() {
    let project = project();
    let closure = r#"[[steps]]
task = "resolver:closure"
config.dependencies = [{ group = "org.opentest4j", artifact = "opentest4j", version = "1.3.0" }]"#;
    project.write("jhost.toml", format!("{TOML}{closure}")).jhost(&["pin"]).passes();
    assert!(!project.path("target/Word.tokens").exists());
    project.jhost(&["--strict-pins"]).passes();
}
