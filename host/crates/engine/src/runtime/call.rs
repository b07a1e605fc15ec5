//! What goes into one run of a task, and what comes out.

use std::sync::Arc;

use jhost_store::Digest;
use serde::Serialize;

use crate::{
    cache::{LastRun, TaskResult},
    effects::Effect,
    error::ErrorKind,
    events::Diagnostic,
    plugin::Embedded,
};

/// A component: in the binary, or else in the store.
pub struct Code {
    pub digest: Digest,
    pub embedded: Option<Embedded>,
}

/// A task that a component has.
#[derive(Debug, Serialize)]
pub struct Offer {
    pub name: String,
    pub is_module: bool,
    pub summary: String,
}

#[derive(Default)]
pub struct Call {
    pub path: String,
    pub plugin: String,
    pub task: String,
    pub config: String,
    pub inputs: Vec<(String, Digest)>,
    pub previous: Option<Arc<LastRun>>,
}

pub struct Run {
    /// The errors themselves are among the diagnostics.
    pub result: Result<TaskResult, ErrorKind>,
    pub diagnostics: Vec<Diagnostic>,
    /// Those of a task that failed; the others' are in the result.
    pub effects: Vec<Effect>,
    pub commands: Vec<Vec<String>>,
    /// False if the task got past a fault that may not happen again.
    pub is_cacheable: bool,
    /// Whether it built on its last run.
    pub is_incremental: bool,
}
