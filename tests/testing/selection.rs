//! Which tests run: includes and excludes, `--test`, and groups.

use jhost_test_support::{Project, pom};

use crate::{JUNIT_4, JUPITER, TESTNG, class, jupiter_class, module_pom, outcomes, project};

#[track_caller]
fn assert_runs(project: &Project, arguments: &[&str], expected: &str) {
    let run = project.jhost(&[&["test"], arguments].concat()).passes();
    assert_eq!(outcomes(project).join(" ").replace("passed ", ""), expected, "{run}");
}

#[test]
fn a_filter_replaces_the_includes_and_excludes() {
    let project = project(
        &[JUPITER],
        "<includes><include>**/*Check.java</include><include>%regex[.*/(?!Slow)\\w+Test.class]</include></includes>
         <excludes><exclude>**/Broken*</exclude></excludes>",
    );
    jupiter_class(
        &project,
        "ACheck",
        r#"@Test void one() { System.out.println("a clue"); } @Test @Tag("slow") void two() {}"#,
    );
    jupiter_class(
        &project,
        "BTest",
        "@Test void one() {} @Nested class In { @Test void deep() {} }",
    );
    jupiter_class(&project, "SlowTest", "@Test void one() {}");
    jupiter_class(&project, "BrokenCheck", "@Test void one() { fail(); }");

    assert_runs(&project, &[], "ACheck#one ACheck#two BTest#one BTest$In#deep");
    assert_runs(&project, &["-Dgroups=slow"], "ACheck#two");
    assert_runs(
        &project,
        &["--test", "demo.SlowTest", "--test", "BTest#d*"],
        "BTest$In#deep SlowTest#one",
    );
    assert_runs(&project, &["--test", "*Check, !Broken*, !#one"], "ACheck#two");
    project.jhost(&["--test", "ACheck#one"]).passes().says("a clue");
    project.jhost(&["--test", "ACheck#typo"]).fails().says("no test matches `ACheck#typo`");
    project.jhost(&["--test", "%regex[(]"]).fails().says("Unclosed group");
}

#[test]
fn junit_4_selects_methods_and_categories() {
    let project = project(&[JUNIT_4], "");
    class(&project, "Slow", "public interface Slow { interface Very extends Slow {} }");
    class(
        &project,
        "ATest",
        "import org.junit.Test; import org.junit.experimental.categories.Category; public class ATest {
           @Test public void fast() {}
           @Test @Category(Slow.class) public void slow() {}
           @Test @Category(Slow.Very.class) public void slower() {} }",
    );
    assert_runs(&project, &["--test", "ATest#fast+slow"], "ATest#fast ATest#slow");
    assert_runs(&project, &["-DexcludedGroups=demo.Slow"], "ATest#fast");
    assert_runs(&project, &["-Dgroups=demo.Slow AND NOT Very"], "ATest#slow");
    project.jhost(&["-Dgroups=(Slow"]).fails().says("`(Slow` is not a valid expression of groups");
}

#[test]
fn testng_selects_methods_groups_and_suites() {
    let project = project(&["org.testng:testng:6.14.3"], "");
    class(
        &project,
        "ATest",
        r#"import org.testng.annotations.Test; public class ATest {
           @Test public void fast() {}
           @Test(groups = "slow") public void slow() {} }"#,
    );
    assert_runs(&project, &["--test", "ATest#fast"], "ATest#fast");
    assert_runs(&project, &["-Dgroups=slow"], "ATest#slow");

    let suites = "<suiteXmlFiles><suiteXmlFile>suite.xml</suiteXmlFile></suiteXmlFiles>";
    project.write("pom.xml", module_pom("demo", &[TESTNG], suites)).write(
        "suite.xml",
        r#"<suite name="s"><test name="t"><classes><class name="demo.ATest">
           <methods><include name="fast"/></methods></class></classes></test></suite>"#,
    );
    assert_runs(&project, &[], "ATest#fast");
}

/// The modules `a` and `b`, each with a test. The second depends on the first.
fn reactor() -> Project {
    let project = Project::new();
    let modules =
        "<packaging>pom</packaging><modules><module>a</module><module>b</module></modules>";
    project.write("pom.xml", pom("root", modules));
    for (module, class) in [("a", "ATest"), ("b", "BTest")] {
        project.write(&format!("{module}/pom.xml"), module_pom(module, &[], "")).write(
            &format!("{module}/src/test/java/{class}.java"),
            format!("public class {class} {{ public void testIt() {{}} }}"),
        );
    }
    project.write("b/pom.xml", module_pom("b", &["org.example:a:1.0"], ""));
    project
}

