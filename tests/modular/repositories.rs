//! Finding modules by name: repositories, lists and pins.

use std::fs;

use jhost_test_support::{Project, artifact, sha256};

use crate::common::{SLF4J_JAR, dependencies, jar_of, module, put};

/// A project whose module `app` has these tags and directives.
fn app(project: &Project, tags: &str, directives: &str) {
    module(project, "app", "app", &format!("@jhost.main app.Api\n{tags}"), directives);
}

#[test]
fn versions_come_from_pins_and_from_what_a_jar_was_built_with() {
    let project = Project::new();
    let (local, remote) = (project.home().join(".jenesis"), project.outside("remote"));
    let flag = format!("-Djenesis.module.uri=file://{}", remote.display());
    let (base_1, base_2) = (jar_of("base", "1", "", &[]), jar_of("base", "2", "", &[]));
    put(
        &local.join("lib/lib.jar"),
        &jar_of("lib", "1", "requires base; requires static opt;", &["base", "opt"]),
    );
    put(&remote.join("base/1/base.jar"), &base_1);
    put(&remote.join("base/2/base.jar"), &base_2);
    put(&remote.join("base/base.jar"), &base_2);

    app(&project, "", "requires lib;");
    assert_eq!(
        dependencies(&project, "app", &[&flag]),
        ["lib:jar:1:compile", "base:jar:1:compile"]
    );
    let uri = format!("file://{}", remote.display());
    project.command(&["run"]).env("JENESIS_REPOSITORY_URI", uri).run().passes().prints("app");

    app(&project, "@jhost.pin base 2", "requires static base; requires lib;");
    assert_eq!(
        dependencies(&project, "app", &[&flag]),
        ["lib:jar:1:compile", "base:jar:2:compile"]
    );
    app(&project, "", "requires static base;");
    assert_eq!(dependencies(&project, "app", &[&flag]), ["base:jar:2:provided"]);

    app(&project, "@jhost.pin base 3", "requires lib;");
    project.jhost(&[&flag]).fails().says("base 3 was not found").says("needed through: lib");
    put(&remote.join("base/3/base.jar"), &base_2);
    project.jhost(&[&flag]).fails().says("should be version 3 of base, but is 2");
    put(&local.join("lib/lib.jar"), &base_1);
    project.jhost(&[&flag]).fails().says("should be lib, but is base");
}

#[test]
fn one_changed_byte_in_a_pinned_jar_fails_the_build() {
    let project = Project::new();
    let mut jar = fs::read(artifact("org.slf4j:slf4j-api:2.0.17")).unwrap();
    let (file, pinned) = (project.home().join(".m2/repository").join(SLF4J_JAR), sha256(&jar));
    put(&file, &jar);
    app(
        &project,
        &format!("@jhost.pin org.slf4j/slf4j-api 2.0.17 SHA256/{pinned}"),
        "requires org.slf4j;",
    );
    project.jhost(&["--strict-pins", "--offline"]).passes();

    // The time of the first entry: the jar still works.
    jar[10] ^= 1;
    put(&file, &jar);
    project.jhost(&["--offline"]).fails().says(&pinned).says(&sha256(&jar));
}

#[test]
fn a_list_names_files_and_coordinates() {
    let project = Project::new();
    let vendored = jar_of("lib", "1", "", &[]);
    project.write("jhost.toml", "[modular]\nlists = [\"vendor/modules.properties\"]\n");
    project.write("vendor/lib-1.jar", &vendored).write(
        "vendor/modules.properties",
        "lib=lib-1.jar\norg.slf4j=https://repository.invalid/maven2/org/slf4j/slf4j-api/2.0.9/slf4j-api-2.0.9.jar\n",
    );
    app(&project, "@jenesis.pin org.slf4j 2.0.17", "requires lib; requires org.slf4j;");
    let expected = ["lib:jar:1:compile", "org.slf4j:slf4j-api:jar:2.0.17:compile"];
    assert_eq!(dependencies(&project, "app", &[]), expected);
    project.jhost(&["run"]).passes().prints("app");
    project.jhost(&["--strict-pins"]).fails().says("no pinned checksum").says("lib:jar:1");

    let wrong = "0".repeat(64);
    app(&project, &format!("@jenesis.pin lib 1 SHA-256/{wrong}"), "requires lib;");
    project.jhost(&[]).fails().says(&wrong).says(&sha256(&vendored));
}

