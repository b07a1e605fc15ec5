//! `--verify-incremental`: holds each result that was built on an earlier one against a clean one.

use std::sync::Arc;

use jhost_store::Digest;

use super::{Miss, TaskRunner};
use crate::{
    cache::{LastRun, Shortcut, TaskResult, list_changes, sharing},
    events::Diagnostic,
    graph::Product,
    runtime::Run,
};

#[derive(Default)]
pub struct Tally {
    compared: usize,
    differing: usize,
}

impl TaskRunner {
    pub(super) fn doubts(&self, result: &TaskResult) -> bool {
        self.options.verify_incremental && result.is_incremental()
    }

    /// Returns a run that owes nothing to an earlier one.
    pub(super) fn run_verified(&self, miss: &Miss, previous: Option<Arc<LastRun>>) -> Run {
        let incremental = match miss.doubted.clone() {
            Some(result) => Some(result),
            None => match self.call(miss, previous) {
                run if run.is_incremental => run.result.ok(),
                run => return run,
            },
        };
        let clean = self.call(miss, None);
        if self.attempt.is_cancelled() {
            return clean;
        }
        let difference = self.difference(incremental.as_ref(), clean.result.as_ref().ok());
        let mut tally = self.verified.lock().unwrap();
        tally.compared += 1;
        if let Some(difference) = difference {
            tally.differing += 1;
            let message = format!("an incremental build differs from a clean one: {difference}");
            let hint = format!(
                "its result is discarded; this is a bug in the plug-in `{}`, so tell its author",
                miss.job.plugin
            );
            self.report_error(Some(&miss.job.path), Diagnostic::error(message).hint(hint).into());
            if let Err(error) = self.discard(miss) {
                self.report_error(Some(&miss.job.path), error.into());
            }
            // A clean result that is shared takes the wrong one's place by itself.
            let is_replaced = clean.result.is_ok() && clean.is_cacheable;
            if let (Some(remote), Some(wrong), false) = (&self.remote, &miss.doubted, is_replaced) {
                sharing::retract(remote, miss.key.digest(), wrong);
            }
        }
        clean
    }

    /// Nothing stands for a run that failed.
    fn difference(
        &self,
        incremental: Option<&TaskResult>,
        clean: Option<&TaskResult>,
    ) -> Option<String> {
        let (incremental, clean) = match (incremental, clean) {
            (None, None) => return None,
            (None, Some(_)) => return Some("only the incremental one fails".to_owned()),
            (Some(_), None) => return Some("only the clean one fails".to_owned()),
            (Some(incremental), Some(clean)) => (incremental, clean),
        };
        let warnings = |result: &TaskResult| {
            let mut digests: Vec<_> = result.warnings.iter().map(Digest::of_value).collect();
            digests.sort();
            digests
        };
        match (&incremental.product, &clean.product) {
            (Product::Tree(one), Product::Tree(other)) if one != other => {
                Some(format!("in its files{}", list_changes(&self.attempt.store, *other, *one)))
            }
            (one, other) if Digest::of_value(one) != Digest::of_value(other) => {
                Some("in its sub-graph".to_owned())
            }
            _ if Digest::of_value(&incremental.effects) != Digest::of_value(&clean.effects) => {
                Some("in its effects".to_owned())
            }
            _ => (warnings(incremental) != warnings(clean)).then(|| "in its warnings".to_owned()),
        }
    }

    /// Leaves no way by which a later build could come to the wrong result, or build on it.
    fn discard(&self, miss: &Miss) -> std::io::Result<()> {
        self.history.forget(&miss.job.path);
        self.steps.discard_incremental(miss.key.digest())?;
        Shortcut::forget_all(&self.options)
    }

    /// Says how many results were compared, and returns whether all were right.
    pub fn conclude_verification(&self) -> bool {
        let Tally { compared, differing } = *self.verified.lock().unwrap();
        if self.options.verify_incremental {
            let message = format!(
                "incremental results compared with clean ones: {compared}; wrong: {differing}"
            );
            self.sink.say(Diagnostic::note(message));
        }
        differing == 0
    }
}
