//! Matching selectors against a graph that unfolds as they walk it.

use jhost_text::suggestion;

use super::{
    Runner, Scheduler,
    nodes::{NodeId, Wish},
};
use crate::{
    error::Error,
    events::Diagnostic,
    graph::{Definition, Segment, Selector},
};

pub(super) struct Selection {
    selector: Selector,
    /// The module in whose graph it starts.
    scope: NodeId,
    typed_by_user: bool,
    matched: bool,
}

impl<R: Runner> Scheduler<R> {
    pub(super) fn start_selection(
        &mut self,
        scope: NodeId,
        selector: Selector,
        typed_by_user: bool,
    ) {
        // Goals may name each other.
        if !self.selectors.iter().any(|known| known.scope == scope && known.selector == selector) {
            self.wishes.push(Wish::Select { node: scope, selection: self.selectors.len(), at: 0 });
            self.selectors.push(Selection { selector, scope, typed_by_user, matched: false });
        }
    }

    /// Goes on from a node that the segments before `at` have matched.
    pub(super) fn select(&mut self, id: NodeId, selection: usize, at: usize) {
        let selector = self.selectors[selection].selector.clone();
        let next = |node, at| Wish::Select { node, selection, at };
        let Some(segment) = selector.segments.get(at) else {
            self.selectors[selection].matched = true;
            return self.select_whole(id, next(id, at));
        };
        if *segment == Segment::AnyDepth {
            self.wishes.push(next(id, at + 1));
        }
        let node = &self.nodes[id];
        let is_literal = matches!(segment, Segment::Name(_)) && !selector.is_lenient_at(at);
        let may_enter = node.task().is_some_and(|task| task.transparent || is_literal);
        if may_enter && !node.is_done() {
            return self.wait_for(&[id], next(id, at));
        }
        let children = node.children.values().copied().filter(|_| may_enter);
        match segment {
            Segment::Any => self.wishes.extend(children.map(|child| next(child, at + 1))),
            Segment::AnyDepth => self.wishes.extend(children.map(|child| next(child, at))),
            Segment::Name(name) => match self.find_child(id, &selector.segments[at..]) {
                Some((child, used)) if may_enter => self.wishes.push(next(child, at + used)),
                _ if is_literal => self.refuse(id, &selector, name),
                _ => {}
            },
        }
    }

    fn select_whole(&mut self, id: NodeId, again: Wish) {
        let node = &self.nodes[id];
        if let (Definition::Goal(selectors), Some(scope)) = (node.definition(), node.parent) {
            for selector in selectors.clone() {
                self.start_selection(scope, selector, false);
            }
        } else if let Some(graph) = node.expansion() {
            let outputs = (0..graph.outputs.len()).rev();
            self.wishes.extend(outputs.map(|index| Wish::Output { node: id, index }));
        } else if let Some(surveyed) = &mut self.surveyed {
            surveyed.push(id);
        } else if !node.is_done() {
            self.wait_for(&[id], again);
        }
    }

    /// The child that the leading names spell, and how many of them that takes. An alias, such as
    /// a module's folder, may span several; the longest wins.
    fn find_child(&self, id: NodeId, segments: &[Segment]) -> Option<(NodeId, usize)> {
        let (node, graph) = (&self.nodes[id], self.nodes[id].expansion()?);
        let names: Vec<_> = segments
            .iter()
            .map_while(|segment| match segment {
                Segment::Name(name) => Some(name.as_str()),
                _ => None,
            })
            .collect();
        (1..=names.len()).rev().find_map(|used| {
            let spelling = names[..used].join("/");
            let by_alias = || node.children.get(graph.aliases.get(&spelling)?);
            Some((*node.children.get(&spelling).or_else(by_alias)?, used))
        })
    }

    fn refuse(&mut self, id: NodeId, selector: &Selector, name: &str) {
        let node = &self.nodes[id];
        let mut names: Vec<_> = node.children.keys().map(String::as_str).collect();
        names.sort_unstable();
        let aliases = node.expansion().into_iter().flat_map(|graph| graph.aliases.keys());
        let guess = suggestion(name, names.iter().copied().chain(aliases.map(String::as_str)));
        let hint = match guess {
            Some(guess) => format!("did you mean `{}`?", jhost_store::join(&node.path, guess)),
            None if names.is_empty() => format!("`{}` has nothing inside it", node.label()),
            None => format!("the choices there are: {}", names.join(", ")),
        };
        let error = Diagnostic::error(format!("unknown selector `{selector}`")).hint(hint);
        self.report(Error::usage(error));
    }

    /// Returns whether any of the user's matches nothing.
    pub(super) fn warn_of_idle_selectors(&self) -> bool {
        let idle =
            Vec::from_iter(self.selectors.iter().filter(|it| it.typed_by_user && !it.matched));
        for Selection { selector, .. } in &idle {
            let message = format!("the selector `{selector}` matches nothing");
            self.settings.sink.say(Diagnostic::warning(message));
        }
        !idle.is_empty()
    }
}
