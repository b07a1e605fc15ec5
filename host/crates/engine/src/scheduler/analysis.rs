//! Questions about who waits for whom: the critical path, and cycles.

use super::{
    Runner, Scheduler,
    nodes::{NodeId, Nodes, State, Wish},
};

/// Ranking looks at every node, so a large graph makes one choice for this many before it ranks anew.
const NODES_PER_CHOICE: usize = 256;

/// How much work waits behind each node.
#[derive(Default)]
pub struct Urgency {
    chains: Vec<u64>,
    /// Each node's own work, which is looked up once.
    costs: Vec<u64>,
    /// Whether more nodes have been wanted since.
    pub is_outdated: bool,
    choices: usize,
}

impl Urgency {
    fn for_next_choice(&mut self, nodes: &Nodes, runner: &impl Runner) -> &[u64] {
        self.choices += 1;
        if self.is_outdated && self.choices > self.chains.len() / NODES_PER_CHOICE {
            let added = self.costs.len()..nodes.len();
            self.costs.extend(added.map(|id| 1 + runner.last_duration_ms(&nodes[id].path)));
            self.chains = nodes.longest_chains(|id| self.costs[id]);
            (self.is_outdated, self.choices) = (false, 0);
        }
        &self.chains
    }
}

impl<R: Runner> Scheduler<R> {
    /// Takes the queued task with the longest chain of work behind it. Modules come first, since
    /// they are quick and may reveal a longer chain.
    pub(super) fn take_most_urgent(&mut self) -> (NodeId, R::Miss) {
        if self.to_execute.len() == 1 {
            return self.to_execute.remove(0);
        }
        let nodes = &self.nodes;
        let urgency = self.urgency.for_next_choice(nodes, &*self.runner);
        let rank = |index: &usize| {
            let id = self.to_execute[*index].0;
            let is_module = nodes[id].task().is_some_and(|task| task.transparent);
            (is_module, urgency.get(id).copied(), std::cmp::Reverse(*index))
        };
        let best = (0..self.to_execute.len()).max_by_key(rank).unwrap_or(0);
        self.to_execute.remove(best)
    }
}

impl Nodes {
    /// For each unfinished node, its own cost plus that of the costliest chain waiting for it.
    fn longest_chains(&self, cost: impl Fn(NodeId) -> u64) -> Vec<u64> {
        let mut chains = vec![0; self.len()];
        let mut seen = vec![false; self.len()];
        let is_pending =
            |id: &NodeId| matches!(self[*id].state(), State::Waiting { .. } | State::Busy);
        let mut stack: Vec<_> = (0..self.len()).filter(is_pending).map(|id| (id, false)).collect();
        while let Some((id, dependents_done)) = stack.pop() {
            if dependents_done {
                chains[id] = cost(id) + self.dependents(id).map(|it| chains[it]).max().unwrap_or(0);
            } else if !std::mem::replace(&mut seen[id], true) {
                stack.push((id, true));
                stack.extend(self.dependents(id).filter(|it| !seen[*it]).map(|it| (it, false)));
            }
        }
        chains
    }

    /// Once nothing runs, every waiting node waits for another that waits, so following any one
    /// of them comes round. The first node is repeated at the end.
    pub(super) fn find_cycle(&self) -> Option<Vec<&str>> {
        // Each node's first open wire, as that is the most direct of its dependencies.
        let mut waits_for: Vec<Option<(usize, NodeId)>> = vec![None; self.len()];
        for id in 0..self.len() {
            for wish in &self[id].waiters {
                if let Wish::Wire { node, wire } = *wish {
                    waits_for[node] = waits_for[node].into_iter().chain([(wire, id)]).min();
                }
            }
        }
        let mut trail = vec![waits_for.iter().position(Option::is_some)?];
        loop {
            let (_, next) = waits_for[*trail.last()?]?;
            let seen_at = trail.iter().position(|id| *id == next);
            trail.push(next);
            if let Some(start) = seen_at {
                return Some(trail[start..].iter().map(|id| self[*id].label()).collect());
            }
        }
    }
}
