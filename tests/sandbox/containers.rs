//! The command line that `--container` gives to an engine. The engine here only records it.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use jhost_test_support::{Project, pom};

fn project() -> Project {
    let project = Project::new();
    project.write("pom.xml", pom("app", "<properties><mainClass>App</mainClass></properties>"));
    project
        .write("src/main/java/App.java", "class App { public static void main(String[] args) {} }");
    project.write("../engine", "#!/bin/sh\nprintf '%s\\n' \"$@\"\nexit 7\n");
    fs::set_permissions(project.outside("engine"), PermissionsExt::from_mode(0o755)).unwrap();
    project
}

/// The engine's arguments, one a line.
fn engine_args(project: &Project, args: &[&str]) -> String {
    project
        .command(args)
        .env("JHOST_CONTAINER_ENGINE", project.outside("engine"))
        .run()
        .exits(7)
        .stdout
}

fn project_mount(project: &Project) -> String {
    format!("--mount=type=bind,\"source={0}\",\"target={0}\"", project.root().display())
}

#[test]
fn a_build_goes_into_the_container_with_the_project_and_a_cache_of_its_own() {
    let project = project();
    let args = engine_args(&project, &["--container", "image:1", "--offline"]);
    assert!(
        args.starts_with("run\n--rm\n") && args.contains(&(project_mount(&project) + "\n")),
        "{args}"
    );
    assert!(
        args.contains(&format!("\"source={}/containers/", project.cache().display())),
        "{args}"
    );
    let (_, inner) = args.split_once("--entrypoint\n/jhost/bin/jhost\nimage:1\n").unwrap();
    assert!(inner.contains("--offline") && args.contains("\nJAVA_HOME=/"), "{args}");
    assert!(!project.path("target").exists());
}

#[test]
fn the_users_distrust_goes_into_the_container_too() {
    let project = project();
    project.user_config("untrusted = true");
    assert!(engine_args(&project, &["--container", "image"]).contains("\n--untrusted\n"));
}

#[test]
fn a_program_goes_in_alone_and_an_untrusted_one_without_network_or_writing() {
    let project = project();
    let trusted = engine_args(&project, &["run", "--container", "image", "--", "${in}"]);
    assert!(
        trusted.contains("/bin/java\nimage\n") && trusted.ends_with("\nApp\n${in}\n"),
        "{trusted}"
    );
    assert!(
        trusted.contains("\"target=/jhost/in\",readonly") && !trusted.contains("--network"),
        "{trusted}"
    );
    let untrusted = engine_args(&project, &["run", "--untrusted", "--container", "image"]);
    assert!(
        untrusted.contains("--network=none")
            && untrusted.contains(&(project_mount(&project) + ",readonly"))
    );
}

#[test]
fn the_settings_of_jenesis_choose_an_image_unless_the_project_is_untrusted() {
    let project = project();
    project.write(
        "jenesis.properties",
        "jenesis.project.docker=true\njenesis.project.docker.image=chosen",
    );
    assert!(engine_args(&project, &[]).contains("\nchosen\n"));
    let untrusted =
        project.command(&["--untrusted"]).env("JHOST_CONTAINER_ENGINE", project.outside("engine"));
    untrusted.run().passes().says("an untrusted project cannot set it");
}

#[test]
fn an_image_cannot_be_an_option() {
    let project = project();
    let jhost = project
        .command(&["--container=--privileged"])
        .env("JHOST_CONTAINER_ENGINE", project.outside("engine"));
    jhost.run().fails().says("is not the name of a container image");
}
