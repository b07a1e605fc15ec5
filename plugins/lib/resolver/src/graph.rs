//! The graph of every version that is asked for, before any conflict is settled.

use std::rc::Rc;

use jhost_build_model::resolution::{Declared, Scope};
use jhost_pom::Repository;

use crate::artifact::Artifact;
use crate::descriptor::Descriptor;
use crate::{Range, Version};

pub type NodeId = usize;
pub type ListId = usize;

/// The list of the module's own dependencies.
pub const ROOT: ListId = 0;
/// The list of every node without dependencies.
pub const NO_CHILDREN: ListId = 1;

/// Nodes whose dependencies come out the same share one list, so there may be cycles.
pub struct Graph {
    pub nodes: Vec<Node>,
    pub lists: Vec<Vec<NodeId>>,
}

/// One version, asked for by one dependent. A range has a node for each of its versions.
pub struct Node {
    /// After management and relocation.
    pub declared: Rc<Declared>,
    pub artifact: Artifact,
    pub version: Version,
    pub range: Option<Rc<Range>>,
    pub history: History,
    pub descriptor: Rc<Descriptor>,
    /// Where its files are sought.
    pub repositories: Rc<[Repository]>,
    pub children: ListId,
}

/// How a node differs from what its dependent wrote.
#[derive(Clone, Default)]
pub struct History {
    /// The version that management replaced.
    pub written_version: Option<String>,
    /// The scope that management replaced, if only by the same.
    pub written_scope: Option<String>,
    /// Its names before relocation, each with its version.
    pub former_names: Vec<(Artifact, String)>,
    /// How often it was relocated: management can lead from one relocation into another.
    pub moves: usize,
}

impl Default for Graph {
    fn default() -> Self {
        Self { nodes: Vec::new(), lists: vec![Vec::new(), Vec::new()] }
    }
}

impl Node {
    /// Nothing for a scope that Maven does not know.
    pub fn scope(&self) -> Option<Scope> {
        match self.declared.scope.as_str() {
            "" | "compile" => Some(Scope::Compile),
            "provided" => Some(Scope::Provided),
            "system" => Some(Scope::System),
            "runtime" => Some(Scope::Runtime),
            "test" => Some(Scope::Test),
            _ => None,
        }
    }

    /// `group:artifact:version`.
    pub fn label(&self) -> String {
        format!("{}:{}:{}", self.artifact.group, self.artifact.name, self.descriptor.version)
    }
}
