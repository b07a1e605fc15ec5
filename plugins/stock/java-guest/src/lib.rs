//! The component of every plug-in that is written in Java.
//!
//! As the stock `java-guest` it has one step, which makes a copy of it that carries a plug-in's
//! classes. Such a copy offers that plug-in's tasks, and starts a JVM for each.

mod graph;
mod jvm;
mod pack;

use jhost_sdk::{Context, Graph, Offer, Plugin, Result, TaskKind, Tree, components};
use serde::{Deserialize, Serialize};

/// Among the carried files: the [`Task`]s, and the folders of the class path.
const TASKS_FILE: &str = "tasks.json";
const JARS: &str = "jars";

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Task {
    name: String,
    summary: String,
    is_module: bool,
    class: String,
    method: String,
}

struct Guest;

jhost_sdk::export_plugin!(Guest);

impl Plugin for Guest {
    fn offers() -> Result<Vec<Offer>> {
        let offer = |Task { name, summary, is_module, .. }| Offer {
            name,
            summary,
            kind: if is_module { TaskKind::Module } else { TaskKind::Step },
        };
        let summary = "Makes a component of a Java plug-in's classes".into();
        let pack = Offer { name: "pack".into(), kind: TaskKind::Step, summary };
        Ok(tasks()?.map_or(vec![pack], |tasks| tasks.into_iter().map(offer).collect()))
    }

    fn run_step(name: &str, context: &Context) -> Result<Tree> {
        match task(name)? {
            Some(task) => jvm::run(&task, context).map(|run| run.output),
            None => pack::run(context),
        }
    }

    fn expand_module(name: &str, context: &Context, graph: &Graph) -> Result<()> {
        let run = jvm::run(&task(name)?.ok_or("there is no such module")?, context)?;
        graph::fill(graph, run.additions, &run.output)
    }
}

/// Nothing if it carries no plug-in.
fn tasks() -> Result<Option<Vec<Task>>> {
    let carried = components::carried();
    carried.contains(TASKS_FILE).then(|| carried.read_json(TASKS_FILE)).transpose()
}

fn task(name: &str) -> Result<Option<Task>> {
    Ok(tasks()?.into_iter().flatten().find(|task| task.name == name))
}
