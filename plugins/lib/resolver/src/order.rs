//! Groups the nodes that compete, and decides the order in which the groups are settled.
//!
//! A group is settled after all groups that depend on it, so that only winners have a say. Where
//! groups depend on each other, the one nearest to the module goes first.

use std::collections::{BTreeSet, HashMap, VecDeque};

use crate::artifact::Artifact;
use crate::graph::{Graph, ListId, ROOT};

pub type GroupId = usize;

pub struct Groups {
    /// By node.
    pub of: Vec<GroupId>,
    pub order: Vec<GroupId>,
    /// By group: the groups with which it shares a cycle.
    pub entangled: Vec<BTreeSet<GroupId>>,
}

#[derive(Clone)]
struct Group {
    depth: usize,
    dependencies: BTreeSet<GroupId>,
    /// How many groups depend on it and are not settled.
    waiting: usize,
}

impl Groups {
    pub fn new(graph: &Graph) -> Self {
        let (of, count) = number_groups(graph);
        let unseen = Group { depth: usize::MAX, dependencies: BTreeSet::new(), waiting: 0 };
        let mut linker =
            Linker { graph, of: &of, groups: vec![unseen; count], visited: vec![false; of.len()] };
        linker.link(ROOT, None, 1);
        let groups = linker.groups;
        Self { of, entangled: find_cycles(&groups), order: settling_order(groups) }
    }
}

/// An artifact is in one group with every name that was relocated to it.
fn number_groups(graph: &Graph) -> (Vec<GroupId>, usize) {
    let mut successors = HashMap::new();
    for node in &graph.nodes {
        for (former, _) in &node.history.former_names {
            let (old, new) =
                (final_name(&successors, former), final_name(&successors, &node.artifact));
            if old != new {
                successors.insert(old, new);
            }
        }
    }
    let mut numbers = HashMap::new();
    let number = |artifact| {
        let next = numbers.len();
        *numbers.entry(final_name(&successors, artifact)).or_insert(next)
    };
    (graph.nodes.iter().map(|node| &node.artifact).map(number).collect(), numbers.len())
}

fn final_name<'a>(
    successors: &HashMap<&'a Artifact, &'a Artifact>,
    mut name: &'a Artifact,
) -> &'a Artifact {
    while let Some(successor) = successors.get(name) {
        name = successor;
    }
    name
}

struct Linker<'a> {
    graph: &'a Graph,
    of: &'a [GroupId],
    groups: Vec<Group>,
    /// By node.
    visited: Vec<bool>,
}

impl Linker<'_> {
    fn link(&mut self, list: ListId, owner: Option<GroupId>, depth: usize) {
        for &node in &self.graph.lists[list] {
            let group = self.of[node];
            self.lift(group, depth);
            if owner.is_some_and(|owner| self.groups[owner].dependencies.insert(group)) {
                self.groups[group].waiting += 1;
            }
            if !std::mem::replace(&mut self.visited[node], true) {
                self.link(self.graph.nodes[node].children, Some(group), depth + 1);
            }
        }
    }

    fn lift(&mut self, group: GroupId, depth: usize) {
        let mut lifted = vec![(group, depth)];
        while let Some((group, depth)) = lifted.pop() {
            let group = &mut self.groups[group];
            if depth < group.depth {
                group.depth = depth;
                lifted.extend(group.dependencies.iter().map(|&dependency| (dependency, depth + 1)));
            }
        }
    }
}

fn settling_order(mut groups: Vec<Group>) -> Vec<GroupId> {
    let mut ready = VecDeque::new();
    let enqueue = |ready: &mut VecDeque<_>, id, depth| {
        ready.insert(ready.partition_point(|&(other, _)| other <= depth), (depth, id))
    };
    for (id, group) in groups.iter().enumerate().filter(|(_, group)| group.waiting == 0) {
        enqueue(&mut ready, id, group.depth);
    }
    let nearest_waiting = |groups: &[Group]| {
        (0..groups.len())
            .filter(|&id| groups[id].waiting > 0)
            .min_by_key(|&id| (groups[id].depth, groups[id].waiting))
    };
    let mut order = Vec::new();
    while let Some(next) = ready.pop_front().map(|(_, id)| id).or_else(|| nearest_waiting(&groups))
    {
        order.push(next);
        groups[next].waiting = 0;
        for id in std::mem::take(&mut groups[next].dependencies) {
            let group = &mut groups[id];
            if group.waiting == 1 {
                enqueue(&mut ready, id, group.depth);
            }
            group.waiting = group.waiting.saturating_sub(1);
        }
    }
    order
}

/// Only the cycles that one depth-first search closes count, as in Maven.
fn find_cycles(groups: &[Group]) -> Vec<BTreeSet<GroupId>> {
    fn search(
        id: GroupId,
        groups: &[Group],
        path: &mut Vec<GroupId>,
        seen: &mut [bool],
        cycles: &mut [BTreeSet<GroupId>],
    ) {
        if let Some(start) = path.iter().position(|&member| member == id) {
            path[start..].iter().for_each(|&member| cycles[member].extend(&path[start..]));
        } else if !std::mem::replace(&mut seen[id], true) {
            path.push(id);
            groups[id]
                .dependencies
                .iter()
                .for_each(|&next| search(next, groups, path, seen, cycles));
            path.pop();
        }
    }
    let (mut seen, mut cycles) = (vec![false; groups.len()], vec![BTreeSet::new(); groups.len()]);
    (0..groups.len()).for_each(|id| search(id, groups, &mut Vec::new(), &mut seen, &mut cycles));
    cycles
}
