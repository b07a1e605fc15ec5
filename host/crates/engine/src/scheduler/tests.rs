//! The scheduler on graphs in memory, with a runner that only takes note.

use std::sync::Mutex;

use jhost_store::Digest;

use super::*;
use crate::{
    events::Event,
    graph::{FileSet, Graph, Input},
};

/// A task does what its name says: `pass`, `cached`, `fail`, `misconfigured`, `panic` or `cancel`.
#[derive(Default)]
struct Script {
    root: Arc<Graph>,
    durations_ms: BTreeMap<&'static str, u64>,
    executed: Mutex<Vec<String>>,
    said: Mutex<Vec<String>>,
    cancelled: Mutex<bool>,
}

fn done(product: Product) -> Done {
    Done { product, inputs: Vec::new() }
}

impl Runner for Script {
    type Miss = Job;

    fn snapshot(&self, _: &str, _: FileSet, _: &str) -> Result<Done, ErrorKind> {
        Ok(done(Product::Tree(Digest::EMPTY_TREE)))
    }

    fn look_up(&self, job: Job) -> Result<Lookup<Job>, ErrorKind> {
        Ok(match job.task.as_str() {
            "root" => Lookup::Hit(done(Product::Graph(self.root.clone()))),
            "cached" => Lookup::Hit(done(Product::Tree(Digest::EMPTY_TREE))),
            "panic" => panic!("as the script says"),
            _ => Lookup::Miss(job),
        })
    }

    fn execute(&self, job: Job) -> Result<Done, ErrorKind> {
        self.executed.lock().unwrap().push(job.path);
        *self.cancelled.lock().unwrap() |= job.task == "cancel";
        match job.task.as_str() {
            "fail" => Err(ErrorKind::Failure),
            "misconfigured" => Err(ErrorKind::Configuration),
            _ => Ok(done(Product::Tree(Digest::EMPTY_TREE))),
        }
    }

    fn last_duration_ms(&self, path: &str) -> u64 {
        self.durations_ms.get(path).copied().unwrap_or(0)
    }

    fn is_cancelled(&self) -> bool {
        *self.cancelled.lock().unwrap()
    }
}

impl Sink for Script {
    fn emit(&self, event: Event) {
        if let Event::Diagnostic { diagnostic, .. } = event {
            self.said.lock().unwrap().push(diagnostic.message);
        }
    }
}

struct Trial {
    verdict: Verdict,
    executed: Vec<String>,
    said: String,
}

impl Script {
    /// Each line is a node's name, its task, and the nodes that it reads.
    fn of(lines: &[&str]) -> Self {
        let node = |line: &&str| {
            let words = Vec::from_iter(line.split(' '));
            let input = |name: &&str| Input {
                name: (*name).into(),
                reference: name.parse().unwrap(),
                parts: Vec::new(),
            };
            let inputs = words[2..].iter().map(input).collect();
            (words[0].to_owned(), Definition::Task(Task { inputs, ..Task::named(words[1]) }))
        };
        let root = Graph { nodes: lines.iter().map(node).collect(), ..Graph::default() };
        Self { root: Arc::new(root), ..Self::default() }
    }

    fn scheduler(self, keep_going: bool, jobs: usize) -> (Arc<Self>, Scheduler<Self>) {
        let script = Arc::new(self);
        let settings = Settings {
            plugins: [("script".to_owned(), None)].into(),
            keep_going,
            most_lookups: 1,
            slots: Slots::new(jobs),
            sink: script.clone(),
        };
        let root = Task { transparent: true, ..Task::named("script:root") };
        (script.clone(), Scheduler::new(script, root, settings))
    }

    fn run(self, selectors: &str, keep_going: bool) -> Trial {
        let (script, scheduler) = self.scheduler(keep_going, 1);
        let verdict = block_on(scheduler.run(&parse(selectors))).verdict;
        let executed = script.executed.lock().unwrap().clone();
        Trial { verdict, executed, said: script.said.lock().unwrap().join("\n") }
    }
}

