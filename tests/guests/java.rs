//! Plug-ins in Java: their libraries, their grants and their release.

use jhost_test_support::Project;

const TOML: &str = r#"[plugins.mine]
source = "plugin"
publish = "org.example:mine:1.0"
grants.tools = ["jdk"]

[[steps]]
task = "mine:make"
place = "target"
"#;

fn with_step(body: &str) -> Project {
    let project = Project::new();
    let source = format!(
        "public class Plugin {{
            @jhost.Step public static void make(jhost.Context context) throws Exception {{
                String text = {body};
                java.nio.file.Files.writeString(context.output(\"made.txt\"), text);
            }}
            @jhost.Step public static void other(jhost.Context context) {{ context.variable(\"CI\"); }}
            @jhost.Step public static void say(jhost.Context context) {{ context.print(\"said\"); }}
        }}"
    );
    project.write("jhost.toml", TOML).write("plugin/Plugin.java", source);
    project
}

#[test]
fn its_libraries_are_pinned_and_travel_with_it() {
    let project = with_step("new com.google.gson.Gson().toJson(java.util.List.of(1))");
    project.jhost(&[]).fails().says("plugin/Plugin.java:3").says("com.google.gson does not exist");
    project.write("plugin/libraries.txt", "# JSON\ncom.google.code.gson:gson\n");
    project.jhost(&[]).fails().says("plugin/libraries.txt:2").says("GROUP:ARTIFACT:VERSION");
    project.edit("plugin/libraries.txt", "gson:gson", "gson:gson:2.11.0");
    project.jhost(&["--strict-pins"]).fails().says("no pinned checksum");
    project.jhost(&["pin"]).passes();
    project.jhost(&["--strict-pins", "build", "export"]).passes();
    assert_eq!(project.read("target/made.txt"), "[1]");

    let by_coordinates = TOML.replace("source = \"plugin\"\npublish", "maven");
    project
        .remove("plugin")
        .remove("target")
        .remove("jhost.pins")
        .write("jhost.toml", by_coordinates);
    project.jhost(&["pin"]).passes();
    project.jhost(&["--strict-pins"]).passes();
    assert_eq!(project.read("target/made.txt"), "[1]");
}

#[test]
fn only_the_task_that_uses_a_capability_needs_its_grant() {
    let project = with_step("context.property(\"word\").orElse(\"none\")");
    for (flags, expected) in [(&[][..], "none"), (&["-Dword=one"], "one")] {
        project.jhost(flags).passes();
        assert_eq!(project.read("target/made.txt"), expected);
    }
    project.edit("jhost.toml", "mine:make", "mine:other");
    project.jhost(&[]).exits(2).says("needs `environment`, which it is not granted");
    project.edit("jhost.toml", "grants.tools", "grants.environment = [\"CI\"]\ngrants.tools");
    project.jhost(&[]).passes();
    let run = project.edit("jhost.toml", "mine:other", "mine:say").jhost(&[]).fails();
    assert_eq!(run.says("is not granted the effect `print`").stdout, "");
}

#[test]
fn it_sees_no_file_of_the_project_or_the_user() {
    let project =
        with_step("String.valueOf(new java.io.File(context.property(\"file\").get()).exists())");
    std::fs::write(project.home().join("canary"), "").unwrap();
    for file in [project.path("jhost.toml"), project.home().join("canary")] {
        project.jhost(&[&format!("-Dfile={}", file.display())]).passes();
        assert_eq!(project.read("target/made.txt"), "false");
    }
}

#[test]
fn a_method_that_cannot_be_a_task_is_named() {
    let project = with_step("\"\"");
    project.edit("plugin/Plugin.java", "static void other", "void other");
    project.jhost(&[]).fails().says("Plugin.other cannot be a task").says("public static void");
}
