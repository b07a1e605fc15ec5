//! One build from start to end: the unchanged shortcut, the graph, then the effects. This is where
//! the engine's parts are put together.

use std::{
    path::PathBuf,
    sync::{Arc, atomic::Ordering},
    time::Instant,
};

use jhost_remote::Remote;
use jhost_store::Store;
use jhost_tools::Surroundings;

use crate::{
    attempt::{Attempt, milliseconds},
    cache::{FinishedTask, Shortcut, upkeep},
    effects::{Effects, ForCommand, Program},
    error::{Error, Result},
    events::{Diagnostic, Event, Sink},
    graph::Task,
    options::{Aim, Options, Request},
    plugin::{Origin, Plugin},
    runner::TaskRunner,
    runtime::{Code, Inspection, Runtime},
    scheduler::{Ending, Scheduler, Settings, Verdict, Vertex},
};

/// How many lookups run at once. Those in a remote cache mostly wait.
const LOCAL_LOOKUPS: usize = 4;
const REMOTE_LOOKUPS: usize = 64;

pub struct Built {
    pub verdict: Verdict,
    /// What steps asked to have on standard output.
    pub printed: String,
    /// The program that a step asked to have started.
    pub program: Option<Program>,
    /// Where it is to start, if not in the user's folder.
    pub surroundings: Option<Surroundings>,
    /// For [`Aim::Watch`]: the files and folders, present or absent, on which the result depends.
    pub consulted: Vec<PathBuf>,
    /// For [`Aim::Survey`].
    pub graph: Vec<Vertex>,
}

impl Built {
    fn new(verdict: Verdict, ForCommand { printed, program, surroundings }: ForCommand) -> Self {
        Self { verdict, printed, program, surroundings, consulted: Vec::new(), graph: Vec::new() }
    }
}

/// Builds what the request names. Every error is reported to the sink.
pub fn build(options: Options, request: &Request, sink: Arc<dyn Sink>) -> Built {
    let (options, began) = (Arc::new(options), Instant::now());
    let _in_use = upkeep::hold(&options.home);
    let built = match tokio::runtime::Builder::new_current_thread().build() {
        Ok(threads) => {
            let attempt = |is_repair| {
                let (runtime, remote) = set_up(&options, &sink, began, is_repair);
                let built = Build::new(&runtime, remote, request).run(&threads);
                runtime.world.tools.finish();
                (built, runtime.attempt.needs_repair())
            };
            match attempt(false) {
                (built, false) => built,
                (_, true) => {
                    let message =
                        "part of the cache is missing or damaged; building that part again";
                    sink.say(Diagnostic::warning(message));
                    attempt(true).0
                }
            }
        }
        Err(error) => {
            sink.say(*Error::from(error).diagnostic);
            Built::new(Verdict::Failed, ForCommand::default())
        }
    };
    let success = built.verdict == Verdict::Passed;
    sink.emit(Event::Finished { success, duration_ms: milliseconds(began.elapsed()) });
    built
}

/// What a component offers and asks for. Messages call it `name`. Its compiled form is kept for
/// later builds.
pub fn inspect(options: &Options, name: &str, bytes: &[u8]) -> Result<Inspection> {
    struct Silence;

    impl Sink for Silence {
        fn emit(&self, _: Event) {}
    }

    let sink: Arc<dyn Sink> = Arc::new(Silence);
    let (runtime, _) = set_up(&Arc::new(options.clone()), &sink, Instant::now(), false);
    runtime.inspect(name, &Code { digest: runtime.attempt.store.put(bytes)?, embedded: None })
}

fn set_up(
    options: &Arc<Options>,
    sink: &Arc<dyn Sink>,
    began: Instant,
    is_repair: bool,
) -> (Arc<Runtime>, Remote) {
    let (store, warner) = (Arc::new(Store::open(&options.home)), sink.clone());
    let warn = Arc::new(move |text| warner.say(Diagnostic::warning(text)));
    let remote = Remote::new(&options.remote, &options.home, &store, warn);
    if let Some(cache) = remote.cache.as_ref().filter(|_| !is_repair) {
        cache.back(&store);
    }
    let attempt = Attempt { began, is_repair, cancel: options.cancel.clone(), store };
    (Runtime::new(options.clone(), attempt, sink.clone(), remote.farm.clone()), remote)
}

