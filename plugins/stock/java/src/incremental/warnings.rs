//! Whether a partial compilation leaves the same warnings as a whole one.
//!
//! A warning about a source file is kept with that file. The others belong to a run as a whole.

use std::collections::BTreeSet;

use super::{Files, Result, State, doubt};
use crate::messages::Message;

/// `compiled` went into `after`, and gave the warnings `unplaced` about no source file.
/// `has_shrunk` says that some file may no longer come to a class that it came to before.
pub fn confirm(
    before: &State,
    after: &State,
    compiled: &Files,
    unplaced: &[Message],
    has_shrunk: bool,
) -> Result<()> {
    let pairs = || {
        compiled.iter().filter_map(|it| before.notes.files.get(it).zip(after.notes.files.get(it)))
    };
    let processes = before.notes.processing.processes;
    // Processors see the same declarations as before, so what they said of all of them stands.
    let matters = |message: &&Message| !processes || message.is_about_class_file();
    let known: BTreeSet<_> = before.notes.warnings.iter().filter(matters).collect();
    let given: BTreeSet<_> = unplaced.iter().filter(matters).collect();
    let has_shrunk = has_shrunk || pairs().any(|(old, new)| !new.names.includes(&old.names));
    let may_be_gone = |message: &&Message| match message.is_about_class_file() {
        true => has_shrunk,
        false => !compiled.is_empty(),
    };
    if !given.is_subset(&known) || known.difference(&given).any(may_be_gone) {
        return doubt("only a whole compilation can confirm javac's general warnings");
    }
    // A processor may warn of one file for what it sees in another.
    if processes && !pairs().all(|(old, new)| keeps(&old.warnings, &new.warnings)) {
        return doubt("only a whole compilation can confirm that a warning is gone");
    }
    Ok(())
}

/// Only a whole compilation gives advice. It stands in the files whose lines have not moved.
pub fn keep_advice(
    before: &State,
    after: &mut State,
    compiled: &Files,
    edited: &Files,
) -> Result<()> {
    for path in compiled {
        let Some((old, new)) = before.notes.files.get(path).zip(after.notes.files.get_mut(path))
        else {
            continue;
        };
        if !edited.contains(path) {
            new.warnings.clone_from(&old.warnings);
        } else if !keeps(&old.warnings, &new.warnings) {
            return doubt(format!("only a whole compilation can confirm the warnings in {path}"));
        }
    }
    Ok(())
}

fn keeps(old: &[Message], new: &[Message]) -> bool {
    old.iter().all(|old| new.iter().any(|new| new.headline() == old.headline()))
}