fn parse(selectors: &str) -> Vec<Selector> {
    selectors.split(' ').map(|it| Selector::parse(it, "all").unwrap()).collect()
}

fn block_on<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(future)
}

#[test]
fn only_what_is_needed_runs_once_and_after_its_inputs() {
    let lines = ["d pass b c", "b pass a", "c cached a", "a pass", "other pass a"];
    let trial = Script::of(&lines).run("d b", false);
    assert_eq!((trial.verdict, trial.executed.join(" ")), (Verdict::Passed, "a b d".into()));
}

#[test]
fn a_failure_stops_what_needs_it_and_with_keep_going_nothing_else() {
    let lines = ["a fail", "b pass a", "c pass", "d pass c"];
    let mut trial = Script::of(&lines).run(":", true);
    trial.executed.sort();
    assert_eq!((trial.verdict, trial.executed.join(" ")), (Verdict::Failed, "a c d".into()));
}

#[test]
fn the_order_of_failures_does_not_decide_the_verdict() {
    for lines in
        [["a pass", "b fail", "c misconfigured a"], ["a pass", "b misconfigured", "c fail a"]]
    {
        assert_eq!(Script::of(&lines).run("c b", true).verdict, Verdict::Misused);
    }
}

#[test]
fn a_lookup_that_panics_fails_its_node_and_gives_up_its_turn() {
    for selectors in ["a b", "b a"] {
        let trial = Script::of(&["a panic", "b pass"]).run(selectors, true);
        assert_eq!((trial.verdict, trial.executed), (Verdict::Failed, vec!["b".to_owned()]));
        assert_eq!(trial.said, "`a` could not finish");
    }
}

#[test]
fn nothing_starts_after_a_cancellation() {
    let trial = Script::of(&["a cancel", "b pass a"]).run("b", true);
    assert_eq!((trial.verdict, trial.executed), (Verdict::Cancelled, vec!["a".to_owned()]));
}

#[test]
fn a_cycle_is_spelt_out() {
    let trial = Script::of(&["a pass b", "b pass c", "c pass b"]).run("a", false);
    assert_eq!(trial.verdict, Verdict::Failed);
    assert!(trial.said.ends_with("cycle:\n  b\n  needs c\n  needs b"), "{}", trial.said);
}

#[test]
fn unknown_names_are_errors_of_their_kind() {
    let script = || Script::of(&["a pass gone", "b other:pass"]);
    assert_eq!(script().run("a", false).verdict, Verdict::Failed);
    assert_eq!(script().run("b", false).verdict, Verdict::Misused);
    assert_eq!(script().run("c", false).verdict, Verdict::Misused);
}

#[test]
fn the_longest_chain_goes_first() {
    for (slow, first) in [("c", "a"), ("d", "b")] {
        let lines = ["a pass", "b pass", "c pass a", "d pass b"];
        let script = Script { durations_ms: [(slow, 100)].into(), ..Script::of(&lines) };
        // Without a slot, both are queued before either is chosen.
        let (script, mut scheduler) = script.scheduler(false, 0);
        block_on(scheduler.select_and_work(&parse("c d")));
        let (_, job) = scheduler.to_execute.take_most_urgent(&scheduler.nodes, &script).unwrap();
        assert_eq!(job.path, first);
    }
}

#[test]
fn a_survey_finds_the_graph_and_runs_no_step() {
    let (script, scheduler) = Script::of(&["a pass", "b pass a", "c pass"]).scheduler(false, 1);
    let (_, graph) = block_on(scheduler.survey(&parse("b")));
    let found = Vec::from_iter(graph.iter().map(|it| (it.path.as_str(), it.needs.join(" "))));
    assert_eq!(found, [("a", String::new()), ("b", "a".to_owned())]);
    assert!(script.executed.lock().unwrap().is_empty());
}
