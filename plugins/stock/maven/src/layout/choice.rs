//! The modules that Maven would build for `-pl`, `-am`, `-amd`, `-rf` and `-N`, from any POM.

use std::collections::BTreeSet;

use jhost_pom::{Effective, Error, paths};

use super::{World, name, order, pom::Warnings, reactor};

/// Why no modules could be chosen.
pub enum ChoiceError {
    Pom(Error),
    Usage(String),
}

/// Their names, in Maven's order. None if that is all of them.
pub fn chosen(world: &dyn World, start: &str) -> Result<Vec<String>, ChoiceError> {
    let all = reactor::read(world, &Warnings::default()).map_err(ChoiceError::Pom)?;
    let order = order::of(&all, world);
    let first = all.iter().position(|it| *it.model.location.file == *start);
    let first =
        first.ok_or_else(|| ChoiceError::Usage(format!("{start} is no module of this build")))?;
    let scope = if world.flag("choose-one") {
        BTreeSet::from([first])
    } else {
        listed_by(first, &all, world)
    };
    let find = |flag: &str, word: &str| {
        let by = |word: &str| {
            scope.iter().copied().find(|&it| is_meant(&all[it], word, paths::parent(start)))
        };
        // Unlike Maven, jhost also takes a bare artifact id.
        let found = by(word).or_else(|| by(&format!(":{word}")));
        found.ok_or_else(|| {
            ChoiceError::Usage(format!("{flag} names `{word}`, which is no module of {start}"))
        })
    };

    let (mut named, mut excluded) = (BTreeSet::new(), BTreeSet::new());
    for word in world.options("choose").iter().map(|it| it.trim()).filter(|it| !it.is_empty()) {
        match word.strip_prefix(['!', '-']) {
            Some(word) => excluded.insert(find("-pl", word)?),
            None => named.insert(find("-pl", word.trim_start_matches('+'))?),
        };
    }
    let (takes_upstream, takes_dependents) =
        (world.flag("choose-upstream"), world.flag("choose-dependents"));
    let is_chosen = |index: &usize| {
        named.is_empty()
            || named.contains(index)
            || (takes_upstream && named.iter().any(|&it| order.upstream[it].contains(index)))
            || (takes_dependents && order.upstream[*index].iter().any(|it| named.contains(it)))
    };
    let mut chosen: Vec<_> =
        order.sorted.iter().copied().filter(|it| scope.contains(it) && is_chosen(it)).collect();
    if let Some(word) = world.option("resume-from") {
        let module = find("-rf", &word)?;
        let Some(position) = chosen.iter().position(|it| *it == module) else {
            return Err(ChoiceError::Usage(format!("-rf names `{word}`, which -pl leaves out")));
        };
        chosen.drain(..position);
    }
    chosen.retain(|it| !excluded.contains(it));
    match chosen.len() {
        0 => Err(ChoiceError::Usage("-pl leaves no module to build".to_owned())),
        count if count == all.len() => Ok(Vec::new()),
        _ => Ok(chosen.into_iter().map(|it| name(&all[it], &all)).collect()),
    }
}

/// The words of a module's `<defaultGoal>`.
pub fn default_goals(world: &dyn World, start: &str) -> Result<Vec<String>, ChoiceError> {
    let all = reactor::read(world, &Warnings::default()).map_err(ChoiceError::Pom)?;
    let module = all.iter().find(|it| *it.model.location.file == *start);
    let goals = module.and_then(|it| it.model.content.build.values.get("defaultGoal"));
    Ok(goals.iter().flat_map(|it| it.split_whitespace()).map(String::from).collect())
}

/// A module, and all that it lists, however indirectly.
fn listed_by(first: usize, all: &[Effective], world: &dyn World) -> BTreeSet<usize> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![first]);
    while let Some(index) = pending.pop() {
        found.insert(index);
        let model = &all[index].model;
        let paths = model.content.modules.iter();
        let files = paths
            .filter_map(|it| reactor::locate(world, paths::parent(&model.location.file), it).ok());
        pending.extend(
            files.filter_map(|file| all.iter().position(|it| *it.model.location.file == *file)),
        );
    }
    found
}

/// By `[group]:artifact`, or by a path from the folder `from`.
fn is_meant(module: &Effective, word: &str, from: &str) -> bool {
    let (own, file) = (&module.model.coordinates, &*module.model.location.file);
    match word.split_once(':') {
        Some((group, artifact)) => {
            artifact == own.artifact && (group.is_empty() || group == own.group)
        }
        None => {
            let path = paths::resolve(from, word);
            path == file || path == paths::parent(file)
        }
    }
}
