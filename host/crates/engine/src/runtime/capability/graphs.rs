//! `graphs`: a module fills in its sub-graph. Mistakes trap, as these functions return nothing.

use wasmtime::{Result, component::Resource};

use super::{Host, Tree, trapping, wit::graphs as wit};
use crate::{
    events::Fault,
    graph::{Definition, Input, Reference, Task, check_name},
};

/// Stands for the graph of the module that the host is running.
pub struct GraphHandle;
/// An index into that graph's nodes.
pub struct NodeHandle(usize);

type Graph = Resource<GraphHandle>;
type Node = Resource<NodeHandle>;

impl wit::Host for Host {}

impl wit::HostGraph for Host {
    fn source(
        &mut self,
        _: Graph,
        name: String,
        path: String,
        place: String,
        include: Vec<String>,
        exclude: Vec<String>,
    ) -> Result<()> {
        self.require_project("to read the project's files")?;
        trapping(jhost_store::check_path(&place))?;
        let files = self.file_set(path, include, exclude)?;
        self.define(name, Definition::Source { files, place })
    }

    fn constant(&mut self, _: Graph, name: String, content: Tree) -> Result<()> {
        self.define(name, Definition::Constant(self.digest(&content)?))
    }

    fn task(&mut self, _: Graph, name: String, task: String) -> Result<Node> {
        self.add_task(name, Task::named(&task))
    }

    fn module(&mut self, _: Graph, name: String, task: String) -> Result<Node> {
        self.add_task(name, Task { transparent: true, ..Task::named(&task) })
    }

    fn goal(&mut self, _: Graph, name: String, selectors: Vec<String>) -> Result<()> {
        self.hold(&selectors)?;
        let selectors =
            selectors.iter().map(|selector| selector.parse()).collect::<Result<_, String>>();
        self.define(name, Definition::Goal(selectors.map_err(Fault::from)?))
    }

    fn alias(&mut self, _: Graph, spelling: String, name: String) -> Result<()> {
        self.hold([&spelling, &name])?;
        self.graph.aliases.entry(spelling).or_insert(name);
        Ok(())
    }

    fn publish(&mut self, _: Graph, name: String, reference: String) -> Result<()> {
        check_name(&name).map_err(Fault::from)?;
        let reference = self.reference(reference)?;
        self.graph.published.entry(name).or_default().push(reference);
        Ok(())
    }

    fn output(&mut self, _: Graph, reference: String) -> Result<()> {
        let reference = self.reference(reference)?;
        self.graph.outputs.push(reference);
        Ok(())
    }

    fn drop(&mut self, graph: Graph) -> Result<()> {
        self.release(graph)
    }
}

impl wit::HostNode for Host {
    fn configure(&mut self, node: Node, config: String) -> Result<()> {
        self.hold([&config])?;
        let checked = serde_json::from_str::<serde::de::IgnoredAny>(&config);
        checked
            .map_err(|error| Fault::from(format!("a node's configuration is not JSON: {error}")))?;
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
        self.hold(parts.iter().chain([&name]))?;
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
        self.release(node)
    }
}

impl Host {
    fn define(&mut self, name: String, definition: Definition) -> Result<()> {
        self.hold([&name])?;
        check_name(&name).map_err(Fault::from)?;
        if !self.node_names.insert(name.clone()) {
            return Err(Fault::from(format!("two nodes are named `{name}`; rename one")).into());
        }
        self.graph.nodes.push((name, definition));
        Ok(())
    }

    fn add_task(&mut self, name: String, task: Task) -> Result<Node> {
        self.hold(task.plugin.iter().chain([&task.name]))?;
        self.define(name, Definition::Task(task))?;
        Ok(self.table.push(NodeHandle(self.graph.nodes.len() - 1))?)
    }

    fn task_of(&mut self, node: &Node) -> Result<&mut Task> {
        match self.graph.nodes.get_mut(self.table.get(node)?.0) {
            Some((_, Definition::Task(task))) => Ok(task),
            _ => Err(wasmtime::format_err!("a node handle names no task")),
        }
    }

    fn reference(&mut self, text: String) -> Result<Reference> {
        self.hold([&text])?;
        let reference: Reference = text.parse().map_err(Fault::from)?;
        if reference.escapes() {
            self.require_project(&format!("to refer to `{text}`"))?;
        }
        Ok(reference)
    }

    fn require_project(&self, purpose: &str) -> Result<(), Fault> {
        let Some(line) = self.grants().missing_line("project") else { return Ok(()) };
        Err(self.not_granted(&format!("`project` {purpose}"), &[line]))
    }
}
