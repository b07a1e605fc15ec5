//! One user's results reach another.

use jhost_store::{Digest, Store};
use jhost_test_support::{CORE_SOURCE, Project, REACTOR_JARS, Server, jdk};
use tempfile::TempDir;

use crate::{assert_same_jars, reactor_built_with};

fn a_second_user_builds_nothing(address: &str) {
    let remote = ["--remote-cache", address];
    let [first, second, third] = ["first", "elsewhere", "third"].map(Project::named);
    // Too large for a batch, and not to be shrunk by a jar.
    let mut large = vec![0; 5 << 20];
    fastrand::Rng::with_seed(1).fill(&mut large);
    for project in [&first, &second, &third] {
        project.write_reactor().write("solo/src/main/resources/large.bin", &large);
    }
    let made = first.jhost(&remote).passes().never_says("remote cache");
    let got = second.jhost(&remote).passes().never_says("remote cache");
    assert_eq!((got.executed(), got.steps("remote")), (Vec::new(), made.executed()));
    assert_same_jars(&first, &second);

    let class = &first.jar(REACTOR_JARS[0])["core/Spare.class"];
    assert_eq!(*class, second.bytes("core/target/classes/core/Spare.class"));
    // This step alone puts nothing in `target`.
    let step = "build/core/compile";
    let got = third.jhost(&[step, "--remote-cache", address]).passes();
    assert!(got.steps("remote").iter().any(|it| it == step));
    let has_class = Store::open(&third.cache()).has(Digest::of(class));
    assert!(!has_class, "a class that nothing needed was downloaded");
    for project in [&first, &second] {
        project.edit(CORE_SOURCE, "41; }", "42; } public void added() {}");
    }
    second.jhost(&["--remote-cache", address, "--remote-read-only"]).passes().never_says("damaged");
    assert!(first.jhost(&remote).passes().ran("build/core/compile"), "a read-only build uploaded");
    assert_same_jars(&first, &second);
}

#[test]
fn through_buildbox() {
    a_second_user_builds_nothing(&Server::buildbox(&[]).address);
}

#[test]
fn through_buildgrid() {
    a_second_user_builds_nothing(&Server::buildgrid().address);
}

#[test]
fn through_a_folder() {
    a_second_user_builds_nothing(TempDir::new().unwrap().path().to_str().unwrap());
}

#[test]
fn a_damaged_file_in_a_folder_is_built_anew() {
    let folder = TempDir::new().unwrap();
    let remote = ["--remote-cache", folder.path().to_str().unwrap()];
    let (first, _) = reactor_built_with(&remote);
    let jar = Digest::of(&first.bytes(REACTOR_JARS[0]));
    let file = jar.path_in(&folder.path().join("jhost-v1/files"));
    assert!(file.exists());
    std::fs::write(file, "damaged").unwrap();
    let (second, run) = reactor_built_with(&remote);
    run.says("do not match their digest");
    assert_same_jars(&first, &second);
}

#[test]
fn test_results_are_shared_with_their_reports() {
    let server = Server::buildbox(&[]);
    let [first, second] = ["hello", "hello"].map(Project::example);
    first.jhost(&["--remote-cache", &server.address]).passes();
    assert_eq!(second.jhost(&["--remote-cache", &server.address]).passes().executed(), [""; 0]);
    assert!(
        second.read("target/surefire-reports/TEST-hello.HelloTest.xml").contains("greetsByName")
    );
}

#[test]
fn two_jdks_each_find_their_own_results() {
    let folder = TempDir::new().unwrap();
    let build = |release| {
        let project = Project::reactor();
        let args = ["+core", "--remote-cache", folder.path().to_str().unwrap()];
        project
            .command(&args)
            .env("JAVA_HOME", jdk(release))
            .run()
            .passes()
            .ran("build/core/compile")
    };
    assert_eq!([17, 25, 17, 25].map(build), [true, true, false, false]);
}

#[test]
fn results_from_before_the_remote_was_named_are_uploaded() {
    let folder = TempDir::new().unwrap();
    let remote = ["--remote-cache", folder.path().to_str().unwrap()];
    let (first, _) = reactor_built_with(&[]);
    first.jhost(&remote).passes();
    assert_eq!(reactor_built_with(&remote).1.executed(), [""; 0]);
}

#[test]
fn an_untrusted_build_uploads_nothing_and_chooses_no_remote() {
    let project = Project::reactor();
    project.write("jhost.toml", "[remote]\ncache = '../chosen'");
    project
        .jhost(&["+solo", "--untrusted", "--remote-cache", "../named"])
        .passes()
        .says("`remote` setting is ignored");
    assert!(!project.outside("named").exists() && !project.outside("chosen").exists());
    project.jhost(&["+solo"]).passes();
    assert!(project.outside("chosen").exists());
    project.write("jhost.toml", "[remote]\ntoken = 'x'").jhost(&[]).exits(2).says("no credentials");
    project.jhost(&["--remote-cache", "https://x"]).exits(2).says("grpcs://HOST:PORT");
}
