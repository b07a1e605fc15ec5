//! All that a compilation reads besides its own sources, as digests.

use jhost_build_model::path::PathEntry;
use jhost_sdk::{EntryKind, Tree};
use serde::{Deserialize, Serialize};

use super::delta::{Delta, Origin};
use super::{Result, doubt};
use crate::javac::Javac;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Surroundings {
    excluded: Vec<(String, String)>,
    /// In the order of [`path_entries`]; nothing for one that is absent.
    entries: Vec<Option<String>>,
    for_processors: Vec<Option<String>>,
}

impl Surroundings {
    pub fn of(javac: &Javac) -> Self {
        let input = |name: &str| javac.context.optional_input(name);
        let digest = |entry: &PathEntry| Some(input(&entry.input)?.stat(&entry.path)?.digest);
        Self {
            excluded: javac.sources.excluded.clone().into_iter().collect(),
            entries: path_entries(javac).map(digest).collect(),
            for_processors: javac.config.processor_path.iter().map(digest).collect(),
        }
    }

    pub fn has_processors_of(&self, before: &Self) -> bool {
        self.for_processors == before.for_processors
    }

    /// How the ABI of the dependencies changed, if only folders of classes did.
    pub fn delta_since(&self, before: &Self, javac: &Javac, for_processors: bool) -> Result<Delta> {
        if self.excluded != before.excluded {
            return doubt("an excluded source file changed");
        }
        let mut delta = Delta::new(for_processors);
        let digests = before.entries.iter().zip(&self.entries);
        for (entry, (old, _)) in
            path_entries(javac).zip(digests).filter(|(_, (old, new))| old != new)
        {
            let old = folder(javac.context.previous_input(&entry.input), entry)
                .filter(|tree| Some(tree.digest()) == *old);
            let new = folder(javac.context.optional_input(&entry.input), entry);
            match old.zip(new) {
                Some((old, new)) => delta.add(&old, &new, Origin::Dependency)?,
                None => return doubt(format!("the dependency {} changed", entry.id)),
            }
        }
        Ok(delta)
    }
}

/// The folders of classes that the module is compiled against.
pub fn dependency_folders(javac: &Javac) -> Vec<Tree> {
    path_entries(javac)
        .filter_map(|entry| folder(javac.context.optional_input(&entry.input), entry))
        .collect()
}

fn path_entries<'a>(javac: &Javac<'a>) -> impl Iterator<Item = &'a PathEntry> {
    javac.config.own.iter().chain(&javac.config.dependencies)
}

fn folder(input: Option<Tree>, entry: &PathEntry) -> Option<Tree> {
    let input = input?;
    (input.stat(&entry.path)?.kind == EntryKind::Folder).then(|| input.subtree(&entry.path))
}