/// One attempt at a request.
struct Build<'a> {
    request: &'a Request,
    runtime: &'a Runtime,
    remote: Remote,
    runner: Arc<TaskRunner>,
    effects: Arc<Effects>,
}

impl<'a> Build<'a> {
    fn new(runtime: &'a Arc<Runtime>, remote: Remote, request: &'a Request) -> Self {
        let Runtime { options, attempt, sink, .. } = &**runtime;
        let (options, store) = (options.clone(), attempt.store.clone());
        let effects = Arc::new(Effects::open(options, store, sink.clone(), &request.selectors));
        let runner = TaskRunner::new(runtime.clone(), effects.clone(), remote.cache.clone());
        Self { request, runtime, remote, runner: Arc::new(runner), effects }
    }

    fn run(&self, threads: &tokio::runtime::Runtime) -> Built {
        let Runtime { options, attempt, world, .. } = self.runtime;
        let selectors = &self.request.selectors;
        if options.aim == Aim::Survey {
            let (verdict, graph) = threads.block_on(self.scheduler().survey(selectors));
            return Built { graph, ..Built::new(verdict, ForCommand::default()) };
        }
        let shortcut = Shortcut::of(options, selectors);
        let may_use_shortcut = !attempt.is_repair && !options.verify_incremental;
        let recalled = if may_use_shortcut { shortcut.recall(world) } else { None };
        let (verdict, tasks, is_worth_keeping) = match recalled {
            Some(tasks) => {
                let verdict =
                    self.runner.replay(&tasks).map_or_else(Verdict::from, |()| Verdict::Passed);
                (verdict, tasks, false)
            }
            None => {
                let Ending { verdict, has_warned } =
                    threads.block_on(self.scheduler().run(selectors));
                (
                    verdict,
                    self.runner.take_finished(),
                    !has_warned && self.runner.all_are_cacheable(),
                )
            }
        };
        let mut built = self.conclude(verdict, &tasks);
        if options.aim == Aim::Watch {
            built.consulted = world.consulted();
        }
        let has_shared = options.cancel.load(Ordering::Relaxed) || self.remote.finish();
        let is_repeatable = is_worth_keeping && has_shared && built.verdict == Verdict::Passed;
        let saved = (self.effects.save().and(self.runner.save()).and(world.save()))
            .and_then(|()| if is_repeatable { shortcut.save(world, tasks) } else { Ok(()) });
        if let Err(error) = saved {
            let message =
                format!("the next build will be slower, as notes could not be saved: {error}");
            self.runtime.sink.say(Diagnostic::warning(message));
        }
        built
    }

    fn scheduler(&self) -> Scheduler<TaskRunner> {
        let Runtime { options, slots, sink, .. } = self.runtime;
        let builder = |(name, plugin): (&String, &Plugin)| match &plugin.origin {
            Origin::Built(reference) => (name.clone(), Some(reference.clone())),
            Origin::Embedded { .. } | Origin::File(_) => (name.clone(), None),
        };
        let is_remote = self.runner.remote_to_read().is_some();
        let settings = Settings {
            plugins: options.plugins.iter().map(builder).collect(),
            keep_going: options.keep_going,
            most_lookups: if is_remote { REMOTE_LOOKUPS } else { LOCAL_LOOKUPS },
            slots: slots.clone(),
            sink: sink.clone(),
        };
        let root = &options.root_module;
        let root =
            Task { config: root.config.clone(), transparent: true, ..Task::named(&root.task) };
        Scheduler::new(self.runner.clone(), root, settings)
    }

    fn conclude(&self, verdict: Verdict, tasks: &[FinishedTask]) -> Built {
        let is_verified = self.runner.conclude_verification();
        let verdict = match verdict {
            Verdict::Passed if is_verified => {
                let steps = Vec::from_iter(tasks.iter().map(FinishedTask::step_effects));
                match self.effects.conclude(&steps, self.request, &self.runtime.world) {
                    Ok(left) => return Built::new(Verdict::Passed, left),
                    Err(error) => self.runner.report_error(None, error).into(),
                }
            }
            Verdict::Passed => Verdict::Failed,
            other => other,
        };
        Built::new(verdict, ForCommand::default())
    }
}
