//! Jars are reproducible, valid for the JDK's tools, and the same however they came about.

use std::process::Command;

use jhost_test_support::{Project, jdk, pom};

const JAR: &str = "target/demo-1.0.jar";

fn resources_only() -> Project {
    let project = Project::new();
    let timestamp =
        "<project.build.outputTimestamp>2024-02-29T23:59:58Z</project.build.outputTimestamp>";
    project.write("pom.xml", pom("demo", &format!("<properties>{timestamp}</properties>")));
    project
}

fn jar_tool(project: &Project, operation: &str) -> String {
    let mut jar = Command::new(jdk(17).join("bin/jar"));
    jar.args(operation.split(' ')).arg("--file").arg(project.path(JAR)).env("LC_ALL", "C.UTF-8");
    let output = jar.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_jar_that_was_updated_equals_one_built_elsewhere_from_nothing() {
    let project = resources_only();
    let mut random = fastrand::Rng::with_seed(7);
    let names =
        ["a.txt", "a/b.txt", "a/c/d.txt", "a/c/größe.txt", "m/n.txt", "META-INF/x", "z.txt"];
    for _ in 0..8 {
        for name in random.choose_multiple(names, 3) {
            let path = format!("src/main/resources/{name}");
            if project.path(&path).exists() && random.bool() {
                project.remove(&path);
            } else {
                project.write(&path, random.u64(..).to_string().repeat(random.usize(..50)));
            }
        }
        project.jhost(&[]).passes();

        let clean = Project::named("elsewhere");
        clean.copy_from(project.root(), "").command(&[]).env("TZ", "Asia/Tokyo").run().passes();
        assert!(project.bytes(JAR) == clean.bytes(JAR));
    }
}

#[test]
fn the_jdk_reads_names_and_times() {
    let project = resources_only();
    project.write("src/main/resources/a/größe.txt", "text ".repeat(100)).jhost(&[]).passes();
    jar_tool(&project, "--validate");
    let listing = jar_tool(&project, "--list --verbose");
    let lines: Vec<_> = listing.lines().collect();
    assert!(lines[1].ends_with(" META-INF/MANIFEST.MF"), "{listing}");
    assert!(lines.iter().all(|line| line.contains("Feb 29 23:59:58")), "{listing}");
    assert!(lines.iter().any(|line| line.ends_with(" a/größe.txt")), "{listing}");
}

#[test]
fn a_file_too_large_to_compress_in_memory_is_stored() {
    let project = resources_only();
    let content = b"0123456789abcdef".repeat((65 << 20) / 16);
    project.write("src/main/resources/large.bin", &content).jhost(&[]).passes();
    assert!(project.jar(JAR)["large.bin"] == content);
    assert!(project.bytes(JAR).len() > content.len(), "it is compressed");
}
