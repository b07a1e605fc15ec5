//! `target/classes` and its like, which other tools read and Maven writes too.

use jhost_test_support::{Project, maven, names_below};

use crate::{JAR, entry, filtering};

fn modified(project: &Project, path: &str) -> std::time::SystemTime {
    project.path(path).metadata().unwrap().modified().unwrap()
}

#[test]
fn the_folders_follow_the_sources_by_difference() {
    let project = filtering("", "");
    project.write("res/a.txt", "${project.version}").write("src/test/java/T.java", "class T {}");
    project.write("src/main/java/a/A.java", "package a; class A {}");
    project.write("src/main/java/b/B.java", "package b; class B {}");
    project.jhost(&["compile"]).passes();
    assert_eq!(names_below(&project.path("target/classes")), ["a/A.class", "a.txt", "b/B.class"]);
    assert_eq!(project.read("target/classes/a.txt"), "1.0");

    let before = modified(&project, "target/classes/a/A.class");
    project.remove("src/main/java/b").jhost(&[]).passes();
    assert_eq!(modified(&project, "target/classes/a/A.class"), before);
    assert!(!project.path("target/classes/b").exists());
    assert_eq!(names_below(&project.path("target/test-classes")), ["T.class"]);

    // Even a build that runs nothing puts the folder right, and follows no link out of it.
    project.write("target/classes/x/Stray.class", "").write("kept/file", "");
    #[cfg(unix)]
    std::os::unix::fs::symlink("../../kept", project.path("target/classes/link")).unwrap();
    project.remove("target/classes/a.txt");
    assert_eq!(project.jhost(&[]).passes().executed(), [""; 0]);
    assert_eq!(names_below(&project.path("target/classes")), ["a/A.class", "a.txt"]);
    assert!(project.path("kept/file").exists());
    project.jhost(&["clean"]).passes();
    assert!(!project.path("target").exists());
}

/// `phase` is `package`, or one that takes jhost through Maven's lifecycle.
fn take_turns(phase: &[&str]) {
    let project = filtering("", "");
    project.write("res/stage.txt", "${stage}");
    let only = |class: &str| {
        // The file makes sure that there is a folder to remove.
        project.write("src/main/java/old", "").remove("src/main/java");
        project.write(&format!("src/main/java/{class}.java"), format!("class {class} {{}}"));
    };
    let check = |class: &str, stage: &str| {
        let expected = [format!("{class}.class"), "stage.txt".to_owned()];
        assert_eq!(names_below(&project.path("target/classes")), expected);
        let packed = project.jar(JAR).into_keys().filter(|name| !name.starts_with("META-INF"));
        assert_eq!(Vec::from_iter(packed), expected);
        assert_eq!(entry(&project, JAR, "stage.txt"), stage);
    };
    let mvn = |class: &str| {
        only(class);
        let run =
            maven().args(["-q", "-Dstage=live", "package"]).current_dir(project.root()).output();
        assert!(run.as_ref().unwrap().status.success(), "{run:?}");
        check(class, "live");
    };
    mvn("First");
    only("Second");
    project.jhost(&[&["-Dstage=trial"], phase].concat()).passes();
    check("Second", "trial");
    mvn("First");
}

#[test]
fn maven_and_jhost_take_turns_and_neither_keeps_the_others_files() {
    take_turns(&["package"]);
}

#[test]
fn they_do_so_in_mavens_lifecycle_too() {
    take_turns(&["validate", "package"]);
}

#[test]
fn clean_empties_a_target_folder_in_which_maven_has_built() {
    let project = filtering("", "");
    project.write("res/a.txt", "");
    let run = maven().args(["-q", "package"]).current_dir(project.root()).output().unwrap();
    assert!(run.status.success(), "{run:?}");
    project.edit("pom.xml", "<build>", "<build><finalName>new</finalName>").jhost(&[]).passes();
    project.jhost(&["clean", "-Dmaven.clean.skip"]).passes();
    assert!(project.path(JAR).exists());
    project.jhost(&["clean", "package"]).passes().says("target/ with what Maven had built");
    assert!(!project.path(JAR).exists() && project.path("target/new.jar").exists());
}
