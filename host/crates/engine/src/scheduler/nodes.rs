//! The graph as far as it has been expanded, and the state of each node.

use std::{
    collections::{BTreeSet, HashMap},
    ops::{Index, IndexMut},
    sync::Arc,
};

use jhost_store::Digest;

use super::Piece;
use crate::{
    error::{Error, ErrorKind},
    graph::{Definition, Graph, Product, Reference, Task},
};

/// Bounds on modules that never stop adding modules.
const MAX_DEPTH: usize = 64;
const MAX_NODES: usize = 1_000_000;

pub type NodeId = usize;

pub enum State {
    Unwanted,
    Waiting {
        missing: usize,
    },
    /// Queued or running.
    Busy,
    Done(Product),
    Failed(ErrorKind),
}

impl State {
    /// That of a wanted node with so many references yet to be followed.
    pub fn lacking(missing: usize) -> Self {
        if missing == 0 { Self::Busy } else { Self::Waiting { missing } }
    }
}

/// Something to try again whenever a node that it waits for is done.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wish {
    /// Find the trees behind one of a task's references.
    Wire { node: NodeId, wire: usize },
    /// Build one of a selected module's outputs.
    Output { node: NodeId, index: usize },
    /// Match a selector, from its segment `at`, below a node.
    Select { node: NodeId, selection: usize, at: usize },
}

/// One reference of a wanted task: its inputs, then its `after`s, then its plug-in's.
pub struct Wire {
    pub reference: Reference,
    pub pieces: Option<Vec<(NodeId, Piece)>>,
}

pub struct Node {
    pub path: String,
    pub parent: Option<NodeId>,
    /// The graph that defines the node, and its place there.
    graph: Arc<Graph>,
    index: usize,
    /// The name under which its plug-in was loaded.
    pub plugin: String,
    /// A task's configuration, until its job takes it. These are the bulk of a large graph.
    pub config: String,
    state: State,
    pub wires: Vec<Wire>,
    /// A module's inputs, for references from its graph.
    pub inputs: Vec<(String, Digest)>,
    pub children: HashMap<String, NodeId>,
    pub waiters: BTreeSet<Wish>,
}

impl Node {
    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn is_done(&self) -> bool {
        matches!(self.state, State::Done(_))
    }

    pub fn definition(&self) -> &Definition {
        &self.graph.nodes[self.index].1
    }

    pub fn task(&self) -> Option<&Task> {
        match self.definition() {
            Definition::Task(task) => Some(task),
            _ => None,
        }
    }

    /// The sub-graph of a module that has been expanded.
    pub fn expansion(&self) -> Option<&Arc<Graph>> {
        match &self.state {
            State::Done(Product::Graph(graph)) => Some(graph),
            _ => None,
        }
    }

    pub fn label(&self) -> &str {
        if self.path.is_empty() { "/" } else { &self.path }
    }
}

pub struct Nodes(Vec<Node>);

impl Nodes {
    pub const ROOT: NodeId = 0;

    pub fn new(root: Task) -> Self {
        let nodes = vec![(String::new(), Definition::Task(root))];
        let mut this = Self(Vec::new());
        this.add_all(None, &mut Arc::new(Graph { nodes, ..Graph::default() }));
        this
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// For `Scheduler::set_state` alone.
    pub fn replace_state(&mut self, id: NodeId, state: State) -> State {
        std::mem::replace(&mut self[id].state, state)
    }

    pub fn expand(&mut self, module: NodeId, graph: &mut Arc<Graph>) -> Result<(), Error> {
        if self.position(module).len() > MAX_DEPTH || self.len() + graph.nodes.len() > MAX_NODES {
            let limits = format!("{MAX_DEPTH} nested modules or {MAX_NODES} nodes");
            return Err(format!("`{}` takes the graph past {limits}", self[module].label()).into());
        }
        let names = graph.nodes.iter().map(|(name, _)| name.clone());
        self[module].children = names.zip(self.len()..).collect();
        self.add_all(Some(module), graph);
        Ok(())
    }

    fn add_all(&mut self, parent: Option<NodeId>, graph: &mut Arc<Graph>) {
        let take_config = |(_, definition): &mut (_, Definition)| match definition {
            Definition::Task(task) => std::mem::take(&mut task.config),
            _ => String::new(),
        };
        let configs = Vec::from_iter(Arc::make_mut(graph).nodes.iter_mut().map(take_config));
        for (index, config) in configs.into_iter().enumerate() {
            self.add(parent, graph, index, config);
        }
    }

    fn add(&mut self, parent: Option<NodeId>, graph: &Arc<Graph>, index: usize, config: String) {
        let (name, definition) = &graph.nodes[index];
        let (folder, maker) = parent.map_or(("", ""), |id| (&self[id].path, &self[id].plugin));
        let (plugin, state) = match definition {
            Definition::Task(task) => (task.plugin.as_deref().unwrap_or(maker), State::Unwanted),
            Definition::Constant(tree) => ("", State::Done(Product::Tree(*tree))),
            _ => ("", State::Unwanted),
        };
        self.0.push(Node {
            path: jhost_store::join(folder, name),
            parent,
            graph: graph.clone(),
            index,
            plugin: plugin.to_owned(),
            config,
            state,
            wires: Vec::new(),
            inputs: Vec::new(),
            children: HashMap::new(),
            waiters: BTreeSet::new(),
        });
    }

    /// Sorts nodes in the order of their definition, whichever ran first.
    pub fn position(&self, id: NodeId) -> Vec<usize> {
        let ancestry = std::iter::successors(Some(id), |id| self[*id].parent);
        let mut position: Vec<_> = ancestry.map(|id| self[id].index).collect();
        position.reverse();
        position
    }

    /// The tasks that wait for a node.
    pub fn dependents(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self[id].waiters.iter().filter_map(|wish| match wish {
            Wish::Wire { node, .. } => Some(*node),
            _ => None,
        })
    }
}

impl Index<NodeId> for Nodes {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.0[id]
    }
}

impl IndexMut<NodeId> for Nodes {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.0[id]
    }
}
