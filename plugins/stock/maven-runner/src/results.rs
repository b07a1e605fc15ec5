//! `maven-runner:results`: brings a module's last state to the checkout.

use jhost_build_model::{
    class_folders::{ARCHIVER, ClassFolders},
    lifecycle::FILES,
    maven::{FOLDERS_FILE, Member, SCRATCH_POMS, STATE_FILE, State},
    path::is_in_target,
};
use jhost_pom::paths;
use jhost_sdk::{
    ChangeKind, Context, Diagnostic, EntryKind, Result, Tree, TreeBuilder, effects, options,
    project,
};
use serde::{Deserialize, Serialize};

use crate::{departures, worker::STATE_INPUT};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Delivery {
    pub module: Member,
    /// Where the user finds what is in its build folder.
    pub target: String,
    /// Whether it also carries out what was written outside the modules' folders for results.
    pub is_last: bool,
    /// Whether it brings what was made for the tests, or by them.
    pub is_for_tests: bool,
    /// The folder of classes that its part of the lifecycle fills.
    pub classes: Option<String>,
}

/// Places the files that came between the states `before` and `after`, as they are in the end.
pub fn deliver(context: &Context) -> Result<Tree> {
    // Those of all modules. In each step's configuration they would swell the graph.
    let result_folders: Vec<String> = context.input("layout")?.read_json(FOLDERS_FILE)?;
    let delivery: Delivery = context.config()?;
    let Delivery { module, target, is_last, .. } = &delivery;
    let folder = module.folder.clone();
    let files = |input| Ok::<_, jhost_sdk::Error>(context.input(input)?.subtree(FILES));
    let (last, new) = (files(STATE_INPUT)?, TreeBuilder::new());
    for change in files("after")?.changes_since(&files("before")?) {
        if change.kind == ChangeKind::Added && last.contains(&change.path) {
            new.adopt(&change.path, &last, &change.path)?;
        }
    }
    let state: State = context.input(STATE_INPUT)?.read_json(STATE_FILE)?;
    let all = new.finish()?;
    departures::report(context, &delivery, &result_folders, &state, &all)?;
    // On their own, so that the user is told of each.
    for made in state.artifact.iter().chain(&state.attached) {
        let path = paths::resolve("", &made.file);
        let is_new = all.stat(&path).is_some_and(|entry| entry.kind == EntryKind::File);
        let moved = paths::below(&folder, &path).map(|inside| paths::join(target, inside));
        let destination = moved.or_else(|| module.results.contains(&path).then(|| path.clone()));
        if let Some(destination) = destination.filter(|_| is_new) {
            effects::place(&destination, &all, &path);
            new.remove(&path);
        }
    }
    take_over(&delivery, &last, &new)?;
    let new = new.finish()?;
    place(&new, &folder, target);
    // A state holds files of few modules, however many there are.
    let tops = Vec::from_iter(last.children("").into_iter().map(|entry| entry.path));
    let is_near = |folder: &&String| tops.iter().any(|top| paths::below(top, folder).is_some());
    let near = Vec::from_iter(result_folders.iter().filter(is_near).cloned());
    let is_writable = |path: &str| is_in_target(path) || !options::flag("untrusted");
    for other in near.iter().filter(|it| **it != folder && is_writable(it)) {
        place(&new, other, other);
    }
    if *is_last {
        let outside = TreeBuilder::new();
        outside.adopt("", &last, "")?;
        near.iter().for_each(|folder| outside.remove(folder));
        write(&outside.finish()?, &state)?;
    }
    Ok(Tree::empty())
}

/// Has what Maven left among the classes removed, and adds the notes by which it does the same.
fn take_over(delivery: &Delivery, files: &Tree, new: &TreeBuilder) -> Result<()> {
    let Delivery { module, target, is_for_tests: tests, .. } = delivery;
    let build = module.folder.clone();
    let is_own = |classes: &String| {
        paths::below(&build, classes).is_some_and(|it| !it.is_empty()) && files.contains(classes)
    };
    let Some(classes) = delivery.classes.clone().filter(|it| is_own(it) && *target == build) else {
        return Ok(());
    };
    let (generated, processed) = match tests {
        true => ("generated-test-sources", "test-annotations"),
        false => ("generated-sources", "annotations"),
    };
    let generated = paths::join(&build, generated);
    let folders = ClassFolders {
        generated: paths::join(&generated, processed),
        build,
        classes,
        tests: *tests,
    };
    let status = folders.status();
    if !files.contains(&status) {
        let made = [&folders.classes, &folders.generated].map(|it| files.subtree(it).files());
        for (name, text) in ClassFolders::status_files(made.into_iter().flatten().map(|it| it.path))
        {
            new.write(&paths::join(&status, name), text)?;
        }
    }
    let swept = [&folders.classes, &generated, &paths::join(&folders.build, ARCHIVER)];
    swept.into_iter().filter(|it| is_in_target(it)).for_each(|folder| effects::sweep(folder));
    Ok(())
}

/// Places what a tree holds in `folder`, at `target`.
pub fn place(files: &Tree, folder: &str, target: &str) {
    if !files.children(folder).is_empty() {
        effects::place(target, files, folder);
    }
}

fn write(files: &Tree, state: &State) -> Result<()> {
    let written = files.files().into_iter().map(|file| file.path);
    let mut paths: Vec<_> = written.chain(state.removed.iter().cloned()).collect();
    if !paths.is_empty() && options::flag("untrusted") {
        let withheld: Vec<_> =
            paths.extract_if(.., |path| !state.asked_for.contains(path)).collect();
        if let Some(first) = withheld.first() {
            let more = if withheld.len() > 1 {
                format!(" and {} more", withheld.len() - 1)
            } else {
                String::new()
            };
            Diagnostic::note(format!("an untrusted build does not write {first}{more}")).emit();
        }
    }
    for path in paths {
        let is_scratch = SCRATCH_POMS.iter().any(|name| path.rsplit('/').next() == Some(name));
        let before = if is_scratch {
            digest_in_checkout(&path)?
        } else {
            state.replaced.get(&path).cloned()
        };
        effects::write(&path, before.as_deref(), files);
    }
    Ok(())
}

/// For a file that plug-ins are not shown, and so cannot have seen.
fn digest_in_checkout(path: &str) -> Result<Option<String>> {
    let Some(bytes) = project::read(path)? else { return Ok(None) };
    let tree = TreeBuilder::new();
    tree.write("file", bytes)?;
    Ok(tree.finish()?.stat("file").map(|file| file.digest))
}
