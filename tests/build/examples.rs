//! The examples build as they are. Those of plug-ins need a compiler for their language, and are
//! built by the suites `plugins`, `guests` and `variants`.

use jhost_test_support::{Project, repository_root};

#[test]
fn every_example_builds_and_then_has_nothing_to_do() {
    let folders =
        std::fs::read_dir(repository_root().join("examples")).unwrap().map(Result::unwrap);
    let names = folders
        .filter(|entry| entry.path().is_dir())
        .map(|entry| entry.file_name().into_string().unwrap());
    let names: Vec<_> = names.filter(|name| !name.starts_with("plugin-")).collect();
    assert!(names.iter().any(|name| name == "hello"));
    for name in names {
        println!("examples/{name}");
        let project = Project::example(&name);
        assert_ne!(project.jhost(&[]).passes().executed(), [""; 0]);
        assert_eq!(project.jhost(&[]).passes().executed(), [""; 0]);
    }
}
