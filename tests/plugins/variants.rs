//! `[[steps]]` in a module that has variants.

use crate::{example_with, substitute, write};

const FREE: &str = "target/report-1.0-free.jar";
const PRO: &str = "target/report-1.0-pro.jar";

fn holds(bytes: &[u8], text: &str) -> bool {
    String::from_utf8_lossy(bytes).contains(text)
}

#[test]
fn every_point_stands_in_each_variant() {
    let made = r#"package report; class Made { Main main; String text = "aaa"; }"#;
    let test = r#"package report; class MadeTest { @org.junit.jupiter.api.Test void runs() {
        assert new Made().text.equals("xxx"); } }"#;
    let steps = [
        write("name = 'made'\nat = 'generate-sources'", "sources/report/Made.java", made),
        write(
            "name = 'facts'\nat = 'generate-resources'",
            "resources/facts",
            "<module:module.json>",
        ),
        substitute("name = 'early'\nat = 'transform-sources'", "sources", "aaa", "bbb"),
        substitute("name = 'late'\nat = 'transform-classes'", "classes", "bbb", "ccc"),
        write(
            "at = 'generate-sources'\nscope = 'test'",
            "sources/report/MadeTest.java",
            &test.replace('\n', ""),
        ),
        substitute("at = 'transform-classes'\nscope = 'test'", "classes", "xxx", "ccc"),
        write("at = 'after-jar'\nplace = 'target/notes'", "inputs.txt", "<files>"),
    ];
    let project = example_with("variants", &steps.concat());
    project.jhost(&[]).passes().never_says("warning");
    for (variant, jar) in [("free", FREE), ("pro", PRO)] {
        let entries = project.jar(jar);
        assert!(holds(&entries["report/Made.class"], "ccc"));
        assert!(holds(&entries["facts"], &format!("report@{variant}")));
        assert!(!entries.contains_key("report/MadeTest.class"));
        let report = format!("target/surefire-reports/{variant}/TEST-report.MadeTest.xml");
        assert!(project.read(&report).contains("runs"));
        let inputs = project.read(&format!("target/notes/{variant}/inputs.txt"));
        assert!(inputs.contains(&format!("<jar:artifacts/report-1.0-{variant}.jar>")));
        let generated = format!("target/report@{variant}/generated-sources/made/report/Made.java");
        assert_eq!(project.read(&generated), made);
    }
}

#[test]
fn a_check_holds_back_only_the_variant_that_fails_it() {
    let check = "[[steps]]\ntask = 'box:forbid'\nat = 'check'\nmodules = ['report']\n\
                 config.word = 'toJson'\n";
    let project = example_with("variants", check);
    project.jhost(&["--keep-going", "--skip-tests"]).fails().says("Edition.java says toJson");
    assert!(project.path(FREE).exists() && !project.path(PRO).exists());
}

#[test]
fn the_stock_nodes_of_one_variant_can_be_replaced() {
    let steps = [
        substitute("wrap = 'compile'\nmodules = ['pro']", "wrapped", "apples", "lemons"),
        "[[steps]]\ntask = 'box:pack'\nreplace = 'jar'\nmodules = ['pro']\nconfig.by = 'a box'\n"
            .into(),
        "[[steps]]\ntask = 'box:twice'\nreplace = 'test'\nmodules = ['pro']\n".into(),
    ];
    let project = example_with("variants", &steps.concat());
    // The steps name a variant that this build does not have.
    project.jhost(&["--variant", "free"]).passes();
    assert!(project.jhost(&[]).passes().ran("build/report@pro/test/second"));
    for (jar, is_changed) in [(FREE, false), (PRO, true)] {
        let entries = project.jar(jar);
        assert_eq!(holds(&entries["report/Main.class"], "lemons"), is_changed);
        assert_eq!(holds(&entries["META-INF/MANIFEST.MF"], "a box"), is_changed);
    }
}

#[test]
fn tests_that_lack_a_layer_run_against_transformed_classes_too() {
    let step = substitute("at = 'transform-classes'", "classes", "aaa", "bbb");
    let project = example_with("variants", &step);
    project
        .edit(
            "jhost.toml",
            r#"test = ["api", "free", "main", "test"]"#,
            r#"test = ["api", "test"]"#,
        )
        .write("src/api/java/Text.java", r#"class Text { static String text = "aaa"; }"#)
        .remove("src/test")
        .write(
            "src/test/java/TextTest.java",
            r#"class TextTest { @org.junit.jupiter.api.Test void runs() {
                assert Text.text.equals("bbb");
                assert Text.class.getResource("report/Main.class") == null;
            } }"#,
        );
    assert!(project.jhost(&["--variant", "free"]).passes().ran("build/report@free/test"));
}

#[test]
fn a_step_cannot_have_the_name_of_a_layer() {
    let step = write("name = 'api'\nat = 'generate-sources'", "sources/A.java", "");
    example_with("variants", &step).jhost(&[]).exits(2).says("`api` is named after a layer");
}
