//! What the scheduler hands out, and what it expects back.

use jhost_store::Digest;

use crate::{
    error::ErrorKind,
    graph::{FileSet, Product},
};

/// Brings nodes to their results. An error is one that the user has already been told of.
pub trait Runner: Send + Sync + 'static {
    /// A task that was not in the cache.
    type Miss: Send;

    fn snapshot(&self, path: &str, files: FileSet, prefix: &str) -> Result<Done, ErrorKind>;
    fn look_up(&self, job: Job) -> Result<Lookup<Self::Miss>, ErrorKind>;
    fn execute(&self, miss: Self::Miss) -> Result<Done, ErrorKind>;
    fn last_duration_ms(&self, path: &str) -> u64;
    fn is_cancelled(&self) -> bool;
}

pub enum Lookup<Miss> {
    Hit(Done),
    Miss(Miss),
}

pub struct Done {
    pub product: Product,
    pub inputs: Vec<(String, Digest)>,
}

/// A task whose references have all been followed.
pub struct Job {
    pub path: String,
    pub position: Vec<usize>,
    pub plugin: String,
    pub task: String,
    pub config: String,
    pub inputs: Vec<Wired>,
    pub sources: Vec<Source>,
    /// Holds the plug-in, if the graph built it.
    pub component: Vec<Piece>,
    pub needs: Vec<String>,
}

/// What one reference of an input has led to.
pub struct Wired {
    pub name: String,
    pub pieces: Vec<Piece>,
    /// The paths to keep; none means all.
    pub parts: Vec<String>,
}

/// A folder of a tree; inputs are made by laying these over each other.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Piece {
    pub tree: Digest,
    pub folder: String,
}

/// A piece of an input that is a snapshot of the project's files.
pub struct Source {
    pub input: String,
    pub piece: Piece,
    /// Where the files are in the piece's tree, and in the project.
    pub prefix: String,
    pub path: String,
}
