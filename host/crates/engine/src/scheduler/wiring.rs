//! Following references to trees, and wanting whatever stands in the way.

use jhost_store::join;
use jhost_text::suggestion;

use super::{
    Job, Piece, Runner, Scheduler, Source, Wired,
    nodes::{NodeId, Nodes, State, Wire, Wish},
};
use crate::{
    error::{Error, Result},
    events::Diagnostic,
    graph::{Definition, Product, Reference, Start},
};

/// Published names that lead on this many times lead in a circle.
const MAX_HOPS: usize = 200;

/// Where a reference leads, as far as can be told yet.
#[derive(Default)]
pub(super) struct Trail {
    pieces: Vec<(NodeId, Piece)>,
    blockers: Vec<NodeId>,
    hops: usize,
}

impl Trail {
    /// The nodes at its ends, done or not.
    pub fn nodes(self) -> impl Iterator<Item = NodeId> {
        self.pieces.into_iter().map(|(id, _)| id).chain(self.blockers)
    }
}

impl<R: Runner> Scheduler<R> {
    /// Lists what a node must wait for. Returns how many references that is.
    pub(super) fn lay_wires(&mut self, id: NodeId) -> Result<usize> {
        let node = &self.nodes[id];
        let Some(task) = node.task() else { return Ok(0) };
        let plugins = &self.settings.plugins;
        let component = plugins.get(&node.plugin).ok_or_else(|| {
            let hint = match suggestion(&node.plugin, plugins.keys().map(String::as_str)) {
                Some(name) => format!("did you mean `{name}`?"),
                None => format!("declare it under [plugins.{}] in jhost.toml", node.plugin),
            };
            let message = format!("`{}` needs the unknown plug-in `{}`", node.label(), node.plugin);
            Error::configuration(Diagnostic::error(message).hint(hint))
        })?;
        let inputs = task.inputs.iter().map(|input| input.reference.clone());
        let references = inputs.chain(task.after.iter().cloned()).chain(component.clone());
        self.nodes[id].wires =
            references.map(|reference| Wire { reference, pieces: None }).collect();
        Ok(self.nodes[id].wires.len())
    }

    pub(super) fn connect(&mut self, id: NodeId, wire: usize) {
        let node = &self.nodes[id];
        let State::Waiting { missing } = *node.state() else { return };
        let Wire { reference, pieces: None } = &node.wires[wire] else { return };
        match self.nodes.trace(node.parent.unwrap_or(Nodes::ROOT), reference) {
            Ok(trail) if trail.blockers.is_empty() => {
                self.nodes[id].wires[wire].pieces = Some(trail.pieces);
                self.set_state(id, State::lacking(missing - 1));
            }
            Ok(trail) => self.wait_for(&trail.blockers, Wish::Wire { node: id, wire }),
            Err(why) => {
                self.fail(id, format!("`{}` reads `{reference}`, but {why}", node.label()).into());
            }
        }
    }

    pub(super) fn build_output(&mut self, id: NodeId, index: usize) {
        let module = &self.nodes[id];
        let Some(reference) = module.expansion().map(|graph| &graph.outputs[index]) else { return };
        match (self.nodes.trace(id, reference), &mut self.surveyed) {
            (Ok(trail), Some(surveyed)) => surveyed.extend(trail.nodes()),
            (Ok(trail), None) => self.wait_for(&trail.blockers, Wish::Output { node: id, index }),
            (Err(why), _) => {
                self.report(
                    format!("`{}` outputs `{reference}`, but {why}", module.label()).into(),
                );
            }
        }
    }

    pub(super) fn wait_for(&mut self, blockers: &[NodeId], wish: Wish) {
        for &blocker in blockers {
            self.nodes[blocker].waiters.insert(wish);
            self.want(blocker);
        }
    }

