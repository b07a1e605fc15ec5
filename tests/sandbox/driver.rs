//! Runs Python scripts as tools of the real binary, through the fixture plug-in `driver`.

use jhost_test_support::{Project, Run, fixture_plugin};
use serde_json::{Value, json};

pub const GRANTS: &str = "project = true\noutside-project = true\ntools = ['python']
effects = ['print', 'edit']";
/// A plain tool, and a worker.
pub const BOTH: [bool; 2] = [false, true];

/// A project with a few files, whose whole build is the driver.
pub fn project() -> Project {
    let project = Project::new();
    std::fs::write(project.outside("driver.wasm"), fixture_plugin("driver")).unwrap();
    configure(&project, GRANTS, "");
    project.write("src/a.txt", "a").write("src/b.txt", "b").write("other/c.txt", "c");
    project
}

pub fn configure(project: &Project, grants: &str, more: &str) {
    let file = project.outside("driver.wasm");
    project.user_config(&format!(
        "{more}\n[plugins.project]\npath = {file:?}\n[plugins.project.grants]\n{grants}"
    ));
}

/// Builds with one step, `tool`, that has this order.
pub fn drive(project: &Project, order: &Value, flags: &[&str]) -> Run {
    project.jhost(&[&[format!("-Dplan={}", json!({ "tool": order })).as_str()], flags].concat())
}

/// What the step says of its tool, in a build that must pass.
#[track_caller]
pub fn report(project: &Project, order: &Value, flags: &[&str]) -> Value {
    serde_json::from_str(&drive(project, order, flags).passes().stdout).unwrap()
}

/// What a script prints that must succeed.
#[track_caller]
pub fn printed(project: &Project, order: &Value, flags: &[&str]) -> String {
    let report = report(project, order, flags);
    assert_eq!(report["exit"], 0, "{report}");
    report["printed"].as_str().unwrap().to_owned()
}

#[track_caller]
pub fn reruns(project: &Project, order: &Value) -> bool {
    drive(project, order, &[]).passes().ran("tool")
}
