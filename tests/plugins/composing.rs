//! `[[steps]]`: at each point of a module, in place of stock nodes, and wired by hand.

use jhost_test_support::{Project, pom};

use crate::{java_with_toolbox, main_class, substitute, with_toolbox};

const JAR: &str = "target/app-1.0.jar";

#[test]
fn generated_sources_and_resources_are_built_in_and_follow_their_files() {
    let project = java_with_toolbox(
        "Words.FIRST",
        r#"
[[steps]]
name = "words"
task = "box:write"
at = "generate-sources"
files = { words = "words" }
config.path = "sources/Words.java"
config.text = 'class Words { static final String FIRST = "<words:first>"; }'

[[steps]]
task = "box:write"
at = "generate-resources"
config = { path = "resources/module.json", text = "<module:module.json>" }
"#,
    );
    project.write("words/first", "one").jhost(&[]).passes();
    let facts: serde_json::Value =
        serde_json::from_slice(&project.jar(JAR)["module.json"]).unwrap();
    assert_eq!(
        [&facts["artifact"], &facts["version"], &facts["main-class"]],
        ["app", "1.0", "Main"]
    );

    project.write("words/first", "two").jhost(&["run"]).passes().prints("two");
    let edited = project.edit("src/main/java/Main.java", "FIRST", "FIRST + 1").jhost(&[]).passes();
    assert!(edited.ran("build/app/compile") && !edited.ran("build/app/words"));

    let generated = "target/generated-sources/words/Words.java";
    project.write("words/first", "\"").jhost(&[]).fails().says(generated);
    assert!(project.path(generated).exists());
}

#[test]
fn transformers_apply_in_order() {
    let step = |name: &str, folder: &str, from: &str, to: &str| {
        substitute(&format!("name = '{name}'\nat = 'transform-{folder}'"), folder, from, to)
    };
    let steps = [
        step("third", "classes", "ccc", "ddd"),
        step("first", "sources", "aaa", "bbb"),
        step("second", "sources", "bbb", "ccc"),
    ];
    java_with_toolbox("\"aaa\"", &steps.concat()).jhost(&["run"]).passes().prints("ddd");
}

#[test]
fn a_failed_check_keeps_the_jar_out_of_target() {
    let project = java_with_toolbox(
        "\"oops\"",
        r#"
[[steps]]
task = "box:forbid"
at = "check"
config.word = "oops"

[[steps]]
task = "box:write"
at = "after-jar"
config = { path = "artifacts/inputs.txt", text = "<files>" }
"#,
    );
    project.jhost(&["--keep-going"]).fails().says("Main.java says oops");
    assert!(!project.path(JAR).exists() && !project.path("target/inputs.txt").exists());
    project.edit("src/main/java/Main.java", "oops", "fine").jhost(&[]).passes();
    assert!(project.read("target/inputs.txt").contains("<jar:artifacts/app-1.0.jar>"));
}

#[test]
fn test_sources_can_be_generated() {
    let project = with_toolbox(
        r#"
[[steps]]
task = "box:write"
at = "generate-sources"
scope = "test"
config.path = "sources/MadeTest.java"
config.text = 'class MadeTest { @org.junit.jupiter.api.Test void runs() {} }'
"#,
    );
    project.copy_from(&jhost_test_support::repository_root().join("examples/hello"), "");
    project.remove("src/test").jhost(&[]).passes();
    assert!(project.path("target/surefire-reports/TEST-MadeTest.xml").exists());
    assert!(!project.jar("target/hello-1.0.jar").contains_key("MadeTest.class"));
}

/// `app`, which needs `core`.
fn two_modules(steps: &str) -> Project {
    let project = with_toolbox(steps);
    let modules =
        "<packaging>pom</packaging><modules><module>core</module><module>app</module></modules>";
    let app = "<properties><mainClass>Main</mainClass></properties><dependencies><dependency>\
        <groupId>org.example</groupId><artifactId>core</artifactId><version>1.0</version>\
        </dependency></dependencies>";
    project.write("pom.xml", pom("parent", modules));
    project.write("core/pom.xml", pom("core", "")).write("app/pom.xml", pom("app", app));
    project.write(
        "core/src/main/java/Core.java",
        "public class Core { static String name() { return \"core-aaa\"; } }",
    );
    project.write("app/src/main/java/Main.java", main_class("Core.name() + \" app-aaa\""));
    project
}

#[test]
fn a_step_applies_to_the_chosen_modules_and_sees_their_class_path() {
    let project = two_modules(
        r#"
[[steps]]
task = "box:substitute"
at = "transform-classes"
modules = ["core"]
config = { input = "classes", from = "aaa", to = "bbb" }

[[steps]]
task = "box:write"
at = "after-jar"
files = { licence = "/LICENSE" }
config = { path = "inputs.txt", text = "<files>" }
place = "target/notes"

[[steps]]
name = "summary"
task = "box:write"
inputs = { jars = "core/jar#artifacts" }
config = { path = "summary.txt", text = "<files>" }
place = "target"
"#,
    );
    project.write("LICENSE", "MIT").jhost(&[]).passes();
    project.jhost(&["run"]).passes().prints("core-bbb app-aaa");
    assert!(project.read("core/target/notes/inputs.txt").contains("<licence:LICENSE>"));
    assert!(project.read("app/target/notes/inputs.txt").contains("artifacts/core-1.0.jar>"));
    assert_eq!(project.read("target/summary.txt"), "<jars:core-1.0.jar>");
}

