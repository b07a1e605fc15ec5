//! `variants:java-no-default`: what a dependent gets of a module that has only variants.

use jhost_build_model::project::Task;
use jhost_sdk::{Context, Error, Result, Tree};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Lacking {
    module: String,
}

pub fn no_default_task(module: &str) -> Result<Task> {
    let config = serde_json::to_value(Lacking { module: module.to_owned() })?;
    Ok(Task { task: "variants:java-no-default".to_owned(), config, reads: Vec::new() })
}

pub fn no_default(context: &Context) -> Result<Tree> {
    let Lacking { module } = context.config()?;
    Err(Error::invalid_config(
        &["variants", "java"],
        format!("another module needs {module}, but `java` under `variants` names no default"),
        "say which variant it gets: default = \"NAME\" under [variants.java]",
    ))
}
