//! Picks one version and one scope for each group: the nearest version that fits every range, and
//! the widest scope.

use std::collections::HashMap;

use jhost_build_model::resolution::Scope;

use crate::Error;
use crate::graph::{Graph, ListId, NO_CHILDREN, Node, NodeId, ROOT};
use crate::order::{GroupId, Groups};

/// A node that is still reachable when its group is settled.
pub struct Candidate {
    pub node: NodeId,
    /// The node that asks for it; nothing for the module itself.
    pub dependent: Option<NodeId>,
    /// 1 for a dependency of the module itself.
    pub depth: usize,
    list: ListId,
    /// One for each way of reaching it.
    pub scopes: Vec<Option<Scope>>,
}

pub struct Verdict {
    pub candidates: Vec<Candidate>,
    /// An index into `candidates`.
    winner: usize,
    pub scope: Option<Scope>,
}

impl Verdict {
    pub fn winner(&self) -> &Candidate {
        &self.candidates[self.winner]
    }
}

pub struct Mediation<'a> {
    pub graph: &'a Graph,
    groups: Groups,
    /// By group; nothing while it is unsettled, or if only losers asked for it.
    verdicts: Vec<Option<Verdict>>,
    /// By group: whether the search for candidates passes through its nodes.
    passable: Vec<bool>,
}

impl<'a> Mediation<'a> {
    pub fn new(graph: &'a Graph) -> Result<Self, Error> {
        let groups = Groups::new(graph);
        let order = groups.order.clone();
        let mut mediation = Self {
            graph,
            groups,
            verdicts: order.iter().map(|_| None).collect(),
            passable: vec![false; order.len()],
        };
        for group in order {
            mediation.groups.entangled[group]
                .iter()
                .for_each(|&other| mediation.passable[other] = true);
            mediation.verdicts[group] = mediation.settle(group)?;
            mediation.passable[group] = true;
        }
        Ok(mediation)
    }

    pub fn verdict(&self, node: NodeId) -> Option<&Verdict> {
        self.verdicts[self.groups.of[node]].as_ref()
    }

    /// The winners in class path order, each with the chain of nodes that leads to it.
    pub fn winners(&self) -> Vec<(NodeId, Vec<NodeId>)> {
        let mut winners = Vec::new();
        let mut listed = vec![false; self.verdicts.len()];
        let mut open: Vec<_> =
            self.graph.lists[ROOT].iter().rev().map(|&node| (node, Vec::new())).collect();
        while let Some((node, chain)) = open.pop() {
            if !self.has_lost(node) && !std::mem::replace(&mut listed[self.groups.of[node]], true) {
                let children = self.graph.lists[self.graph.nodes[node].children].iter().rev();
                open.extend(children.map(|&child| (child, [&chain[..], &[node]].concat())));
                winners.push((node, chain));
            }
        }
        winners
    }

    fn has_lost(&self, node: NodeId) -> bool {
        self.verdict(node).is_some_and(|verdict| verdict.winner().node != node)
    }

    fn settle(&self, group: GroupId) -> Result<Option<Verdict>, Error> {
        let mut search = Search {
            mediation: self,
            group,
            candidates: Vec::new(),
            visits: HashMap::new(),
            path: Vec::new(),
        };
        search.visit(ROOT, None, Some(Scope::Compile));
        let Search { mut candidates, visits, .. } = search;
        if candidates.is_empty() {
            return Ok(None);
        }
        for candidate in &mut candidates {
            candidate.depth = visits[&candidate.list].depth + 1;
        }
        let winner = self.choose_version(&candidates).ok_or_else(|| self.conflict(&candidates))?;
        let scope = self.choose_scope(&candidates, &candidates[winner]);
        Ok(Some(Verdict { candidates, winner, scope }))
    }

    /// Candidates are taken in turn, and each new range may unseat the leader so far.
    fn choose_version(&self, candidates: &[Candidate]) -> Option<usize> {
        let node = |index: usize| &self.graph.nodes[candidates[index].node];
        // Among the dependencies of one artifact, which is how a range appears, the highest wins.
        let better = |leader: usize, rival: usize| {
            let (held, offered) = (&candidates[leader], &candidates[rival]);
            let wins = if held.list == offered.list {
                node(rival).version > node(leader).version
            } else {
                offered.depth < held.depth
            };
            if wins { rival } else { leader }
        };
        let (mut ranges, mut leader) = (Vec::new(), None);
        for index in 0..candidates.len() {
            ranges.extend(&node(index).range);
            ranges.dedup_by(|left, right| std::rc::Rc::ptr_eq(left, right));
            let fits =
                |index: &usize| ranges.iter().all(|range| range.contains(&node(*index).version));
            leader = match leader {
                Some(leader) if !fits(&leader) => Some((0..=index).filter(fits).reduce(better)?),
                _ => leader.into_iter().chain(Some(index).filter(fits)).reduce(better),
            };
        }
        leader
    }

