//! The host's side of the WIT: one file for each interface, with a view of what that one needs.
//!
//! A plug-in's own error goes back to it where the function can return one. A fault of the host,
//! or a broken limit, traps: the plug-in cannot swallow it and go on to be cached.

mod components;
mod conversations;
mod diagnostics;
mod effects;
mod fetch;
mod graphs;
mod project;
mod settings;
mod tasks;
#[cfg(test)]
mod tests;
mod tools;
mod trees;

pub use components::{Components, Loader};
pub use diagnostics::{Diagnostics, Messages};
pub use effects::Effects;
pub use fetch::Fetch;
pub use graphs::{GraphDraft, GraphHandle, Graphs, NodeHandle};
pub use project::Project;
pub use settings::Settings;
pub use tasks::{Context, TaskMemory, Tasks};
pub use tools::{Command, ToolRuns, Tools};
pub use trees::Trees;
use wasmtime::Result;

use super::{
    bindings::jhost::build as wit,
    observer::Observer,
    resources::{OVERHEAD, Resources, Tree},
};
use crate::error::Error;

/// The outer error traps; the inner one goes to the plug-in.
type Fallible<T> = Result<Result<T, String>>;

fn trapping<T>(result: jhost_store::Result<T>) -> Result<T> {
    Ok(result.map_err(Error::from)?)
}

fn fallible<T>(result: jhost_store::Result<T>) -> Fallible<T> {
    use jhost_store::Error::{BadPath, Clash, NoSuchFile};
    match result {
        Err(error @ (BadPath(_) | Clash(_) | NoSuchFile(_))) => Ok(Err(error.to_string())),
        other => trapping(other).map(Ok),
    }
}
