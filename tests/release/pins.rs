//! `jhost pin` fixes every download, and changes nothing else.

use std::fs;

use jhost_test_support::{Project, artifact, maven, pom, sha256};

use crate::{dependency, output};

/// Whether `after` is `before` with lines added.
fn only_adds_lines(before: &[u8], after: &[u8]) -> bool {
    let mut lines = after.split(|&byte| byte == b'\n');
    before.split(|&byte| byte == b'\n').all(|line| lines.any(|other| other == line))
}

fn mavens_class_path(project: &Project) -> String {
    let file = project.outside("class-path");
    let mut mvn = maven();
    mvn.args([
        "-q",
        "dependency:build-classpath",
        &format!("-Dmdep.outputFile={}", file.display()),
    ]);
    output(mvn.current_dir(project.root()));
    fs::read_to_string(file).unwrap()
}

#[test]
fn a_pinned_pom_keeps_its_bytes_and_mavens_class_path() {
    let import = "<type>pom</type><scope>import</scope>";
    let exclusion = "<exclusions><exclusion><groupId>commons-codec</groupId><artifactId>*</artifactId></exclusion></exclusions>";
    let text = format!(
        "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n{}",
        pom(
            "demo",
            &format!(
                "<name>Bj\u{f8}rn</name>
  <properties><maven.compiler.release>17</maven.compiler.release><junit>5.11.3</junit></properties>
  <dependencyManagement>
    <dependencies>
      {}
      {}
      {}
    </dependencies>
  </dependencyManagement>
  <dependencies>{}{}{}</dependencies>",
                dependency("org.junit:junit-bom:${junit}", import),
                dependency("com.fasterxml.jackson:jackson-bom:2.17.2", import),
                dependency("org.apache.httpcomponents:httpclient:4.5.14", exclusion),
                dependency("org.apache.httpcomponents:fluent-hc:4.5.14", ""),
                dependency("com.fasterxml.jackson.core:jackson-databind", ""),
                dependency("org.junit.jupiter:junit-jupiter-api", "<scope>test</scope>"),
            )
        )
    );
    let before: Vec<u8> = text.replace('\n', "\r\n").chars().map(|c| c as u8).collect();
    let project = Project::new();
    project.write("pom.xml", &before).write(
        "src/test/java/ATest.java",
        "class ATest { @org.junit.jupiter.api.Test void it() {} }",
    );
    let class_path = mavens_class_path(&project);
    let resolved = project.jhost(&["deps", "--list"]).passes().stdout;
    project.jhost(&["--strict-pins"]).fails().says("jhost pin");

    project.jhost(&["pin"]).passes().says("updated pom.xml");
    let after = project.bytes("pom.xml");
    let text = String::from_utf8_lossy(&after);
    assert!(only_adds_lines(&before, &after), "{text}");
    assert_eq!(text.matches('\n').count(), text.matches("\r\n").count());
    let core = fs::read(artifact("org.apache.httpcomponents:httpcore:4.4.16")).unwrap();
    assert!(text.contains(&format!("<!--Checksum/SHA-256/{}-->", sha256(&core))), "{text}");
    assert_eq!(mavens_class_path(&project), class_path);
    assert_eq!(project.jhost(&["deps", "--list"]).passes().stdout, resolved);
    project.jhost(&["--strict-pins"]).passes().says("1 test passed");

    project.jhost(&["pin"]).passes().never_says("updated");
    assert!(project.bytes("pom.xml") == after);

    // The BOM still decides, and pinning again replaces the old versions.
    project
        .write("pom.xml", text.replace("<junit>5.11.3", "<junit>5.13.4").replace('\u{fffd}', "o"));
    project.jhost(&["pin"]).passes();
    assert!(!project.read("pom.xml").contains("5.11.3"), "{}", project.read("pom.xml"));
    project.jhost(&["--strict-pins"]).passes();
}

#[test]
fn each_module_info_gets_its_own_closure() {
    let project = Project::example("release");
    project.jhost(&["--strict-pins"]).fails().says("slf4j-api");
    project.jhost(&["pin"]).passes();
    let read = || ["greeter", "tests"].map(|dir| project.read(&format!("{dir}/module-info.java")));
    let [main, tests] = read();
    let checksum = sha256(&fs::read(artifact("org.slf4j:slf4j-api:2.0.17")).unwrap());
    assert!(
        main.contains(&format!("@jhost.pin org.slf4j/slf4j-api 2.0.17 SHA-256/{checksum}\n */"))
    );
    assert!(!main.contains("junit"), "{main}");
    assert!(
        tests.contains(
            "@jhost.pin runner/maven/org.junit.platform/junit-platform-launcher 1.13.4 SHA-256/"
        ),
        "{tests}"
    );

    for layout in ["modular", "modular-to-maven"] {
        project.jhost(&["--strict-pins", "--layout", layout]).passes();
    }
    project.jhost(&["pin"]).passes().never_says("updated");
    assert_eq!(read(), [main, tests]);
}

#[test]
fn a_hierarchy_builds_strictly_once_it_is_pinned() {
    let project = Project::example("hierarchy");
    project.jhost(&["--strict-pins"]).fails().says("jhost pin");
    project.jhost(&["pin"]).passes();
    project.jhost(&["--strict-pins"]).passes();
    project.jhost(&["pin"]).passes().never_says("updated");
}

#[test]
fn one_changed_byte_in_a_pinned_jar_or_parent_fails_with_both_checksums() {
    let project = Project::new();
    let folder = project.home().join(".m2/repository/org/example");
    let jar = fs::read(artifact("org.slf4j:slf4j-api:2.0.17")).unwrap();
    let published = [
        ("lib/1.0/lib-1.0.pom", pom("lib", "").into_bytes()),
        ("lib/1.0/lib-1.0.jar", jar),
        ("base/1.0/base-1.0.pom", pom("base", "<packaging>pom</packaging>").into_bytes()),
    ];
    for (path, bytes) in &published {
        fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
        fs::write(folder.join(path), bytes).unwrap();
    }
    let parent = "<parent><groupId>org.example</groupId><artifactId>base</artifactId><version>1.0</version></parent>";
    let body =
        format!("{parent}<dependencies>{}</dependencies>", dependency("org.example:lib:1.0", ""));
    project.write("pom.xml", pom("demo", &body));
    project.jhost(&["pin", "--offline"]).passes();

    for (path, bytes) in &published[1..] {
        project.jhost(&["--offline", "--strict-pins"]).passes();
        let mut changed = bytes.clone();
        *changed.last_mut().unwrap() = b' ';
        fs::write(folder.join(path), &changed).unwrap();
        for goal in ["build", "pin"] {
            project
                .jhost(&[goal, "--offline"])
                .fails()
                .says(&sha256(bytes))
                .says(&sha256(&changed));
        }
        fs::write(folder.join(path), bytes).unwrap();
    }
}
