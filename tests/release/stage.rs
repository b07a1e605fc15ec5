//! The staged tree, in both shapes.

use std::process::Command;

use jhost_test_support::{Project, artifact, jdk, sha256};

use crate::{GREETER, STAGED, files, output, reactor};

/// The staged files without their checksum files.
fn staged(project: &Project) -> Vec<String> {
    let names = files(&project.path(STAGED)).into_keys();
    names.filter(|name| name.ends_with(".jar") || name.ends_with(".pom")).collect()
}

#[test]
fn a_module_is_staged_with_a_generated_pom_and_the_same_bytes_anywhere() {
    let project = Project::example("release");
    project.jhost(&["stage", "-Djenesis.stage.tests"]).passes().never_says("warning");
    let stem = format!("{GREETER}/1.0/org.example.greeter-1.0");
    let endings =
        "-javadoc.jar -sources.jar -tests-javadoc.jar -tests-sources.jar -tests.jar .jar .pom";
    assert_eq!(
        staged(&project),
        Vec::from_iter(endings.split(' ').map(|end| format!("{stem}{end}")))
    );

    let path = |ending: &str| format!("{STAGED}/{stem}{ending}");
    let pom: String = project.read(&path(".pom")).lines().map(str::trim).collect();
    for part in [
        "<name>Greeter</name><description>Greets people by name.</description>",
        "<licenses><license><name>MIT</name></license></licenses>",
        "<developerConnection>scm:git:https://example.org/greeter.git</developerConnection>",
        "<artifactId>slf4j-api</artifactId><version>2.0.17</version></dependency>",
        "<artifactId>junit-jupiter-api</artifactId><version>5.13.4</version><scope>test</scope>",
    ] {
        assert!(pom.contains(part), "{part} in {pom}");
    }
    assert_eq!(pom.matches("<dependency>").count(), 2, "{pom}");
    assert!(
        project.jar(&path("-sources.jar")).contains_key("org/example/greeter/internal/Names.java")
    );
    let pages = project.jar(&path("-javadoc.jar"));
    assert!(pages.contains_key("org.example.greeter/org/example/greeter/Greeter.html"));
    assert!(!pages.keys().any(|page| page.contains("Names")));
    let digest = sha256(&project.bytes(&path(".jar")));
    assert_eq!(project.read(&path(".jar.sha256")), digest);

    let elsewhere = Project::example("release");
    elsewhere.command(&["stage", "-Djenesis.stage.tests"]).env("TZ", "Asia/Tokyo").run().passes();
    assert!(files(&project.path(STAGED)) == files(&elsewhere.path(STAGED)));
}

#[test]
fn the_jdks_tools_accept_a_jar_in_the_module_shape() {
    let project = Project::example("release");
    project.edit("jhost.toml", "modular-to-maven", "modular");
    let stage = ["stage", "--skip-tests", "-Djenesis.project.version=2.0"];
    project.command(&stage).env("JAVA_HOME", jdk(25)).run().passes();
    let stem = "org.example.greeter/2.0/org.example.greeter";
    assert_eq!(
        staged(&project),
        ["-javadoc.jar", "-sources.jar", ".jar"].map(|end| format!("{stem}{end}"))
    );

    let jar = project.path(&format!("{STAGED}/{stem}.jar"));
    let tool = |name: &str| Command::new(jdk(17).join("bin").join(name));
    output(tool("jar").args(["--validate", "--file"]).arg(&jar));
    let described = output(tool("jar").args(["--describe-module", "--file"]).arg(&jar));
    assert!(described.starts_with("org.example.greeter@2.0"), "{described}");
    let modules = std::env::join_paths([jar, artifact("org.slf4j:slf4j-api:2.0.17")]).unwrap();
    let mut jlink = tool("jlink");
    jlink.arg("--module-path").arg(modules).args([
        "--add-modules",
        "org.example.greeter",
        "--output",
    ]);
    output(jlink.arg(project.outside("image")));
}

#[test]
fn a_maven_project_is_staged_with_its_own_poms_and_nothing_stale() {
    let project = reactor("${revision}");
    project.write("top/src/main/resources/top.txt", "");
    let flags = ["-Drevision=3", "-Djenesis.project.sources", "-Djenesis.project.documentation"];
    project.jhost(&[&["stage"], flags.as_slice()].concat()).passes();
    assert!(
        !project.read(&format!("{STAGED}/org/example/top/3/top-3.pom")).contains("${revision}")
    );
    let sources = project.jar(&format!("{STAGED}/org/example/top/3/top-3-sources.jar"));
    assert_eq!(Vec::from_iter(sources.keys()), ["META-INF/MANIFEST.MF", "top.txt", "top/Top.java"]);

    project.write("about.properties", "version=4\ndescription=Bits & <pieces>");
    project.jhost(&["stage", "-Djenesis.project.metadata=about.properties"]).passes();
    let expected = [
        "base/4/base-4.jar",
        "base/4/base-4.pom",
        "root/4/root-4.pom",
        "top/4/top-4.jar",
        "top/4/top-4.pom",
    ];
    assert_eq!(staged(&project), expected.map(|path| format!("org/example/{path}")));
    let pom = project.read(&format!("{STAGED}/org/example/top/4/top-4.pom"));
    assert!(pom.contains("<description>Bits &amp; &lt;pieces&gt;</description>"), "{pom}");

    project
        .jhost(&["stage", "-Djenesis.project.version=../x"])
        .fails()
        .says("is not a valid version");
    project.write("jhost.toml", "[release]\nshape = \"module\"");
    project.jhost(&["stage"]).fails().says("base is not a Java module");
}

#[test]
fn a_failed_test_or_a_broken_link_stages_nothing() {
    let project = reactor("1.0");
    project.write(
        "top/src/test/java/TopTest.java",
        "public class TopTest { public void testIt() { assert false; } }",
    );
    project.jhost(&["stage"]).fails().says("TopTest#testIt failed");
    project.edit("top/src/main/java/top/Top.java", "@link base.Base", "@link Gone");
    let run = project.jhost(&["stage", "--skip-tests", "-Djenesis.project.documentation"]);
    run.fails().says("top/src/main/java/top/Top.java:1");
    assert!(!project.path(STAGED).exists());
}

#[test]
fn each_module_of_a_hierarchy_is_staged_with_the_pages_of_all() {
    let project = Project::example("hierarchy");
    let flags = ["-Djenesis.project.sources", "-Djenesis.project.documentation"];
    project.jhost(&[&["stage", "--skip-tests"], flags.as_slice()].concat()).passes();
    let staged = staged(&project);
    let modules: Vec<_> = staged.chunks(3).map(|jars| jars[0].split('/').next().unwrap()).collect();
    assert_eq!(modules.len(), 3, "{staged:?}");
    let pages = project.jar(&format!("{STAGED}/{}", staged[0]));
    assert!(
        modules.iter().all(|module| pages.contains_key(&format!("{module}/module-summary.html")))
    );
    assert!(project.jar(&format!("{STAGED}/{}", staged[1])).contains_key("module-info.java"));
}
