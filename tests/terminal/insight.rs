//! `explain`, `graph` and `--timings`.

use jhost_test_support::{CORE_SOURCE, Project, jdk};
use serde_json::Value;

#[test]
fn explain_names_what_changed_and_shows_the_command() {
    let project = Project::reactor();
    let build = |release, args: &[&str]| {
        project.command(args).env("JAVA_HOME", jdk(release)).run().passes()
    };
    project.jhost(&["explain"]).exits(2).says("not been built");
    build(17, &["+core"]);
    project.edit(CORE_SOURCE, "41", "42");
    build(17, &["+core"]);
    let explained =
        project.jhost(&["explain"]).passes().prints("build/core/compile (java:compile) ran in");
    explained.prints("changed: sources/core/Core.java").prints("$ java ").prints("--release 17");
    project.jhost(&["explain", "jar"]).prints("classes/core/Core.class").never_says("java:compile");
    build(25, &["+core"]);
    project.jhost(&["explain", "+core"]).prints("because the toolchain `jdk` changed");
    build(25, &["+core", "-Dlevel=21"]);
    project
        .jhost(&["explain"])
        .prints("because the property `level` changed")
        .prints("because the configuration changed");
    build(25, &["+core", "-Dlevel=21"]);
    project.jhost(&["explain"]).prints("No step ran");
}

#[test]
fn graph_prints_what_would_run_without_running_it() {
    let project = Project::reactor();
    let text = project.jhost(&["graph", "+app"]).passes().never_says("build/solo");
    assert!(!text.executed().iter().any(|step| step.ends_with("compile")), "{text}");
    let compile = text.stdout.split("build/app/compile (java:compile)\n").nth(1).unwrap();
    let needs: Vec<_> = compile.lines().map_while(|line| line.strip_prefix("  <- ")).collect();
    assert!(needs.contains(&"build/core/abi") && needs.contains(&"build/app/sources"), "{text}");

    project
        .jhost(&["graph", "--format", "dot"])
        .passes()
        .prints("\"build/core/abi\" -> \"build/app/compile\";");
    let mermaid = project.jhost(&["graph", "--format", "mermaid"]).passes();
    let id = |path: &str| {
        mermaid
            .stdout
            .lines()
            .find_map(|line| line.trim().strip_suffix(&format!("[\"{path}\"]")))
            .unwrap()
    };
    let edge = format!("  {} --> {}\n", id("build/core/abi"), id("build/app/compile"));
    assert!(mermaid.stdout.starts_with("flowchart") && mermaid.stdout.contains(&edge), "{mermaid}");
}

#[test]
fn timings_are_one_self_contained_page_and_a_trace() {
    let project = Project::reactor();
    let run = project.jhost(&["--timings", "+app"]).passes().says("target/jhost-timings.html");
    let page = project.read("target/jhost-timings.html");
    assert!(
        page.contains("<li>build/core/compile") && page.contains("<li>build/app/compile"),
        "{page}"
    );
    assert!(!page.contains("http") && !page.contains("src="));
    let trace: Value = serde_json::from_str(&project.read("target/jhost-trace.json")).unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    for step in run.executed() {
        assert!(
            events.iter().any(|event| event["name"] == step
                && event["ph"] == "X"
                && event["dur"].is_number()),
            "{step}"
        );
    }
}
