//! The step cache, shared by all of the user's projects.
//!
//! A task's [`Key`] is what is known before it runs. What it asks while running is
//! kept in its [`TaskResult`], and must get the same answers for that result to be used.

use std::{
    io,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use jhost_store::{Digest, Store};
use serde::{Deserialize, Serialize};

use crate::{
    effects::Effect,
    events::Diagnostic,
    graph::Product,
    world::{Observation, Question},
};

pub const FOLDER: &str = "steps-v1";
/// Results kept for one key, such as one for each JDK that the user switches between.
const RESULTS_PER_KEY: usize = 6;
/// A file's time says when it was last used, to within this much.
const USE_GRAIN: Duration = Duration::from_secs(600);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Key {
    pub component: Digest,
    pub task: String,
    pub config: Digest,
    /// The plug-in's grants, and whether the project is trusted.
    pub grants: Digest,
    pub inputs: Vec<(String, Digest)>,
}

/// All that came of one successful run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TaskResult {
    pub observations: Vec<Observation>,
    pub product: Product,
    pub state: Option<Digest>,
    pub warnings: Vec<Diagnostic>,
    pub effects: Vec<Effect>,
}

impl Key {
    pub fn digest(&self) -> Digest {
        Digest::of_value(self)
    }
}

impl TaskResult {
    /// Every tree that using the result may need.
    pub fn trees(&self) -> Vec<Digest> {
        let product = match &self.product {
            Product::Tree(tree) => vec![*tree],
            Product::Graph(graph) => graph.constants().collect(),
        };
        let effects = self.effects.iter().filter_map(Effect::content);
        product.into_iter().chain(self.state).chain(effects).collect()
    }

    /// Whether the task built on its last run.
    pub fn is_incremental(&self) -> bool {
        self.observations.iter().any(|(question, _)| *question == Question::Previous)
    }

    pub fn is_complete(&self, store: &Store) -> bool {
        self.trees().into_iter().all(|tree| store.is_complete(tree))
    }
}

pub struct StepCache {
    folder: PathBuf,
}

impl StepCache {
    pub fn open(home: &Path) -> Self {
        Self { folder: home.join(FOLDER) }
    }

    /// The latest first.
    pub fn results(&self, key: Digest) -> Vec<TaskResult> {
        jhost_store::read_record(&self.file(key)).unwrap_or_default()
    }

    pub fn add(&self, key: Digest, result: &TaskResult) -> io::Result<()> {
        let older = self.results(key);
        let others = older.iter().filter(|other| other.observations != result.observations);
        let kept: Vec<_> = [result].into_iter().chain(others).take(RESULTS_PER_KEY).collect();
        jhost_store::write_record(&self.file(key), &kept)
    }

    pub fn discard_incremental(&self, key: Digest) -> io::Result<()> {
        let mut results = self.results(key);
        results.retain(|result| !result.is_incremental());
        jhost_store::write_record(&self.file(key), &results)
    }

    /// Notes a use, so that eviction takes other keys first.
    pub fn touch(&self, key: Digest) {
        let file = self.file(key);
        let modified = std::fs::metadata(&file).and_then(|metadata| metadata.modified());
        if modified.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > USE_GRAIN)) {
            let opened = std::fs::File::options().write(true).open(file);
            let _ = opened.and_then(|file| file.set_modified(SystemTime::now()));
        }
    }

    fn file(&self, key: Digest) -> PathBuf {
        key.path_in(&self.folder)
    }
}
