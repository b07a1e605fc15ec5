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
fn a_project_may_hold_nothing_but_the_plug_in() {
    let project = with_step("\"\"");
    project.write("jhost.toml", TOML.split("[[steps]]").next().unwrap());
    project.jhost(&["export"]).passes();
    assert!(project.home().join(".m2/repository/org/example/mine/1.0/mine-1.0.wasm").exists());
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

#[test]
fn pin_covers_the_tools_that_a_module_names_and_runs_no_plain_step() {
    let project = with_step("\"\"");
    let module = r#"@jhost.Subgraph public static void wire(jhost.Context context, jhost.Graph graph) {
        var tool = java.util.Map.of("group", "org.opentest4j", "artifact", "opentest4j", "version", "1.3.0");
        graph.task("tool", "resolver:closure").config(java.util.Map.of("dependencies", java.util.List.of(tool)));
        graph.output("tool");
    }"#;
    project.edit("plugin/Plugin.java", "class Plugin {", &format!("class Plugin {{ {module}"));
    project.jhost(&["pin"]).passes();
    assert!(!project.path("target/made.txt").exists() && !project.path("jhost.pins").exists());

    project.edit("jhost.toml", "mine:make", "mine:wire").jhost(&[]).passes();
    let from_source = project.read("jhost.toml");
    project.write("mine.wasm", project.bytes("target/plugins/mine.wasm"));
    let from_file =
        "[plugins.mine]\npath = 'mine.wasm'\ngrants.tools = ['jdk']\n[[steps]]\ntask = 'mine:wire'";
    for toml in [&from_source, from_file] {
        project.write("jhost.toml", toml).write("jhost.pins", "");
        project.jhost(&["--strict-pins"]).fails().says("no pinned checksum");
        project.jhost(&["pin"]).passes();
        project.jhost(&["--strict-pins"]).passes();
    }
}

#[test]
fn a_record_that_refuses_its_values_makes_an_error_in_the_configuration() {
    let project = Project::new();
    project.write(
        "plugin/Plugin.java",
        r#"public class Plugin {
            record Settings(int size) {
                Settings {
                    if (size == 0) throw new jhost.InvalidSetting("size", "it must be positive");
                    if (size < 0) throw new IllegalArgumentException();
                }
            }
            @jhost.Step public static void make(jhost.Context it) {
                if (it.config(new Settings(1)).size() > 9) throw new jhost.InvalidSetting("size", null);
            }
        }"#,
    );
    let with_size = |size: i32| {
        project.write("jhost.toml", format!("{TOML}[steps.config]\nsize = {size}\n")).jhost(&[])
    };
    with_size(0).exits(2).says("jhost.toml:10:1").says("it must be positive");
    with_size(10).exits(2).says("jhost.toml:10:1").says("the value is not valid");
    with_size(-1).exits(2).says("IllegalArgumentException").never_says("NullPointerException");
}
