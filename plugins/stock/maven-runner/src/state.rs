//! Steps on a module's state that need no Maven.

use jhost_conventions::maven::{STATE_FILE, State};
use jhost_sdk::{Context, Result, Tree, TreeBuilder};
use serde::Deserialize;

use crate::worker::STATE_INPUT;

#[derive(Deserialize)]
struct Config {
    pom: String,
}

/// Some plug-ins run once, in the parent, and set their properties in every module.
pub fn inherit(context: &Context) -> Result<Tree> {
    let Config { pom } = context.config()?;
    let (tree, output) = (context.input(STATE_INPUT)?, TreeBuilder::new());
    let parent: State = context.input("parent")?.read_json(STATE_FILE)?;
    let state = State {
        properties: parent.shared.get(&pom).cloned().unwrap_or_default(),
        shared: parent.shared,
        user_properties: parent.user_properties,
        system_properties: parent.system_properties,
        ..tree.read_json(STATE_FILE)?
    };
    output.adopt("", &tree, "")?;
    output.write_json(STATE_FILE, &state)?;
    output.finish()
}
