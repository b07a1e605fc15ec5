//! Decides what runs when. One loop owns the graph; jobs run on tokio's blocking threads.
//!
//! A node is first *wanted*, by a selector or by another node. Once its inputs are there it is
//! looked up in the cache, which takes no `-j` slot, and only on a miss does it queue to execute.
//! The scheduler knows nothing of wasm, or of how results are cached.

mod analysis;
mod job;
mod nodes;
mod queue;
mod select;
mod survey;
#[cfg(test)]
mod tests;
mod wiring;

use std::{
    collections::{BTreeMap, VecDeque},
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

pub use job::{Done, Job, Lookup, Piece, Runner, Source, Wired};
use nodes::{NodeId, Nodes, State, Wish};
use queue::Queue;
pub use survey::{Vertex, VertexKind};
use tokio::task::JoinSet;

use crate::{
    error::{Error, ErrorKind},
    events::{Diagnostic, Sink},
    graph::{Definition, Product, Reference, Selector, Task},
    slots::Slots,
};

/// How a build ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed,
    /// A selector names nothing, or the configuration is wrong.
    Misused,
    Cancelled,
}

impl From<ErrorKind> for Verdict {
    fn from(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::Failure => Self::Failed,
            ErrorKind::Configuration | ErrorKind::Usage => Self::Misused,
        }
    }
}

pub struct Settings {
    /// By name, each with the node that builds it, if one does.
    pub plugins: BTreeMap<String, Option<Reference>>,
    pub keep_going: bool,
    pub most_lookups: usize,
    pub slots: Arc<Slots>,
    pub sink: Arc<dyn Sink>,
}

pub struct Ending {
    pub verdict: Verdict,
    /// Whether it has warned of a selector, which the next build must do again.
    pub has_warned: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Lookup,
    Execution,
}

/// Nothing if the job panicked.
type Reply<Miss> = Option<Result<Lookup<Miss>, ErrorKind>>;

pub struct Scheduler<R: Runner> {
    runner: Arc<R>,
    settings: Settings,
    nodes: Nodes,
    /// The user's selectors, then those of the goals that they reach.
    selectors: Vec<select::Selection>,
    wishes: Vec<Wish>,
    to_look_up: VecDeque<NodeId>,
    to_execute: Queue<R>,
    jobs: JoinSet<(NodeId, Stage, Reply<R::Miss>)>,
    lookups: usize,
    /// In a survey, the nodes that selectors reach are noted here, and not built.
    surveyed: Option<Vec<NodeId>>,
    /// The greatest so far, so that the order of failures does not decide the verdict.
    error: Option<ErrorKind>,
}

impl<R: Runner> Scheduler<R> {
    pub fn new(runner: Arc<R>, root: Task, settings: Settings) -> Self {
        Self {
            runner,
            settings,
            nodes: Nodes::new(root),
            selectors: Vec::new(),
            wishes: Vec::new(),
            to_look_up: VecDeque::new(),
            to_execute: Queue::new(),
            jobs: JoinSet::new(),
            lookups: 0,
            surveyed: None,
            error: None,
        }
    }

    pub async fn run(mut self, selectors: &[Selector]) -> Ending {
        self.select_and_work(selectors).await
    }

    async fn select_and_work(&mut self, selectors: &[Selector]) -> Ending {
        for selector in selectors {
            self.start_selection(Nodes::ROOT, selector.clone(), true);
        }
        self.work().await;
        if self.runner.is_cancelled() {
            return Ending { verdict: Verdict::Cancelled, has_warned: false };
        }
        if self.error.is_none() {
            self.check_for_cycle();
        }
        match self.error {
            Some(kind) => Ending { verdict: kind.into(), has_warned: false },
            None => Ending { verdict: Verdict::Passed, has_warned: self.warn_of_idle_selectors() },
        }
    }

    /// Goes on until nothing runs and nothing more can start.
    async fn work(&mut self) {
        loop {
            while let Some(wish) = self.wishes.pop() {
                self.pursue(wish);
            }
            if !self.should_stop() {
                self.dispatch();
            }
            let joined = tokio::select! {
                biased;
                joined = self.jobs.join_next() => joined,
                () = self.settings.slots.freed() => continue,
            };
            match joined {
                Some(Ok((id, stage, reply))) => self.receive(id, stage, reply),
                Some(Err(error)) => self.report(format!("a job could not run: {error}").into()),
                None => return,
            }
        }
    }

    fn should_stop(&self) -> bool {
        self.runner.is_cancelled() || (self.error.is_some() && !self.settings.keep_going)
    }

