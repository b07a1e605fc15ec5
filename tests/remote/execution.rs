//! Tools that run on a farm.

use std::{fs, process::Stdio};

use jhost_test_support::{Project, Server, jdk, wait_until};

const TEST: &str = "src/test/java/hello/HelloTest.java";

/// Any local tool, in a worker or not, leaves this folder behind.
fn started_a_local_tool(project: &Project) -> bool {
    project.cache().join("tools/sessions").exists()
}

#[test]
fn a_project_with_tests_builds_with_no_local_jvm() {
    let server = Server::buildbox(&[]);
    let remote = ["--remote-exec", &server.address];
    let [project, local] = ["hello", "hello"].map(Project::example);
    project.jhost(&remote).passes().says("1 test passed").never_says("warning");
    local.jhost(&[]).passes();
    assert!(project.bytes("target/hello-1.0.jar") == local.bytes("target/hello-1.0.jar"));

    project
        .edit(TEST, "Hello, Duke!", "Hi")
        .jhost(&remote)
        .fails()
        .says("expected: <Hi>")
        .says("HelloTest.java:10");
    project
        .edit(TEST, "assertEquals(\"", "nothing(\"")
        .jhost(&remote)
        .fails()
        .says(&format!("{TEST}:10"));
    assert!(!started_a_local_tool(&project) && started_a_local_tool(&local));
}

#[test]
fn a_toolchain_on_the_workers_is_used_only_if_it_is_the_same_build() {
    let server = Server::buildbox(&["/usr", "/etc", "/bin", "/lib", "/lib64"]);
    let build = |client| {
        let project = Project::reactor();
        let on_workers = format!(
            "[remote]\nexec = '{}'\ntoolchains.jdk = '{}'",
            server.address,
            jdk(25).display()
        );
        let run = project
            .user_config(&on_workers)
            .command(&["+solo"])
            .env("JAVA_HOME", jdk(client))
            .run()
            .passes();
        (run, started_a_local_tool(&project))
    };
    let (same, was_local) = build(25);
    assert!(!was_local, "{same}");
    let (other, was_local) = build(17);
    assert!(was_local);
    other.says("is not the same build");
}

#[test]
fn the_build_passes_when_the_server_is_killed_midway() {
    let mut server = Server::buildbox(&[]);
    let project = Project::example("hello");
    project.edit(TEST, "greetsByName() {", "greetsByName() throws Exception { Thread.sleep(2000);");
    let mut jhost = project.command(&["--remote-exec", &server.address]);
    let build = jhost.command.stderr(Stdio::piped()).spawn().unwrap();
    let started = r#"{"event":"started","step":"build/hello/test"}"#;
    wait_until("the tests start", || {
        fs::read_to_string(jhost.events.path()).unwrap().contains(started)
    });
    assert!(!started_a_local_tool(&project));
    server.kill();
    let output = build.wait_with_output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && stderr.contains("1 test passed"), "{stderr}");
    assert!(
        stderr.contains("going on without the remote executor") && started_a_local_tool(&project),
        "{stderr}"
    );
}
