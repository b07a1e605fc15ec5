//! Brings one node to its result, from the cache if it can, and reports how. It knows nothing of
//! the order in which nodes run.

mod inputs;
mod origins;
mod reporting;
mod verification;

use std::{
    collections::HashMap,
    io,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering},
    },
    time::Instant,
};

use inputs::Inputs;
use jhost_remote::Cache;
use jhost_store::{Digest, TreeBuilder};

use crate::{
    attempt::Attempt,
    cache::{FinishedTask, History, Key, LastRun, StepCache, TaskResult, sharing},
    effects::{Effects, StepEffects},
    error::{Error, ErrorKind},
    events::{Diagnostic, Event, Outcome, Report, Sink},
    graph::{FileSet, Product},
    options::Options,
    plugin::{COMPONENT_FILE, Origin},
    runtime::{Call, Code, Run, Runtime},
    scheduler::{Done, Job, Lookup, Runner},
    slots::Slots,
    world::{World, query},
};

pub struct Miss {
    job: Job,
    key: Key,
    code: Code,
    /// A result that would do, if it were not to be verified.
    doubted: Option<TaskResult>,
}

pub struct TaskRunner {
    options: Arc<Options>,
    attempt: Attempt,
    world: Arc<World>,
    sink: Arc<dyn Sink>,
    slots: Arc<Slots>,
    runtime: Arc<Runtime>,
    effects: Arc<Effects>,
    remote: Option<Arc<Cache>>,
    history: History,
    steps: StepCache,
    inputs: Inputs,
    /// By key: whether a task has run.
    turns: Mutex<HashMap<Digest, Arc<Mutex<bool>>>>,
    /// Each with its position in the graph.
    finished: Mutex<Vec<(Vec<usize>, FinishedTask)>>,
    all_are_cacheable: AtomicBool,
    verified: Mutex<verification::Tally>,
}

impl Runner for TaskRunner {
    type Miss = Box<Miss>;

    fn snapshot(&self, path: &str, files: FileSet, prefix: &str) -> Result<Done, ErrorKind> {
        let store = &self.attempt.store;
        let tree = self.world.ask_and_rely(query::snapshot(files)).and_then(|entry| {
            let mut tree = TreeBuilder::default();
            if let Some(entry) = entry {
                tree.insert(store, prefix, entry)?;
            }
            Ok(tree.finish(store)?.digest)
        });
        let tree = tree.map_err(|error| self.report_error(Some(path), error))?;
        Ok(Done { product: Product::Tree(tree), inputs: Vec::new() })
    }

    fn look_up(&self, job: Job) -> Result<Lookup<Box<Miss>>, ErrorKind> {
        let started = Instant::now();
        let (code, key) = (self.code_and_key(&job))
            .map_err(|error| self.fail(self.report(&job, Outcome::Failed, started), error))?;
        let digest = key.digest();
        let from_remote = || {
            let remote = self.remote_to_read()?;
            sharing::find(remote, &self.world, &self.options.permissions(&job.plugin), digest)
        };
        let found = self.cached(digest).map(|result| (result, Outcome::Cached));
        let (result, outcome) = match found.or_else(|| Some((from_remote()?, Outcome::Remote))) {
            Some((result, outcome)) if !self.doubts(&result) => (result, outcome),
            found => {
                let doubted = found.map(|(result, _)| result);
                return Ok(Lookup::Miss(Box::new(Miss { job, key, code, doubted })));
            }
        };
        if outcome == Outcome::Remote {
            // If this fails, the next build asks the remote again.
            let _ = self.steps.add(digest, &result);
        } else {
            self.steps.touch(digest);
            if let Some(remote) = self.remote.as_ref().filter(|remote| remote.lacks(digest)) {
                sharing::share(remote, digest, &result);
            }
        }
        let report = self.report(&job, outcome, started);
        self.reuse(job, key, result, report).map(Lookup::Hit)
    }

    /// Tasks with one key, such as every module's test launcher, run once: the others wait for that.
    fn execute(&self, miss: Box<Miss>) -> Result<Done, ErrorKind> {
        let digest = miss.key.digest();
        let turn = self.turns.lock().unwrap().entry(digest).or_default().clone();
        let mut has_run = turn.try_lock().unwrap_or_else(|_| {
            let _lent = self.slots.lend();
            turn.lock().unwrap()
        });
        let result = if *has_run { self.cached(digest) } else { None };
        *has_run = true;
        let Some(result) = result else { return self.run(*miss) };
        let report = self.report(&miss.job, Outcome::Cached, Instant::now());
        self.reuse(miss.job, miss.key, result, report)
    }

