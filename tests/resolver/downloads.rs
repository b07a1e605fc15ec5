//! Where jars come from, and how they are verified.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
};

use jhost_test_support::{Project, Run, sha256};

use crate::pom::{dependencies, dependency, element, pom};
use crate::repository::{Repository, app, jar};

const DOWNLOAD: &str = "build/app/download";

fn checksum(bytes: &[u8]) -> String {
    format!("SHA-256/{}", sha256(bytes))
}

fn pinned(id: &str) -> String {
    element("dependencies", &dependency(id, &format!("<!--Checksum/{}-->", checksum(&jar(id)))))
}

/// Runs jhost where no Maven is installed and no repository is set.
fn without_central(project: &Project, args: &[&str]) -> Run {
    let unset = ["PATH", "MAVEN_HOME", "M2_HOME", "MAVEN_REPOSITORY_URI"];
    let command = project.command(args).env("JAVA_HOME", jhost_test_support::jdk(17));
    unset.into_iter().fold(command, |command, name| command.env(name, "")).run()
}

#[test]
fn a_missing_jar_names_the_chain_and_the_places_tried() {
    let (project, repository) = app(&dependencies(&["g:a:1"]));
    repository.publish("g:a:1", &["g:b:1"]).publish("g:b:1", &["g:gone:1"]);
    let run = repository
        .jhost(&project, &[])
        .fails()
        .says("g:gone:jar:1 was not found")
        .says("g:a:1 -> g:b:1");
    run.says(&repository.url()).says(".m2/repository");

    repository.publish("g:gone:1", &["g:late:1"]).publish("g:late:1", &[]);
    repository.jhost(&project, &[DOWNLOAD]).passes();
    repository.jhost(&project, &["deps"]).passes().prints("g:late");
}

#[test]
fn only_a_project_with_dependencies_needs_a_repository() {
    let (project, _) = app("");
    without_central(&project, &[DOWNLOAD]).passes();
    project.write("pom.xml", pom("test:app:1", &dependencies(&["g:a:1"])));
    without_central(&project, &[DOWNLOAD]).fails().says("set MAVEN_REPOSITORY_URI");
}

#[test]
fn a_changed_byte_in_a_pinned_jar_fails_and_names_both_checksums() {
    let (project, repository) = app(&pinned("g:a:1"));
    repository.publish("g:a:1", &[]);
    repository.jhost(&project, &[DOWNLOAD]).passes();
    for place in [&repository, &Repository(project.home().join(".m2/repository"))] {
        place.write("g/a/1/a-1.jar", jar("g:a:2"));
        repository
            .jhost(&project, &[DOWNLOAD])
            .fails()
            .says(&checksum(&jar("g:a:1")))
            .says(&checksum(&jar("g:a:2")));
        place.write("g/a/1/a-1.jar", jar("g:a:1"));
        repository.jhost(&project, &[DOWNLOAD]).passes();
    }
}

#[test]
fn strict_pins_refuse_a_transitive_jar_until_it_is_pinned() {
    let (project, repository) = app(&pinned("g:a:1"));
    repository.publish("g:a:1", &["g:b:1"]).publish("g:b:1", &[]);
    repository.jhost(&project, &[DOWNLOAD]).passes();
    repository
        .jhost(&project, &[DOWNLOAD, "--strict-pins"])
        .fails()
        .says("g:b:jar:1")
        .never_says("g:a:jar:1");
    project.write(
        "pom.xml",
        pom("test:app:1", &(pinned("g:a:1") + &element("dependencyManagement", &pinned("g:b:1")))),
    );
    repository.jhost(&project, &[DOWNLOAD, "--strict-pins"]).passes();
}

#[test]
fn a_new_build_of_a_snapshot_is_downloaded() {
    let (project, repository) = app(&dependencies(&["g:a:1-SNAPSHOT"]));
    for number in [1, 2] {
        let stem = format!("g/a/1-SNAPSHOT/a-1-20240101.000000-{number}");
        repository.write(&format!("{stem}.pom"), pom("g:a:1-SNAPSHOT", ""));
        repository.write(&format!("{stem}.jar"), jar(&stem));
        let snapshot = format!(
            "<snapshot><timestamp>20240101.000000</timestamp><buildNumber>{number}</buildNumber></snapshot>"
        );
        repository.write(
            "g/a/1-SNAPSHOT/maven-metadata.xml",
            element("metadata", &element("versioning", &snapshot)),
        );
        assert!(repository.jhost(&project, &[DOWNLOAD]).passes().ran(DOWNLOAD));
    }
    assert!(!repository.jhost(&project, &[DOWNLOAD]).passes().ran(DOWNLOAD));
}

