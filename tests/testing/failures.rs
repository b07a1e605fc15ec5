//! What the user sees when a test fails, or takes its JVM down.

use crate::{JUPITER, class, jupiter_class, outcomes, project};

#[test]
fn a_failure_is_located_and_never_cached_but_a_pass_is() {
    let project = project(&[JUPITER], "");
    jupiter_class(
        &project,
        "SumTest",
        "\n@Test void adds() {\nSystem.out.println(\"a clue\");\nassertEquals(3, 1 + 1); }",
    );
    jupiter_class(&project, "OtherTest", "@Test void passes() {}");
    for _ in 0..2 {
        project
            .jhost(&[])
            .fails()
            .says("demo.SumTest#adds failed")
            .says("expected: <3> but was: <2>")
            .says("src/test/java/demo/SumTest.java:4")
            .says("at demo.SumTest.adds(SumTest.java:4)")
            .says("a clue")
            .says("1 test failed, 1 passed")
            .never_says("org.junit.jupiter");
    }
    assert!(
        project.read("target/surefire-reports/TEST-demo.SumTest.xml").contains("org.junit.jupiter")
    );
    for _ in 0..2 {
        let run = project.jhost(&["-Dmaven.test.failure.ignore"]).passes();
        assert!(run.says("demo.SumTest#adds failed").ran("build/demo/test"));
    }

    project.remove("src/test/java/demo/SumTest.java");
    project.jhost(&[]).passes().says("1 test passed");
    assert_eq!(outcomes(&project), ["passed OtherTest#passes"]);
    project.remove("target");
    assert_eq!(project.jhost(&[]).passes().executed(), [""; 0]);
    assert_eq!(outcomes(&project), ["passed OtherTest#passes"]);
}

#[test]
fn a_jvm_that_stops_early_fails_the_test_that_was_running() {
    let settings = "<testFailureIgnore>true</testFailureIgnore>";
    let project = project(&[], settings);
    class(
        &project,
        "EndTest",
        "public class EndTest {
           public void testExit() { System.exit(0); }
           public void testHalt() { Runtime.getRuntime().halt(0); }
           public void testHang() throws Exception { Thread.sleep(Long.MAX_VALUE); }
           public void testLeavesAThread() {
               new Thread(java.util.concurrent.locks.LockSupport::park).start();
               Thread.currentThread().interrupt();
           } }",
    );
    let run = |method: &str, flags: &[&str]| project.jhost(&[&["--test", method], flags].concat());
    run("#testExit", &[])
        .fails()
        .says("System.exit(0) ended the test JVM in demo.EndTest#testExit")
        .says("EndTest.java:2");
    assert_eq!(outcomes(&project), ["error EndTest#testExit"]);
    run("#testHalt", &[]).fails().says("stopped with exit code 0 in demo.EndTest#testHalt");
    run("#testHang", &["-Dsurefire.timeout=3"])
        .fails()
        .says("reached its time limit in demo.EndTest#testHang")
        .says("EndTest.java:4");
    run("#testExit", &["-DargLine=-XX:+NoSuchFlag"]).fails().says("NoSuchFlag");
    run("#testLeavesAThread", &[]).passes();
}

#[test]
fn a_message_cannot_add_markup_or_steer_the_terminal() {
    let project = project(&[], "");
    class(
        &project,
        "OddTest",
        r#"public class OddTest { public void testOdd() {
             String text = "]]>\"/><testcase name='x' classname='y'/>\0\033[2J\ud800 ø";
             System.err.print(text);
             throw new AssertionError(text); } }"#,
    );
    project.jhost(&["test"]).fails().says(" ø").never_says("\x1b[2J");
    assert_eq!(outcomes(&project), ["failure OddTest#testOdd"]);
}

#[test]
fn an_exception_that_cannot_be_printed_still_fails_its_test() {
    let project = project(&[JUPITER], "");
    jupiter_class(
        &project,
        "MuteTest",
        "@Test void passes() {}
         @Test void gives_up() { throw new org.opentest4j.TestAbortedException() {
             @Override public String getMessage() { throw new NoClassDefFoundError(); } }; }
         @Test void fails() { throw new RuntimeException() {
             @Override public String getMessage() { throw new NoClassDefFoundError(); } }; }",
    );
    project.jhost(&["test"]).fails().says("demo.MuteTest#fails failed");
    assert_eq!(
        outcomes(&project),
        ["error MuteTest#fails", "passed MuteTest#passes", "skipped MuteTest#gives_up"]
    );
}

#[test]
fn a_fault_while_an_outcome_is_recorded_is_not_swallowed() {
    let project = project(&[JUPITER], "");
    // The recorder asks for the stack to say at once where a test has failed.
    jupiter_class(
        &project,
        "OddTest",
        r#"@Test void fails() { throw new RuntimeException() {
             @Override public StackTraceElement[] getStackTrace() {
               if (new Throwable().getStackTrace()[1].getClassName().endsWith(".Recorder")) {
                 throw new NoClassDefFoundError(); }
               return super.getStackTrace(); } }; }"#,
    );
    project.jhost(&["test", "--affected"]).fails().says("outcome could not be recorded");
}

#[test]
fn a_run_that_a_limit_ends_keeps_its_results_and_names_the_test() {
    let project = project(&[], "");
    class(
        &project,
        "FullTest",
        r#"public class FullTest {
           public void testEarly() { throw new AssertionError("at " + "first"); }
           public void testFloods() throws Exception {
               var out = new java.io.FileOutputStream(java.io.FileDescriptor.out);
               while (true) { out.write(new byte[4096]); } } }"#,
    );
    project.write("jhost.toml", "[sandbox.limits]\noutput = '64K'\n");
    let run = project.jhost(&["test"]).fails().says("at first").says("64 KiB of output");
    run.says("a limit ended the test JVM in demo.FullTest#testFloods");
    assert_eq!(outcomes(&project), ["error FullTest#testFloods", "failure FullTest#testEarly"]);
}
