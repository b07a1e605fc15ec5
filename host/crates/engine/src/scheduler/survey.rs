//! The graph that a build would run, found without running more than it takes to unfold it.

use std::collections::BTreeSet;

use super::{
    Runner, Scheduler, Verdict,
    nodes::{NodeId, State},
};
use crate::graph::{Definition, Selector};

/// One node of a surveyed graph.
#[derive(Clone, Debug, PartialEq)]
pub struct Vertex {
    pub path: String,
    /// `plugin:task`, or the project path of a source.
    pub what: String,
    pub kind: VertexKind,
    /// The paths of the nodes that it reads or waits for.
    pub needs: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VertexKind {
    Source,
    Step,
    Module,
}

impl<R: Runner> Scheduler<R> {
    /// The selected nodes and all that they need, in the order of their definition.
    pub async fn survey(mut self, selectors: &[Selector]) -> (Verdict, Vec<Vertex>) {
        loop {
            let is_folded = |id: &NodeId| {
                let node = &self.nodes[*id];
                matches!(node.state(), State::Unwanted)
                    && node.task().is_some_and(|it| it.transparent)
            };
            let folded: Vec<_> = (0..self.nodes.len()).filter(is_folded).collect();
            if folded.is_empty() || self.should_stop() {
                break;
            }
            folded.into_iter().for_each(|id| self.want(id));
            self.work().await;
        }
        self.surveyed = Some(Vec::new());
        let verdict = self.select_and_work(selectors).await.verdict;

        let mut open = self.surveyed.take().unwrap_or_default();
        let mut seen = BTreeSet::new();
        let mut vertices = Vec::new();
        while let Some(id) = open.pop() {
            if seen.insert(id) {
                let needs = self.needs(id);
                vertices.extend(
                    self.describe(id, &needs).map(|vertex| (self.nodes.position(id), vertex)),
                );
                open.extend(needs.into_iter().chain(self.nodes[id].parent));
            }
        }
        vertices.sort_by(|a, b| a.0.cmp(&b.0));
        (verdict, vertices.into_iter().map(|(_, vertex)| vertex).collect())
    }

    fn needs(&self, id: NodeId) -> BTreeSet<NodeId> {
        let (Some(task), Some(scope)) = (self.nodes[id].task(), self.nodes[id].parent) else {
            return BTreeSet::new();
        };
        let references = task.inputs.iter().map(|input| &input.reference).chain(&task.after);
        let trails = references.filter_map(|reference| self.nodes.trace(scope, reference).ok());
        let is_shown =
            |id: &NodeId| !matches!(self.nodes[*id].definition(), Definition::Constant(_));
        trails.flat_map(|trail| trail.nodes()).filter(is_shown).collect()
    }

    fn describe(&self, id: NodeId, needs: &BTreeSet<NodeId>) -> Option<Vertex> {
        let node = Some(&self.nodes[id]).filter(|node| node.parent.is_some())?;
        let (kind, what) = match node.definition() {
            Definition::Source { files, .. } => (VertexKind::Source, format!("./{}", files.path)),
            Definition::Task(task) => {
                let kind =
                    if node.expansion().is_some() { VertexKind::Module } else { VertexKind::Step };
                (kind, format!("{}:{}", node.plugin, task.name))
            }
            Definition::Constant(_) | Definition::Goal(_) => return None,
        };
        let needs = needs.iter().map(|id| self.nodes[*id].path.clone()).collect();
        Some(Vertex { path: node.path.clone(), what, kind, needs })
    }
}
