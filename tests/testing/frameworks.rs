//! Each framework runs the tests that Surefire runs, with the same outcomes, on JDK 17 and 25.

use jhost_test_support::{Project, jdk, maven};

use crate::{JUNIT_4, JUPITER, TESTNG, class, jupiter_class, outcomes, project};

/// Every project here has a failing test.
#[track_caller]
fn assert_as_under_maven(project: &Project, count: usize) {
    let mut mvn = maven();
    let output = mvn.arg("test").current_dir(project.root()).output().unwrap();
    let expected = outcomes(project);
    assert_eq!(expected.len(), count, "{expected:#?}\n{}", String::from_utf8_lossy(&output.stdout));
    for release in [17, 25] {
        project.remove("target");
        let run = project.command(&["test"]).env("JAVA_HOME", jdk(release)).run().fails();
        assert_eq!(outcomes(project), expected, "{run}");
    }
}

fn add_jupiter_tests(project: &Project) {
    jupiter_class(
        project,
        "KindsTest",
        r#"@Test void passes() {}
           @Test @DisplayName("in other words") void named(TestInfo info) {}
           @Test void fails() { assertEquals(1, 2); }
           @Test void breaks() { throw new IllegalStateException(); }
           @Test @Disabled void disabled() {}
           @Test void assumes() { Assumptions.assumeTrue(false); }
           @RepeatedTest(2) void repeated() {}
           @TestFactory java.util.List<DynamicTest> made() {
               return java.util.List.of(DynamicTest.dynamicTest("one", () -> {}));
           }"#,
    );
    jupiter_class(project, "OuterTest", "@Nested class Inner { @Test void nested() {} }");
    jupiter_class(project, "Unmatched", "@Test void never() { fail(); }");
    class(
        project,
        "OffTest",
        "import org.junit.jupiter.api.*; @Disabled class OffTest { @Test void a() {} @Test void b() {} }",
    );
}

#[test]
fn junit_5_with_the_vintage_engine() {
    let project = project(&[JUPITER, "org.junit.vintage:junit-vintage-engine:5.11.3"], "");
    add_jupiter_tests(&project);
    class(&project, "OldTest", "public class OldTest { @org.junit.Test public void old() {} }");
    jupiter_class(
        &project,
        "SetUpTest",
        "@BeforeAll static void all() { throw new IllegalStateException(); } @Test void never() {}",
    );
    assert_as_under_maven(&project, 14);
}

#[test]
fn junit_4_beside_the_jupiter_api_gets_its_engine_too() {
    let project = project(&["org.junit.jupiter:junit-jupiter-api:5.11.3", JUNIT_4], "");
    jupiter_class(&project, "NewTest", "@Test void passes() {}");
    class(
        &project,
        "OldTest",
        "public class OldTest { @org.junit.Test public void fails() { assert false; } }",
    );
    assert_as_under_maven(&project, 2);
}

#[test]
#[ignore = "long: ./task test-long"]
fn an_error_that_junit_4_lets_through_fails_only_its_class() {
    let project = project(&["junit:junit:4.4"], "<runOrder>alphabetical</runOrder>");
    let test = "@org.junit.Test public void passes() {}";
    let fault = "static { if (true) throw new NoClassDefFoundError(); }";
    class(&project, "BrokenTest", &format!("public class BrokenTest {{ {fault} {test} }}"));
    class(&project, "SoundTest", &format!("public class SoundTest {{ {test} }}"));
    assert_as_under_maven(&project, 2);
}

#[test]
fn a_class_that_no_engine_takes_is_named() {
    let project = project(&[JUPITER, JUNIT_4], "<excludedGroups>slow</excludedGroups>");
    jupiter_class(&project, "NewTest", "@Test void passes() {}");
    jupiter_class(&project, "SlowTest", "@Test @Tag(\"slow\") void waits() {}");
    class(&project, "OldTest", "public class OldTest { @org.junit.Test public void old() {} }");
    class(&project, "TestData", "class TestData {}");
    for flags in [&[][..], &["-v"]] {
        project.jhost(flags).passes().says("no test engine takes the tests of demo.OldTest, so");
    }
}

