//! `--verify-incremental`, against a plug-in that passes its last output off as the new one.

use serde_json::{Value, json};

use crate::driver::{drive, project};

const VERIFY: &str = "--verify-incremental";

/// The script depends on a file outside the project, which no key covers.
fn stale_project(script: &str) -> (jhost_test_support::Project, Value) {
    let project = project();
    let file = project.outside("unseen/value");
    project.write("../unseen/value", "old");
    project.write("jhost.toml", format!("[sandbox]\nread = [{:?}]", file.parent().unwrap()));
    let order = json!({ "script": script.replace("FILE", &format!("{file:?}")), "reuse": true });
    drive(&project, &order, &["-Dsalt=1"]).passes().prints("old");
    (project, order)
}

#[test]
fn a_wrong_result_is_reported_and_discarded_whether_it_is_cached_or_new() {
    for is_cached in [true, false] {
        let (project, order) = stale_project("print(open(FILE).read())");
        let build = |flags: &[&str]| drive(&project, &order, &[&["-Dsalt=2"], flags].concat());
        project.write("../unseen/value", "new");
        if is_cached {
            build(&[]).passes().prints("old");
        }
        build(&[VERIFY]).fails().says("differs from a clean one: in its files: report");
        assert_eq!(build(&[]).passes().prints("new").executed(), [""; 0]);
        build(&[VERIFY]).passes().says("compared with clean ones: 0");
    }
}

#[test]
fn a_right_result_is_confirmed() {
    let (project, order) = stale_project("print(open(FILE).read())");
    drive(&project, &order, &["-Dsalt=2"]).passes();
    drive(&project, &order, &["-Dsalt=2", VERIFY]).passes().says("clean ones: 1; wrong: 0");
}

#[test]
fn a_result_that_a_clean_build_cannot_reach_is_never_built_on_again() {
    let script = "print(open(FILE).read() * (1 << 20 if open(FILE).read() == 'new' else 1))";
    let (project, order) = stale_project(script);
    let limit = format!("{}\nlimits.output = '64K'", project.read("jhost.toml"));
    project.write("jhost.toml", limit);
    drive(&project, &order, &["-Dsalt=1"]).passes();
    project.write("../unseen/value", "new");
    let remote = format!("--remote-cache={}", project.outside("remote").display());
    let build = |flags: &[&str]| drive(&project, &order, &[&["-Dsalt=2", &remote], flags].concat());
    build(&[]).passes().prints("old");
    build(&[VERIFY]).fails().says("only the clean one fails");
    build(&[]).fails().says("64 KiB of output");
}

#[test]
fn nothing_is_built_on_a_result_that_may_not_be_reused() {
    let project = project();
    let order = json!({ "script": "print(time.time_ns())", "reuse": true, "forbid_reuse": true });
    let printed = |salt| drive(&project, &order, &[salt]).passes().stdout;
    let all = ["-Dsalt=1", "-Dsalt=1", "-Dsalt=2"].map(printed);
    assert_eq!(std::collections::HashSet::from(all).len(), 3);
}