    fn choose_scope(&self, candidates: &[Candidate], winner: &Candidate) -> Option<Scope> {
        let written = |candidate: &Candidate| self.graph.nodes[candidate.node].scope();
        if written(winner) == Some(Scope::System) {
            return written(winner);
        }
        if let Some(direct) = candidates.iter().find(|candidate| candidate.depth == 1) {
            return written(direct);
        }
        let is_wanted = |scope: &Scope| {
            candidates.iter().any(|candidate| candidate.scopes.contains(&Some(*scope)))
        };
        [Scope::Compile, Scope::Runtime, Scope::Provided, Scope::Test].into_iter().find(is_wanted)
    }

    fn conflict(&self, candidates: &[Candidate]) -> Error {
        let demand = |candidate: &Candidate| {
            let dependent = candidate
                .dependent
                .map_or("the module itself".to_owned(), |node| self.graph.nodes[node].label());
            format!(
                "\n  {dependent} asks for {}",
                self.graph.nodes[candidate.node].declared.version
            )
        };
        let mut demands: Vec<_> = candidates.iter().map(demand).collect();
        demands.dedup();
        let artifact = &self.graph.nodes[candidates[0].node].artifact;
        Error {
            message: format!(
                "no version of {}:{} fits every range{}",
                artifact.group,
                artifact.name,
                demands.concat()
            ),
            via: Vec::new(),
            hint: Some(
                "choose a version under <dependencyManagement>, or exclude it from one of them"
                    .into(),
            ),
        }
    }
}

/// A depth-first search for the candidates of one group.
struct Search<'a> {
    mediation: &'a Mediation<'a>,
    group: GroupId,
    candidates: Vec<Candidate>,
    visits: HashMap<ListId, Visit>,
    path: Vec<ListId>,
}

struct Visit {
    depth: usize,
    scopes: Vec<Option<Scope>>,
}

impl Search<'_> {
    /// A list is searched again only if it is reached in another scope.
    fn visit(&mut self, list: ListId, owner: Option<NodeId>, scope: Option<Scope>) {
        if list == NO_CHILDREN || self.path.contains(&list) {
            return;
        }
        let visit =
            self.visits.entry(list).or_insert(Visit { depth: usize::MAX, scopes: Vec::new() });
        visit.depth = visit.depth.min(self.path.len());
        if visit.scopes.contains(&scope) {
            return;
        }
        visit.scopes.push(scope);
        self.path.push(list);
        let Mediation { graph, groups, passable, .. } = self.mediation;
        for &id in &graph.lists[list] {
            let (node, group) = (&graph.nodes[id], groups.of[id]);
            if group == self.group {
                self.note(Candidate {
                    node: id,
                    dependent: owner,
                    depth: 0,
                    list,
                    scopes: vec![inherit(scope, node)],
                });
            } else if passable[group] && !self.mediation.has_lost(id) {
                let scope = self
                    .mediation
                    .verdict(id)
                    .map_or_else(|| inherit(scope, node), |verdict| verdict.scope);
                self.visit(node.children, Some(id), scope);
            }
        }
        self.path.pop();
    }

    fn note(&mut self, candidate: Candidate) {
        match self.candidates.iter_mut().find(|known| known.node == candidate.node) {
            Some(known) => known.scopes.extend(candidate.scopes),
            None => self.candidates.push(candidate),
        }
    }
}

/// The scope of a node whose dependent has the scope `outer`.
fn inherit(outer: Option<Scope>, node: &Node) -> Option<Scope> {
    match (outer, node.scope()) {
        (_, own) if node.history.written_scope.is_some() => own,
        (_, own @ Some(Scope::System | Scope::Test)) | (Some(Scope::Compile), own) => own,
        (Some(Scope::Test), _) => outer,
        (Some(Scope::Provided | Scope::System), _) => Some(Scope::Provided),
        (Some(Scope::Runtime) | None, _) => Some(Scope::Runtime),
    }
}
