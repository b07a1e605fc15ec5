//! The host's side of the WIT: one file for each interface.
//!
//! A plug-in's own mistake goes back to it as an error where the function can return one. A fault
//! of the host, or a broken limit, traps: the plug-in cannot swallow it and go on to be cached.

mod components;
mod conversations;
mod diagnostics;
mod effects;
mod fetch;
mod graphs;
mod project;
mod settings;
mod tasks;
mod tools;
mod trees;

pub use conversations::Conversations;
pub use fetch::Response;
pub use graphs::{GraphHandle, NodeHandle};
use jhost_store::Digest;
pub use tasks::Context;
pub use tools::Command;
use wasmtime::{Result, component::Resource};

use super::{bindings::jhost::build as wit, host::Host};
use crate::events::Fault;

type Tree = Resource<Digest>;
/// The outer error traps; the inner one goes to the plug-in.
type Fallible<T> = Result<Result<T, String>>;

/// Roughly what the host spends on keeping any one item, beyond its text.
const OVERHEAD: usize = 128;

impl Host {
    fn digest(&self, tree: &Tree) -> Result<Digest> {
        Ok(*self.table.get(tree)?)
    }

    fn lend(&mut self, tree: Option<Digest>) -> Result<Option<Tree>> {
        Ok(tree.map(|tree| self.table.push(tree)).transpose()?)
    }

    fn release<T: 'static>(&mut self, resource: Resource<T>) -> Result<()> {
        self.table.delete(resource)?;
        Ok(())
    }

    /// Counts text that the host keeps against the plug-in's memory.
    fn hold<'a>(&mut self, texts: impl IntoIterator<Item = &'a String>) -> Result<()> {
        Ok(self.meter.hold(texts.into_iter().map(|text| text.len() + OVERHEAD).sum())?)
    }
}

fn trapping<T>(result: jhost_store::Result<T>) -> Result<T> {
    Ok(result.map_err(Fault::from)?)
}

fn fallible<T>(result: jhost_store::Result<T>) -> Fallible<T> {
    use jhost_store::Error::{BadPath, Clash, NoSuchFile};
    match result {
        Err(error @ (BadPath(_) | Clash(_) | NoSuchFile(_))) => Ok(Err(error.to_string())),
        other => trapping(other).map(Ok),
    }
}
