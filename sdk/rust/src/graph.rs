//! The sub-graph that a module fills in. `wit/tasks.wit` gives the grammar of references.

use serde::Serialize;

use crate::{Result, Tree, strings, wit::graphs as wit};

pub struct Graph<'a>(pub(crate) &'a wit::Graph);

impl Graph<'_> {
    /// Snapshots a file or folder of the project, and puts it at `place` in a new tree.
    /// No `include` means everything. Needs the `project` grant.
    pub fn source<S: AsRef<str>>(
        &self,
        name: &str,
        path: &str,
        place: &str,
        include: &[S],
        exclude: &[S],
    ) {
        self.0.source(name, path, place, &strings(include), &strings(exclude));
    }

    pub fn constant(&self, name: &str, content: &Tree) {
        self.0.constant(name, &content.0);
    }

    /// Adds a step or module: `plugin:task`, or `task` for one of this plug-in's.
    pub fn task(&self, name: &str, task: &str) -> Node {
        Node(self.0.task(name, task))
    }

    /// Like [`Self::task`], for a module that wildcard selectors should look into.
    pub fn module(&self, name: &str, task: &str) -> Node {
        Node(self.0.module(name, task))
    }

    /// A name for selectors, relative to this graph.
    pub fn goal(&self, name: &str, selectors: impl IntoIterator<Item: AsRef<str>>) {
        self.0.goal(name, &strings(selectors));
    }

    /// Another spelling by which selectors find a node.
    pub fn alias(&self, spelling: &str, name: &str) {
        self.0.alias(spelling, name);
    }

    /// Lets other graphs refer to a tree. Publishing a name again lays another tree over it.
    pub fn publish(&self, name: &str, reference: &str) {
        self.0.publish(name, reference);
    }

    /// Adds to the module's result: what selecting it builds, and what a reference to it gives.
    pub fn output(&self, reference: &str) {
        self.0.output(reference);
    }
}

/// A step or module that was just added.
pub struct Node(wit::Node);

impl Node {
    pub fn config(&self, config: &impl Serialize) -> Result<&Self> {
        self.0.configure(&serde_json::to_string(config)?);
        Ok(self)
    }

    /// Wires an input. Giving a name again lays another tree over it.
    pub fn input(&self, name: &str, reference: &str) -> &Self {
        self.0.input(name, reference, &[]);
        self
    }

    /// Wires only some files and folders of a tree, so that other changes do not rerun the node.
    pub fn input_parts(
        &self,
        name: &str,
        reference: &str,
        parts: impl IntoIterator<Item: AsRef<str>>,
    ) -> &Self {
        self.0.input(name, reference, &strings(parts));
        self
    }

    /// Runs the node only once another has succeeded, without reading it.
    pub fn after(&self, reference: &str) -> &Self {
        self.0.after(reference);
        self
    }
}