    /// Hands a ready task over to the runner.
    pub(super) fn describe_job(&mut self, id: NodeId) -> Job {
        let wires = std::mem::take(&mut self.nodes[id].wires);
        let config = std::mem::take(&mut self.nodes[id].config);
        let node = &self.nodes[id];
        let task = node.task().expect("only sources and tasks become ready");
        let mut needs: Vec<_> = wires
            .iter()
            .flat_map(|wire| wire.pieces.iter().flatten())
            .map(|(from, _)| *from)
            .collect();
        needs.sort_unstable();
        needs.dedup();
        let mut sources = Vec::new();
        for (input, wire) in task.inputs.iter().zip(&wires) {
            for (from, piece) in wire.pieces.iter().flatten() {
                if let Definition::Source { files, prefix } = self.nodes[*from].definition() {
                    let (input, piece) = (input.name.clone(), piece.clone());
                    sources.push(Source {
                        input,
                        piece,
                        prefix: prefix.clone(),
                        path: files.path.clone(),
                    });
                }
            }
        }
        let mut wired = wires.into_iter().map(|wire| {
            wire.pieces.into_iter().flatten().map(|(_, piece)| piece).collect::<Vec<_>>()
        });
        let inputs = task.inputs.iter().zip(&mut wired);
        let inputs = inputs.map(|(input, pieces)| Wired {
            name: input.name.clone(),
            pieces,
            parts: input.parts.clone(),
        });
        Job {
            path: node.label().to_owned(),
            position: self.nodes.position(id),
            plugin: node.plugin.clone(),
            task: task.name.clone(),
            config,
            inputs: inputs.collect(),
            sources,
            component: wired.nth(task.after.len()).unwrap_or_default(),
            needs: needs.into_iter().map(|id| self.nodes[id].label().to_owned()).collect(),
        }
    }
}

impl Nodes {
    pub(super) fn trace(&self, scope: NodeId, reference: &Reference) -> Result<Trail, String> {
        let mut trail = Trail::default();
        self.follow(scope, reference, &[], "", &mut trail).map(|()| trail)
    }

    /// Follows a reference in the graph of `scope`, and then the further names and the folder
    /// of the reference that led here.
    fn follow(
        &self,
        scope: NodeId,
        reference: &Reference,
        further: &[&str],
        folder: &str,
        trail: &mut Trail,
    ) -> Result<(), String> {
        let folder = join(&reference.folder, folder);
        let base = match &reference.start {
            Start::Root => Self::ROOT,
            Start::Up(levels) => (0..*levels)
                .try_fold(scope, |id, _| self[id].parent)
                .ok_or("that climbs above the root")?,
            Start::Input(name) => {
                let input = self[scope].inputs.iter().find(|(input, _)| input == name);
                let (_, tree) = input.ok_or_else(|| self.lacks(scope, "input", name, []))?;
                trail.pieces.push((scope, Piece { tree: *tree, folder }));
                return Ok(());
            }
        };
        let names: Vec<_> =
            reference.names.iter().map(String::as_str).chain(further.iter().copied()).collect();
        let (first, rest) = names.split_first().ok_or("that names nothing")?;
        let children = &self[base].children;
        let id = *children
            .get(*first)
            .ok_or_else(|| self.lacks(base, "node", first, children.keys()))?;
        match self[id].state() {
            State::Done(Product::Graph(graph)) => {
                let (references, further) = match rest.split_first() {
                    None => (&graph.outputs, rest),
                    Some((name, further)) => {
                        let lacks =
                            || self.lacks(id, "published name", name, graph.published.keys());
                        (graph.published.get(*name).ok_or_else(lacks)?, further)
                    }
                };
                trail.hops += 1;
                if trail.hops > MAX_HOPS {
                    return Err(format!(
                        "what `{}` publishes leads back to itself",
                        self[id].label()
                    ));
                }
                references
                    .iter()
                    .try_for_each(|next| self.follow(id, next, further, &folder, trail))?;
                trail.hops -= 1;
            }
            State::Done(Product::Tree(tree)) if rest.is_empty() => {
                trail.pieces.push((id, Piece { tree: *tree, folder }));
            }
            State::Done(_) => return Err(format!("`{}` is not a module", self[id].label())),
            _ if matches!(self[id].definition(), Definition::Goal(_)) => {
                return Err(format!("`{}` is a goal, which has no tree", self[id].label()));
            }
            _ => trail.blockers.push(id),
        }
        Ok(())
    }

    fn lacks<'a>(
        &self,
        id: NodeId,
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = &'a String>,
    ) -> String {
        let guess = suggestion(name, known.into_iter().map(String::as_str));
        let guess = guess.map(|guess| format!(" (did you mean `{guess}`?)")).unwrap_or_default();
        format!("`{}` has no {what} `{name}`{guess}", self[id].label())
    }
}
