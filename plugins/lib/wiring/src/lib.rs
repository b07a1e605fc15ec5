//! The steps that assemblers of Java modules have in common.
//!
//! An assembler decides which compilations, test runs and jars there are, and adds their nodes.
//! This crate says how each is configured and fed, so that a variant builds as its module would.

mod compile;
mod package;
mod test;

pub use compile::{HIDDEN_FILES, Visibility};
use jhost_assembly::{Assembly, PUBLISHED, Paths};
use jhost_conventions::{
    folders::{CLASSES, DEPENDENCIES},
    resolution::{Location, Resolution},
};
use jhost_sdk::{Context, Graph, Node, Result, Tree};
use serde_json::json;

/// The node that is the empty tree.
pub const NOTHING: &str = "nothing";
/// The node that holds `dependencies/`.
const DOWNLOAD: &str = "download";

/// One module's graph in the making.
pub struct Common<'a> {
    pub graph: &'a Graph<'a>,
    pub assembly: &'a Assembly,
    pub resolution: &'a Resolution,
    pub paths: Paths,
}

impl<'a> Common<'a> {
    /// Adds the download, and publishes and outputs empty trees for the assembler to add to.
    pub fn begin(
        context: &Context,
        graph: &'a Graph<'a>,
        assembly: &'a Assembly,
        resolution: &'a Resolution,
    ) -> Result<Self> {
        let tools = resolution.tools.values().flatten();
        let all: Vec<_> = resolution.dependencies.iter().chain(tools).cloned().collect();
        let remote: Vec<_> =
            all.iter().filter(|it| matches!(it.location, Location::Repository(_))).collect();
        if remote.is_empty() {
            graph.constant(DOWNLOAD, &Tree::empty());
        } else {
            graph.task(DOWNLOAD, "resolver:download").config(&json!({ "dependencies": remote }))?;
        }
        graph.publish(DEPENDENCIES, DOWNLOAD);
        graph.constant(NOTHING, &Tree::empty());
        PUBLISHED.iter().for_each(|name| graph.publish(name, NOTHING));
        graph.output(NOTHING);
        let paths = Paths::new(graph, context.input("catalog")?, DOWNLOAD, &all);
        Ok(Self { graph, assembly, resolution, paths })
    }
}

/// Wires the `classes/` of several trees, laid over each other, as one input.
pub fn classes_input(node: &Node, name: &str, references: &[String]) {
    node.input(name, NOTHING);
    for reference in references {
        node.input_parts(name, reference, [CLASSES]);
    }
}

/// The name of one of several nodes of a kind.
pub fn numbered(name: &str, index: usize) -> String {
    if index == 0 { name.to_owned() } else { format!("{name}-{}", index + 1) }
}

/// Joins two paths, either of which may be empty.
pub fn join(folder: &str, path: &str) -> String {
    let separator = if folder.is_empty() || path.is_empty() { "" } else { "/" };
    [folder, separator, path].concat()
}

/// A glob for all that a folder holds.
pub fn all_in(folder: &str) -> String {
    let escaped = |c| r"*?[]{}\!".contains(c).then_some('\\').into_iter().chain([c]);
    folder.chars().flat_map(escaped).chain("/**".chars()).collect()
}
