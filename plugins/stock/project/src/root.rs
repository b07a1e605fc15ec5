//! The top of the graph.

use jhost_assembly::JavaSettings;
use jhost_conventions::folders::PROJECT_FILE;
use jhost_sdk::{Context, Graph, Result, options, project};
use serde::Deserialize;
use serde_json::{Map, Value, json};

/// The tables of `jhost.toml` that the host leaves to plug-ins.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct Settings {
    layout: Option<String>,
    java: JavaSettings,
    maven: Map<String, Value>,
    modular: Map<String, Value>,
    release: Map<String, Value>,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let settings: Settings = context.config()?;
    let layout = choose_layout(&settings)?;
    let (task, table) = match layout.as_str() {
        "maven" => ("maven:layout", &settings.maven),
        "modular" | "modular-to-maven" => ("modular:layout", &settings.modular),
        other => {
            let known = "`auto`, `maven`, `modular`, `modular-to-maven`";
            return Err(format!(
                "invalid configuration: unknown layout `{other}`, expected one of {known}"
            )
            .into());
        }
    };
    graph.task("layout", task).config(&json!({ "layout": layout, "settings": table }))?;
    graph.task("catalog", "catalog").input_parts("layout", "layout", [PROJECT_FILE]);

    let on_project = |node: jhost_sdk::Node| {
        node.input_parts("layout", "layout", [PROJECT_FILE]).config(&settings.java).map(drop)
    };
    on_project(graph.module("resolve", "resolve"))?;
    on_project(graph.module("build", "build"))?;
    // Wildcards do not enter the rest: `::/jar` should neither start a program nor publish one.
    on_project(graph.task("deps", "deps"))?;
    on_project(graph.task("run", "run"))?;
    on_project(graph.task("classpath", "classpath"))?;
    graph.task("doctor", "report").input_parts("layout", "layout", [PROJECT_FILE]);
    for goal in ["stage", "export", "pin"] {
        let config = json!({ "release": settings.release, "java": settings.java });
        graph.task(goal, &format!("publish:{goal}")).input("layout", "layout").config(&config)?;
    }
    graph.goal("compile", ["build/:/compiled"]);
    graph.goal("test", ["build/:/tested"]);
    graph.goal("javadoc", ["build/:/javadoc"]);
    Ok(())
}

fn choose_layout(settings: &Settings) -> Result<String> {
    let chosen = options::value("layout").or(settings.layout.clone());
    Ok(match chosen.map(|name| name.to_lowercase().replace('_', "-")) {
        Some(name) if name != "auto" => name,
        _ if project::kind("pom.xml")?.is_some() => "maven".to_owned(),
        _ => "modular".to_owned(),
    })
}
