//! Decides what runs when. One loop owns the graph; jobs run on tokio's blocking threads.
//!
//! A node is first *wanted*, by a selector or by another node. Once its inputs are there it is
//! looked up in the cache, which takes no `-j` slot, and only on a miss does it queue to execute.
//! The scheduler knows nothing of wasm, or of how results are cached.

mod analysis;
mod nodes;
mod select;
mod survey;
mod wiring;

use std::{collections::VecDeque, sync::Arc};

use nodes::{NodeId, Nodes, State, Wish};
pub use survey::{Vertex, VertexKind};
use tokio::task::JoinSet;

use crate::{
    Diagnostic, Event, Selector,
    events::Fault,
    graph::Definition,
    runner::{Done, Job, Lookup, Miss, Product, Runner},
};

/// How many lookups run at once. Those in a remote cache mostly wait.
const LOCAL_LOOKUPS: usize = 4;
const REMOTE_LOOKUPS: usize = 64;

/// How a build ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed,
    /// A selector names nothing, or the configuration is wrong.
    Misused,
    Cancelled,
}

enum Reply {
    Looked(Result<Lookup, Failure>),
    Executed(Result<Done, Failure>),
}

/// A job failed, and has told the user why.
pub(crate) enum Failure {
    Build,
    Configuration,
}

pub(crate) struct Scheduler {
    runner: Arc<Runner>,
    nodes: Nodes,
    /// The user's selectors, then those of the goals that they reach.
    selectors: Vec<select::Selection>,
    wishes: Vec<Wish>,
    to_look_up: VecDeque<NodeId>,
    to_execute: Vec<(NodeId, Box<Miss>)>,
    jobs: JoinSet<(NodeId, Reply)>,
    lookups: usize,
    urgency: analysis::Urgency,
    /// In a survey, the nodes that selectors reach are noted here, and not built.
    surveyed: Option<Vec<NodeId>>,
    verdict: Verdict,
}

impl Scheduler {
    pub fn new(runner: Arc<Runner>) -> Self {
        Self {
            nodes: Nodes::new(runner.root_task()),
            runner,
            selectors: Vec::new(),
            wishes: Vec::new(),
            to_look_up: VecDeque::new(),
            to_execute: Vec::new(),
            jobs: JoinSet::new(),
            lookups: 0,
            urgency: analysis::Urgency::default(),
            surveyed: None,
            verdict: Verdict::Passed,
        }
    }

    pub async fn run(mut self, selectors: &[Selector]) -> Verdict {
        self.select_and_work(selectors).await
    }

    async fn select_and_work(&mut self, selectors: &[Selector]) -> Verdict {
        for selector in selectors {
            self.start_selection(Nodes::ROOT, selector.clone(), true);
        }
        self.work().await;
        if self.runner.session.is_cancelled() {
            return Verdict::Cancelled;
        }
        if self.verdict == Verdict::Passed {
            self.check_nothing_is_left();
        }
        self.verdict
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
                () = self.runner.session.slots.freed() => continue,
            };
            match joined {
                Some(Ok((id, reply))) => self.receive(id, reply),
                Some(Err(panic)) => self.fail(format!("a job could not finish: {panic}").into()),
                None => return,
            }
        }
    }

    fn should_stop(&self) -> bool {
        let keep_going = self.runner.session.options.keep_going;
        self.runner.session.is_cancelled() || (self.verdict != Verdict::Passed && !keep_going)
    }

    fn pursue(&mut self, wish: Wish) {
        let result = match wish {
            Wish::Select { node, selection, at } => return self.select(node, selection, at),
            Wish::Wire { node, wire } => self.connect(node, wire),
            Wish::Output { node, index } => self.build_output(node, index),
        };
        if let Err(fault) = result {
            self.fail(fault);
        }
    }

    /// Starts a node on its way, if nothing has yet.
    fn want(&mut self, id: NodeId) {
        if !matches!(self.nodes[id].state, State::Unwanted) {
            return;
        }
        self.urgency.is_outdated = true;
        match self.lay_wires(id) {
            Ok(0) => self.make_ready(id),
            Ok(missing) => {
                self.nodes[id].state = State::Waiting { missing };
                self.wishes.extend((0..missing).rev().map(|wire| Wish::Wire { node: id, wire }));
            }
            Err(fault) => {
                self.nodes[id].state = State::Failed;
                self.fail(fault);
                self.verdict = Verdict::Misused;
            }
        }
    }

    fn make_ready(&mut self, id: NodeId) {
        self.nodes[id].state = State::Busy;
        self.to_look_up.push_back(id);
    }

    fn dispatch(&mut self) {
        let is_remote = self.runner.session.remote_to_read().is_some();
        while self.lookups < if is_remote { REMOTE_LOOKUPS } else { LOCAL_LOOKUPS }
            && let Some(id) = self.to_look_up.pop_front()
        {
            self.lookups += 1;
            let runner = self.runner.clone();
            if let Definition::Source { files, place } = self.nodes[id].definition() {
                let (path, files, place) =
                    (self.nodes[id].path.clone(), files.clone(), place.clone());
                self.jobs.spawn_blocking(move || {
                    (id, Reply::Looked(runner.snapshot(&path, files, &place)))
                });
            } else {
                let job: Job = self.describe_job(id);
                self.jobs.spawn_blocking(move || (id, Reply::Looked(runner.look_up(job))));
            }
        }
        while !self.to_execute.is_empty()
            && let Some(slot) = self.runner.session.slots.try_take()
        {
            let (id, miss) = self.take_most_urgent();
            let runner = self.runner.clone();
            self.jobs.spawn_blocking(move || {
                let result = runner.execute(*miss);
                drop(slot);
                (id, Reply::Executed(result))
            });
        }
    }

    fn receive(&mut self, id: NodeId, reply: Reply) {
        if matches!(reply, Reply::Looked(_)) {
            self.lookups -= 1;
        }
        match reply {
            Reply::Looked(Ok(Lookup::Miss(miss))) => self.to_execute.push((id, miss)),
            Reply::Looked(Ok(Lookup::Hit(done))) | Reply::Executed(Ok(done)) => {
                self.complete(id, done);
            }
            Reply::Looked(Err(failure)) | Reply::Executed(Err(failure)) => {
                self.nodes[id].state = State::Failed;
                self.verdict = match failure {
                    Failure::Build => Verdict::Failed,
                    Failure::Configuration => Verdict::Misused,
                };
            }
        }
    }

    fn complete(&mut self, id: NodeId, mut done: Done) {
        if let Product::Graph(graph) = &mut done.product
            && let Err(fault) = self.nodes.expand(id, graph)
        {
            self.nodes[id].state = State::Failed;
            return self.fail(fault);
        }
        let node = &mut self.nodes[id];
        node.inputs = done.inputs;
        node.state = State::Done(done.product);
        self.wishes.extend(std::mem::take(&mut node.waiters).into_iter().rev());
    }

    fn fail(&mut self, fault: Fault) {
        self.runner.session.emit(Event::from_host(*fault.0));
        self.verdict = Verdict::Failed;
    }

    /// With no job left and no failure, a node that still waits must wait for itself.
    fn check_nothing_is_left(&mut self) {
        if let Some(cycle) = self.nodes.find_cycle() {
            let message =
                format!("these depend on each other in a cycle:\n  {}", cycle.join("\n  needs "));
            let hint = "remove one of these dependencies".to_owned();
            return self.fail(Diagnostic::error(message).hint(hint).into());
        }
        self.check_selectors_matched();
    }
}