#[test]
fn a_project_may_carry_a_repository_unless_it_is_untrusted() {
    let inside = "<repositories><repository><id>libs</id><url>file://${project.basedir}/libs</url></repository></repositories>";
    let (project, _) = app(&(dependencies(&["g:a:1"]) + inside));
    Repository(project.path("libs")).publish("g:a:1", &[]);
    without_central(&project, &[DOWNLOAD]).passes();
    without_central(&project, &[DOWNLOAD, "--untrusted"])
        .fails()
        .says("an untrusted project cannot choose one");
}

#[test]
fn an_untrusted_project_cannot_choose_a_repository_by_its_maven_config() {
    let (project, repository) = app(&dependencies(&["g:a:1"]));
    repository.publish("g:a:1", &[]);
    for flag in [
        format!("-Djenesis.maven.uri={}", repository.url()),
        format!("-Dmaven.repo.local={}", repository.0.display()),
    ] {
        project.write(".mvn/maven.config", flag);
        without_central(&project, &[DOWNLOAD]).passes();
        without_central(&project, &[DOWNLOAD, "--untrusted"]).fails();
    }
}

#[test]
fn the_users_mirror_and_config_choose_the_repository() {
    let (project, repository) = app(&dependencies(&["g:a:1"]));
    repository.publish("g:a:1", &[]);
    let settings = |url: &str| {
        let mirror = format!("<mirror><id>m</id><mirrorOf>*</mirrorOf><url>{url}</url></mirror>");
        Repository(project.home())
            .write(".m2/settings.xml", element("settings", &element("mirrors", &mirror)));
    };
    settings(&repository.url());
    without_central(&project, &[DOWNLOAD]).passes();
    settings(&Repository::beside(&project, "empty").url());
    without_central(&project, &[DOWNLOAD]).fails().says("/empty/");
    project
        .user_config(&format!("[[repositories]]\nid = \"mine\"\nurl = \"{}\"\n", repository.url()));
    without_central(&project, &[DOWNLOAD]).passes();
}

#[test]
fn a_poms_checksum_policy_counts_unless_a_flag_names_another() {
    let build = |policy: &str, checksum: Option<&str>, flag: &str| {
        let (project, repository) = app("");
        let policy =
            format!("</url><releases><checksumPolicy>{policy}</checksumPolicy></releases>");
        let declared =
            repository.publish("g:a:1", &[]).declaration("old").replace("</url>", &policy);
        project.write("pom.xml", pom("test:app:1", &(dependencies(&["g:a:1"]) + &declared)));
        checksum.into_iter().for_each(|text| repository.write("g/a/1/a-1.jar.sha1", text));
        without_central(&project, &[DOWNLOAD, flag])
    };
    let wrong = "0".repeat(40);
    build("", Some(&wrong), "-B").fails().says("--lax-checksums");
    build("", Some(&wrong), "-c").passes().says("a-1.jar does not match");
    build("warn", Some(&wrong), "-B").passes().says("a-1.jar does not match");
    build("ignore", Some(&wrong), "-B").passes().never_says("does not match");
    build("fail", None, "-B").fails().says("has no checksum");
    build("ignore", None, "--strict-checksums").fails().says("has no checksum");
}

#[test]
fn plain_http_needs_no_certificates() {
    let (project, repository) = app(&dependencies(&["g:a:1"]));
    let folder = repository.publish("g:a:1", &[]).0.clone();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut socket in listener.incoming().flatten() {
            let lines = BufReader::new(&socket).lines().map(Result::unwrap);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let file = std::fs::read(folder.join(&head[0].split(' ').nth(1).unwrap()[1..]));
            write!(socket, "HTTP/1.0 {} X\r\n\r\n", if file.is_ok() { 200 } else { 404 }).unwrap();
            socket.write_all(&file.unwrap_or_default()).unwrap();
        }
    });
    let project = project.with_private_downloads();
    let jhost = project
        .command(&[DOWNLOAD])
        .env("MAVEN_REPOSITORY_URI", address)
        .env("no_proxy", "127.0.0.1");
    jhost.env("SSL_CERT_FILE", "/dev/null").env("SSL_CERT_DIR", project.home()).run().passes();
}
