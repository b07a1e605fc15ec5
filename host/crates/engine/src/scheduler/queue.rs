//! The tasks that wait for a slot, and which of them goes next.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap},
};

use super::{
    Runner,
    nodes::{NodeId, Nodes},
};

/// Ranking looks at every node, so a large graph makes one choice for this many before it ranks anew.
const NODES_PER_CHOICE: usize = 256;

/// The greatest goes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// Modules are quick, and may reveal a longer chain.
    is_module: bool,
    /// The work that waits behind it, unless the node is newer than the last ranking.
    chain: Option<u64>,
    arrival: Reverse<usize>,
    id: NodeId,
}

pub struct Queue<R: Runner> {
    ranks: BinaryHeap<Rank>,
    misses: HashMap<NodeId, R::Miss>,
    arrivals: usize,
    /// By node, as of the last ranking.
    chains: Vec<u64>,
    /// Each node's own work, which is looked up once.
    costs: Vec<u64>,
    /// Whether more nodes have been wanted since the last ranking.
    pub is_outdated: bool,
    choices: usize,
}

impl<R: Runner> Queue<R> {
    pub fn new() -> Self {
        Self {
            ranks: BinaryHeap::new(),
            misses: HashMap::new(),
            arrivals: 0,
            chains: Vec::new(),
            costs: Vec::new(),
            is_outdated: false,
            choices: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.ranks.is_empty()
    }

    pub fn push(&mut self, nodes: &Nodes, id: NodeId, miss: R::Miss) {
        self.arrivals += 1;
        self.ranks.push(Rank {
            is_module: nodes[id].task().is_some_and(|task| task.transparent),
            chain: self.chains.get(id).copied(),
            arrival: Reverse(self.arrivals),
            id,
        });
        self.misses.insert(id, miss);
    }

    pub fn take_most_urgent(&mut self, nodes: &Nodes, runner: &R) -> Option<(NodeId, R::Miss)> {
        if self.ranks.len() > 1 {
            self.choices += 1;
            if self.is_outdated && self.choices > self.chains.len() / NODES_PER_CHOICE {
                self.rank_anew(nodes, runner);
            }
        }
        self.misses.remove_entry(&self.ranks.pop()?.id)
    }

    fn rank_anew(&mut self, nodes: &Nodes, runner: &R) {
        let added = self.costs.len()..nodes.len();
        self.costs.extend(added.map(|id| 1 + runner.last_duration_ms(&nodes[id].path)));
        self.chains = nodes.longest_chains(|id| self.costs[id]);
        let renewed = |rank: Rank| Rank { chain: Some(self.chains[rank.id]), ..rank };
        self.ranks = self.ranks.drain().map(renewed).collect();
        (self.is_outdated, self.choices) = (false, 0);
    }
}