#[test]
fn a_sessions_listener_can_bring_the_loader_of_the_tests() {
    let project = project(&[JUPITER, "org.junit.platform:junit-platform-launcher:1.11.3"], "");
    let service =
        "src/test/resources/META-INF/services/org.junit.platform.launcher.LauncherSessionListener";
    project.write(service, "demo.Listener");
    class(
        &project,
        "Listener",
        r#"import java.net.*; import org.junit.platform.launcher.*;
        public class Listener implements LauncherSessionListener {
            public void launcherSessionOpened(LauncherSession session) {
                URL[] tests = {getClass().getProtectionDomain().getCodeSource().getLocation()};
                Thread.currentThread().setContextClassLoader(new URLClassLoader("own", tests, getClass().getClassLoader()) {
                    public Class<?> loadClass(String name) throws ClassNotFoundException {
                        Class<?> known = findLoadedClass(name);
                        return known != null ? known : name.endsWith("LoaderTest") ? findClass(name) : super.loadClass(name);
                    }
                });
            }
        }"#,
    );
    jupiter_class(
        &project,
        "LoaderTest",
        r#"@Test void own() { assertEquals("own", getClass().getClassLoader().getName()); }"#,
    );
    project.jhost(&["test"]).passes().says("1 test passed");
}

#[test]
#[ignore = "long: ./task test-long"]
fn junit_6_gets_the_engine_that_the_project_lacks() {
    let project = project(&["org.junit.jupiter:junit-jupiter-api:6.0.1"], "");
    add_jupiter_tests(&project);
    assert_as_under_maven(&project, 12);
}

#[test]
#[ignore = "long: ./task test-long"]
fn junit_4_with_its_runners_and_the_style_of_junit_3() {
    let project = project(&[JUNIT_4], "");
    class(
        &project,
        "KindsTest",
        "import org.junit.*; public class KindsTest extends AbstractTest {
           @Test public void fails() { Assert.fail(); }
           @Test public void breaks() { throw new IllegalStateException(); }
           @Test @Ignore public void ignored() {}
           @Test public void assumes() { Assume.assumeTrue(false); } }",
    );
    class(
        &project,
        "AbstractTest",
        "public abstract class AbstractTest { @org.junit.Test public void inherited() {} }",
    );
    class(&project, "TestHelper", "public class TestHelper { public void testNothing() {} }");
    class(
        &project,
        "OldTest",
        "public class OldTest extends junit.framework.TestCase { public void testOld() {} }",
    );
    class(
        &project,
        "TwiceTest",
        "import org.junit.runners.Parameterized;
         @org.junit.runner.RunWith(Parameterized.class) public class TwiceTest {
           @Parameterized.Parameters public static Object[] values() { return new Object[] {1, 2}; }
           public TwiceTest(int value) {}
           @org.junit.Test public void each() {} }",
    );
    assert_as_under_maven(&project, 8);
}

#[test]
#[ignore = "long: ./task test-long"]
fn testng_with_disabled_and_dependent_methods() {
    let project = project(&[TESTNG], "");
    class(
        &project,
        "KindsTest",
        r#"import org.testng.annotations.*; public class KindsTest {
           boolean ready;
           @BeforeMethod public void prepare() { ready = true; }
           @Test public void passes() { assert ready; }
           @Test public void breaks() { throw new IllegalStateException(); }
           @Test(dependsOnMethods = "breaks") public void depends() {}
           @DataProvider public Object[][] pairs() { return new Object[][] {{1, "a"}, {2, "b"}}; }
           @Test(dataProvider = "pairs") public void each(int number, String text) {}
           @Test(enabled = false) public void disabled() {} }"#,
    );
    assert_as_under_maven(&project, 5);
}

#[test]
fn junit_3_on_java_8() {
    let project = project(&["junit:junit:3.8.1"], "");
    project.edit("pom.xml", "release>17<", "release>8<");
    class(
        &project,
        "OldTest",
        "public class OldTest extends junit.framework.TestCase {
           public void testPasses() {}
           public void testFails() { assertEquals(1, 2); } }",
    );
    project.jhost(&["test"]).fails().says("expected:<1> but was:<2>");
    assert_eq!(outcomes(&project), ["failure OldTest#testFails", "passed OldTest#testPasses"]);
}

#[test]
fn the_first_release_of_junit_5() {
    let project = project(&["org.junit.jupiter:junit-jupiter-api:5.0.3"], "");
    jupiter_class(&project, "EarlyTest", "@Test void passes() {}");
    project.jhost(&["test"]).passes().says("1 test passed");
}

#[test]
fn without_a_framework_public_test_methods_run() {
    let project = project(&[], "");
    class(
        &project,
        "PlainTest",
        "public class PlainTest {
           boolean ready;
           public void setUp() { ready = true; }
           public void testPasses() { assert ready; }
           public void testFails() { assert !ready; }
           public void helper() { assert false; } }",
    );
    project.jhost(&["test"]).fails();
    assert_eq!(outcomes(&project), ["failure PlainTest#testFails", "passed PlainTest#testPasses"]);
}