#[test]
fn a_third_party_replaces_the_jar_step_and_another_wraps_it() {
    let replace = "[[steps]]\ntask = 'box:pack'\nreplace = 'jar'\nconfig.by = 'a third party'\n";
    let manifest =
        |project: &Project| project.jar("core/target/core-1.0.jar")["META-INF/MANIFEST.MF"].clone();
    let project = two_modules(replace);
    assert!(project.jhost(&[]).passes().ran("build/core/jar"));
    assert_eq!(manifest(&project), b"Manifest-Version: 1.0\r\nCreated-By: a third party\r\n\r\n");
    project.jhost(&["run"]).passes().prints("core-aaa");

    let wrap = "[[steps]]\ntask = 'box:write'\nwrap = 'jar'\nmodules = ['app']\n\
                config = { path = 'artifacts/app-1.0.jar', text = '<files>' }\n";
    project.edit("jhost.toml", replace, &[replace, wrap].concat()).jhost(&[]).passes();
    assert_eq!(project.read("app/target/app-1.0.jar"), "<wrapped:artifacts/app-1.0.jar>");
}

#[test]
fn a_wrapped_compiler_feeds_all_that_follows() {
    let wrap = "[[steps]]\ntask = 'box:substitute'\nwrap = 'compile'\n\
                config = { input = 'wrapped', from = 'aaa', to = 'bbb' }\n";
    two_modules(wrap).jhost(&["run"]).passes().prints("core-bbb app-bbb");
}

#[test]
fn the_resolver_and_the_test_runner_are_open_too() {
    let project = with_toolbox(
        r#"
[[steps]]
task = "box:substitute"
wrap = "resolve"
config = { input = "wrapped", from = "org.example:hello", to = "org.example:wrapped" }

[[steps]]
task = "box:twice"
replace = "test"
"#,
    );
    project.copy_from(&jhost_test_support::repository_root().join("examples/hello"), "");
    project.jhost(&["deps"]).passes().prints("org.example:wrapped");
    assert!(project.jhost(&[]).passes().ran("build/hello/test/second"));
    assert!(!project.path("target/surefire-reports").exists());
}

#[test]
fn an_assembler_is_wrapped_or_replaced() {
    let project =
        two_modules("[[steps]]\ntask = 'box:assemble'\nwrap = 'assembler'\nmodules = ['core']\n");
    assert!(project.jhost(&[]).passes().ran("build/core/inner/compile"));
    assert_eq!(project.read("target/report.txt"), "<jar:artifacts/core-1.0.jar>");
    project.jhost(&["run"]).passes().prints("core-aaa");

    let project = java_with_toolbox(
        "does not compile",
        "[[steps]]\ntask = 'box:twice'\nreplace = 'assembler'\n",
    );
    assert!(project.jhost(&[]).passes().ran("build/app/second"));
}

#[test]
fn a_plug_in_brings_a_layout() {
    let project = with_toolbox("[[steps]]\ntask = 'box:layout'\nreplace = 'layout'\n");
    project.write("code/Main.java", main_class("6 * 7")).jhost(&[]).passes();
    assert!(project.jar("target/code.jar").contains_key("Main.class"));
    project.jhost(&["run"]).passes().prints("42");
}

#[test]
fn a_graph_is_wired_by_hand_without_java() {
    let project = with_toolbox(
        r#"
[[steps]]
name = "site"
task = "box:write"
inputs = { body = "body" }
files = { title = "title.txt" }
config = { path = "index.html", text = "<title:title.txt>: <body:page.txt>" }
place = "target/site"

[[steps]]
name = "body"
task = "box:substitute"
files = { pages = "pages" }
config = { input = "pages", from = "draft", to = "final" }
"#,
    );
    project.write("title.txt", "Home").write("pages/page.txt", "a draft");
    project.command(&[]).env("JAVA_HOME", "/no/jdk").run().passes();
    assert_eq!(project.read("target/site/index.html"), "Home: a final");
    let run = project.write("title.txt", "Start").jhost(&[]).passes();
    assert!(run.ran("build/site") && !run.ran("build/body"));
    assert_eq!(project.read("target/site/index.html"), "Start: a final");
}

#[test]
fn steps_join_a_project_without_a_pom() {
    let project = with_toolbox(
        r#"
[[steps]]
task = "box:write"
at = "generate-sources"
config = { path = "sources/demo/Made.java", text = "package demo; class Made {}" }
"#,
    );
    project.write("demo/module-info.java", "module demo {}");
    project.write("demo/demo/Uses.java", "package demo; class Uses extends Made {}");
    project.jhost(&[]).passes();
    assert!(project.jar("target/demo.jar").contains_key("demo/Made.class"));
    assert_eq!(project.jhost(&[]).passes().executed(), [""; 0]);
}

#[test]
fn a_layout_names_the_task_of_a_compilation() {
    let layout = r#"{ "layout": "own", "modules": [{
        "name": "code",
        "resolver": { "task": "resolver:resolve" },
        "main": {
            "compilations": [{ "roots": ["code"] }, { "id": "other" }],
            "compilers": { "other": "box:twice" }
        },
        "jar": { "file-name": "code.jar", "target": "target" }
    }] }"#;
    let project = with_toolbox(
        r#"
[[steps]]
task = "modular:arrange"
replace = "layout"
files.own = "own.json"
config.moves = [{ input = "own", from = "own.json", to = "project.json" }]
"#,
    );
    project.write("own.json", layout).write("code/Main.java", main_class("1"));
    assert!(project.jhost(&[]).passes().ran("build/code/compile-other/second"));
    assert!(project.jar("target/code.jar").contains_key("Main.class"));
}
