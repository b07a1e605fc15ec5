//! `--coverage`.

use crate::{HANDED_OVER, JUPITER, jupiter_class, main_class, project};

#[test]
fn any_project_gets_a_summary_and_jacoco_s_reports() {
    let own = "<plugin><groupId>org.jacoco</groupId><artifactId>jacoco-maven-plugin</artifactId>
        <version>0.8.13</version><executions><execution><goals><goal>prepare-agent</goal></goals>
        </execution></executions></plugin></plugins>";
    for (settings, plugins) in [("", "</plugins>"), ("", own), (HANDED_OVER, "</plugins>")] {
        let project = project(&[JUPITER], settings);
        project.edit("pom.xml", "</plugins>", plugins);
        main_class(
            &project,
            "Sign",
            "class Sign { static int of(int n) {\nif (n < 0)\nreturn -1;\nreturn 1; } }",
        );
        jupiter_class(
            &project,
            "SignTest",
            "@Test void isPositive() { assertEquals(1, Sign.of(2)); }",
        );
        let summary = "Coverage of demo: 50.0% of 4 lines, 50.0% of 2 branches, 50.0% of 2 methods";
        project.jhost(&["test", "--coverage"]).passes().prints(summary);
        assert!(project.read("target/coverage/demo/Sign.java.html").contains("return -1;"));
        let lines = r#"<counter type="LINE" missed="2" covered="2"/>"#;
        assert!(project.read("target/coverage/jacoco.xml").contains(lines));
    }
}
