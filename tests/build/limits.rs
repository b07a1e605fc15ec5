//! A plug-in that misbehaves fails its own step, and no other.

use jhost_test_support::Project;

fn fails_alone(task: &str, message: &str) {
    let project = Project::with_graph(&format!(
        "nodes = [{{ name = 'bad', task = '{task}' }}, {{ name = 'good' }}, {{ name = 'after', inputs = ['bad'] }}]
         limits = {{ seconds = 1, memory-mib = 32, output-files = 1000 }}"
    ));
    let first = project.jhost(&["after", "good", "--keep-going"]).fails().says(message);
    assert_eq!(
        (first.steps("failed"), first.executed()),
        (vec!["bad".into()], vec!["good".into()])
    );
    let second = project.jhost(&["after", "good", "--keep-going"]).fails().says(message);
    assert_eq!(
        (second.steps("failed"), second.steps("cached")),
        (vec!["bad".into()], vec!["good".into()])
    );
}

#[test]
fn a_trap() {
    fails_alone("trap", "out of order");
}

#[test]
fn an_endless_loop() {
    fails_alone("spin", "limit of 1 s");
}

#[test]
fn endless_allocation() {
    fails_alone("hoard", "limit of 32 MiB of memory");
}

#[test]
fn endless_output() {
    fails_alone("flood", "limit of 1000 files");
}
