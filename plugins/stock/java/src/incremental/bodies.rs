//! Incremental compilation where something reads every declaration and comment, but no method body.
//!
//! That is an annotation processor that declares itself incremental, or the check of Javadoc's links.
//! After edits to bodies alone, either would do what it did before. A processor still runs on the
//! edited files, because it may rewrite them, as Lombok does.

use jhost_sdk::{Change, ChangeKind, Tree};

use super::delta::Delta;
use super::{Edits, Result, State, companions, doubt, report, warnings};
use crate::javac::Javac;
use crate::view::View;

/// What a reason calls them.
pub fn readers(state: &State) -> &'static str {
    if state.notes.processing.processes { "annotation processors" } else { "the check of links" }
}

pub fn compile(javac: &Javac, before: &State, edits: &Edits) -> Result<State> {
    let beyond_bodies = || doubt(format!("{} can see this change", readers(before)));
    let known = &before.notes.files;
    if !edits.removed.is_empty() || !edits.written.iter().all(|path| known.contains_key(path)) {
        return beyond_bodies();
    }
    let shown =
        if before.notes.processing.processes { View::of(javac)?.shown } else { Tree::empty() };
    // A file that is looked for in vain leaves no record. Classes are seen through the class path.
    let is_seen = |change: &Change| {
        before.notes.opened.contains(&change.path)
            || (change.kind != ChangeKind::Altered && !change.path.ends_with(".class"))
    };
    if let Some(change) = shown.changes_since(&before.shown).into_iter().find(is_seen) {
        return doubt(format!("annotation processors can see the change of {}", change.path));
    }
    if edits.written.is_empty() {
        report(javac, &edits.written);
        return Ok(State { shown, ..before.without([].into_iter())? });
    }
    let mut files = edits.written.clone();
    files.extend(companions::lenders(known, &files));
    files.extend(javac.sources.module_declarations());
    if !files.iter().all(|path| javac.sources.selected.contains_key(path)) {
        return beyond_bodies();
    }

    let mut after = State { shown, ..before.without(files.iter())? };
    let run = javac.compile(&Vec::from_iter(&files), &after.classes, &before.notes.processing)?;
    let Some(survey) = run.survey.as_ref().filter(|_| run.succeeded) else {
        return doubt("only a whole compilation can confirm these errors");
    };
    let compiled: usize = survey.sources.iter().map(|source| source.classes.len()).sum();
    if !run.generated.files().is_empty() || run.classes.files().len() != compiled {
        return doubt("annotation processors generate files from an edited one");
    }
    if !survey
        .sources
        .iter()
        .all(|now| known.get(&now.path).is_some_and(|file| file.declarations == now.declarations))
    {
        return beyond_bodies();
    }
    let unplaced = after.absorb(javac, &run)?;
    if javac.gives_advice() {
        warnings::keep_advice(before, &mut after, &files, &edits.written)?;
    }
    warnings::confirm(before, &after, &files, &unplaced, false)?;
    let delta = Delta::inside(javac, &before.classes, &after.classes, true)?;
    if !delta.is_empty() || !companions::lenders(&after.notes.files, &files).is_subset(&files) {
        return beyond_bodies();
    }
    report(javac, &files);
    Ok(after)
}
