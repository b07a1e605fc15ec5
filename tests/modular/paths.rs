//! Class path or module path, access between modules, and changed tool arguments.

use jhost_test_support::{Project, maven, pom};

use crate::common::{module, output};

const SETUP: &str = "<properties>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
  </properties>
  <dependencies>
    <dependency>
      <groupId>org.slf4j</groupId><artifactId>slf4j-api</artifactId><version>2.0.17</version>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId><artifactId>junit-jupiter</artifactId>
      <version>5.13.4</version><scope>test</scope>
    </dependency>
  </dependencies>";

/// A Maven project with a test that compares the module of some classes with `expected`.
fn maven_project(package: &str, expected: &str) -> Project {
    let project = Project::new();
    project.write("pom.xml", pom("lib", SETUP));
    module(&project, "src/main/java", "lib", "", "requires transitive org.slf4j;");
    let test = format!(
        "package {package};
        import org.junit.jupiter.api.*;
        class PlaceTest {{
            @Test
            void classesAreInTheirModules() {{
                var classes = java.util.stream.Stream.of(getClass(), lib.Api.class, org.slf4j.Logger.class, Test.class);
                Assertions.assertEquals(\"{expected}\", classes.map(it -> it.getModule().getName()).toList().toString());
            }}
        }}"
    );
    project.write(&format!("src/test/java/{package}/PlaceTest.java"), test);
    project
}

/// Both tools must pass the project's one test.
fn passes_like_maven(project: &Project) {
    project.jhost(&[]).passes();
    assert!(project.path("target/surefire-reports").read_dir().unwrap().next().is_some());
    project.remove("target");
    assert!(output(project, maven().arg("test")).contains("Tests run: 1, Failures: 0"));
}

#[test]
#[ignore = "long: ./task test-long"]
fn white_box_tests_of_a_maven_module_run_where_surefire_runs_them() {
    passes_like_maven(&maven_project("lib", "[lib, lib, org.slf4j, null]"));
}

#[test]
#[ignore = "long: ./task test-long"]
fn black_box_tests_of_a_maven_module_run_where_surefire_runs_them() {
    let project = maven_project("checks", "[checks, lib, org.slf4j, org.junit.jupiter.api]");
    let descriptor = "open module checks { requires lib; requires org.junit.jupiter.api; }";
    passes_like_maven(project.write("src/test/java/module-info.java", descriptor));
}

#[test]
fn a_plain_project_may_put_one_dependency_on_the_module_path() {
    let project = maven_project("lib", "[null, null, org.slf4j, null]");
    project
        .remove("src/main/java/module-info.java")
        .jhost(&[])
        .fails()
        .says("[null, null, null, null]");
    project.write("jhost.toml", "[java.placement]\n\"org.slf4j:slf4j-api\" = \"module-path\"\n");
    project.jhost(&[]).passes();
}

#[test]
fn a_plain_program_finds_a_service_that_only_a_descriptor_declares() {
    let project = Project::example("services");
    project.jhost(&["run"]).passes().prints("Good morning");
    project.write("jhost.toml", "[java.placement]\n\"demo.greeter\" = \"class-path\"\n");
    project.jhost(&["run"]).passes().prints("Nobody greets");
}

#[test]
fn a_module_requires_a_sibling_by_its_automatic_name() {
    let project = Project::example("services");
    let named = "<build><plugins><plugin><artifactId>maven-jar-plugin</artifactId><configuration>
        <archive><manifestEntries><Automatic-Module-Name>demo.auto</Automatic-Module-Name></manifestEntries></archive>
        </configuration></plugin></plugins></build></project>";
    project.remove("greeter/src/main/java/module-info.java").edit(
        "greeter/pom.xml",
        "</project>",
        named,
    );
    let descriptor = "module demo.app { requires demo.auto; uses demo.greeter.Greeter; }";
    project.write("app/src/main/java/module-info.java", descriptor);
    project.jhost(&["run"]).passes().prints("Nobody greets");
}

#[test]
fn access_is_declared_once_for_every_tool() {
    let project = Project::new();
    module(&project, "src/app/main", "app", "@jhost.main app.Probe", "");
    project.write(
        "src/app/main/app/Probe.java",
        "package app;
        import java.sql.Date;
        import jdk.internal.misc.VM;
        public interface Probe {
            static void main(String[] arguments) throws Exception {
                String.class.getDeclaredField(\"value\").setAccessible(true);
                System.out.println(VM.isBooted() + \" \" + Date.valueOf(\"2020-02-02\"));
            }
        }",
    );
    project.write(
        "src/app/test/app/ProbeTest.java",
        "package app; public class ProbeTest { public void testAccess() throws Exception { Probe.main(null); } }",
    );
    project.jhost(&[]).fails().says("is not visible");
    project.write(
        "jhost.toml",
        "[java]
        add-reads = [\"app=java.sql\"]
        add-exports = [\"java.base/jdk.internal.misc=app\"]
        add-opens = [\"java.base/java.lang=app\"]",
    );
    assert!(project.jhost(&["build", "javadoc"]).passes().ran("build/group-main/test"));
    project.jhost(&["run"]).passes().prints("true 2020-02-02");
    project.edit("jhost.toml", "java.base/java.lang", "java.base/java.util");
    project.jhost(&["test"]).fails().says("InaccessibleObjectException");
}

#[test]
fn any_argument_can_be_added_replaced_or_removed() {
    let project = Project::new();
    module(&project, "app", "app", "@jhost.main app.Api\n@jhost.release 17", "");
    project.edit("app/app/Api.java", "println(text())", "println(System.getProperty(\"who\"))");
    let class = || project.jar("target/app.jar").remove("app/Api.class").unwrap();
    let has = |text: &str| class().windows(text.len()).any(|bytes| bytes == text.as_bytes());
    project.jhost(&["-v"]).passes().says("--release 17");
    assert_eq!((class()[7], has("LocalVariableTable"), has("MethodParameters")), (61, true, false));

    project.write(
        "jhost.toml",
        "[java.arguments.javac]
        add = [\"-parameters\"]
        remove = [\"-g\"]
        replace = { \"--release\" = \"11\" }
        [java.arguments.run]
        replace = { \"-Dwho\" = \"edited\" }",
    );
    project.jhost(&[]).passes();
    assert_eq!((class()[7], has("LocalVariableTable"), has("MethodParameters")), (55, false, true));
    project.jhost(&["run"]).passes().prints("edited");
}

#[test]
fn a_name_that_nothing_has_gets_one_warning() {
    let project = maven_project("lib", "[lib, lib, org.slf4j, null]");
    project.write(
        "jhost.toml",
        "[java]
        add-reads = [\"lib=org.slf4k,java.sql\"]
        add-opens = [\"lib/lib=org.junit.platform.launcher,ALL-UNNAMED\", \"elsewhere/a=lib\"]
        [java.placement]
        \"org.slf4j:slf4j-apy\" = \"module-path\"",
    );
    for fresh_then_cached in [&["compile"][..], &["compile", "-v"]] {
        let run = project.jhost(fresh_then_cached).passes().says("`elsewhere` in `add-opens`");
        let run = run.says("did you mean `org.slf4j`?").says("did you mean `org.slf4j:slf4j-api`?");
        assert_eq!(run.stderr.matches("has no effect").count(), 3, "{}", run.stderr);
    }
}

#[test]
fn a_name_that_only_another_module_has_gets_no_warning() {
    let project = Project::example("hierarchy");
    module(&project, "tool", "tool", "", "");
    project.write(
        "jhost.toml",
        "[java]
        add-opens = [\"shop.model/shop.model=shop.testing,org.junit.platform.commons\"]
        [java.placement]
        \"org.junit.jupiter.api\" = \"module-path\"",
    );
    project.jhost(&["+tool"]).passes().never_says("warning");
    project.edit("jhost.toml", "shop.testing", "shop.tasting");
    project.jhost(&["+tool"]).passes().says("did you mean `shop.testing`?");
}
