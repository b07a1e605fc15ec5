//! Compiles the files that changed, then those that their changes can reach, until no more are.
//!
//! [`state`] remembers the identifiers and classes of each source file. [`delta`] says how an ABI
//! changed, in this module or in a dependency, and [`reach`] which files could tell. [`companions`]
//! adds the files that javac must see as source. Every round compiles all files found so far
//! against the old classes of the rest. In any doubt the caller compiles the whole module.

mod arguments;
mod bodies;
mod companions;
mod delta;
mod reach;
mod state;
mod surroundings;
mod warnings;

use std::collections::BTreeSet;

use jhost_sdk::{Diagnostic, Error, Tree};
pub use state::State;

use crate::javac::{Javac, Run};
use crate::messages;
use crate::survey::Surveyed;
use delta::Delta;
use reach::Reach;
use surroundings::Surroundings;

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

/// How the source files differ from those of the last compilation.
struct Edits {
    /// Added or altered.
    written: Files,
    removed: Files,
}

impl Edits {
    fn since(before: &State, javac: &Javac) -> Self {
        let (known, selected) = (&before.notes.files, &javac.sources.selected);
        let differs =
            |path, digest| known.get(path).is_none_or(|file| file.digest.as_ref() != Some(digest));
        let written = selected.iter().filter(|&(path, digest)| differs(path, digest));
        let removed = known
            .iter()
            .filter(|(path, file)| file.digest.is_some() && !selected.contains_key(*path));
        Self {
            written: written.map(|(path, _)| path.clone()).collect(),
            removed: removed.map(|(path, _)| path.clone()).collect(),
        }
    }

    /// A file can make a package exist without leaving a class to show it.
    fn check_packages(&self, state: &State) -> Result<()> {
        let is_bare =
            |path: &&String| state.notes.files.get(*path).is_some_and(|it| it.classes.is_empty());
        match self.written.iter().chain(&self.removed).find(is_bare) {
            Some(path) => doubt(format!("{path} declares a package and no class")),
            None => Ok(()),
        }
    }
}

pub fn compile(javac: &Javac) -> Result<State> {
    if let Some(reason) = javac.why_plain() {
        return doubt(reason);
    }
    let before = State::load(javac.context)?;
    if before.notes.processing.properties.have_changed() {
        return doubt("a property that processors read has changed");
    }
    let edits = Edits::since(&before, javac);
    let surroundings = Surroundings::of(javac);
    let processes = before.notes.processing.processes;
    let sees_private = processes || javac.gives_advice();
    let outside = surroundings.delta_since(&before.notes.surroundings, javac, sees_private)?;
    edits.check_packages(&before)?;
    let mut after = if !sees_private {
        spread(javac, &before, &edits, &outside)?
    } else if outside.is_empty() && surroundings.has_processors_of(&before.notes.surroundings) {
        bodies::compile(javac, &before, &edits)?
    } else {
        return doubt(format!("{} can see the changed dependencies", bodies::readers(&before)));
    };
    edits.check_packages(&after)?;
    after.notes.surroundings = surroundings;
    Ok(after)
}

fn spread(javac: &Javac, before: &State, edits: &Edits, outside: &Delta) -> Result<State> {
    let mut reach = Reach::new(javac, before);
    let mut files = reach.affected_by(outside, &edits.written)?;
    files.extend(companions::borrowers(&before.notes.files, &edits.written));
    files.extend(edits.written.iter().cloned());
    for _ in 0..MAX_ROUNDS {
        files.extend(companions::lenders(&before.notes.files, &files));
        files.retain(|path| !edits.removed.contains(path));
        if !files.is_empty() {
            files.extend(javac.sources.module_declarations());
        }
        if files.len() == javac.sources.selected.len() {
            return doubt("the change reaches every file");
        }

        let mut after = before.without(files.iter().chain(&edits.removed))?;
        let mut restructured = outside.goes_beyond_methods() || !edits.removed.is_empty();
        let mut unplaced = Vec::new();
        if !files.is_empty() {
            let run =
                javac.compile(&Vec::from_iter(&files), &after.classes, &before.notes.processing)?;
            restructured |= changes_outline(&run, before);
            if !run.succeeded {
                return fail(&run);
            }
            unplaced = after.absorb(javac, &run)?;
        }

        let inside = Delta::inside(javac, &before.classes, &after.classes, false)?;
        let mut wanted = reach.affected_by(&inside, &(&files | &edits.removed))?;
        wanted.extend(companions::lenders(&after.notes.files, &files));
        if restructured {
            wanted.extend(companions::constant_cycles(&after.notes.files, &files));
        }
        if wanted.is_subset(&files) {
            let has_shrunk = !edits.removed.is_empty() || !outside.is_empty() || !inside.is_empty();
            warnings::confirm(before, &after, &files, &unplaced, has_shrunk)?;
            report(javac, &files);
            return Ok(after);
        }
        files.extend(wanted);
    }
    doubt(format!("the change was still spreading after {MAX_ROUNDS} rounds"))
}

fn report(javac: &Javac, compiled: &Files) {
    let (count, all) = (compiled.len(), javac.sources.selected.len());
    Diagnostic::detail(format!("compiled {count} of {all} source files")).emit();
}

/// Whether anything outside methods differs from the last compilation.
fn changes_outline(run: &Run, before: &State) -> bool {
    let is_known = |source: &Surveyed| {
        before.notes.files.get(&source.path).is_some_and(|file| file.outline == source.outline)
    };
    !run.survey.as_ref().is_some_and(|survey| survey.sources.iter().all(is_known))
}

/// Only an error of syntax is a file's own. Any other can be the fault of a retained class that is
/// out of date, or of a package that only other files declare.
fn fail<T>(run: &Run) -> Result<T> {
    if !run.survey.as_ref().is_some_and(|survey| survey.has_syntax_errors) {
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
