//! Steps on a module's state that need no Maven.

use jhost_build_model::maven::{STATE_FILE, State};
use jhost_sdk::{Context, Result, Tree, TreeBuilder};
use serde::Deserialize;

use crate::worker::STATE_INPUT;

#[derive(Deserialize)]
struct Config {
    pom: String,
}

/// Some plug-ins run once, in the first module, and set their properties in every module.
pub fn inherit(context: &Context) -> Result<Tree> {
    let Config { pom } = context.config()?;
    let (tree, output) = (context.input(STATE_INPUT)?, TreeBuilder::new());
    let mut state: State = tree.read_json(STATE_FILE)?;
    for input in context.input_names().iter().filter(|input| *input != STATE_INPUT) {
        let other: State = context.input(input)?.read_json(STATE_FILE)?;
        for (pom, properties) in other.shared {
            state.shared.entry(pom).or_default().extend(properties);
        }
        state.user_properties.extend(other.user_properties);
        state.system_properties.extend(other.system_properties);
    }
    state.properties = state.shared.get(&pom).cloned().unwrap_or_default();
    output.adopt("", &tree, "")?;
    output.write_json(STATE_FILE, &state)?;
    output.finish()
}
