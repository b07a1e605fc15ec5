//! Each kind of failure says where it is, exits with 1, and leaves the cache sound.

use jhost_test_support::{CORE_SOURCE, Project, REACTOR_JARS};

#[test]
fn a_compile_error_has_the_users_path_and_line() {
    let project = Project::reactor();
    project.jhost(&[]).passes();
    let right = project.bytes(REACTOR_JARS[0]);
    project.edit(CORE_SOURCE, "41", "missing");
    for _ in 0..2 {
        project
            .jhost(&[])
            .fails()
            .says(&format!("{CORE_SOURCE}:3"))
            .says("cannot find symbol")
            .never_says("${in}");
    }
    assert!(project.bytes(REACTOR_JARS[0]) == right);
    project.edit(CORE_SOURCE, "missing", "41");
    assert_eq!(project.jhost(&[]).passes().executed(), [""; 0]);
}

#[test]
fn a_failed_test_is_shown_never_cached_and_keeps_the_jar_back() {
    let project = Project::example("hello");
    project.edit("src/main/java/hello/Hello.java", "\"Hello, \"", "\"Hi, \"");
    for _ in 0..2 {
        let run = project
            .jhost(&[])
            .fails()
            .says("greetsByName")
            .says("expected: <Hello, Duke!> but was: <Hi, Duke!>");
        assert_eq!(run.says("HelloTest.java:10").steps("failed"), ["build/hello/test"]);
    }
    assert!(
        project.read("target/surefire-reports/TEST-hello.HelloTest.xml").contains("failures=\"1\"")
    );
    assert!(!project.path("target/hello-1.0.jar").exists());
}

#[test]
fn a_malformed_pom_names_line_and_column() {
    let project = Project::reactor();
    project.edit("core/pom.xml", "</artifactId>", "</artefactId>");
    project.jhost(&[]).fails().says("core/pom.xml:4:").says("</artefactId>");
    project.edit("core/pom.xml", "</artefactId>", "</artifactId>").jhost(&[]).passes();
}

#[test]
fn modules_that_need_each_other_are_an_error() {
    let project = Project::reactor();
    let on_app = "<dependencies><dependency><groupId>org.example</groupId><artifactId>app</artifactId>\
                  <version>1.0</version></dependency></dependencies></project>";
    project.edit("core/pom.xml", "</project>", on_app);
    project.jhost(&[]).fails().says("cycle").says("app").says("core");
}

#[test]
fn without_a_jdk_the_fix_is_named() {
    let project = Project::reactor();
    project
        .command(&[])
        .env("JAVA_HOME", project.outside("nowhere"))
        .run()
        .fails()
        .says("JAVA_HOME");
}
