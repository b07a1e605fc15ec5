//! `variants:java-family`: the assembler of the module that has the variants.
//!
//! Building it builds them. To other modules it is its default variant.

use jhost_assembly::PUBLISHED;
use jhost_conventions::folders::ABI;
use jhost_sdk::{Context, Graph, Result, Tree};
use jhost_wiring::Common;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{
    add_task,
    variant::{COMPILED, CONTENT, TESTED},
};
use crate::mistake;

/// Names of modules.
#[derive(Serialize, Deserialize)]
pub struct Family {
    pub variants: Vec<String>,
    pub default: Option<String>,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let (assembly, resolution, Family { variants, default }) = super::assembly(context)?;
    let common = Common::begin(context, graph, &assembly, &resolution)?;
    for goal in [COMPILED, TESTED] {
        let node = graph.task(goal, "java-gather");
        for variant in &variants {
            node.after(&format!("../{variant}/{goal}"));
        }
    }
    variants.iter().for_each(|variant| graph.output(&format!("../{variant}")));

    graph
        .task("no-default", "java-no-default")
        .config(&json!({ "module": assembly.module.name }))?;
    for name in PUBLISHED.into_iter().chain([ABI]) {
        match &default {
            Some(_) if name == "jar" => {}
            Some(variant) => graph.publish(name, &format!("../{variant}/{name}")),
            None => graph.publish(name, "no-default"),
        }
    }
    if let Some((variant, jar)) = default.zip(assembly.module.jar.as_ref()) {
        let [content, tested] = [CONTENT, TESTED].map(|name| format!("../{variant}/{name}"));
        common.package("", jar, &[content], &[tested], |name, jar| {
            add_task(graph, name, "jar:pack", jar)
        })?;
    }
    Ok(())
}

pub fn gather(_: &Context) -> Result<Tree> {
    Ok(Tree::empty())
}

#[derive(Deserialize)]
struct Lacking {
    module: String,
}

pub fn no_default(context: &Context) -> Result<Tree> {
    let Lacking { module } = context.config()?;
    Err(mistake(
        format!("another module needs {module}, but `java` under `variants` names no default"),
        "say which variant it gets: default = \"NAME\" under [variants.java]",
    ))
}
