//! `graphs`: a module fills in its sub-graph. Errors trap, as these functions return nothing.

use std::collections::HashSet;

use wasmtime::{Result, component::Resource};

use super::{Resources, Tree, project::file_set, trapping, wit::graphs as wit};
use crate::{
    error::Error,
    graph::{self, Definition, Input, Reference, Selector, Task, check_name},
    permissions::Permissions,
};

/// Stands for the graph of the module that the host is running.
pub struct GraphHandle;
/// An index into that graph's nodes.
pub struct NodeHandle(usize);

#[derive(Default)]
pub struct GraphDraft {
    graph: graph::Graph,
    names: HashSet<String>,
}

impl GraphDraft {
    pub fn finish(self) -> graph::Graph {
        let mut graph = self.graph;
        if graph.outputs.is_empty() {
            graph.outputs = graph.published.values().flatten().cloned().collect();
        }
        graph
    }
}

pub struct Graphs<'a> {
    pub resources: &'a mut Resources,
    pub permissions: &'a Permissions,
    pub draft: &'a mut GraphDraft,
    /// The node under which the selector `+name` looks.
    pub modules: &'a str,
}

type Graph = Resource<GraphHandle>;
type Node = Resource<NodeHandle>;

impl wit::Host for Graphs<'_> {}

impl wit::HostGraph for Graphs<'_> {
    fn source(
        &mut self,
        _: Graph,
        name: String,
        path: String,
        prefix: String,
        include: Vec<String>,
        exclude: Vec<String>,
    ) -> Result<()> {
        self.permissions.require_project("to read the project's files")?;
        trapping(jhost_store::check_path(&prefix))?;
        let files = file_set(self.resources, self.permissions, path, include, exclude)?;
        self.define(name, Definition::Source { files, prefix })
    }

    fn constant(&mut self, _: Graph, name: String, content: Tree) -> Result<()> {
        self.define(name, Definition::Constant(self.resources.digest(&content)?))
    }

    fn task(&mut self, _: Graph, name: String, task: String) -> Result<Node> {
        self.add_task(name, Task::named(&task))
    }

    fn module(&mut self, _: Graph, name: String, task: String) -> Result<Node> {
        self.add_task(name, Task { transparent: true, ..Task::named(&task) })
    }

    fn goal(&mut self, _: Graph, name: String, selectors: Vec<String>) -> Result<()> {
        self.resources.hold(&selectors)?;
        let selectors = selectors
            .iter()
            .map(|it| Selector::parse(it, self.modules))
            .collect::<Result<_, String>>();
        self.define(name, Definition::Goal(selectors.map_err(Error::from)?))
    }

    fn alias(&mut self, _: Graph, spelling: String, name: String) -> Result<()> {
        self.resources.hold([&spelling, &name])?;
        self.draft.graph.aliases.entry(spelling).or_insert(name);
        Ok(())
    }

    fn publish(&mut self, _: Graph, name: String, reference: String) -> Result<()> {
        check_name(&name).map_err(Error::from)?;
        let reference = self.reference(reference)?;
        self.draft.graph.published.entry(name).or_default().push(reference);
        Ok(())
    }

    fn output(&mut self, _: Graph, reference: String) -> Result<()> {
        let reference = self.reference(reference)?;
        self.draft.graph.outputs.push(reference);
        Ok(())
    }

    fn drop(&mut self, graph: Graph) -> Result<()> {
        self.resources.release(graph)
    }
}

impl wit::HostNode for Graphs<'_> {
    fn configure(&mut self, node: Node, config: String) -> Result<()> {
        self.resources.hold([&config])?;
        let checked = serde_json::from_str::<serde::de::IgnoredAny>(&config);
        checked
            .map_err(|error| Error::from(format!("a node's configuration is not JSON: {error}")))?;
        self.task_of(&node)?.config = config;
        Ok(())
    }

    fn input(
        &mut self,
        node: Node,
        name: String,
        reference: String,
        parts: Vec<String>,
    ) -> Result<()> {
        self.resources.hold(parts.iter().chain([&name]))?;
        trapping(parts.iter().try_for_each(|part| jhost_store::check_path(part)))?;
        let reference = self.reference(reference)?;
        self.task_of(&node)?.inputs.push(Input { name, reference, parts });
        Ok(())
    }

    fn after(&mut self, node: Node, reference: String) -> Result<()> {
        let reference = self.reference(reference)?;
        self.task_of(&node)?.after.push(reference);
        Ok(())
    }

    fn drop(&mut self, node: Node) -> Result<()> {
        self.resources.release(node)
    }
}

impl Graphs<'_> {
    fn define(&mut self, name: String, definition: Definition) -> Result<()> {
        self.resources.hold([&name])?;
        check_name(&name).map_err(Error::from)?;
        if !self.draft.names.insert(name.clone()) {
            return Err(Error::from(format!("two nodes are named `{name}`; rename one")).into());
        }
        self.draft.graph.nodes.push((name, definition));
        Ok(())
    }

    fn add_task(&mut self, name: String, task: Task) -> Result<Node> {
        self.resources.hold(task.plugin.iter().chain([&task.name]))?;
        self.define(name, Definition::Task(task))?;
        Ok(self.resources.table.push(NodeHandle(self.draft.graph.nodes.len() - 1))?)
    }

    fn task_of(&mut self, node: &Node) -> Result<&mut Task> {
        match self.draft.graph.nodes.get_mut(self.resources.table.get(node)?.0) {
            Some((_, Definition::Task(task))) => Ok(task),
            _ => Err(wasmtime::format_err!("a node handle names no task")),
        }
    }

    fn reference(&mut self, text: String) -> Result<Reference> {
        self.resources.hold([&text])?;
        let reference: Reference = text.parse().map_err(Error::from)?;
        if reference.escapes() {
            self.permissions.require_project(&format!("to refer to `{text}`"))?;
        }
        Ok(reference)
    }
}
