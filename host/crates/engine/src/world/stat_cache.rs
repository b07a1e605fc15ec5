//! Answers from earlier builds, each with the `stat` results that vouch for it.

use std::{
    collections::HashMap,
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

use jhost_store::{Digest, Entry, Folder, Stamp};
use serde::{Deserialize, Serialize};

use super::{Answer, Question};

const FILE: &str = "ledger";

/// An answer is dropped once this many builds have rewritten the file without asking for it.
const MOST_IDLE_BUILDS: u8 = 30;
/// From this many files on, looking their names up in the open folder beats walking each path.
const WORTH_OPENING: usize = 6;

/// What `stat` said of a file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum FileState {
    Absent,
    Settled(Stamp),
    /// So new that another write in the same tick of the clock would not show.
    TooNew,
}

impl FileState {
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
pub struct FileStamp {
    /// From [`Stamps::base`].
    pub path: String,
    pub state: FileState,
    /// What the file held, so that one edit does not cost reading all the others again.
    pub content: Option<Entry>,
}

impl FileStamp {
    /// Its folder with the last slash, and its name.
    fn split(&self) -> (&str, &str) {
        self.path.split_at(self.path.rfind('/').map_or(0, |slash| slash + 1))
    }
}

/// The files behind an answer. While they are as they were, it holds.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Stamps {
    pub base: PathBuf,
    pub files: Vec<FileStamp>,
    pub expires: Option<SystemTime>,
}

impl Stamps {
    /// `began` is no later than the first look at the files, so that none vouches for an answer
    /// that is older than itself.
    pub fn from_files(files: &[PathBuf], began: SystemTime) -> Self {
        let stamp = |path: &PathBuf| FileStamp {
            path: path.to_string_lossy().into_owned(),
            state: path
                .to_str()
                .map_or(FileState::TooNew, |_| FileState::of(Stamp::at(path), began)),
            content: None,
        };
        Self { files: files.iter().map(stamp).collect(), ..Self::default() }
    }

    pub fn path_of(&self, file: &FileStamp) -> PathBuf {
        // Joining the empty path would add a slash, which only a folder answers to.
        if file.path.is_empty() { self.base.clone() } else { self.base.join(&file.path) }
    }

    /// The first path that had another content than it has in `now`.
    pub fn first_change(&self, now: &Self) -> Option<&str> {
        let now: HashMap<_, _> = now.files.iter().map(|it| (&it.path, it.content)).collect();
        let differs = |old: &&FileStamp| now.get(&old.path).is_some_and(|new| *new != old.content);
        self.files.iter().find(differs).map(|file| file.path.as_str())
    }

    pub fn holds(&self) -> bool {
        self.expires.is_none_or(|time| SystemTime::now() < time)
            && self.files.chunk_by(|a, b| a.split().0 == b.split().0).all(|it| self.all_match(it))
    }

    /// These lie in one folder. Only a plain file is judged by its name there, since links are followed.
    fn all_match(&self, files: &[FileStamp]) -> bool {
        let open = || Folder::open(&self.base.join(files[0].split().0).join("")).ok();
        let folder = if files.len() < WORTH_OPENING { None } else { open() };
        files.iter().all(|file| {
            let plain = folder.as_ref().and_then(|folder| folder.stamp_of_file(file.split().1));
            file.state.matches(plain.or_else(|| Stamp::at(&self.path_of(file))))
        })
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct StampedAnswer {
    pub answer: Answer,
    pub fingerprint: Digest,
    /// For a download, what the repositories were.
    pub repositories: String,
    pub stamps: Stamps,
}

impl StampedAnswer {
    pub fn new(answer: Answer, stamps: Stamps) -> Self {
        Self { fingerprint: answer.fingerprint(), answer, repositories: String::new(), stamps }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    /// Each with the number of rewrites since it was last asked for.
    answers: HashMap<Question, (Arc<StampedAnswer>, u8)>,
    logs: Vec<PathBuf>,
}

pub struct StatCache {
    file: PathBuf,
    stored: Stored,
    additions: Mutex<HashMap<Question, Arc<StampedAnswer>>>,
}

impl StatCache {
    pub fn open(project_folder: &Path, logs: &[PathBuf], forget: bool) -> Self {
        let file = project_folder.join(FILE);
        let mut stored: Stored = jhost_store::read_record(&file).unwrap_or_default();
        stored.logs.retain(|log| log.exists() && !logs.contains(log));
        stored.logs.extend_from_slice(logs);
        if forget {
            stored.answers.clear();
        }
        Self { file, stored, additions: Mutex::default() }
    }

    pub fn get(&self, question: &Question) -> Option<&Arc<StampedAnswer>> {
        self.stored.answers.get(question).map(|(stamped, _)| stamped)
    }

    pub fn add(&self, question: &Question, stamped: &Arc<StampedAnswer>) {
        self.additions.lock().unwrap().insert(question.clone(), stamped.clone());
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
        let aged = self.stored.answers.iter().filter_map(|(question, (stamped, idle))| {
            let idle = if was_asked(question) { 0 } else { idle + 1 };
            (idle < MOST_IDLE_BUILDS).then(|| (question.clone(), (stamped.clone(), idle)))
        });
        let answers =
            aged.chain(additions.into_iter().map(|(question, stamped)| (question, (stamped, 0))));
        jhost_store::write_record(
            &self.file,
            &Stored { answers: answers.collect(), logs: self.stored.logs.clone() },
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
        assert!(!Stamps::from_files(&files, began).holds());
        assert!(Stamps::from_files(&files, began + Duration::from_secs(3600)).holds());
    }

    #[cfg(unix)]
    #[test]
    fn each_of_many_files_in_a_folder_counts_and_so_does_the_target_of_a_link() {
        let (folder, later) = (tempfile::tempdir().unwrap(), Duration::from_secs(3600));
        let path = |name: &str| folder.path().join(name);
        let mut files = Vec::from_iter((0..WORTH_OPENING).map(|it| path(&it.to_string())));
        files.iter().chain([&path("linked")]).for_each(|it| std::fs::write(it, "").unwrap());
        std::os::unix::fs::symlink("linked", path("link")).unwrap();
        files.extend([path("link"), path("absent")]);
        for name in ["3", "linked", "absent"] {
            let stamps = Stamps::from_files(&files, SystemTime::now() + later);
            assert!(stamps.holds());
            std::fs::write(path(name), "changed").unwrap();
            assert!(!stamps.holds(), "{name}");
        }
    }
}
