//! The `tools` folder of the per-user folder, and how it is kept tidy.
//!
//! ```text
//! sessions/ID/     what one process needs while it lives; it holds sessions/ID.lock
//! areas/KEY/       mounted inputs, kept for the next build; a worker's socket; a copy of the project
//! workers/KEY/     a worker's files and scratch folder
//! ```

use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, SystemTime};

use fs_err as fs;
use jhost_store::Digest;
use serde::{Deserialize, Serialize};

use crate::lock;
use crate::removal::{self, Tenant};

const DAY: Duration = Duration::from_secs(24 * 3600);
/// How long an unused area or worker folder is kept.
const KEPT: Duration = Duration::from_secs(7 * DAY.as_secs());

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Root(PathBuf);

impl Root {
    pub fn at(home: &Path) -> Self {
        Self(home.join("tools"))
    }

    /// The path is made canonical, because that is how tools will print it.
    pub fn create(home: &Path) -> io::Result<Self> {
        let root = Self::at(home);
        if !root.sessions().is_dir() {
            fs::create_dir_all(&root.0)?;
            // Whoever reaches a worker's socket can run code as the user.
            removal::unlock(&root.0);
            fs::create_dir_all(root.sessions())?;
        }
        fs::canonicalize(root.0).map(Self)
    }

    pub fn areas(&self) -> PathBuf {
        self.0.join("areas")
    }

    /// Something to lay over what a tool must not see.
    pub fn empty_folder(&self) -> io::Result<PathBuf> {
        let folder = self.0.join("empty");
        fs::create_dir_all(&folder).map(|()| folder)
    }

    pub fn session_folder(&self, name: &str) -> PathBuf {
        self.sessions().join(name)
    }

    /// Creates an area if need be, and marks it as used.
    pub fn area(&self, key: Digest) -> io::Result<PathBuf> {
        used(self.areas().join(key.short()), &["in", "locks"])
    }

    /// Creates a worker's folder if need be, and marks it as used.
    pub fn worker(&self, key: Digest) -> io::Result<PathBuf> {
        used(self.0.join("workers").join(key.short()), &["scratch"])
    }

    /// Removes the sessions of killed processes and, once a day, what has long been unused.
    pub fn sweep(&self) {
        for path in children(&self.sessions())
            .filter(|path| path.extension().is_some_and(|end| end == "lock"))
        {
            // An empty file is one that its owner is about to lock.
            let Ok(lock) = File::open(&path) else { continue };
            if lock.metadata().is_ok_and(|metadata| metadata.len() > 0) && lock.try_lock().is_ok() {
                discard_session(&path.with_extension(""));
            }
        }
        let swept = self.0.join("swept");
        if age(&swept).is_some_and(|age| age < DAY) || fs::write(&swept, "swept").is_err() {
            return;
        }
        for folder in children(&self.areas()).chain(children(&self.0.join("workers"))) {
            if age(&folder.join("used")).or(age(&folder)).is_some_and(|age| age > KEPT) {
                discard(&folder);
            }
        }
    }

    pub fn clear(&self) {
        self.sweep();
        if children(&self.sessions()).next().is_none() {
            discard(&self.0);
        }
    }

    fn sessions(&self) -> PathBuf {
        self.0.join("sessions")
    }
}

/// A folder that lasts no longer than this process, or else until the next one sweeps.
pub struct Session {
    pub root: Root,
    folder: PathBuf,
    removals: Mutex<Vec<JoinHandle<()>>>,
    _lock: fs::File,
}

impl Session {
    pub fn open(root: Root, name: &str) -> io::Result<Self> {
        let folder = root.session_folder(name);
        let mut lock = fs::File::create(folder.with_extension("lock"))?;
        lock.file().lock()?;
        writeln!(lock, "{}", std::process::id())?;
        fs::create_dir(&folder)?;
        Ok(Self { root, folder, removals: Mutex::default(), _lock: lock })
    }

    pub fn temporary(self: &Arc<Self>) -> io::Result<Temporary> {
        let path = self.folder.join(unique_name());
        fs::create_dir(&path)?;
        Ok(Temporary { path, session: self.clone() })
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        lock(&self.removals).drain(..).for_each(|removal| drop(removal.join()));
        discard_session(&self.folder);
    }
}

/// A folder that is removed when dropped. Tools get folders inside it, never itself.
pub struct Temporary {
    pub path: PathBuf,
    session: Arc<Session>,
}

impl Drop for Temporary {
    fn drop(&mut self) {
        // No step needs to wait for this. Without a thread, the session's end does it.
        let path = std::mem::take(&mut self.path);
        let mut removals = lock(&self.session.removals);
        removals.retain(|removal| !removal.is_finished());
        removals.extend(
            thread::Builder::new().spawn(move || removal::remove(&path, Tenant::MaybeAlive)),
        );
    }
}

/// A file that no other thread or process has locked.
pub struct Lock(pub fs::File);

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough while a process that another thread is starting holds a copy.
        let _ = self.0.file().unlock();
    }
}

/// Creates the file if need be. Nothing if somebody else has it.
pub fn try_lock(path: &Path) -> io::Result<Option<Lock>> {
    let file =
        fs::OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path)?;
    match file.file().try_lock() {
        Ok(()) => Ok(Some(Lock(file))),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

pub fn unique_name() -> String {
    format!("{:012x}", fastrand::u64(..1 << 48))
}

pub fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn used(folder: PathBuf, parts: &[&str]) -> io::Result<PathBuf> {
    // Also below a fresh mark, since a part may have been lost on its own.
    parts.iter().try_for_each(|part| fs::create_dir_all(folder.join(part)))?;
    let mark = folder.join("used");
    if age(&mark).is_none_or(|age| age > DAY) {
        fs::write(mark, "used")?;
    }
    Ok(folder)
}

fn age(path: &Path) -> Option<Duration> {
    SystemTime::now().duration_since(std::fs::metadata(path).ok()?.modified().ok()?).ok()
}

fn discard_session(folder: &Path) {
    discard(folder);
    let _ = std::fs::remove_file(folder.with_extension("lock"));
}

/// Takes a folder away at once, so that nobody finds a part of it, and then removes it.
fn discard(folder: &Path) {
    let doomed = folder.with_extension("old");
    let _ = std::fs::rename(folder, &doomed);
    removal::remove(&doomed, Tenant::Gone);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lost_part_of_an_area_is_made_again() {
        let home = tempfile::tempdir().unwrap();
        let root = Root::create(home.path()).unwrap();
        let locks = || root.area(Digest::of(b"")).unwrap().join("locks");
        fs::remove_dir(locks()).unwrap();
        assert!(locks().is_dir());
    }

    #[test]
    fn sweeping_takes_dead_sessions_and_old_areas_only() {
        let home = tempfile::tempdir().unwrap();
        let root = Root::create(home.path()).unwrap();
        let living = Session::open(root.clone(), "living").unwrap();
        let dead = root.session_folder("dead");
        fs::create_dir_all(dead.join("run/work")).unwrap();
        fs::write(dead.with_extension("lock"), "1").unwrap();
        let [old, fresh] = [b"a", b"b"].map(|key| root.area(Digest::of(key)).unwrap());
        File::create(old.join("used"))
            .unwrap()
            .set_modified(SystemTime::now() - KEPT - DAY)
            .unwrap();

        root.sweep();
        assert_eq!(
            [&living.folder, &dead, &fresh, &old].map(|path| path.exists()),
            [true, false, true, false]
        );
        drop(living);
        assert_eq!(children(&root.sessions()).count(), 0);
    }
}
