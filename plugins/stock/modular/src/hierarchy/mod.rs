//! Module source hierarchies: several modules in one run of each tool.
//!
//! The layout describes a group with a [`Plan`], and `modular:group` assembles it. The group
//! publishes the classes of each member, from which the stock assembler makes that member's jar.

mod arrange;
mod group;
mod testing;

pub use arrange::arrange;
pub use group::expand;
use jhost_conventions::compile::Compilation;
use jhost_conventions::resources::ResourceFolder;
use serde::{Deserialize, Serialize};

use crate::local::node_name;

pub const ASSEMBLER: &str = "modular:group";
/// The name under which a group publishes that its tests have passed.
pub const PASSED: &str = "passed";

#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub members: Vec<Member>,
    /// The options of both compiler runs.
    pub compilation: Compilation,
    /// One for each of the module's `test_runs`.
    pub runs: Vec<Run>,
    /// Where the user finds the Javadoc.
    pub javadoc_dir: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Member {
    pub name: String,
    /// Whether its descriptor lies among its tests, and it has no main code.
    pub test_only: bool,
    pub main: Folders,
    pub test: Folders,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Folders {
    pub sources: Vec<String>,
    pub resources: Vec<String>,
}

/// One JVM of tests.
#[derive(Serialize, Deserialize)]
pub struct Run {
    /// The modules whose tests run.
    pub tested: Vec<String>,
    /// The modules that the JVM holds.
    pub loaded: Vec<String>,
}

/// The name under which a group publishes a member's classes.
pub fn share(member: &str) -> String {
    format!("classes-{}", node_name(member))
}

impl Folders {
    /// First the source folders, in which every file but the sources is a resource.
    pub fn resource_folders(&self) -> Vec<ResourceFolder> {
        let folder = |dir: &String, excludes: &[&str]| ResourceFolder {
            dir: dir.clone(),
            excludes: excludes.iter().copied().map(String::from).collect(),
            ..ResourceFolder::default()
        };
        let not_resources = ["**/*.java", "**/doc-files/**", "**/.*", "**/.*/**", "**/*~"];
        let beside = self.sources.iter().map(|dir| folder(dir, &not_resources));
        beside.chain(self.resources.iter().map(|dir| folder(dir, &[]))).collect()
    }
}
