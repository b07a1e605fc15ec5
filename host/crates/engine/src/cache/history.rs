//! Each task's last result in this project: its previous output, and the reasons for a rerun.

use std::{
    collections::HashMap,
    io,
    path::PathBuf,
    sync::{Arc, Mutex, OnceLock},
};

use jhost_store::{Digest, Store};
use serde::{Deserialize, Serialize};

use super::{Recipe, project_folder};
use crate::{
    Options,
    world::{Observation, World},
};

/// How many changed files a reason names.
const FILES_NAMED: usize = 5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Past {
    pub recipe: Recipe,
    pub observations: Vec<Observation>,
    /// Nothing for a module.
    pub output: Option<Digest>,
    pub state: Option<Digest>,
    /// How long it took when it last ran.
    pub duration_ms: u64,
}

pub struct History {
    file: PathBuf,
    /// Read on first use: an unchanged build never needs it.
    before: OnceLock<HashMap<String, Arc<Past>>>,
    /// Nothing for a task whose last result is to be forgotten.
    updates: Mutex<HashMap<String, Option<Arc<Past>>>>,
}

impl History {
    pub fn open(options: &Options) -> Self {
        let file = project_folder(&options.home, &options.root).join("history");
        Self { file, before: OnceLock::new(), updates: Mutex::default() }
    }

    pub fn last(&self, path: &str) -> Option<&Arc<Past>> {
        self.before
            .get_or_init(|| jhost_store::read_record(&self.file).unwrap_or_default())
            .get(path)
    }

    pub fn last_duration_ms(&self, path: &str) -> u64 {
        self.last(path).map_or(0, |past| past.duration_ms)
    }

    pub fn update(&self, path: &str, past: Past) {
        if self.last(path).is_none_or(|last| **last != past) {
            self.updates.lock().unwrap().insert(path.to_owned(), Some(Arc::new(past)));
        }
    }

    pub fn forget(&self, path: &str) {
        self.updates.lock().unwrap().insert(path.to_owned(), None);
    }

    pub fn save(&self) -> io::Result<()> {
        let updates = std::mem::take(&mut *self.updates.lock().unwrap());
        if updates.is_empty() {
            return Ok(());
        }
        let mut all = self.before.get().cloned().unwrap_or_default();
        for (path, past) in updates {
            match past {
                Some(past) => all.insert(path, past),
                None => all.remove(&path),
            };
        }
        jhost_store::write_record(&self.file, &all)
    }
}

impl Past {
    /// How the circumstances differ, apart from the inputs. If they do not, this run's output may
    /// serve as the previous one.
    pub fn changed_circumstances(&self, now: &Recipe, world: &World) -> Vec<String> {
        // Taking the recipe apart keeps the reasons complete when it gains a field.
        let Recipe { component, task, config, grants, inputs: _ } = &self.recipe;
        let differences = [
            (*component != now.component || *task != now.task, "the plug-in changed"),
            (*config != now.config, "the configuration changed"),
            (*grants != now.grants, "the grants or the trust in the project changed"),
        ];
        let reasons: Vec<_> =
            differences.iter().filter(|it| it.0).map(|it| it.1.to_owned()).collect();
        if !reasons.is_empty() {
            return reasons;
        }
        let outdated = world.first_outdated(&self.observations);
        outdated.map(|it| format!("{} changed", world.name_change(it))).into_iter().collect()
    }

    pub fn changed_inputs(&self, now: &Recipe, store: &Store) -> Vec<String> {
        let before: HashMap<_, _> =
            self.recipe.inputs.iter().map(|(name, tree)| (name, *tree)).collect();
        let mut reasons = Vec::new();
        for (name, tree) in &now.inputs {
            match before.get(name) {
                None => reasons.push(format!("input `{name}` is new")),
                Some(old) if old != tree => {
                    reasons.push(format!(
                        "input `{name}` changed{}",
                        list_changes(store, *old, *tree)
                    ));
                }
                Some(_) => {}
            }
        }
        let gone =
            self.recipe.inputs.iter().filter(|(name, _)| now.inputs.iter().all(|it| it.0 != *name));
        reasons.extend(gone.map(|(name, _)| format!("input `{name}` is gone")));
        reasons
    }
}

/// The files that differ, after a colon; nothing if they are not known.
pub fn list_changes(store: &Store, old: Digest, new: Digest) -> String {
    // Eviction takes old inputs first, and an explanation is not worth repairing the store for.
    let is_known = old == Digest::EMPTY_TREE || store.has(old);
    let changes = is_known.then(|| store.diff(old, new).ok()).flatten().unwrap_or_default();
    let mut named: Vec<_> = (changes.iter().take(FILES_NAMED))
        .map(|change| match (change.before, change.after) {
            (None, _) => format!("{} (added)", change.path),
            (_, None) => format!("{} (removed)", change.path),
            _ => change.path.clone(),
        })
        .collect();
    if changes.len() > FILES_NAMED {
        named.push(format!("and {} more", changes.len() - FILES_NAMED));
    }
    if named.is_empty() { String::new() } else { format!(": {}", named.join(", ")) }
}
