//! The shortcut for an unchanged build.
//!
//! The graph is a pure function of the command and of the world's answers. If all of those are as
//! they were when this command last passed, so is every result, and the graph is not even loaded.

use std::{io, path::PathBuf, time::Duration};

use jhost_store::Digest;
use serde::{Deserialize, Serialize};

use crate::{
    effects::{Effect, StepEffects},
    events::Diagnostic,
    graph::Selector,
    options::Options,
    world::{Observation, World},
};

/// Now and then the graph is walked after all, so that eviction sees that its results are in use.
const LIFETIME: Duration = Duration::from_secs(24 * 3600);

#[derive(Clone, Serialize, Deserialize)]
pub struct FinishedTask {
    pub path: String,
    pub plugin: String,
    pub task: String,
    pub is_module: bool,
    pub warnings: Vec<Diagnostic>,
    pub effects: Vec<Effect>,
}

impl FinishedTask {
    pub fn step_effects(&self) -> StepEffects<'_> {
        StepEffects { step: &self.path, plugin: &self.plugin, effects: &self.effects }
    }
}

/// What one command relied on when it last passed, and its tasks in the order of their definition.
pub struct Shortcut {
    file: PathBuf,
}

impl Shortcut {
    /// Makes every command in this project walk the graph again.
    pub fn forget_all(options: &Options) -> io::Result<()> {
        match fs_err::remove_dir_all(folder(options)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    }

    pub fn of(options: &Options, selectors: &[Selector]) -> Self {
        let Options { root_module, plugins, untrusted, .. } = options;
        let version = env!("CARGO_PKG_VERSION");
        // With another remote cache, the same build may have something to upload.
        let remote = (options.remote.cache_address(), options.remote.read_only);
        // The options are answers too. Having them here as well keeps one file for each command.
        let command = (options.command_digest(selectors), remote);
        let key = Digest::of_value(&(version, root_module, plugins, untrusted, command));
        Self { file: folder(options).join(key.short()) }
    }

    pub fn recall(&self, world: &World) -> Option<Vec<FinishedTask>> {
        let age =
            std::fs::metadata(&self.file).ok()?.modified().ok()?.elapsed().unwrap_or_default();
        if age > LIFETIME {
            return None;
        }
        let (observations, tasks): (Vec<Observation>, Vec<FinishedTask>) =
            jhost_store::read_record(&self.file)?;
        world.all_stand(&observations).then_some(tasks)
    }

    pub fn save(&self, world: &World, tasks: Vec<FinishedTask>) -> io::Result<()> {
        jhost_store::write_record(&self.file, &(world.relied_upon(), tasks))
    }
}

fn folder(options: &Options) -> PathBuf {
    options.project_folder().join("builds")
}
