//! The events that tell of a task's end.

use std::time::Instant;

use super::{TaskRunner, origins::Origins};
use crate::{
    attempt::milliseconds,
    cache::FinishedTask,
    error::{Error, ErrorKind},
    events::{Diagnostic, Event, Outcome, Report, Severity},
    scheduler::Job,
};

impl TaskRunner {
    /// Goes through the motions of a build in which every task is cached.
    pub fn replay(&self, tasks: &[FinishedTask]) -> Result<(), ErrorKind> {
        let start_ms = milliseconds(self.attempt.began.elapsed());
        let effects = Vec::from_iter(tasks.iter().map(FinishedTask::step_effects));
        let in_place = self.effects.count_in_place(&effects);
        for (index, finished) in tasks.iter().enumerate() {
            let FinishedTask { path, plugin, task, is_module, warnings, .. } = finished;
            self.repeat_warnings(path, warnings);
            let placed = match index < in_place {
                true => self.effects.confirm(effects[index]),
                false => self.effects.place(effects[index]),
            };
            placed.map_err(|error| self.report_error(Some(path), error))?;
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
            self.report_success(report, *is_module);
        }
        Ok(())
    }

    pub(super) fn report(&self, job: &Job, outcome: Outcome, started: Instant) -> Report {
        Report {
            step: job.path.clone(),
            outcome,
            task: format!("{}:{}", job.plugin, job.task),
            start_ms: milliseconds(started - self.attempt.began),
            duration_ms: milliseconds(started.elapsed()),
            needs: job.needs.clone(),
            reasons: Vec::new(),
            commands: Vec::new(),
        }
    }

    pub(super) fn origins<'a>(&'a self, job: &'a Job) -> Origins<'a> {
        Origins { store: &self.attempt.store, root: &self.options.root, sources: &job.sources }
    }

    pub(super) fn warnings_of(&self, job: &Job, recorded: &[Diagnostic]) -> Vec<Diagnostic> {
        recorded.iter().map(|warning| self.origins(job).relocate(warning.clone())).collect()
    }

    pub(super) fn repeat_warnings(&self, path: &str, warnings: &[Diagnostic]) {
        for diagnostic in warnings.iter().filter(|it| it.severity == Severity::Warning).cloned() {
            let step = Some(path.to_owned());
            self.sink.emit(Event::Diagnostic { step, cached: true, diagnostic });
        }
    }

    pub(super) fn report_success(&self, report: Report, is_module: bool) {
        self.sink.emit(if is_module { Event::Module(report) } else { Event::Step(report) });
    }

    /// Says nothing of what a cancellation or a second attempt makes moot.
    pub fn report_error(&self, step: Option<&str>, error: Error) -> ErrorKind {
        if !self.attempt.is_cancelled() {
            let (step, diagnostic) = (step.map(str::to_owned), *error.diagnostic);
            self.sink.emit(Event::Diagnostic { step, cached: false, diagnostic });
        }
        error.kind
    }

    pub(super) fn report_failure(&self, report: Report) {
        if !self.attempt.is_cancelled() {
            self.sink.emit(Event::Step(Report { outcome: Outcome::Failed, ..report }));
        }
    }

    /// Reports an error, and that it has ended its task.
    pub(super) fn fail(&self, report: Report, error: Error) -> ErrorKind {
        let kind = self.report_error(Some(&report.step), error);
        self.report_failure(report);
        kind
    }
}
