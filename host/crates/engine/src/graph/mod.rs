//! The sub-graph that a module returns. It is plain data, and is cached like a step's output.

mod reference;
mod selector;

use std::{collections::BTreeMap, sync::Arc};

use jhost_store::Digest;
pub use reference::{Reference, Start};
pub use selector::{Segment, Selector};
use serde::{Deserialize, Serialize};

/// What a node comes to: a module's graph, or any other's tree.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Product {
    Tree(Digest),
    Graph(Arc<Graph>),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Graph {
    /// In the order of their definition, which is also the order of their effects.
    pub nodes: Vec<(String, Definition)>,
    pub aliases: BTreeMap<String, String>,
    pub published: BTreeMap<String, Vec<Reference>>,
    pub outputs: Vec<Reference>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Definition {
    /// The files are put at `prefix` in a new tree.
    Source {
        files: FileSet,
        prefix: String,
    },
    Constant(Digest),
    Task(Task),
    Goal(Vec<Selector>),
}

/// The files at or below a path of the project that pass a filter.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FileSet {
    pub path: String,
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    /// Whether the path may lead out of the project.
    pub unconfined: bool,
}

/// A step or a module: which of the two, its plug-in decides.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Task {
    /// Nothing for the plug-in that made the graph, under whatever name it was loaded.
    pub plugin: Option<String>,
    pub name: String,
    /// JSON.
    pub config: String,
    pub inputs: Vec<Input>,
    pub after: Vec<Reference>,
    /// Whether wildcards look inside it.
    pub transparent: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    pub name: String,
    pub reference: Reference,
    /// The paths to keep; none means all.
    pub parts: Vec<String>,
}

impl Task {
    /// From `plugin:task` or `task`.
    pub fn named(task: &str) -> Self {
        let (plugin, name) = task.split_once(':').map_or((None, task), |(p, n)| (Some(p), n));
        Self {
            plugin: plugin.map(str::to_owned),
            name: name.to_owned(),
            config: "{}".to_owned(),
            ..Self::default()
        }
    }
}

impl Graph {
    /// The trees that the graph holds by digest.
    pub fn constants(&self) -> impl Iterator<Item = Digest> {
        self.nodes.iter().filter_map(|(_, definition)| match definition {
            Definition::Constant(digest) => Some(*digest),
            _ => None,
        })
    }
}

pub fn check_name(name: &str) -> Result<(), String> {
    let is_allowed = |c: char| c.is_alphanumeric() || "._-@%=,+".contains(c);
    if matches!(name, "" | "." | "..") || name.starts_with('@') || !name.chars().all(is_allowed) {
        return Err(format!("`{name}` is not a node's name: use letters, digits and `._-@%=,+`"));
    }
    Ok(())
}
