//! Brings one node to its result, from the cache if it can, and reports how. It knows nothing of
//! the order in which nodes run.

mod origins;
mod verification;

use std::{
    collections::HashMap,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering},
    },
    time::Instant,
};

use jhost_store::{Digest, TreeBuilder};
pub use origins::Source;
use serde::{Deserialize, Serialize};

use crate::{
    COMPONENT_FILE, Diagnostic, Event, Origin, Selector, Verdict,
    cache::{History, Journal, Past, Reached, Recipe, Record, StepCache, sharing},
    effects::Effects,
    events::{Fault, Outcome, Report, Severity},
    graph::{FileSet, Graph, Task},
    inputs::{Inputs, Piece, Wired},
    runtime::{Call, Code, Run},
    scheduler::Failure,
    session::{Session, milliseconds},
    world::Question,
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Product {
    Tree(Digest),
    Graph(Arc<Graph>),
}

/// A task whose references have all been followed.
pub struct Job {
    pub path: String,
    pub position: Vec<usize>,
    pub plugin: String,
    pub task: String,
    pub config: String,
    pub inputs: Vec<Wired>,
    pub sources: Vec<Source>,
    /// Holds the plug-in, if the graph built it.
    pub component: Vec<Piece>,
    pub needs: Vec<String>,
}

pub struct Done {
    pub product: Product,
    pub inputs: Vec<(String, Digest)>,
}

pub enum Lookup {
    Hit(Done),
    Miss(Box<Miss>),
}

pub struct Miss {
    job: Job,
    recipe: Recipe,
    code: Code,
    /// A result that would do, if it were not to be verified.
    doubted: Option<Record>,
}

pub(crate) struct Runner {
    pub session: Arc<Session>,
    pub history: History,
    pub effects: Effects,
    steps: StepCache,
    inputs: Inputs,
    /// By key: whether a task has run.
    turns: Mutex<HashMap<Digest, Arc<Mutex<bool>>>>,
    journal: Mutex<Vec<(Vec<usize>, Reached)>>,
    is_repeatable: AtomicBool,
    verified: Mutex<verification::Tally>,
}

impl Runner {
    pub fn new(session: Session, selectors: &[Selector]) -> Self {
        Self {
            history: History::open(&session.options),
            effects: Effects::open(&session.options, selectors),
            steps: StepCache::open(&session.options.home),
            inputs: Inputs::new(session.store.clone()),
            session: Arc::new(session),
            turns: Mutex::default(),
            journal: Mutex::default(),
            is_repeatable: AtomicBool::new(true),
            verified: Mutex::default(),
        }
    }

    pub fn root_task(&self) -> Task {
        let options = &self.session.options;
        Task {
            config: options.root_config.clone(),
            transparent: true,
            ..Task::named(&options.root_task)
        }
    }

    pub fn snapshot(&self, path: &str, files: FileSet, place: &str) -> Result<Lookup, Failure> {
        let store = &self.session.store;
        let tree = self.session.world.ask_and_rely(Question::Snapshot(files)).and_then(|fact| {
            let mut tree = TreeBuilder::default();
            fact.answer.stored().map(|entry| tree.insert(store, place, entry)).transpose()?;
            Ok(tree.finish(store)?.digest)
        });
        let tree = tree.map_err(|fault| self.report_fault(path, fault))?;
        Ok(Lookup::Hit(Done { product: Product::Tree(tree), inputs: Vec::new() }))
    }

    pub fn look_up(&self, job: Job) -> Result<Lookup, Failure> {
        let (session, started) = (&self.session, Instant::now());
        let (code, recipe) = self.recipe(&job).map_err(|fault| {
            self.report_fault(&job.path, fault);
            self.report_failure(self.report(&job, Outcome::Failed, started))
        })?;
        let key = recipe.key();
        let remote = || sharing::find(session.remote_to_read()?, session, &job.plugin, key);
        let found = self.cached(key).map(|record| (record, Outcome::Cached));
        let (record, outcome) = match found.or_else(|| Some((remote()?, Outcome::Remote))) {
            Some((record, outcome)) if !self.doubts(&record) => (record, outcome),
            found => {
                let doubted = found.map(|(record, _)| record);
                return Ok(Lookup::Miss(Box::new(Miss { job, recipe, code, doubted })));
            }
        };
        if outcome == Outcome::Remote {
            // If this fails, the next build asks the remote again.
            let _ = self.steps.add(key, &record);
        } else {
            self.steps.touch(key);
            if let Some(remote) = session.remote.cache.as_ref().filter(|remote| remote.lacks(key)) {
                sharing::share(remote, key, &record);
            }
        }
        self.repeat_warnings(&job.path, &self.warnings_of(&job, &record.warnings));
        let report = self.report(&job, outcome, started);
        self.accept(job, recipe, record, report, true).map(Lookup::Hit)
    }

    fn cached(&self, key: Digest) -> Option<Record> {
        let Session { world, store, wary, .. } = &*self.session;
        self.steps.records(key).into_iter().find(|record| {
            world.first_outdated(&record.observations).is_none()
                && (!wary || record.is_complete(store))
        })
    }

    /// Tasks with one key, such as every module's test launcher, run once: the others wait for that.
    pub fn execute(&self, miss: Miss) -> Result<Done, Failure> {
        let key = miss.recipe.key();
        let turn = self.turns.lock().unwrap().entry(key).or_default().clone();
        let mut has_run = turn.try_lock().unwrap_or_else(|_| {
            let _lent = self.session.slots.lend();
            turn.lock().unwrap()
        });
        let Some(record) =
            std::mem::replace(&mut *has_run, true).then(|| self.cached(key)).flatten()
        else {
            return self.run(miss);
        };
        self.repeat_warnings(&miss.job.path, &self.warnings_of(&miss.job, &record.warnings));
        let report = self.report(&miss.job, Outcome::Cached, Instant::now());
        self.accept(miss.job, miss.recipe, record, report, true)
    }

    fn run(&self, miss: Miss) -> Result<Done, Failure> {
        let (session, started) = (&self.session, Instant::now());
        session.emit(Event::Started { step: miss.job.path.clone() });
        let (previous, mut reasons) = self.compare_with_past(&miss.job.path, &miss.recipe);
        if miss.doubted.is_some() {
            reasons = vec!["its result was built on an earlier one, and is verified".to_owned()];
        }
        let run = match session.options.verify_incremental {
            true => self.run_verified(&miss, previous),
            false => self.call(&miss, previous),
        };
        let Run {
            record, mut diagnostics, effects, commands, is_cacheable, is_misconfigured, ..
        } = run;
        let Miss { job, recipe, .. } = miss;
        if session.is_cancelled() {
            return Err(Failure::Build);
        }
        match &record {
            Some(record) if is_cacheable => {
                session.remote.cache.iter().for_each(|it| sharing::share(it, recipe.key(), record));
                let saved = self.steps.add(recipe.key(), record);
                let warn =
                    |error| Diagnostic::warning(format!("the result was not cached: {error}"));
                diagnostics.extend(saved.err().map(warn));
            }
            _ => self.distrust_result(),
        }
        for diagnostic in diagnostics {
            let diagnostic = self.in_project(&job, diagnostic);
            session.emit(Event::Diagnostic { step: job.path.clone(), cached: false, diagnostic });
        }
        let report = Report { reasons, commands, ..self.report(&job, Outcome::Executed, started) };
        let Some(record) = record else {
            // The reports of failed tests are the ones that the user most wants.
            if let Err(fault) = self.effects.place(session, &job.path, &job.plugin, &effects) {
                self.report_fault(&job.path, fault);
            }
            let failure = self.report_failure(report);
            return Err(if is_misconfigured { Failure::Configuration } else { failure });
        };
        self.accept(job, recipe, record, report, is_cacheable)
    }

    fn call(&self, Miss { job, recipe, code, .. }: &Miss, previous: Option<Arc<Past>>) -> Run {
        if let Some(remote) = self.session.remote_to_read() {
            let earlier =
                previous.iter().flat_map(|past| past.output.into_iter().chain(past.state));
            remote.fill_in(recipe.inputs.iter().map(|(_, tree)| *tree).chain(earlier));
        }
        let call = Call {
            path: job.path.clone(),
            plugin: job.plugin.clone(),
            task: job.task.clone(),
            config: job.config.clone(),
            inputs: recipe.inputs.clone(),
            previous,
        };
        self.session.runtime.run(&self.session, code, call)
    }

    /// The last run, if this one may build on it, and the reasons for not simply reusing it.
    fn compare_with_past(&self, path: &str, recipe: &Recipe) -> (Option<Arc<Past>>, Vec<String>) {
        let Session { world, store, wary, .. } = &*self.session;
        let Some(past) = self.history.last(path) else {
            return (None, vec!["it has no earlier result".to_owned()]);
        };
        let mut reasons = past.changed_circumstances(recipe, world);
        let inputs = past.recipe.inputs.iter().map(|(_, tree)| tree);
        let mut trees = past.output.iter().chain(&past.state).chain(inputs);
        let is_stored = trees.all(|tree| *tree == Digest::EMPTY_TREE || store.has(*tree));
        let previous = (reasons.is_empty() && is_stored && !wary).then(|| Arc::clone(&past));
        reasons.extend(past.changed_inputs(recipe, store));
        if reasons.is_empty() {
            reasons.push("its result is not in the cache".to_owned());
        }
        (previous, reasons)
    }

    fn accept(
        &self,
        job: Job,
        recipe: Recipe,
        record: Record,
        report: Report,
        is_cacheable: bool,
    ) -> Result<Done, Failure> {
        let Record { observations, product, state, warnings, effects } = record;
        if let Err(fault) = self.effects.place(&self.session, &job.path, &job.plugin, &effects) {
            self.report_fault(&job.path, fault);
            return Err(self.report_failure(report));
        }
        self.session.world.rely_on(&observations);
        let duration_ms = match report.outcome {
            Outcome::Executed => report.duration_ms as u64,
            _ => self.history.last_duration_ms(&job.path),
        };
        let output = if let Product::Tree(tree) = product { Some(tree) } else { None };
        let inputs = recipe.inputs.clone();
        // What got past a fault may rest on more than it has asked, so no later run builds on it.
        if is_cacheable {
            let past = Past { recipe, observations, output, state, duration_ms };
            self.history.update(&job.path, past);
        }
        let is_module = output.is_none();
        self.session.emit(if is_module { Event::Module(report) } else { Event::Step(report) });
        let warnings = self.warnings_of(&job, &warnings);
        let Job { path, position, plugin, task, .. } = job;
        let reached = Reached { path, plugin, task, is_module, warnings, effects };
        self.journal.lock().unwrap().push((position, reached));
        Ok(Done { product, inputs })
    }

    /// Goes through the motions of a build in which every task is cached.
    pub fn replay(&self, journal: &Journal) -> Verdict {
        let session = &self.session;
        let start_ms = milliseconds(session.began.elapsed());
        let in_place = self.effects.count_in_place(journal);
        for (index, reached) in journal.iter().enumerate() {
            let Reached { path, plugin, task, is_module, warnings, effects } = reached;
            self.repeat_warnings(path, warnings);
            let placed = match index < in_place {
                true => Effects::confirm(session, path, plugin, effects),
                false => self.effects.place(session, path, plugin, effects),
            };
            if let Err(fault) = placed {
                self.report_fault(path, fault);
                return Verdict::Failed;
            }
            let report = Report {
                step: path.clone(),
                outcome: Outcome::Cached,
                task: format!("{plugin}:{task}"),
                start_ms,
                duration_ms: 0.0,
                needs: Vec::new(),
                reasons: Vec::new(),
                commands: Vec::new(),
            };
            session.emit(if *is_module { Event::Module(report) } else { Event::Step(report) });
        }
        Verdict::Passed
    }

    pub fn take_journal(&self) -> Journal {
        let mut journal = std::mem::take(&mut *self.journal.lock().unwrap());
        journal.sort_by(|a, b| a.0.cmp(&b.0));
        journal.into_iter().map(|(_, reached)| reached).collect()
    }

    /// Keeps the next build from taking the short cut past something that this one had to say or do.
    pub fn distrust_result(&self) {
        self.is_repeatable.store(false, Ordering::Relaxed);
    }

    pub fn is_repeatable(&self) -> bool {
        self.is_repeatable.load(Ordering::Relaxed)
    }

    fn recipe(&self, job: &Job) -> Result<(Code, Recipe), Fault> {
        let Session { options, store, world, .. } = &*self.session;
        let plugin = &options.plugins[&job.plugin];
        let code = match &plugin.origin {
            Origin::Embedded { code, digest } => Code { digest: *digest, embedded: Some(*code) },
            Origin::File(file) => {
                let entry = world.ask_and_rely(Question::Component(file.clone()))?.answer.stored();
                let missing =
                    || format!("the plug-in `{}` is not at {}", job.plugin, file.display());
                Code { digest: entry.ok_or_else(missing)?.digest, embedded: None }
            }
            Origin::Built(_) => {
                let tree =
                    self.inputs.assemble(job.component.iter().map(|piece| (piece, &[][..])))?;
                Code { digest: store.lookup_file(tree, COMPONENT_FILE)?.digest, embedded: None }
            }
        };
        let recipe = Recipe {
            component: code.digest,
            task: job.task.clone(),
            config: Digest::of(job.config.as_bytes()),
            grants: Digest::of_value(&(&plugin.grants, options.untrusted)),
            inputs: self.inputs.named(&job.inputs)?,
        };
        Ok((code, recipe))
    }

    fn report(&self, job: &Job, outcome: Outcome, started: Instant) -> Report {
        Report {
            step: job.path.clone(),
            outcome,
            task: format!("{}:{}", job.plugin, job.task),
            start_ms: milliseconds(started - self.session.began),
            duration_ms: milliseconds(started.elapsed()),
            needs: job.needs.clone(),
            reasons: Vec::new(),
            commands: Vec::new(),
        }
    }

    fn warnings_of(&self, job: &Job, recorded: &[Diagnostic]) -> Vec<Diagnostic> {
        recorded.iter().map(|warning| self.in_project(job, warning.clone())).collect()
    }

    fn repeat_warnings(&self, path: &str, warnings: &[Diagnostic]) {
        for diagnostic in warnings.iter().filter(|it| it.severity == Severity::Warning).cloned() {
            self.session.emit(Event::Diagnostic {
                step: path.to_owned(),
                cached: true,
                diagnostic,
            });
        }
    }

    /// Says nothing of what a cancellation or a second attempt makes moot.
    pub fn report_fault(&self, path: &str, fault: Fault) -> Failure {
        if !self.session.is_cancelled() {
            let (step, diagnostic) = (path.to_owned(), *fault.0);
            self.session.emit(Event::Diagnostic { step, cached: false, diagnostic });
        }
        Failure::Build
    }

    fn report_failure(&self, report: Report) -> Failure {
        if !self.session.is_cancelled() {
            self.session.emit(Event::Step(Report { outcome: Outcome::Failed, ..report }));
        }
        Failure::Build
    }
}