    fn pursue(&mut self, wish: Wish) {
        match wish {
            Wish::Select { node, selection, at } => self.select(node, selection, at),
            Wish::Wire { node, wire } => self.connect(node, wire),
            Wish::Output { node, index } => self.build_output(node, index),
        }
    }

    /// Every change of a node's state goes through here, which keeps the queues in step with it.
    fn set_state(&mut self, id: NodeId, state: State) {
        let before = self.nodes.replace_state(id, state);
        let is_new = matches!(before, State::Unwanted);
        self.to_execute.is_outdated |= is_new;
        match *self.nodes[id].state() {
            State::Waiting { missing } if is_new => {
                self.wishes.extend((0..missing).rev().map(|wire| Wish::Wire { node: id, wire }));
            }
            State::Busy => self.to_look_up.push_back(id),
            State::Done(_) => {
                self.wishes.extend(std::mem::take(&mut self.nodes[id].waiters).into_iter().rev());
            }
            State::Failed(kind) => self.error = self.error.max(Some(kind)),
            State::Unwanted | State::Waiting { .. } => {}
        }
    }

    /// Starts a node on its way, if nothing has yet.
    fn want(&mut self, id: NodeId) {
        if matches!(self.nodes[id].state(), State::Unwanted) {
            match self.lay_wires(id) {
                Ok(missing) => self.set_state(id, State::lacking(missing)),
                Err(error) => self.fail(id, error),
            }
        }
    }

    fn dispatch(&mut self) {
        while self.lookups < self.settings.most_lookups
            && let Some(id) = self.to_look_up.pop_front()
        {
            self.lookups += 1;
            if let Definition::Source { files, prefix } = self.nodes[id].definition() {
                let (path, files, prefix) =
                    (self.nodes[id].path.clone(), files.clone(), prefix.clone());
                self.spawn(id, Stage::Lookup, move |runner| {
                    runner.snapshot(&path, files, &prefix).map(Lookup::Hit)
                });
            } else {
                let job = self.describe_job(id);
                self.spawn(id, Stage::Lookup, move |runner| runner.look_up(job));
            }
        }
        while !self.to_execute.is_empty()
            && let Some(slot) = self.settings.slots.try_take()
            && let Some((id, miss)) = self.to_execute.take_most_urgent(&self.nodes, &self.runner)
        {
            self.spawn(id, Stage::Execution, move |runner| {
                let _slot = slot;
                runner.execute(miss).map(Lookup::Hit)
            });
        }
    }

    fn spawn(
        &mut self,
        id: NodeId,
        stage: Stage,
        job: impl FnOnce(&R) -> Result<Lookup<R::Miss>, ErrorKind> + Send + 'static,
    ) {
        let runner = self.runner.clone();
        self.jobs.spawn_blocking(move || {
            (id, stage, catch_unwind(AssertUnwindSafe(|| job(&runner))).ok())
        });
    }

    fn receive(&mut self, id: NodeId, stage: Stage, reply: Reply<R::Miss>) {
        self.lookups -= usize::from(stage == Stage::Lookup);
        match reply {
            Some(Ok(Lookup::Miss(miss))) => self.to_execute.push(&self.nodes, id, miss),
            Some(Ok(Lookup::Hit(done))) => self.complete(id, done),
            Some(Err(kind)) => self.set_state(id, State::Failed(kind)),
            None => self.fail(id, format!("`{}` could not finish", self.nodes[id].label()).into()),
        }
    }

    fn complete(&mut self, id: NodeId, mut done: Done) {
        if let Product::Graph(graph) = &mut done.product
            && let Err(error) = self.nodes.expand(id, graph)
        {
            return self.fail(id, error);
        }
        self.nodes[id].inputs = done.inputs;
        self.set_state(id, State::Done(done.product));
    }

    fn fail(&mut self, id: NodeId, error: Error) {
        self.set_state(id, State::Failed(error.kind));
        self.report(error);
    }

    fn report(&mut self, error: Error) {
        self.error = self.error.max(Some(error.kind));
        self.settings.sink.say(*error.diagnostic);
    }

    /// With no job left and no failure, a node that still waits must wait for itself.
    fn check_for_cycle(&mut self) {
        if let Some(cycle) = self.nodes.find_cycle() {
            let message =
                format!("these depend on each other in a cycle:\n  {}", cycle.join("\n  needs "));
            self.report(Diagnostic::error(message).hint("remove one of these dependencies").into());
        }
    }
}
