//! The Java adapter in a project without a POM.

use jhost_test_support::Project;

const SETTINGS: &str = r#"
[variants]
layers = ["plain", "json", "main", "test"]
roles = ["production", "test"]
variant.plain = { production = ["plain", "main"], test = ["plain", "main", "test"] }
variant.json = { production = ["json", "main"], test = ["json", "main", "test"] }

[variants.java]

[[variants.rules]]
layer = "main"
base = "app"
sets = { java = ["."], resources = ["."] }

[[variants.rules]]
layer = "test"
settings.java.dependencies = ["org.junit.jupiter:junit-jupiter-api:5.11.3"]
"#;

const MAIN: &str = "package demo;
public class Main {
    public static void main(String[] args) {
        System.out.print(Main.class.getModule().getName() + ' ' + Voice.say());
    }
}";

const TEST: &str = "package demo;
class VoiceTest {
    @org.junit.jupiter.api.Test
    void speaksInItsModule() {
        org.junit.jupiter.api.Assertions.assertEquals(\"demo.app\", Voice.class.getModule().getName());
    }
}";

fn voice(expression: &str) -> String {
    format!("package demo; class Voice {{ static String say() {{ return {expression}; }} }}")
}

fn project() -> Project {
    let project = Project::new();
    project
        .write("jhost.toml", SETTINGS)
        .write("app/module-info.java", "/** @jhost.main demo.Main */ module demo.app {}")
        .write("app/demo/Main.java", MAIN)
        .write("app/demo/note.txt", "a resource")
        .write("src/plain/java/demo/Voice.java", voice("\"plain\""))
        .write("src/json/java/demo/Voice.java", voice("\"json\""))
        .write("src/test/java/demo/VoiceTest.java", TEST);
    project
}

#[test]
fn the_layers_of_a_variant_make_one_java_module() {
    let project = project();
    project.jhost(&["stage"]).passes().never_says("warning");
    for variant in ["plain", "json"] {
        project
            .jhost(&["run", "--variant", variant])
            .passes()
            .prints(&format!("demo.app {variant}"));
        let report = format!("target/test-reports/demo.app@{variant}/TEST-demo.VoiceTest.xml");
        assert!(project.read(&report).contains("speaksInItsModule"));
        let jar = project.jar(&format!("target/demo.app-{variant}.jar"));
        assert!(jar.contains_key("demo/note.txt") && !jar.contains_key("demo/Main.java"));
        let mut versions = std::fs::read_dir(project.path("target/stage/output/demo.app")).unwrap();
        let staged = versions.next().unwrap().unwrap().path();
        assert!(staged.join(format!("demo.app-{variant}.jar")).exists());
    }
}

#[test]
fn a_variant_requires_more_by_a_descriptor_of_its_own() {
    let project = project();
    let rules = r#"
[[variants.rules]]
variant = "json"
settings.java.dependencies = ["com.google.code.gson:gson:2.11.0"]

[modular]
exclude = ["src"]
"#;
    let settings = SETTINGS
        .replace(
            r#""main", "test"]
roles"#,
            r#""main", "needs", "test"]
roles"#,
        )
        .replace(r#"["json", "main""#, r#"["json", "main", "needs""#);
    project
        .write("jhost.toml", settings + rules)
        .write("src/needs/java/module-info.java", "module demo.app { requires com.google.gson; }")
        .write("src/json/java/demo/Voice.java", voice("new com.google.gson.Gson().toJson(\"hi\")"));
    project.jhost(&[]).passes();
    project.jhost(&["run", "--variant", "json"]).passes().prints("demo.app \"hi\"");
    project.jhost(&["deps", "+plain"]).passes().never_says("gson");
}
