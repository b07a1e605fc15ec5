//! Properties that plug-ins and extensions set reach the stand-ins that follow.

use crate::{
    oracle::{assert_builds_as_maven, tests_run},
    poms::{JUNIT, Pom, execution, executions, extension},
    *,
};

const OS_PLUGIN: &str = "kr.motd.maven:os-maven-plugin:1.7.1";

const SIGN: &str = "package app; class Sign {
    static int of(int number) {
        return number < 0 ? -1 : 1;
    }
}";
const SIGN_TEST: &str = r#"package app; public class SignTest {
    @org.junit.Test public void gets_the_major_version() {
        org.junit.Assert.assertEquals(Integer.getInteger("major"), (Integer) Sign.of(5));
    }
}"#;

#[test]
#[ignore = "long: ./task test-long"]
fn a_parsed_version_and_jacoco_s_agent_reach_filters_the_manifest_and_the_tests() {
    let jacoco = executions(&[
        execution("prepare-agent", ""),
        execution("report", "<id>report</id><phase>package</phase>"),
    ]);
    let pom = Pom::new("app")
        .depends(JUNIT)
        .filtering()
        .runs("org.codehaus.mojo:build-helper-maven-plugin:3.6.1", "parse-version", "")
        .plugin("org.jacoco:jacoco-maven-plugin:0.8.13", &jacoco)
        .configures(
            ":maven-surefire-plugin:3.5.4",
            "<argLine>@{argLine} -Dmajor=${parsedVersion.majorVersion}</argLine>",
        )
        .configures(
            ":maven-jar-plugin:3.5.0",
            "<archive><manifestEntries><Osgi>${parsedVersion.osgiVersion}</Osgi></manifestEntries></archive>",
        );
    let project = project(&[
        ("pom.xml", &pom.text()),
        ("src/main/resources/next.txt", "${parsedVersion.nextMajorVersion}"),
        ("src/main/java/app/Sign.java", SIGN),
        ("src/test/java/app/SignTest.java", SIGN_TEST),
    ]);
    let coverage = "target/site/jacoco/jacoco.csv";
    let twin = assert_builds_as_maven(&project, |built| {
        assert_eq!(entry(built, JAR, "next.txt"), "2");
        assert!(manifest(built, JAR).contains("Osgi: 1.0.0"));
        assert_eq!(tests_run(built), 1);
        // Instructions missed and covered, then one branch of each.
        assert!(built.read(coverage).contains("app,Sign,5,4,1,1,"), "{}", built.read(coverage));
    });
    assert_eq!(project.read(coverage), twin.read(coverage));
}

const MOCK_TEST: &str = "public class MockTest {
    static final class Sealed { int answer() { return 42; } }

    @org.junit.Test public void mocks_a_final_class() {
        org.junit.Assert.assertEquals(0, org.mockito.Mockito.mock(Sealed.class).answer());
    }
}";

#[test]
#[ignore = "long: ./task test-long"]
fn the_path_of_a_dependency_makes_it_the_tests_agent() {
    // Mockito could otherwise attach itself, and would not need the argument.
    let arguments = "-javaagent:${org.mockito:mockito-core:jar} -XX:-EnableDynamicAgentLoading";
    let pom = Pom::new("app")
        .depends(JUNIT)
        .depends("org.mockito:mockito-core:5.20.0:test")
        .runs(":maven-dependency-plugin:3.7.0", "properties", "")
        .configures(":maven-surefire-plugin:3.5.4", &format!("<argLine>{arguments}</argLine>"));
    let project = project(&[("pom.xml", &pom.text()), ("src/test/java/MockTest.java", MOCK_TEST)]);
    assert_builds_as_maven(&project, |built| assert_eq!(tests_run(built), 1));
}

/// Builds a project that uses the detected system in a classifier and in a filtered file.
#[track_caller]
fn check_detected_system(pom: Pom, files: &[(&str, &str)]) {
    let pom = pom
        .filtering()
        .depends_with(
            "io.netty:netty-transport-native-unix-common:4.1.118.Final",
            "<classifier>${os.detected.classifier}</classifier>",
        )
        .configures(
            ":maven-jar-plugin:3.5.0",
            "<archive><manifest><addClasspath>true</addClasspath></manifest></archive>",
        );
    let project = project(files);
    project.write("pom.xml", pom.text());
    project.write("src/main/resources/system.txt", "${os.detected.classifier}");
    assert_builds_as_maven(&project, |built| {
        let system = entry(built, JAR, "system.txt");
        assert!(!system.contains('$'), "{system}");
        let manifest = manifest(built, JAR).replace("\r\n ", "");
        assert!(manifest.contains(&format!("-4.1.118.Final-{system}.jar")), "{manifest}");
    });
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_build_extension_detects_the_system() {
    check_detected_system(Pom::new("app").build(&extension(OS_PLUGIN)), &[]);
}

#[test]
fn a_core_extension_detects_the_system() {
    check_detected_system(Pom::new("app"), &[(".mvn/extensions.xml", &extension(OS_PLUGIN))]);
}

#[test]
fn a_variable_reaches_the_real_filter_and_its_change_is_seen() {
    // No stand-in knows this plug-in, whose goal filters a folder.
    let project = project(&[
        ("pom.xml", &Pom::new("app").with_templating().text()),
        (
            "src/main/java-templates/Stage.java",
            r#"class Stage { String name = "${env.APP_STAGE}"; }"#,
        ),
    ]);
    for stage in ["testing", "production"] {
        project.command(&[]).env("APP_STAGE", stage).run().passes();
        assert!(entry(&project, JAR, "Stage.class").contains(stage));
    }
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_stand_in_takes_the_settings_that_an_extension_adds() {
    let own = "<systemProperties><own>kept</own></systemProperties>";
    let pom = Pom::new("app")
        .depends(crate::poms::JUNIT)
        .plugin(
            "org.graalvm.buildtools:native-maven-plugin:0.11.4",
            "<extensions>true</extensions>",
        )
        .configures(":maven-surefire-plugin:3.5.4", own);
    let test = r#"public class AddedTest { @org.junit.Test public void sees() {
        assert System.getProperty("own").equals("kept");
        assert System.getProperty("junit.platform.listeners.uid.tracking.output.dir")
            .equals(new java.io.File("target/test-ids").getAbsolutePath()); } }"#;
    let project = project(&[("pom.xml", &pom.text()), ("src/test/java/AddedTest.java", test)]);
    crate::output(jhost_test_support::maven().arg("test").current_dir(project.root()));
    project.jhost(&["test"]).passes().says("1 test passed");
    project.jhost(&["test", "--affected", "-Dother"]).passes().never_says("Maven's own plug-in");
}