#[test]
fn a_filter_must_match_in_some_module() {
    let project = reactor();
    let run = project.jhost(&["test", "--test", "BTest"]).passes();
    run.says("1 test passed").says("no test of this module matches `BTest`");
    for goals in [&[][..], &["test"], &["test", "-pl", "b"], &["+b"], &["+a/tested", "+b"]] {
        let run = project.jhost(&[goals, &["-Dtest=Typo"]].concat());
        run.fails().says("no test of any module matches `Typo`");
    }
    project.jhost(&["prepare-package", "-Dtest=Typo"]).fails().says("no test of any module");
    project.jhost(&["prepare-package", "-Dtest=BTest"]).passes();
    project.jhost(&["test", "-pl", "b", "-Dtest=ATest"]).fails();
    project.jhost(&["test", "-pl", "b", "-am", "-Dtest=ATest"]).passes();
    project.jhost(&["+a", "+b", "-Dtest=ATest"]).passes();
    project.jhost(&["+b/compile", "-Dtest=Typo"]).passes();
    project.jhost(&["compile", "-Dtest=Typo"]).passes();
    project.jhost(&["-Dtest=Typo", "-Dsurefire.failIfNoSpecifiedTests=false"]).passes();
}

#[test]
fn a_filter_fails_where_there_are_no_tests_at_all() {
    let project = project(&[], "");
    for phase in ["package", "prepare-package"] {
        project.jhost(&[phase, "-Dtest=Typo"]).fails().says("no test of any module matches");
        project.jhost(&[phase, "-Dtest=Typo", "-DskipTests"]).passes();
    }
}

#[test]
fn a_pom_overrules_the_property_that_skips_tests_but_not_the_flag() {
    // The second build folder takes Maven's lifecycle.
    for build in ["<build>", "<build><directory>out</directory>"] {
        let project = project(&[JUPITER], "<skipTests>false</skipTests>");
        jupiter_class(&project, "ATest", "@Test void bad() { throw new Error(); }");
        project.edit("pom.xml", "<build>", build);
        project.jhost(&["-DskipTests"]).fails().says("bad").says("pass --skip-tests");
        project.jhost(&["--skip-tests"]).passes();
        project.jhost(&["--skip-tests", "-DskipTests"]).passes();
        project.edit("pom.xml", "<skipTests>false</skipTests>", "");
        project.jhost(&["-DskipTests"]).passes().never_says("--skip-tests");
        project.jhost(&["-DskipTests=no"]).fails().says("bad");
    }
}

#[test]
fn tests_that_a_pom_keeps_from_being_skipped_are_filtered_and_covered() {
    for build in ["<build>", "<build><directory>out</directory>"] {
        let project = project(&[JUPITER], "<skipTests>false</skipTests>");
        project.write("src/main/java/demo/A.java", "package demo; class A {}");
        project.edit("pom.xml", "<build>", build);
        project.jhost(&["-DskipTests", "-Dtest=Typo"]).fails().says("Typo");
        project.jhost(&["--skip-tests", "-Dtest=Typo"]).passes();
        jupiter_class(&project, "ATest", "@Test void good() { new A(); }");
        project.jhost(&["--skip-tests", "--coverage"]).passes().never_says("Coverage of");
        project.jhost(&["-DskipTests", "--coverage"]).passes().prints("Coverage of");
    }
}

#[test]
fn the_flag_skips_the_real_surefire_whatever_the_pom_says() {
    let reporter = "org.apache.maven.plugin.surefire.extensions.SurefireStatelessReporter";
    let settings = format!(
        r#"<skipTests>false</skipTests><statelessTestsetReporter implementation="{reporter}"/>"#
    );
    let project = project(&[JUPITER], &settings);
    let body = r#"@Test void bad() { throw new Error(System.getenv("SHOP_URL")); }"#;
    jupiter_class(&project, "ATest", body);
    project.jhost(&["--skip-tests"]).passes();
    let run = || project.command(&["-DskipTests"]).env("SHOP_URL", "x").run();
    run().fails().says("maven-surefire-plugin").says("--env SHOP_URL");
    project.edit("pom.xml", "<skipTests>false</skipTests>", "");
    run().passes().never_says("SHOP_URL");
}

#[test]
fn a_filter_in_a_pom_must_match_in_that_module() {
    let project = reactor();
    project.write("a/pom.xml", module_pom("a", &[], "<test>BTest</test>"));
    project.jhost(&["test"]).fails().says("no test matches `BTest`");
}

#[test]
fn also_make_runs_the_tests_of_what_a_module_needs() {
    let project = reactor();
    project.edit("a/src/test/java/ATest.java", "testIt() {}", "testIt() { assert false; }");
    project.jhost(&["compile", "-pl", "b", "-am"]).passes();
    for phase in ["test", "package"] {
        project.jhost(&[phase, "-pl", "b"]).passes();
        project.jhost(&[phase, "-pl", "b", "-am"]).fails().says("ATest");
    }
}

#[test]
fn an_empty_exclude_lets_nested_classes_run() {
    let project = project(&[JUPITER], "<excludes><exclude/></excludes>");
    let nested = r#"static class InnerTest { @Test void fails() { fail("it " + "ran"); } }"#;
    jupiter_class(&project, "OuterTest", nested);
    project.jhost(&["test"]).fails().says("it ran");
}
