//! Flags of Maven's that must not be taken and then dropped.

use crate::{JAR, filtering};

#[test]
fn the_version_flag_ends_the_command_only_when_it_stands_alone() {
    let project = filtering("", "");
    let alone =
        std::process::Command::new(jhost_test_support::binary()).arg("-V").output().unwrap();
    let version = String::from_utf8(alone.stdout).unwrap();
    assert!(version.starts_with("jhost "), "{version}");
    project.write("res/a.txt", "").jhost(&["-B", "-V", "verify"]).passes().prints(&version);
    assert!(project.path(JAR).exists());
}

#[test]
fn a_choice_of_modules_that_cannot_be_followed_is_refused() {
    let project = filtering("", "");
    project.jhost(&["-pl", "app", "pin"]).exits(2).says("drop -pl");
    project.write(".mvn/maven.config", "-N\n").jhost(&[]).exits(2).says("cannot follow `-N`");
}
