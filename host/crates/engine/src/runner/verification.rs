//! `--verify-incremental`: holds each result that was built on an earlier one against a clean one.

use std::sync::Arc;

use jhost_store::Digest;

use super::{Miss, Product, Runner};
use crate::{
    Diagnostic, Event,
    cache::{Memo, Past, Record, list_changes, sharing},
    events::Severity,
    runtime::Run,
};

#[derive(Default)]
pub struct Tally {
    compared: usize,
    differing: usize,
}

impl Runner {
    pub(super) fn doubts(&self, record: &Record) -> bool {
        self.session.options.verify_incremental && record.is_incremental()
    }

    /// Returns a run that owes nothing to an earlier one.
    pub(super) fn run_verified(&self, miss: &Miss, previous: Option<Arc<Past>>) -> Run {
        let incremental = match miss.doubted.clone() {
            Some(record) => Some(record),
            None => match self.call(miss, previous) {
                run if run.is_incremental => run.record,
                run => return run,
            },
        };
        let clean = self.call(miss, None);
        if self.session.is_cancelled() {
            return clean;
        }
        let difference = self.difference(incremental.as_ref(), clean.record.as_ref());
        let mut tally = self.verified.lock().unwrap();
        tally.compared += 1;
        if let Some(difference) = difference {
            tally.differing += 1;
            let message = format!("an incremental build differs from a clean one: {difference}");
            let hint = format!(
                "its result is discarded; this is a bug in the plug-in `{}`, so tell its author",
                miss.job.plugin
            );
            self.report_fault(&miss.job.path, Diagnostic::error(message).hint(hint).into());
            if let Err(error) = self.discard(miss) {
                self.report_fault(&miss.job.path, error.into());
            }
            // A clean result that is shared takes the wrong one's place by itself.
            let is_replaced = clean.record.is_some() && clean.is_cacheable;
            if let (Some(remote), Some(wrong), false) =
                (&self.session.remote.cache, &miss.doubted, is_replaced)
            {
                sharing::retract(remote, miss.recipe.key(), wrong);
            }
        }
        clean
    }

    /// Nothing stands for a run that failed.
    fn difference(&self, incremental: Option<&Record>, clean: Option<&Record>) -> Option<String> {
        let (incremental, clean) = match (incremental, clean) {
            (None, None) => return None,
            (None, Some(_)) => return Some("only the incremental one fails".to_owned()),
            (Some(_), None) => return Some("only the clean one fails".to_owned()),
            (Some(incremental), Some(clean)) => (incremental, clean),
        };
        let warnings = |record: &Record| {
            let mut digests: Vec<_> = record.warnings.iter().map(Digest::of_value).collect();
            digests.sort();
            digests
        };
        match (&incremental.product, &clean.product) {
            (Product::Tree(one), Product::Tree(other)) if one != other => {
                Some(format!("in its files{}", list_changes(&self.session.store, *other, *one)))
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
        self.steps.discard_incremental(miss.recipe.key())?;
        Memo::forget_all(&self.session.options)
    }

    /// Says how many results were compared, and returns whether all were right.
    pub fn conclude_verification(&self) -> bool {
        let Tally { compared, differing } = *self.verified.lock().unwrap();
        if self.session.options.verify_incremental {
            let message = format!(
                "incremental results compared with clean ones: {compared}; wrong: {differing}"
            );
            self.session.emit(Event::from_host(Diagnostic::new(Severity::Note, message)));
        }
        differing == 0
    }
}
