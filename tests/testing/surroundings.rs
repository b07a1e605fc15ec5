//! What a test finds around it: folders, properties, class path and module path.

use jhost_test_support::{Project, pom};

use crate::{JUPITER, jupiter_class, module_pom, project};

#[test]
fn a_test_works_in_a_private_copy_of_its_module() {
    let settings = "<argLine>-Dfrom.line='${basedir}/x'</argLine>
        <systemPropertyVariables><from.pom>ø</from.pom><overridden>pom</overridden></systemPropertyVariables>
        <environmentVariables><FROM_POM>yes</FROM_POM></environmentVariables>";
    let project = Project::named("my prøject");
    project
        .write("pom.xml", pom("root", "<packaging>pom</packaging><modules><module>the core</module></modules>"))
        .write("the core/pom.xml", module_pom("core", &[JUPITER], settings))
        .write("the core/data/input.txt", "one")
        .write("the core/src/main/resources/main.txt", "")
        .write(
            "the core/src/test/java/PlaceTest.java",
            r#"import java.nio.file.*; import static org.junit.jupiter.api.Assertions.*;
            class PlaceTest { @org.junit.jupiter.api.Test void looksAround() throws Exception {
                Path here = Path.of("").toAbsolutePath();
                assertEquals(here.toString(), System.getProperty("basedir"));
                assertEquals(here + "/x", System.getProperty("from.line"));
                assertTrue(Files.isDirectory(Path.of(System.getProperty("localRepository"), "org/junit")));
                assertTrue(System.getProperty("surefire.test.class.path").contains("junit-jupiter-api"));
                assertEquals("ø", System.getProperty("from.pom"));
                assertEquals("flag", System.getProperty("overridden"));
                assertEquals("yes", System.getenv("FROM_POM"));
                assertTrue(System.getProperty("java.class.path")
                    .startsWith(here + "/target/test-classes:" + here + "/target/classes:"));
                assertEquals(here.resolve("target/classes/main.txt"), Path.of(getClass().getResource("/main.txt").toURI()));
                assertTrue(Files.isDirectory(Path.of("data/none/empty")), "the folder is gone");
                assertEquals("one", Files.readString(Path.of("data/input.txt")));
                Files.writeString(Path.of("data/input.txt"), "spoilt");
                Files.writeString(Path.of("target/classes/main.txt"), "spoilt");
            } }"#,
        );
    std::fs::create_dir_all(project.path("the core/data/none/empty")).unwrap();
    project.jhost(&["-Doverridden=flag"]).passes().says("1 test passed");
    assert_eq!(project.read("the core/data/input.txt"), "one");
    assert_eq!(project.jar("the core/target/core-1.0.jar")["main.txt"], b"");

    project.write("the core/data/input.txt", "two");
    project.jhost(&["-Doverridden=flag"]).fails().says("expected: <one> but was: <two>");
    project.write("the core/data/input.txt", "one").remove("the core/data/none/empty");
    project.jhost(&["-Doverridden=flag"]).fails().says("the folder is gone");
}

#[test]
fn the_tests_of_a_modular_project_run_inside_its_module() {
    let project = project(&[JUPITER], "");
    project
        .write("src/main/java/module-info.java", "module demo {}")
        .write("src/main/java/demo/Hidden.java", "package demo; class Hidden {}");
    jupiter_class(
        &project,
        "ModuleTest",
        r#"@Test void isInside() { assertEquals("demo", Hidden.class.getModule().getName()); }"#,
    );
    project.jhost(&["test"]).passes().says("1 test passed");
    project.jhost(&["test", "-Dsurefire.useModulePath=false"]).fails().says("but was: <null>");
}

#[test]
fn tests_see_the_whole_project_depend_on_what_they_open_and_keep_what_they_write() {
    let project = Project::new();
    project
        .write(
            "pom.xml",
            pom("root", "<packaging>pom</packaging><modules><module>core</module></modules>"),
        )
        .write("core/pom.xml", module_pom("core", &[JUPITER], ""))
        .write("core/README.md", "one")
        .write("samples/a.txt", "one")
        .write(
            "core/src/test/java/SampleTest.java",
            r#"import java.nio.file.*;
            class SampleTest { @org.junit.jupiter.api.Test void copies() throws Exception {
                Files.createDirectories(Path.of("target/docs"));
                Files.copy(Path.of("../samples/a.txt"), Path.of("target/docs/a.txt"));
                assert !Files.exists(Path.of("../samples/b.txt"));
            } }"#,
        );
    let runs = || project.jhost(&[]).passes().ran("build/core/test");
    assert!(runs());
    project.write("core/README.md", "two").remove("core/target");
    assert!(!runs());
    assert_eq!(project.read("core/target/docs/a.txt"), "one");
    project.write("samples/a.txt", "two");
    assert!(runs());
    assert_eq!(project.read("core/target/docs/a.txt"), "two");
    project.write("samples/a.txt", "three").write("samples/b.txt", "");
    project.jhost(&[]).fails().says("core/src/test/java/SampleTest.java:5").never_says("sandbox");
    assert_eq!(project.read("core/target/docs/a.txt"), "three");
}

#[test]
fn a_variable_that_the_jail_hides_is_named_with_its_grant() {
    for settings in ["", crate::HANDED_OVER] {
        let project = project(&[JUPITER], settings);
        jupiter_class(
            &project,
            "DatabaseTest",
            r#"@Test @org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable(named = "DATABASE", matches = ".+")
        void connects() { assertEquals("here", System.getenv("DATABASE")); }"#,
        );
        let run = |flags: &[&str], value| project.command(flags).env("DATABASE", value).run();
        project.jhost(&[]).passes().never_says("DATABASE");
        run(&[], "here").passes().says("--env DATABASE");
        run(&["--env", "DATABASE"], "here").passes().never_says("DATABASE");
        run(&["--env", "DATABASE"], "there").fails().says("but was: <there>");
    }
}
