//! The order of test classes, stopping at a failure, and further attempts.

use jhost_test_support::{Project, maven};

use crate::{JUNIT_4, JUPITER, class, jupiter_class, main_class, outcomes, project};

/// Classes that each append their letter to `target/order`, and then call `Code.check`.
fn lettered(settings: &str) -> Project {
    let project = project(&[JUPITER], settings);
    main_class(
        &project,
        "Code",
        "class Code { static void check(char letter) { assert letter != '?'; } }",
    );
    for letter in ['A', 'B', 'C', 'D'] {
        let test = format!(
            "@Test void runs() throws Exception {{
                try (var out = new java.io.FileWriter(\"target/order\", true)) {{ out.write('{letter}'); }}
                Code.check('{letter}'); }}"
        );
        jupiter_class(&project, &format!("{letter}Test"), &test);
    }
    project
}

#[test]
fn the_last_failure_goes_first_is_told_at_once_and_can_end_the_run() {
    let project = lettered("");
    project.edit("src/main/java/demo/Code.java", "'?'", "'C'").jhost(&["test"]).fails();
    assert_eq!(project.read("target/order"), "ABCD");

    project.edit("src/main/java/demo/Code.java", "letter != 'C'", "'C' != letter");
    project.jhost(&["test", "--affected"]).fails().says("demo.CTest#runs failed at CTest.java:3");
    assert!(project.read("target/order").starts_with('C'));

    let stopping = ["test", "--affected", "--stop-at-failure", "-Dmaven.test.failure.ignore"];
    project.jhost(&stopping).fails().says("the rest did not run");
    assert_eq!(project.read("target/order"), "ABC");
    // What did not run is still owed.
    project.edit("src/main/java/demo/Code.java", "'C'", "'D'").jhost(&stopping).fails();
    assert!(project.read("target/order").starts_with('C'));
    assert!(outcomes(&project).contains(&"failure DTest#runs".to_owned()));
}

#[test]
fn the_order_of_the_pom_is_kept() {
    let project = lettered("<runOrder>${order}</runOrder>");
    let order = |flags: &[&str]| {
        let run = project.jhost(&[&["test"], flags].concat()).passes();
        let mut steps = run.events.iter().filter_map(|event| event["step"].as_str());
        assert!(!steps.any(|step| step.contains("maven-core")), "{run}");
        project.read("target/order")
    };
    assert_eq!(order(&["-Dorder=reversealphabetical", "--affected"]), "DCBA");
    // As `Collections.shuffle` has it.
    assert_eq!(order(&["-Dorder=random", "-Dsurefire.runOrder.random.seed=1"]), "DABC");
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_failed_test_is_tried_again_and_reported_as_by_surefire() {
    for (framework, mark) in [(JUPITER, "org.junit.jupiter.api.Test"), (JUNIT_4, "org.junit.Test")]
    {
        let project = project(&[framework], "<rerunFailingTestsCount>2</rerunFailingTestsCount>");
        let text = format!(
            "public class OddTest {{ static int tries;
                @{mark} public void flaky() {{ assert ++tries == 3; }}
                @{mark} public void broken() {{ throw new IllegalStateException(); }}
                @{mark} public void sound() {{}} }}"
        );
        class(&project, "OddTest", &text);
        let elements = || {
            let xml = project.read("target/surefire-reports/TEST-demo.OddTest.xml");
            ["<testcase", "<flakyFailure", "<error", "<rerunError"]
                .map(|tag| xml.matches(tag).count())
        };
        assert!(
            !maven().arg("test").current_dir(project.root()).output().unwrap().status.success()
        );
        let expected = elements();
        project.remove("target").jhost(&["test"]).fails().says("1 test failed, 2 passed");
        assert_eq!(elements(), expected);

        project.edit("src/test/java/demo/OddTest.java", "throw new IllegalStateException();", "");
        for _ in 0..2 {
            let run =
                project.jhost(&["test"]).passes().says("flaky is flaky: it passed on attempt 3");
            assert!(run.ran("build/demo/test"));
        }
    }
}