#[test]
fn a_guarded_pin_follows_the_platform() {
    let project = Project::new();
    let jar = jar_of("lib", "1", "", &[]);
    put(&project.home().join(".jenesis/lib/1/lib.jar"), &jar);
    put(&project.home().join(".jenesis/lib/1/lib-fast.jar"), &jar);
    app(&project, "@jhost.pin lib :fast:1 [turbo]\n@jhost.pin lib 1", "requires lib;");
    assert_eq!(dependencies(&project, "app", &[]), ["lib:jar:1:compile"]);
    assert_eq!(
        dependencies(&project, "app", &["-Djenesis.platform.turbo=true"]),
        ["lib:jar:fast:1:compile"]
    );
}

#[test]
fn modular_to_maven_follows_poms_where_descriptors_say_nothing() {
    let project = Project::new();
    module(
        &project,
        "lib",
        "lib",
        "@jhost.alias junit junit/junit\n@jhost.pin junit 4.13.2",
        "requires junit;",
    );
    app(&project, "", "requires lib;");
    let (lib, junit) = ("lib:lib:jar:0-SNAPSHOT:compile", "junit:junit:jar:4.13.2:compile");
    assert_eq!(dependencies(&project, "app", &[]), [lib, junit]);
    project.jhost(&[]).passes().says("junit is an automatic module");

    let to_maven = ["--layout", "modular-to-maven"];
    let hamcrest = "org.hamcrest:hamcrest-core:jar:1.3:compile";
    assert_eq!(dependencies(&project, "app", &to_maven), [lib, junit, hamcrest]);
    project.jhost(&[&to_maven[..], &["run"]].concat()).passes().prints("app");
    app(
        &project,
        &format!("@jhost.pin hamcrest.core 1.3 SHA-256/{}", "0".repeat(64)),
        "requires lib;",
    );
    project.jhost(&to_maven).fails().says(&"0".repeat(64));
}

#[test]
fn an_optional_requirement_is_widened_if_a_pom_needs_it_at_run_time() {
    let project = Project::new();
    let pins = "@jhost.pin junit/junit 4.13.2\n@jhost.pin org.hamcrest/hamcrest-core 1.3";
    app(&project, pins, "requires static hamcrest.core; requires junit;");
    let listed = dependencies(&project, "app", &["--layout", "modular-to-maven"]);
    assert_eq!(
        listed,
        ["junit:junit:jar:4.13.2:compile", "org.hamcrest:hamcrest-core:jar:1.3:compile"]
    );
}

#[test]
fn a_remote_base_serves_jars_and_coordinates() {
    let project = Project::new();
    let base = project.outside("base");
    put(&base.join("module/lib/lib.jar"), &jar_of("lib", "1", "", &[]));
    let pom = fs::read(artifact("org.slf4j:slf4j-api:2.0.17:pom")).unwrap();
    put(&base.join("artifact/org.slf4j/org.slf4j.pom"), &pom);
    let flag = format!("-Djenesis.module.uri=file://{}", base.display());

    app(&project, "", "requires lib;");
    assert_eq!(dependencies(&project, "app", &[&flag]), ["lib:jar:1:compile"]);
    app(&project, "", "requires org.slf4j;");
    let listed = dependencies(&project, "app", &[&flag, "--layout", "modular-to-maven"]);
    assert_eq!(listed, ["org.slf4j:slf4j-api:jar:2.0.17:compile"]);
}

#[test]
fn a_common_name_resolves_with_its_dependencies_until_a_pin_fixes_the_choice() {
    let project = Project::new();
    app(&project, "", "requires com.fasterxml.jackson.databind;");
    project.jhost(&["run"]).passes().prints("app");
    let found = dependencies(&project, "app", &[]).join("\n");
    assert!(found.contains("jackson-core") && found.contains("jackson-annotations"), "{found}");
    project.jhost(&["--strict-pins"]).fails().says("no pinned checksum");
    project.jhost(&["pin"]).passes();
    project.jhost(&["--strict-pins"]).passes();
    assert!(
        project
            .read("app/module-info.java")
            .contains("com.fasterxml.jackson.core/jackson-databind ")
    );
    assert_eq!(dependencies(&project, "app", &[]).len(), found.lines().count());

    app(&project, "@jhost.pin org.slf4j 2.0.16", "requires org.slf4j;");
    assert_eq!(dependencies(&project, "app", &[]), ["org.slf4j:slf4j-api:jar:2.0.16:compile"]);
}
