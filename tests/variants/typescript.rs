//! The example adapter for TypeScript, which also shows a plug-in that adds rules.

use std::{fs, process::Command};

use jhost_test_support::{Project, Run, dev_home, repository_root};

use crate::executed_in;

/// The example with its plug-in ready built. That is slow, so it is done in a cache that lasts.
fn example() -> Project {
    let project = Project::example("plugin-typescript");
    let native_code = fs::canonicalize(project.cache().join("components-v1")).unwrap();
    let build = project.command(&["plugin", "build", "--no-workers"]);
    let build = build.env("JHOST_CACHE", native_code.parent().unwrap());
    build.env("COMPONENTIZE_JS_HOME", dev_home().join("componentize-js")).run().passes();
    project.write("typescript.wasm", project.bytes("target/plugins/typescript.wasm"));
    project.edit("jhost.toml", "source = \"plugin\"", "path = \"typescript.wasm\"");
    project
}

/// With a `JAVA_HOME` that holds no JDK.
fn jhost(project: &Project, args: &[&str]) -> Run {
    let command = project.command(args).env("JAVA_HOME", repository_root().join("docs"));
    command.env("TYPESCRIPT_HOME", dev_home().join("typescript")).run()
}

fn node(project: &Project, script: &str) -> String {
    let output = Command::new("node").arg(project.path(script)).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn compiled(run: &Run) -> Vec<String> {
    let steps = executed_in(run, "@").into_iter();
    steps.filter_map(|step| Some(step.strip_prefix("build/typescript/")?.to_owned())).collect()
}

#[test]
#[ignore = "long: ./task test-long"]
fn one_tree_is_built_for_the_browser_and_for_node() {
    let project = example();
    jhost(&project, &["variants"]).passes().prints("# typescript:rules rule 1: variant *");

    let run = jhost(&project, &["--variant", "browser", "--role", "production"]).passes();
    assert_eq!(compiled(&run), ["browser@generated", "browser@main", "browser@rjs"]);
    assert!(project.read("target/browser/production/js/start.js").starts_with("define("));
    assert!(
        project.read("target/browser/production/dts/greeting.d.ts").contains("declare function")
    );

    let run = jhost(&project, &["--variant", "nodejs"]).passes();
    assert_eq!(compiled(&run), ["nodejs@cjs", "nodejs@generated", "nodejs@main", "nodejs@test"]);
    assert_eq!(
        node(&project, "target/nodejs/tool/js/start.js"),
        "Hello from Node.js, version 1.0\n"
    );
    assert_eq!(node(&project, "target/nodejs/test/js/check.js"), "ok\n");
    assert!(!project.path("target/nodejs/test/dts/check.d.ts").exists());
    assert!(!project.path("target/nodejs/production/js/check.js").exists());

    let production = ["--role", "production"];
    project.edit("src/cjs/ts/start.ts", "Node.js", "a server");
    assert_eq!(compiled(&jhost(&project, &production).passes()), ["nodejs@cjs"]);

    // Only the browser has a document.
    project.edit("src/cjs/ts/start.ts", "\"a server\"", "document.title");
    jhost(&project, &production).fails().says("src/cjs/ts/start.ts:5:22").says("'document'");
}