    fn last_duration_ms(&self, path: &str) -> u64 {
        self.history.last_duration_ms(path)
    }

    fn is_cancelled(&self) -> bool {
        self.attempt.is_cancelled()
    }
}

impl TaskRunner {
    pub fn new(runtime: Arc<Runtime>, effects: Arc<Effects>, remote: Option<Arc<Cache>>) -> Self {
        let Runtime { options, attempt, world, sink, slots, .. } = &*runtime;
        Self {
            history: History::open(options),
            steps: StepCache::open(&options.home),
            inputs: Inputs::new(attempt.store.clone()),
            options: options.clone(),
            attempt: attempt.clone(),
            world: world.clone(),
            sink: sink.clone(),
            slots: slots.clone(),
            runtime,
            effects,
            remote,
            turns: Mutex::default(),
            finished: Mutex::default(),
            all_are_cacheable: AtomicBool::new(true),
            verified: Mutex::default(),
        }
    }

    /// The remote cache, unless it may be where the damage came from.
    pub fn remote_to_read(&self) -> Option<&Cache> {
        self.remote.as_deref().filter(|_| !self.attempt.is_repair)
    }

    fn code_and_key(&self, job: &Job) -> Result<(Code, Key), Error> {
        let plugin = &self.options.plugins[&job.plugin];
        let code = match &plugin.origin {
            Origin::Embedded { code, digest } => Code { digest: *digest, embedded: Some(*code) },
            Origin::File(file) => {
                let entry = self.world.ask_and_rely(query::component(file.clone()))?;
                let missing =
                    || format!("the plug-in `{}` is not at {}", job.plugin, file.display());
                Code { digest: entry.ok_or_else(missing)?.digest, embedded: None }
            }
            Origin::Built(_) => {
                let tree =
                    self.inputs.assemble(job.component.iter().map(|piece| (piece, &[][..])))?;
                let file = self.attempt.store.lookup_file(tree, COMPONENT_FILE)?;
                Code { digest: file.digest, embedded: None }
            }
        };
        let key = Key {
            component: code.digest,
            task: job.task.clone(),
            config: Digest::of(job.config.as_bytes()),
            grants: Digest::of_value(&(&plugin.grants, self.options.untrusted)),
            inputs: self.inputs.named(&job.inputs)?,
        };
        Ok((code, key))
    }

    fn cached(&self, key: Digest) -> Option<TaskResult> {
        let Attempt { store, is_repair, .. } = &self.attempt;
        self.steps.results(key).into_iter().find(|result| {
            self.world.first_outdated(&result.observations).is_none()
                && (!is_repair || result.is_complete(store))
        })
    }

    fn run(&self, miss: Miss) -> Result<Done, ErrorKind> {
        let started = Instant::now();
        self.sink.emit(Event::Started { step: miss.job.path.clone() });
        let (previous, mut reasons) = self.compare_with_last_run(&miss.job.path, &miss.key);
        if miss.doubted.is_some() {
            reasons = vec!["its result was built on an earlier one, and is verified".to_owned()];
        }
        let run = match self.options.verify_incremental {
            true => self.run_verified(&miss, previous),
            false => self.call(&miss, previous),
        };
        let Run { result, mut diagnostics, effects, commands, is_cacheable, .. } = run;
        let Miss { job, key, .. } = miss;
        if self.is_cancelled() {
            return Err(ErrorKind::Failure);
        }
        match &result {
            Ok(result) if is_cacheable => {
                if let Some(remote) = &self.remote {
                    sharing::share(remote, key.digest(), result);
                }
                if let Err(error) = self.steps.add(key.digest(), result) {
                    let message = format!("the result was not cached: {error}");
                    diagnostics.push(Diagnostic::warning(message));
                }
            }
            _ => self.all_are_cacheable.store(false, Ordering::Relaxed),
        }
        for diagnostic in diagnostics {
            self.sink.say_of(&job.path, self.origins(&job).relocate(diagnostic));
        }
        let report = Report { reasons, commands, ..self.report(&job, Outcome::Executed, started) };
        match result {
            Ok(result) => self.accept(job, key, result, report, is_cacheable),
            Err(kind) => {
                // The reports of failed tests are the ones that the user most wants.
                let of = StepEffects { step: &job.path, plugin: &job.plugin, effects: &effects };
                if let Err(error) = self.effects.place(of) {
                    self.report_error(Some(&job.path), error);
                }
                self.report_failure(report);
                Err(kind)
            }
        }
    }

