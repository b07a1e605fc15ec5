//! `init`, `clean`, `--watch`, `classpath`, and Maven's habits.

use std::fs;

use jhost_test_support::{CORE_SOURCE, Project, REACTOR_JARS, wait_until};
use serde_json::Value;

#[test]
fn init_makes_a_project_that_passes_its_test_and_runs() {
    for layout in ["maven", "modular"] {
        let project = Project::named("My App");
        project.write(".gitignore", "mine\n").jhost(&["init", "--layout", layout]).passes();
        project.jhost(&[]).passes().says("1 test passed").never_says("warning");
        project.jhost(&["run"]).passes().prints("Hello, world!");
        project.jhost(&["init", "--layout", layout]).exits(2).says("already exists");
        assert_eq!(project.read(".gitignore"), "mine\n");
    }
}

#[test]
fn clean_removes_only_what_jhost_wrote() {
    let project = Project::reactor();
    project.write("core/target/mine.txt", "mine").jhost(&["--timings"]).passes();
    project
        .write(REACTOR_JARS[2], "now mine too")
        .jhost(&["clean"])
        .passes()
        .says("removed 15 files");
    assert!(!project.path("app/target").exists() && !project.path("target").exists());
    assert!(!project.path(REACTOR_JARS[0]).exists());
    assert_eq!(
        [project.read("core/target/mine.txt"), project.read(REACTOR_JARS[2])],
        ["mine", "now mine too"]
    );
}

#[test]
fn maven_habits_do_the_expected_thing() {
    let project = Project::example("hello");
    project.jhost(&["-B", "-T1C", "package", "-DskipTests"]).passes().never_says("test passed");
    assert!(project.path("target/hello-1.0.jar").exists());
    project.jhost(&["verify", "-Dtest=HelloTest#greetsByName"]).passes().says("1 test passed");
    project.jhost(&["test", "-Dtest=NoSuchTest"]).fails().says("NoSuchTest");
    project.jhost(&["-o", "clean", "install"]).passes();
    let installed = project.home().join(".m2/repository/org/example/hello/1.0/hello-1.0.jar");
    assert!(fs::read(installed).unwrap() == project.bytes("target/hello-1.0.jar"));

    let reactor = Project::reactor();
    reactor.jhost(&["package", "-pl", "core,:solo", "-am"]).passes();
    assert_eq!(REACTOR_JARS.map(|jar| reactor.path(jar).exists()), [true, false, true]);
    reactor.jhost(&["clean", "-pl", "solo"]).passes();
    assert_eq!(REACTOR_JARS.map(|jar| reactor.path(jar).exists()), [true, false, false]);
}

#[test]
fn classpath_gives_an_editor_the_sources_and_the_jars() {
    let project = Project::example("hello");
    let run = project.jhost(&["classpath"]).passes();
    assert_eq!(run.stdout, project.read("target/classpath/project.json"));
    let module = &serde_json::from_str::<Value>(&run.stdout).unwrap()["modules"][0];
    assert_eq!(module["test-sources"][0], "src/test/java");
    let jars = module["jars"]
        .as_array()
        .unwrap()
        .iter()
        .map(|jar| project.jar(jar["path"].as_str().unwrap()));
    assert_eq!(jars.filter(|jar| jar.contains_key("org/junit/jupiter/api/Test.class")).count(), 1);
}

#[test]
fn watch_follows_renames_new_folders_and_repairs() {
    let project = Project::reactor();
    let watcher = project.start(&["--watch"]);
    watcher.wait_for("watching", 1);

    let saved = "core/src/main/java/core/.Core.java.tmp";
    project.write(saved, project.read(CORE_SOURCE).replace("41", "oops"));
    fs::rename(project.path(saved), project.path(CORE_SOURCE)).unwrap();
    watcher.wait_for("cannot find symbol", 1);

    project
        .edit(CORE_SOURCE, "oops", "42")
        .write("core/src/main/java/core/target/New.java", "package core.target; class New {}");
    wait_until("the new class is in the jar", || {
        project.jar(REACTOR_JARS[0]).contains_key("core/target/New.class")
    });
    project.write("jhost.toml", "[sandbx");
    watcher.wait_for("jhost.toml:1", 1);
    project.remove("jhost.toml").remove("core/src/main/java/core/target");
    wait_until("it has left again", || {
        !project.jar(REACTOR_JARS[0]).contains_key("core/target/New.class")
    });
}

#[test]
fn watch_abandons_a_stale_test_run() {
    let project = Project::example("hello");
    let (test, stall) =
        ("src/test/java/hello/HelloTest.java", "throws Exception { Thread.sleep(600_000);");
    project.edit(test, "greetsByName() {", &format!("greetsByName() {stall}"));
    let watcher = project.start(&["--watch"]);
    watcher.wait_for("Ran build/hello/test-compile", 1);
    project.edit(test, stall, "{");
    watcher.wait_for("1 test passed", 1);
    watcher.wait_for("Cancelled", 1);
}

#[test]
fn watch_restarts_the_program_after_a_good_build_and_keeps_it_through_a_bad_one() {
    let project = Project::reactor();
    let stays =
        "Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println(\"left\")));
        while (true) java.util.concurrent.locks.LockSupport.park();";
    project.edit("app/src/main/java/app/App.java", "System.exit(args.length);", stays);
    project.edit(CORE_SOURCE, "41", "4100001");
    let watcher = project.start(&["--watch", "run"]);
    watcher.wait_for("4100001", 1);
    project.edit(CORE_SOURCE, "4100001", "oops");
    watcher.wait_for("the program goes on as it was", 1);
    assert!(!watcher.log().contains("left"));
    project.edit(CORE_SOURCE, "oops", "4100002");
    watcher.wait_for("left\n", 1);
    watcher.wait_for("4100002", 1);
    project.edit("app/src/main/java/app/App.java", stays, "System.exit(7);");
    watcher.wait_for("the program ended with status 7", 1);
}

#[test]
fn only_the_modules_that_are_built_are_warned_of() {
    let project = Project::reactor();
    project.edit(
        "solo/pom.xml",
        "</properties>",
        "</properties><build><directory>out</directory></build>",
    );
    project.jhost(&["--no-maven-plugins", "+app"]).passes().never_says("warning");
    project
        .jhost(&["--no-maven-plugins", "+solo"])
        .passes()
        .says("goes to `solo/target`")
        .says("solo/pom.xml");
}
