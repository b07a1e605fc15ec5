//! Each task's last result in this project: its previous output, and the reasons for a rerun.

use std::{
    collections::HashMap,
    io,
    path::PathBuf,
    sync::{Arc, Mutex, MutexGuard, OnceLock},
};

use indexmap::IndexSet;
use jhost_store::{Digest, Store, read_record};
use serde::{Deserialize, Serialize};

use super::Key;
use crate::{
    options::Options,
    world::{Observation, World},
};

const FILE: &str = "history-table";
/// What earlier releases write: each [`LastRun`] in full, by task. Where it is, it is the newer.
const PLAIN_FILE: &str = "history";

/// How many changed files a reason names.
const FILES_NAMED: usize = 5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LastRun<O = Observation> {
    pub key: Key,
    pub observations: Vec<O>,
    /// Nothing for a module.
    pub output: Option<Digest>,
    pub state: Option<Digest>,
    /// How long it took when it last ran.
    pub duration_ms: u64,
}

pub struct History {
    folder: PathBuf,
    /// Read on first use: an unchanged build never needs it.
    table: OnceLock<Mutex<Table>>,
}

/// The tasks of a large build make the same few observations, so each stands here once.
#[derive(Default, Serialize, Deserialize)]
struct Table {
    observations: IndexSet<Observation>,
    /// By task, with the indices of its observations.
    runs: HashMap<String, LastRun<usize>>,
    #[serde(skip)]
    is_dirty: bool,
}

impl History {
    pub fn open(options: &Options) -> Self {
        Self { folder: options.project_folder(), table: OnceLock::new() }
    }

    pub fn last(&self, path: &str) -> Option<Arc<LastRun>> {
        let table = self.table();
        let observation = |index| table.observations.get_index(index).cloned();
        table.runs.get(path)?.clone().with(observation).map(Arc::new)
    }

    pub fn last_duration_ms(&self, path: &str) -> u64 {
        self.table().runs.get(path).map_or(0, |run| run.duration_ms)
    }

    pub fn update(&self, path: &str, run: LastRun) {
        self.table().insert(path, run);
    }

    pub fn forget(&self, path: &str) {
        let mut table = self.table();
        table.is_dirty |= table.runs.remove(path).is_some();
    }

    pub fn save(&self) -> io::Result<()> {
        let Some(mut table) = self.table.get().map(|it| it.lock().unwrap()) else { return Ok(()) };
        if std::mem::take(&mut table.is_dirty) {
            table.drop_unused();
            jhost_store::write_record(&self.folder.join(FILE), &*table)?;
            let _ = std::fs::remove_file(self.folder.join(PLAIN_FILE));
        }
        Ok(())
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        let plain = || {
            let runs: HashMap<String, LastRun> = read_record(&self.folder.join(PLAIN_FILE))?;
            let mut table = Table::default();
            runs.into_iter().for_each(|(path, run)| table.insert(&path, run));
            Some(table)
        };
        let read = || plain().or_else(|| read_record(&self.folder.join(FILE))).unwrap_or_default();
        self.table.get_or_init(|| Mutex::new(read())).lock().unwrap()
    }
}

impl Table {
    fn insert(&mut self, path: &str, run: LastRun) {
        let run = run.with(|observation| Some(self.observations.insert_full(observation).0));
        if let Some(run) = run.filter(|run| self.runs.get(path) != Some(run)) {
            self.runs.insert(path.to_owned(), run);
            self.is_dirty = true;
        }
    }

    fn drop_unused(&mut self) {
        let mut used = IndexSet::new();
        for index in self.runs.values_mut().flat_map(|run| &mut run.observations) {
            *index = used.insert_full(*index).0;
        }
        let mut all = Vec::from_iter(self.observations.drain(..).map(Some));
        self.observations.extend(used.into_iter().filter_map(|index| all.get_mut(index)?.take()));
    }
}

impl<O> LastRun<O> {
    /// The same with its observations in another form.
    fn with<T>(self, convert: impl FnMut(O) -> Option<T>) -> Option<LastRun<T>> {
        let Self { key, observations, output, state, duration_ms } = self;
        let observations = observations.into_iter().map(convert).collect::<Option<_>>()?;
        Some(LastRun { key, observations, output, state, duration_ms })
    }
}

impl LastRun {
    /// How the circumstances differ, apart from the inputs. If they do not, this run's output may
    /// serve as the previous one.
    pub fn changed_circumstances(&self, now: &Key, world: &World) -> Vec<String> {
        // Taking the key apart keeps the reasons complete when it gains a field.
        let Key { component, task, config, grants, inputs: _ } = &self.key;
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

    pub fn changed_inputs(&self, now: &Key, store: &Store) -> Vec<String> {
        let before: HashMap<_, _> =
            self.key.inputs.iter().map(|(name, tree)| (name, *tree)).collect();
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
            self.key.inputs.iter().filter(|(name, _)| now.inputs.iter().all(|it| it.0 != *name));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::Question;

    fn run(names: &[&str]) -> LastRun {
        let digest = Digest::of(b"");
        let (task, inputs) = (String::new(), Vec::new());
        let key = Key { component: digest, task, config: digest, grants: digest, inputs };
        let observation = |name: &&str| (Question::Property((*name).to_owned()), digest);
        let observations = names.iter().map(observation).collect();
        LastRun { key, observations, output: Some(digest), state: None, duration_ms: 7 }
    }

    #[test]
    fn a_released_history_is_taken_over_and_keeps_only_what_is_used() {
        let folder = tempfile::tempdir().unwrap();
        let open = || History { folder: folder.path().into(), table: OnceLock::new() };
        let plain = HashMap::from([("a", run(&["x", "y"])), ("b", run(&["y", "z"]))]);
        jhost_store::write_record(&folder.path().join(PLAIN_FILE), &plain).unwrap();
        let history = open();
        assert_eq!(*history.last("a").unwrap(), plain["a"]);
        history.update("a", run(&["w", "z"]));
        history.save().unwrap();

        let history = open();
        assert_eq!(*history.last("a").unwrap(), run(&["w", "z"]));
        assert_eq!(*history.last("b").unwrap(), plain["b"]);
        assert_eq!(history.table().observations.len(), 3);
    }
}
