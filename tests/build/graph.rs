//! Selectors, references, and what a step knows of its last run.

use jhost_test_support::Project;

const NESTED: &str = "nodes = [
    { name = 'left', nodes = [{ name = 'jar' }, { name = 'docs' }] },
    { name = 'right', nodes = [{ name = 'deep', nodes = [{ name = 'jar' }] }] },
    { name = 'both', inputs = ['left/jar', 'right/deep/jar'] },
]";

fn reached(project: &Project, selector: &str) -> Vec<String> {
    let run = project.jhost(&[selector]).passes();
    let mut steps = [run.executed(), run.steps("cached")].concat();
    steps.sort();
    steps
}

#[test]
fn a_selector_builds_what_it_names_and_what_that_needs() {
    let project = Project::with_graph(NESTED);
    assert_eq!(reached(&project, "left/docs"), ["left/docs"]);
    assert_eq!(reached(&project, "left"), ["left/docs", "left/jar"]);
    assert_eq!(reached(&project, "both"), ["both", "left/jar", "right/deep/jar"]);
    assert_eq!(reached(&project, ":/jar"), ["left/jar"]);
    assert_eq!(reached(&project, "::/jar"), ["left/jar", "right/deep/jar"]);
}

#[test]
fn an_unknown_literal_is_an_error_that_suggests_the_nearest_name() {
    let project = Project::with_graph(NESTED);
    project
        .jhost(&["left/dosc"])
        .exits(2)
        .says("unknown selector `left/dosc`")
        .says("did you mean `left/docs`?");
    project.jhost(&["zzzzzz"]).exits(2).says("both, left, right");
    project.jhost(&["left//jar"]).exits(2).says("empty segment");
    for _ in 0..2 {
        project.jhost(&["::/nothing"]).passes().says("matches nothing");
    }
}

#[test]
fn a_cycle_is_printed() {
    let project = Project::with_graph(
        "nodes = [{ name = 'outside', inputs = ['a'] }, { name = 'a', inputs = ['b'] },
                  { name = 'b', inputs = ['c'] }, { name = 'c', inputs = ['a'] }]",
    );
    project
        .jhost(&["outside"])
        .fails()
        .says("cycle:\n  a\n  needs b\n  needs c\n  needs a\n")
        .never_says("outside");
}

#[test]
fn a_wrong_reference_or_task_is_named() {
    let project = Project::with_graph(
        "nodes = [{ name = 'first' }, { name = 'a', inputs = ['frist'] },
                  { name = 'b', task = 'wirte' }, { name = 'c', task = 'nobody:x' }]",
    );
    project.jhost(&["a"]).fails().says("`a` reads `frist`").says("did you mean `first`?");
    project.jhost(&["b"]).exits(2).says("did you mean `project:write`?");
    project.jhost(&["c"]).exits(2).says("unknown plug-in `nobody`");
}

#[test]
fn a_step_sees_its_previous_output_its_changes_and_its_state() {
    let project = Project::with_graph(
        "nodes = [{ name = 'in', source = 'in' }, { name = 'out', inputs = ['in'], text = 'x' }]",
    );
    project.write("in/kept", "1").write("in/edited", "1").write("in/gone", "1");
    project
        .jhost(&["out"])
        .passes()
        .says("kept is ChangeKind::Added")
        .says("run 1, previous output: false");

    project.write("in/edited", "2").write("in/new", "1").remove("in/gone");
    let run =
        project.jhost(&["out"]).passes().says("run 2, previous output: true").never_says("kept is");
    run.says("edited is ChangeKind::Altered")
        .says("new is ChangeKind::Added")
        .says("gone is ChangeKind::Removed");

    project.edit("jhost.toml", "text = 'x'", "text = 'y'");
    project.jhost(&["out"]).passes().says("run 1, previous output: false");
}

#[test]
fn only_what_asked_for_an_option_depends_on_it() {
    let project = Project::with_graph(
        "nodes = [{ name = 'asks', property = 'p' }, { name = 'other' }, { name = 'last', inputs = ['asks', 'other'] }]",
    );
    project.jhost(&["last"]).passes();
    assert_eq!(project.jhost(&["last", "-Dq=1"]).passes().executed(), [""; 0]);
    assert_eq!(project.jhost(&["last", "-Dp=1"]).passes().executed(), ["asks", "last"]);
    assert_eq!(project.jhost(&["last"]).passes().executed(), [""; 0]);
    // The answer differs but the output does not, so the rebuild stops there.
    assert_eq!(project.jhost(&["last", "-Dp="]).passes().executed(), ["asks"]);
}

#[test]
fn another_build_of_a_plugin_reruns_its_steps() {
    let project = Project::with_graph("nodes = [{ name = 'step' }]");
    project.jhost(&["step"]).passes();
    let custom_section = b"\x00\x03\x01x!".to_vec();
    project.write("unruly.wasm", [project.bytes("unruly.wasm"), custom_section].concat());
    assert_eq!(project.jhost(&["step"]).passes().executed(), ["step"]);
}

#[test]
fn no_more_steps_run_at_once_than_jobs_allows() {
    let spinners = "[limits]\nseconds = 1\n[[nodes]]\nname = 'a'\ntask = 'spin'\n[[nodes]]\nname = 'b'\ntask = 'spin'";
    let project = Project::with_graph(spinners);
    for (jobs, expected) in [
        ("1", ["started", "step", "started", "step"]),
        ("2", ["started", "started", "step", "step"]),
    ] {
        let run = project.jhost(&["a", "b", "--keep-going", "-j", jobs]).fails();
        let of_steps =
            run.events.iter().filter(|event| event["step"] == "a" || event["step"] == "b");
        let kinds: Vec<_> = of_steps
            .map(|event| event["event"].as_str().unwrap())
            .filter(|it| *it != "diagnostic")
            .collect();
        assert_eq!(kinds, expected);
    }
}

#[cfg(unix)]
#[test]
fn links_in_sources_are_followed_but_not_in_circles() {
    use std::os::unix::fs::symlink;
    let project = Project::with_graph(
        "nodes = [{ name = 'in', source = 'in' }, { name = 'out', inputs = ['in'] }]",
    );
    project.write("in/own", "1").write("one/file", "1").write("two/file", "2");
    for (target, link) in
        [("../one", "in/linked"), (".", "in/self"), ("../in", "one/back"), ("none", "in/dangling")]
    {
        symlink(target, project.path(link)).unwrap();
    }
    project
        .jhost(&["out"])
        .passes()
        .says("linked/file is ChangeKind::Added")
        .never_says("self/")
        .never_says("back/");
    std::fs::remove_file(project.path("in/linked")).unwrap();
    symlink("../two", project.path("in/linked")).unwrap();
    project.jhost(&["out"]).passes().says("linked/file is ChangeKind::Altered");
}
