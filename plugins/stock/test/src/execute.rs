//! Decides which of a run's test classes need to run, and runs them.

use std::collections::BTreeSet;

use jhost_build_model::test::{Order, TestConfig, TestRun};
use jhost_java_modules::jdk_release;
use jhost_sdk::{
    Context, Diagnostic, Result, TreeBuilder, options,
    tools::{self, Outcome},
};

use crate::{
    affected::{Affected, History, Observed, Reasons, log::Log},
    events::{LeftOut, Results},
    forks::{self, Durations, outermost},
    jvm::{EVENTS_FILE, Jvm, Manner, USAGE_FILE},
    launcher::OLDEST_OBSERVED_JDK,
    order,
    patterns::Selection,
    sharing::Sharing,
    slow::{SlowTests, class_of},
    verdict, view,
};

/// In less time than this for each class, the JVM's optimising compiler costs more than it wins.
const BRIEF_MILLIS: u64 = 20_000;

pub struct Execution<'a> {
    pub context: &'a Context<'a>,
    pub config: &'a TestConfig,
    pub selection: &'a Selection,
    pub suites: &'a [String],
    /// Whether the user has named the tests.
    pub is_picked: bool,
    pub durations: &'a Durations,
    pub slow: &'a SlowTests,
}

impl Execution<'_> {
    /// Adds what the tests write to `output`.
    pub fn run(&self, classes: Vec<String>, output: &TreeBuilder) -> Result<Results> {
        let mut results = Results::default();
        if classes.is_empty() && self.suites.is_empty() {
            return Ok(results);
        }
        let jvm = Jvm::prepare(self.context, self.config, self.selection, self.suites)?;
        let is_debugged = options::flag("debug");
        let is_observed = !is_debugged
            && !self.config.unobserved
            && jdk_release(self.config.run.jdk())? >= OLDEST_OBSERVED_JDK;
        let is_recorded = is_observed && !self.is_picked && self.suites.is_empty();
        let mut history = History::read(self.context, &jvm);
        let may_leave_out = options::prefers("affected");
        let needs_reasons = may_leave_out
            || options::prefers("watch")
            || self.config.run.order == Some(Order::FailedFirst);
        let Affected { mut reasons, spared_tests } = match is_recorded && needs_reasons {
            true => history.affected(&jvm, &classes, may_leave_out)?,
            false => Affected::default(),
        };
        let (chosen, left_out): (Vec<_>, Vec<_>) = (classes.into_iter())
            .partition(|it| !(is_recorded && may_leave_out) || reasons.contains_key(it));
        if may_leave_out {
            explain(&reasons, is_recorded, &history);
        }
        let slow =
            self.slow.0.iter().filter(|it| is_recorded && chosen.contains(&class_of(it).into()));
        let (tests_left_out, slow): (Vec<_>, Vec<_>) =
            slow.cloned().partition(|it| may_leave_out && spared_tests.contains(it));
        let is_partial = !left_out.is_empty() || !tests_left_out.is_empty();
        results.left_out = is_partial.then(|| LeftOut {
            classes: history.count_tested(&left_out),
            tests: tests_left_out.clone(),
        });
        if history.is_empty() {
            reasons.clear();
        }

        let is_brief = |class: &String| {
            self.durations.get(outermost(class)).is_none_or(|&it| it < BRIEF_MILLIS)
        };
        let sharing = if is_observed { Sharing::of(&jvm, &history.notes)? } else { Sharing::Off };
        let manner = Manner {
            is_observed,
            is_debugged,
            is_partial,
            is_brief: is_partial && chosen.iter().all(is_brief),
            sharing,
            slow: &slow,
            left_out: &tests_left_out,
        };
        let shares = self.shares(chosen, &reasons, is_debugged);
        let commands =
            shares.iter().zip(1..).map(|(classes, number)| jvm.command(number, classes, &manner));
        let mut commands = commands.collect::<Result<Vec<_>>>()?;
        if is_recorded && !shares.is_empty() {
            commands.extend(manner.sharing.archiver(&jvm));
        }
        let mut outcomes = tools::run_all(&commands);
        let archiver = outcomes.split_off(shares.len()).pop();
        let outcomes = outcomes.into_iter().collect::<Result<Vec<_>>>()?;
        for outcome in &outcomes {
            self.config.view.iter().try_for_each(|it| view::keep_written(it, outcome, output))?;
            add_results(outcome, &mut results);
        }

        let logs: Vec<_> = outcomes.iter().map(|outcome| collected(outcome, USAGE_FILE)).collect();
        let observed = shares.iter().zip(&outcomes).zip(&logs).map(|((classes, outcome), log)| {
            Observed { classes, log: Log::parse(log), reads: self.reads(&jvm, outcome) }
        });
        let observed: Vec<_> = observed.collect();
        let asked: BTreeSet<_> =
            observed.iter().flat_map(|it| &it.log.variables).copied().collect();
        verdict::name_withheld(asked);
        if is_recorded {
            let notes = history.notes_after(&jvm, &left_out, &tests_left_out, &observed)?;
            manner.sharing.note(&jvm, &outcomes, archiver, &notes)?;
            self.context.keep_notes(&notes.finish()?);
        }
        Ok(results)
    }

    /// The classes of each JVM, in their order.
    fn shares(
        &self,
        classes: Vec<String>,
        reasons: &Reasons,
        is_debugged: bool,
    ) -> Vec<Vec<String>> {
        if !self.suites.is_empty() {
            return vec![Vec::new()];
        }
        let run = &self.config.run;
        // A debugger attaches to one JVM.
        let run = TestRun { forks: if is_debugged { 1 } else { run.forks }, ..run.clone() };
        let mut shares = forks::share_out(classes, &run, self.durations);
        shares.iter_mut().for_each(|it| order::arrange(it, run.order, reasons, self.durations));
        shares
    }

    fn reads(&self, jvm: &Jvm, outcome: &Outcome) -> Option<Vec<String>> {
        let files = self.config.view.as_ref().and_then(|_| outcome.reads())?.into_iter();
        Some(files.map(|file| file.path).filter(|path| !jvm.is_own_class_file(path)).collect())
    }
}

/// A JVM that could not start has written nothing.
fn collected(outcome: &Outcome, file: &str) -> String {
    String::from_utf8_lossy(&outcome.collected.read(file).unwrap_or_default()).into()
}

fn add_results(outcome: &Outcome, results: &mut Results) {
    let printed = outcome.printed();
    let is_shown =
        |line: &&str| ["jhost-progress: ", "jhost-notice: "].iter().any(|it| line.starts_with(it));
    let printed: String = printed.split_inclusive('\n').filter(|line| !is_shown(line)).collect();
    results.add(&collected(outcome, EVENTS_FILE), outcome.exit_code, &printed, outcome.exceeded());
    if !printed.trim().is_empty() {
        Diagnostic::detail(format!("the test JVM printed:\n{}", printed.trim_end())).emit();
    }
}

fn explain(reasons: &Reasons, is_recorded: bool, history: &History) {
    match reasons.values().next() {
        _ if !is_recorded => {
            Diagnostic::detail("--affected leaves nothing out of a run that is not recorded").emit()
        }
        Some((_, why)) if history.is_empty() => {
            Diagnostic::note(format!("all tests run: {why}")).emit()
        }
        _ => {
            let outer = reasons.iter().filter(|(class, _)| outermost(class) == *class);
            outer.for_each(|(class, (_, why))| {
                Diagnostic::detail(format!("{class} ran: {why}")).emit()
            });
        }
    }
}
