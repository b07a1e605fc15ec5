//! How each kind of a module's steps is configured and fed.
//!
//! The assembler decides which compilations, test runs and jars there are. Each method here adds
//! one of them to any graph, and leaves it to the assembler to publish or place its files.

mod compile;
mod jar;
pub mod processors;
mod resources;
mod test;

use std::{cell::RefCell, collections::BTreeSet};

pub use compile::{Compile, Root};
use jhost_assembler_api::{Assembly, Paths};
use jhost_build_model::{folders::CLASSES, resolution::Resolution};
use jhost_sdk::{Graph, Node, Tree};

use crate::steps::{Step, replacements::Replacements};

/// References to what all of a module's steps share, as seen from the graph being wired.
#[derive(Clone, Copy)]
pub struct Shared<'a> {
    /// Holds `dependencies/`.
    pub downloads: &'a str,
    /// The empty tree.
    pub nothing: &'a str,
}

pub struct Wiring<'a> {
    pub graph: &'a Graph<'a>,
    pub assembly: &'a Assembly,
    pub resolution: &'a Resolution,
    pub shared: Shared<'a>,
    pub paths: Paths,
    pub replacements: Replacements<'a>,
    /// The nodes of test runners that were added so far.
    runners: RefCell<BTreeSet<String>>,
}

impl<'a> Wiring<'a> {
    /// Adds no node, but for a source for each dependency that is a file of the project.
    pub fn new(
        graph: &'a Graph<'a>,
        assembly: &'a Assembly,
        resolution: &'a Resolution,
        steps: &'a [Step],
        catalog: Tree,
        shared: Shared<'a>,
    ) -> Self {
        let paths = Paths::new(graph, catalog, shared.downloads, resolution.with_tools());
        let replacements =
            Replacements { graph, steps: steps.iter().collect(), dir: &assembly.module.dir };
        Self {
            graph,
            assembly,
            resolution,
            shared,
            paths,
            replacements,
            runners: RefCell::default(),
        }
    }

    /// Wires the `classes/` of several trees, laid over each other, as one input.
    pub fn classes_input(&self, node: &Node, input: &str, references: &[String]) {
        self.folder_input(node, input, CLASSES, references);
    }

    /// The same for any folder.
    pub fn folder_input(&self, node: &Node, input: &str, folder: &str, references: &[String]) {
        node.input(input, self.shared.nothing);
        for reference in references {
            node.input_parts(input, reference, [folder]);
        }
    }
}

/// The name of one of several nodes of a kind.
fn numbered(name: &str, index: usize) -> String {
    if index == 0 { name.to_owned() } else { format!("{name}-{}", index + 1) }
}