    fn call(&self, Miss { job, key, code, .. }: &Miss, previous: Option<Arc<LastRun>>) -> Run {
        if let Some(remote) = self.remote_to_read() {
            let earlier = previous.iter().flat_map(|run| run.output.into_iter().chain(run.state));
            remote.fill_in(key.inputs.iter().map(|(_, tree)| *tree).chain(earlier));
        }
        let call = Call {
            path: job.path.clone(),
            plugin: job.plugin.clone(),
            task: job.task.clone(),
            config: job.config.clone(),
            inputs: key.inputs.clone(),
            previous,
        };
        self.runtime.run(code, call)
    }

    /// The last run, if this one may build on it, and the reasons for not simply reusing it.
    fn compare_with_last_run(&self, path: &str, key: &Key) -> (Option<Arc<LastRun>>, Vec<String>) {
        let Attempt { store, is_repair, .. } = &self.attempt;
        let Some(last) = self.history.last(path) else {
            return (None, vec!["it has no earlier result".to_owned()]);
        };
        let mut reasons = last.changed_circumstances(key, &self.world);
        let inputs = last.key.inputs.iter().map(|(_, tree)| tree);
        let mut trees = last.output.iter().chain(&last.state).chain(inputs);
        let is_stored = trees.all(|tree| *tree == Digest::EMPTY_TREE || store.has(*tree));
        let previous = (reasons.is_empty() && is_stored && !is_repair).then(|| Arc::clone(&last));
        reasons.extend(last.changed_inputs(key, store));
        if reasons.is_empty() {
            reasons.push("its result is not in the cache".to_owned());
        }
        (previous, reasons)
    }

    fn reuse(
        &self,
        job: Job,
        key: Key,
        result: TaskResult,
        report: Report,
    ) -> Result<Done, ErrorKind> {
        self.repeat_warnings(&job.path, &self.warnings_of(&job, &result.warnings));
        self.accept(job, key, result, report, true)
    }

    fn accept(
        &self,
        job: Job,
        key: Key,
        result: TaskResult,
        report: Report,
        is_cacheable: bool,
    ) -> Result<Done, ErrorKind> {
        let TaskResult { observations, product, state, warnings, effects } = result;
        let of = StepEffects { step: &job.path, plugin: &job.plugin, effects: &effects };
        if let Err(error) = self.effects.place(of) {
            return Err(self.fail(report, error));
        }
        self.world.rely_on(&observations);
        let duration_ms = match report.outcome {
            Outcome::Executed => report.duration_ms as u64,
            _ => self.history.last_duration_ms(&job.path),
        };
        let output = if let Product::Tree(tree) = product { Some(tree) } else { None };
        let inputs = key.inputs.clone();
        // What got past a fault may rest on more than it has asked, so no later run builds on it.
        if is_cacheable {
            self.history
                .update(&job.path, LastRun { key, observations, output, state, duration_ms });
        }
        let is_module = output.is_none();
        self.report_success(report, is_module);
        let warnings = self.warnings_of(&job, &warnings);
        let Job { path, position, plugin, task, .. } = job;
        let finished = FinishedTask { path, plugin, task, is_module, warnings, effects };
        self.finished.lock().unwrap().push((position, finished));
        Ok(Done { product, inputs })
    }

    /// In the order of their definition.
    pub fn take_finished(&self) -> Vec<FinishedTask> {
        let mut finished = std::mem::take(&mut *self.finished.lock().unwrap());
        finished.sort_by(|a, b| a.0.cmp(&b.0));
        finished.into_iter().map(|(_, task)| task).collect()
    }

    pub fn all_are_cacheable(&self) -> bool {
        self.all_are_cacheable.load(Ordering::Relaxed)
    }

    pub fn save(&self) -> io::Result<()> {
        self.history.save()
    }
}
