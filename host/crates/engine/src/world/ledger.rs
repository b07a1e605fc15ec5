//! Answers from earlier builds, each with the `stat` results that vouch for it.

use std::{
    collections::HashMap,
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

use jhost_store::{Digest, Entry, Stamp};
use serde::{Deserialize, Serialize};

use super::{Answer, Question};

/// An answer is dropped once this many builds have rewritten the ledger without asking for it.
const PATIENCE: u8 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Sighting {
    Absent,
    Settled(Stamp),
    /// So new that another write in the same tick of the clock would not show.
    TooNew,
}

impl Sighting {
    /// `before` is a time no later than the `stat`.
    pub fn of(stamp: Option<Stamp>, before: SystemTime) -> Self {
        match stamp {
            None => Self::Absent,
            Some(stamp) if stamp.is_settled(before) => Self::Settled(stamp),
            Some(_) => Self::TooNew,
        }
    }

    pub fn matches(self, stamp: Option<Stamp>) -> bool {
        self == stamp.map_or(Self::Absent, Self::Settled)
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Witness {
    /// From [`Evidence::base`].
    pub path: String,
    pub sighting: Sighting,
    /// What the file held, so that one edit does not cost reading all the others again.
    pub content: Option<Entry>,
}

/// Why an answer can still be believed.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Evidence {
    pub base: PathBuf,
    pub witnesses: Vec<Witness>,
    pub expires: Option<SystemTime>,
}

impl Evidence {
    /// `began` is no later than the first look at the files, so that none vouches for an answer
    /// that is older than itself.
    pub fn from_files(files: &[PathBuf], began: SystemTime) -> Self {
        let witness = |path: &PathBuf| Witness {
            path: path.to_string_lossy().into_owned(),
            sighting: path
                .to_str()
                .map_or(Sighting::TooNew, |_| Sighting::of(Stamp::at(path), began)),
            content: None,
        };
        Self { witnesses: files.iter().map(witness).collect(), ..Self::default() }
    }

    pub fn path_of(&self, witness: &Witness) -> PathBuf {
        // Joining the empty path would add a slash, which only a folder answers to.
        if witness.path.is_empty() { self.base.clone() } else { self.base.join(&witness.path) }
    }

    /// The first path that had another content than it has in `now`.
    pub fn first_change(&self, now: &Self) -> Option<&str> {
        let now: HashMap<_, _> = now.witnesses.iter().map(|it| (&it.path, it.content)).collect();
        let differs = |old: &&Witness| now.get(&old.path).is_some_and(|new| *new != old.content);
        self.witnesses.iter().find(differs).map(|witness| witness.path.as_str())
    }

    pub fn holds(&self) -> bool {
        self.expires.is_none_or(|time| SystemTime::now() < time)
            && self.witnesses.iter().all(|it| it.sighting.matches(Stamp::at(&self.path_of(it))))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Fact {
    pub answer: Answer,
    pub fingerprint: Digest,
    /// The settings under which the question was answered.
    pub premise: String,
    pub evidence: Evidence,
}

impl Fact {
    pub fn new(answer: Answer, premise: String, evidence: Evidence) -> Self {
        Self { fingerprint: answer.fingerprint(), answer, premise, evidence }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    /// Each with the number of rewrites since it was last asked for.
    facts: HashMap<Question, (Arc<Fact>, u8)>,
    logs: Vec<PathBuf>,
}

pub struct Ledger {
    file: PathBuf,
    stored: Stored,
    additions: Mutex<HashMap<Question, Arc<Fact>>>,
}

impl Ledger {
    pub fn open(project_folder: &Path, logs: &[PathBuf], forget: bool) -> Self {
        let file = project_folder.join("ledger");
        let mut stored: Stored = jhost_store::read_record(&file).unwrap_or_default();
        stored.logs.retain(|log| log.exists() && !logs.contains(log));
        stored.logs.extend_from_slice(logs);
        if forget {
            stored.facts.clear();
        }
        Self { file, stored, additions: Mutex::default() }
    }

    pub fn get(&self, question: &Question) -> Option<&Arc<Fact>> {
        self.stored.facts.get(question).map(|(fact, _)| fact)
    }

    pub fn add(&self, question: &Question, fact: &Arc<Fact>) {
        self.additions.lock().unwrap().insert(question.clone(), fact.clone());
    }

    /// Files to which this or an earlier command sent its output.
    pub fn logs(&self) -> &[PathBuf] {
        &self.stored.logs
    }

    pub fn save(&self, was_asked: impl Fn(&Question) -> bool) -> io::Result<()> {
        let additions = std::mem::take(&mut *self.additions.lock().unwrap());
        if additions.is_empty() {
            return Ok(());
        }
        let aged = self.stored.facts.iter().filter_map(|(question, (fact, idle))| {
            let idle = if was_asked(question) { 0 } else { idle + 1 };
            (idle < PATIENCE).then(|| (question.clone(), (fact.clone(), idle)))
        });
        let facts = aged.chain(additions.into_iter().map(|(question, fact)| (question, (fact, 0))));
        jhost_store::write_record(
            &self.file,
            &Stored { facts: facts.collect(), logs: self.stored.logs.clone() },
        )
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_file_that_came_after_the_look_vouches_for_nothing() {
        let (folder, began) = (tempfile::tempdir().unwrap(), SystemTime::now());
        let files = [folder.path().join("late")];
        std::fs::write(&files[0], "").unwrap();
        assert!(!Evidence::from_files(&files, began).holds());
        assert!(Evidence::from_files(&files, began + Duration::from_secs(3600)).holds());
    }
}
