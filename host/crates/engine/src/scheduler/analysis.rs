//! Questions about who waits for whom: the critical path, and cycles.

use super::nodes::{NodeId, Nodes, State, Wish};

impl Nodes {
    /// For each unfinished node, its own cost plus that of the costliest chain waiting for it.
    pub(super) fn longest_chains(&self, cost: impl Fn(NodeId) -> u64) -> Vec<u64> {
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
