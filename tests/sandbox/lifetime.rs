//! Nothing that a build starts outlives it.

use std::process::Stdio;

use jhost_test_support::{pom, wait_until};

use crate::processes;
use crate::scene::{Scene, Setting};

/// A test that starts a daemon with `marker` among its arguments, and then waits if it is told to.
fn project_with_daemon(setting: Setting, marker: &str, then: &str) -> Scene {
    let scene = Scene::new(setting);
    let junit = "<dependencies><dependency>
        <groupId>junit</groupId><artifactId>junit</artifactId><version>4.13.2</version><scope>test</scope>
    </dependency></dependencies>";
    let test = format!(
        r#"public class DaemonTest {{
    @org.junit.Test public void start() throws Exception {{
        String daemon = "trap '' TERM HUP; echo; sleep 600; true";
        Process started = new ProcessBuilder("setsid", "sh", "-c", daemon, "{marker}").start();
        org.junit.Assert.assertEquals('\n', started.getInputStream().read());
        {then}
    }}
}}"#
    );
    scene
        .project
        .write("pom.xml", pom("daemon", junit))
        .write("src/test/java/DaemonTest.java", test);
    scene
}

#[test]
fn a_daemon_ends_with_its_step() {
    for setting in [Setting::Plain, Setting::NoNamespaces] {
        let marker = processes::marker();
        project_with_daemon(setting, &marker, "").jhost(&["test"]).passes().says("1 test passed");
        assert_eq!(processes::count(&marker), 0);
    }
}

#[test]
fn a_killed_build_takes_its_tools_along_and_the_next_one_tidies_up() {
    for setting in [Setting::Plain, Setting::NoNamespaces] {
        let marker = processes::marker();
        let scene = project_with_daemon(setting, &marker, "Thread.sleep(600_000);");
        let mut jhost = scene.command(&["test", "--no-workers"]);
        let mut build = jhost.command.stderr(Stdio::null()).spawn().unwrap();
        wait_until("the daemon runs", || {
            processes::count(&marker) > 0 || build.try_wait().unwrap().is_some()
        });
        assert_eq!(build.try_wait().unwrap(), None);
        build.kill().unwrap();
        build.wait().unwrap();
        wait_until("the daemon is gone", || processes::count(&marker) == 0);

        let sessions =
            || std::fs::read_dir(scene.project.cache().join("tools/sessions")).unwrap().count();
        assert_ne!(sessions(), 0);
        scene.project.edit("src/test/java/DaemonTest.java", "600_000", "0");
        scene.jhost(&["test", "--no-workers"]).passes();
        assert_eq!(sessions(), 0);
    }
}

#[test]
fn only_a_trusted_build_leaves_a_worker() {
    let scene = Scene::new(Setting::Plain);
    let project = &scene.project;
    project.write("pom.xml", pom("plain", ""));
    for (number, flag) in ["--untrusted", "--no-workers"].into_iter().enumerate() {
        project.write("src/main/java/A.java", format!("class A {{ int field{number}; }}"));
        scene.jhost(&[flag]).passes();
        scene.jhost(&["workers"]).says("no worker is running");
    }
    project.write("src/main/java/A.java", "class A {}");
    scene.jhost(&[]).passes();
    scene.jhost(&["workers"]).prints("java (jdk ").prints(project.root().to_str().unwrap());
    scene.jhost(&["workers", "stop"]).says("stopped 1 worker");
    scene.jhost(&["workers"]).says("no worker is running");
}
