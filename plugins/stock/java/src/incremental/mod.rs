//! Compiles the files that changed, then those that their changes can reach, until no more are.
//!
//! [`state`] remembers the identifiers and classes of each source file. [`delta`] says how an ABI
//! changed, in this module or in a dependency, and [`reach`] which files could tell. [`companions`]
//! adds the files that javac must see as source. Every round compiles all files found so far
//! against the old classes of the rest. In any doubt the caller compiles the whole module.

mod companions;
mod delta;
mod reach;
mod state;

use std::collections::BTreeSet;

use jhost_sdk::{Diagnostic, Error, Tree};
pub use state::State;

use crate::javac::{Javac, Run};
use crate::messages;
use delta::{Delta, Origin};

/// Beyond this, a whole compilation is cheaper than further attempts to avoid it.
const MAX_ROUNDS: usize = 4;

/// Source files, by their paths from the project's root.
type Files = BTreeSet<String>;
type Result<T> = std::result::Result<T, Stop>;

pub enum Stop {
    /// Why only a whole compilation is sure to be right.
    Doubt(String),
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<jhost_classfile::Error> for Stop {
    fn from(error: jhost_classfile::Error) -> Self {
        Self::Doubt(error.to_string())
    }
}

fn doubt<T>(reason: impl Into<String>) -> Result<T> {
    Err(Stop::Doubt(reason.into()))
}

pub fn compile(javac: &Javac) -> Result<State> {
    let before = State::load(javac.context)?;
    let selected = &javac.sources.selected;
    let surroundings = state::Surroundings::of(javac);
    let folders = surroundings.changed_folders(javac, &before.notes.surroundings)?;
    let mut outside = Delta::default();
    for (old, new) in &folders {
        outside.add(old, new, Origin::Dependency)?;
    }

    let known = &before.notes.files;
    let is_edited = |(path, digest): &(&String, &String)| {
        known.get(*path).is_none_or(|file| file.digest != **digest)
    };
    let edited: Files = selected.iter().filter(is_edited).map(|(path, _)| path.clone()).collect();
    let removed: Files =
        known.keys().filter(|path| !selected.contains_key(*path)).cloned().collect();
    let mut reach = reach::Reach::new(javac, &before);
    let mut wanted = reach.affected_by(&outside, &edited)?;
    wanted.extend(companions::borrowers(known, &edited));
    wanted.extend(edited);

    let mut files = Files::new();
    for _ in 0..MAX_ROUNDS {
        files.extend(wanted.into_iter().filter(|path| selected.contains_key(path)));
        files.extend(
            companions::lenders(known, &files)
                .into_iter()
                .filter(|path| selected.contains_key(path)),
        );
        if !files.is_empty() {
            files.extend(javac.sources.module_declarations());
        }
        if files.len() == selected.len() {
            return doubt("the change reaches every file");
        }

        let mut after = before.without(files.iter().chain(&removed))?;
        after.notes.surroundings = surroundings.clone();
        let mut restructured = outside.goes_beyond_methods() || !removed.is_empty();
        if !files.is_empty() {
            let run = javac.compile(&Vec::from_iter(&files), &after.classes)?;
            restructured |= changes_outline(&run, &before);
            if !run.succeeded {
                return fail(&run, restructured);
            }
            after.absorb(javac, &run)?;
        }

        let mut inside = Delta::default();
        inside.add(&before.classes, &after.classes, Origin::Module)?;
        wanted = reach.affected_by(&inside, &files)?;
        wanted.extend(companions::lenders(&after.notes.files, &files));
        if restructured {
            wanted.extend(companions::constant_cycles(&after.notes.files, &files));
        }
        if wanted.iter().all(|path| files.contains(path) || removed.contains(path)) {
            Diagnostic::detail(format!(
                "compiled {} of {} source files",
                files.len(),
                selected.len()
            ))
            .emit();
            return Ok(after);
        }
    }
    doubt(format!("the change was still spreading after {MAX_ROUNDS} rounds"))
}

/// Whether anything outside methods differs from the last compilation.
fn changes_outline(run: &Run, before: &State) -> bool {
    let is_known = |source: &crate::survey::Surveyed| {
        before.notes.files.get(&source.path).is_some_and(|file| file.outline == source.outline)
    };
    !run.survey.as_ref().is_some_and(|survey| survey.sources.iter().all(is_known))
}

/// An error can be the fault of a retained class that is out of date: one with a constant or a
/// signature that would now compile differently. No change to a method has that effect.
fn fail<T>(run: &Run, restructured: bool) -> Result<T> {
    if restructured {
        return doubt("only a whole compilation can confirm these errors");
    }
    messages::emit(&run.messages);
    Err(Error::reported().into())
}

fn class_file(name: &str) -> String {
    format!("{name}.class")
}

/// Reads files a few at a time, so that a large module is never in memory at once.
fn read_each(
    tree: &Tree,
    paths: &[String],
    mut visit: impl FnMut(&str, &[u8]) -> Result<()>,
) -> Result<()> {
    for batch in paths.chunks(256) {
        for (path, bytes) in batch.iter().zip(tree.read_many(batch)?) {
            visit(path, &bytes)?;
        }
    }
    Ok(())
}
