//! The short cut for an unchanged build.
//!
//! The graph is a pure function of the command and of the world's answers. If all of those are as
//! they were when this command last passed, so is every result, and the graph is not even loaded.

use std::{io, path::PathBuf, time::Duration};

use jhost_store::Digest;
use serde::{Deserialize, Serialize};

use super::project_folder;
use crate::{
    Diagnostic, Options, Selector,
    effects::Effect,
    world::{Observation, World},
};

/// Now and then the graph is walked after all, so that eviction sees that its results are in use.
const LIFETIME: Duration = Duration::from_secs(24 * 3600);

/// The tasks that a build reached, in the order of their definition.
pub type Journal = Vec<Reached>;

#[derive(Clone, Serialize, Deserialize)]
pub struct Reached {
    pub path: String,
    pub plugin: String,
    pub task: String,
    pub is_module: bool,
    pub warnings: Vec<Diagnostic>,
    pub effects: Vec<Effect>,
}

pub struct Memo {
    file: PathBuf,
}

impl Memo {
    /// Makes every command in this project walk the graph again.
    pub fn forget_all(options: &Options) -> io::Result<()> {
        match fs_err::remove_dir_all(folder(options)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    }

    pub fn of(options: &Options, selectors: &[Selector]) -> Self {
        let Options { root_task, root_config, plugins, untrusted, .. } = options;
        let version = env!("CARGO_PKG_VERSION");
        // With another remote cache, the same build may have something to upload.
        let remote = (options.remote.cache_address(), options.remote.read_only);
        // The options are answers too. Having them here as well keeps one memo for each habit.
        let habit = (options.habit(selectors), remote);
        let key = Digest::of_value(&(version, root_task, root_config, plugins, untrusted, habit));
        Self { file: folder(options).join(key.short()) }
    }

    pub fn recall(&self, world: &World) -> Option<Journal> {
        let age =
            std::fs::metadata(&self.file).ok()?.modified().ok()?.elapsed().unwrap_or_default();
        if age > LIFETIME {
            return None;
        }
        let (observations, journal): (Vec<Observation>, Journal) =
            jhost_store::read_record(&self.file)?;
        world.all_stand(&observations).then_some(journal)
    }

    pub fn save(&self, world: &World, journal: Journal) -> io::Result<()> {
        jhost_store::write_record(&self.file, &(world.relied_upon(), journal))
    }
}

fn folder(options: &Options) -> PathBuf {
    project_folder(&options.home, &options.root).join("builds")
}
