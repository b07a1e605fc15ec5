//! Looking after the per-user folder: its size, its soundness, and eviction.
//!
//! Builds share a lock on the folder, and eviction takes it alone. So no build loses an object
//! that it has just stored, and none sees a record whose objects are half gone.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    fs::{self, Metadata},
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use jhost_store::{Digest, Store};

use super::{COMPONENTS, TaskResult, steps};
use crate::{effects::PLACED_FILE, options::PROJECTS};

/// How often a build checks the cache's size.
const CHECK_EVERY: Duration = Duration::from_secs(24 * 3600);
const CHECKED: &str = "size-checked";
/// Eviction makes this much room below the limit, in percent, so that it is not needed again at once.
const HEADROOM: u64 = 20;
/// Folders whose files stand alone, and are made or fetched again when missing.
const LOOSE: [&str; 2] = [COMPONENTS, jhost_fetch::Fetcher::FOLDER];

struct File {
    path: PathBuf,
    size: u64,
    used: SystemTime,
}

#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub files: u64,
    pub bytes: u64,
}

impl Usage {
    fn add(&mut self, file: &File) {
        (self.files, self.bytes) = (self.files + 1, self.bytes + file.size);
    }

    fn remove(&mut self, file: &File) {
        if fs::remove_file(&file.path).is_ok() {
            self.add(file);
        }
    }
}

/// Keeps eviction away until it is dropped. Where a file system has no locks, a build that finds an
/// object gone still makes it again.
pub(crate) fn hold(home: &Path) -> Option<fs::File> {
    lock_file(home).filter(|file| file.lock_shared().is_ok())
}

fn lock_file(home: &Path) -> Option<fs::File> {
    fs::File::options().create(true).append(true).read(true).open(home.join("lock")).ok()
}

/// What each folder of the cache that counts towards its limit holds.
pub fn usage(home: &Path) -> BTreeMap<String, Usage> {
    let measure = |folder: PathBuf| {
        let mut usage = Usage::default();
        files_below(&folder).iter().for_each(|file| usage.add(file));
        (folder.strip_prefix(home).unwrap_or(&folder).display().to_string(), usage)
    };
    let objects = Store::open(home).folders().0.to_owned();
    LOOSE
        .iter()
        .chain([&steps::FOLDER])
        .map(|name| home.join(name))
        .chain([objects])
        .map(measure)
        .collect()
}

/// Reads every object and record. Returns how many there are, and how many were damaged and removed.
pub fn verify(home: &Path) -> (usize, usize) {
    let store = Store::open(home);
    let (objects, records) = (objects(&store), files_below(&home.join(steps::FOLDER)));
    let bad_objects = objects.keys().filter(|digest| store.read(**digest).is_err()).count();
    let bad_records = records
        .iter()
        .filter(|file| read_results(file).is_none() && fs::remove_file(&file.path).is_ok());
    (objects.len() + records.len(), bad_objects + bad_records.count())
}

/// Evicts when due. This costs a build one `stat`, and once a day a walk through the cache.
pub fn keep_within(home: &Path, limit: u64) {
    let marker = home.join(CHECKED);
    let checked = fs::metadata(&marker).and_then(|metadata| metadata.modified()).ok();
    let is_due = checked.is_none_or(|time| time.elapsed().is_ok_and(|age| age > CHECK_EVERY));
    // Beside another build it is left to that one, or to the next.
    let Some(_alone) =
        is_due.then(|| lock_file(home)).flatten().filter(|file| file.try_lock().is_ok())
    else {
        return;
    };
    // A cache without the marker is new.
    if fs::write(marker, "checked").is_ok() && checked.is_some() {
        evict_alone(home, limit);
    }
}

/// If the cache is over the limit, removes what was used longest ago. Returns what went.
/// It waits for running builds to end.
pub fn evict(home: &Path, limit: u64) -> Usage {
    let _alone = lock_file(home).filter(|file| file.lock().is_ok());
    evict_alone(home, limit)
}

fn evict_alone(home: &Path, limit: u64) -> Usage {
    let (store, mut removed) = (Store::open(home), Usage::default());
    let is_abandoned = |file: &&File| file.used.elapsed().is_ok_and(|age| age > CHECK_EVERY);
    files_below(store.folders().1)
        .iter()
        .filter(is_abandoned)
        .for_each(|file| removed.remove(file));
    if usage(home).values().map(|usage| usage.bytes).sum::<u64>() <= limit {
        return removed;
    }
    let objects = objects(&store);
    let loose = LOOSE.iter().flat_map(|folder| files_below(&home.join(folder)));
    let mut entries: Vec<_> = loose.map(|file| (file, false)).collect();
    // Upkeep itself reads records, so only the time that a build wrote to one counts as its use.
    let written = |file: File| File {
        used: fs::metadata(&file.path).and_then(|it| it.modified()).unwrap_or(file.used),
        ..file
    };
    entries.extend(
        files_below(&home.join(steps::FOLDER)).into_iter().map(|file| (written(file), true)),
    );
    entries.sort_by_key(|(file, _)| std::cmp::Reverse(file.used));

    let (mut room, mut kept) = (Some(limit - limit / 100 * HEADROOM), HashSet::new());
    for (file, is_record) in entries {
        let mut needs = HashSet::new();
        let records = (is_record && room.is_some())
            .then(|| read_results(&file))
            .flatten()
            .unwrap_or_default();
        for tree in records.iter().flat_map(TaskResult::trees) {
            reach(&store, tree, &kept, &mut needs);
        }
        let cost = needs
            .iter()
            .filter_map(|digest| objects.get(digest))
            .map(|object| object.size)
            .sum::<u64>();
        room = room.and_then(|room| room.checked_sub(file.size + cost));
        if room.is_some() { kept.extend(needs) } else { removed.remove(&file) }
    }
    // Sources are stored without a record, so the notes that say they are here must go with them.
    forget_projects(home);
    objects
        .iter()
        .filter(|(digest, _)| !kept.contains(*digest))
        .for_each(|(_, file)| removed.remove(file));
    removed
}

/// Removes all but the lists of what `jhost clean` may remove.
pub fn clear(home: &Path) -> Usage {
    let mut removed = evict(home, 0);
    files_below(&home.join(jhost_remote::FOLDER)).iter().for_each(|file| removed.remove(file));
    removed
}

fn forget_projects(home: &Path) {
    let notes = files_below(&home.join(PROJECTS)).into_iter();
    notes
        .filter(|file| !file.path.ends_with(PLACED_FILE))
        .for_each(|file| Usage::default().remove(&file));
}

fn read_results(file: &File) -> Option<Vec<TaskResult>> {
    jhost_store::read_record(&file.path)
}

/// Adds the objects of a tree that are not yet kept.
fn reach(store: &Store, tree: Digest, kept: &HashSet<Digest>, found: &mut HashSet<Digest>) {
    if !kept.contains(&tree) && found.insert(tree) {
        for (_, entry) in &store.tree(tree).unwrap_or_default().entries {
            match entry.is_folder() {
                true => reach(store, entry.digest, kept, found),
                false => found.extend(Some(entry.digest).filter(|digest| !kept.contains(digest))),
            }
        }
    }
}

fn objects(store: &Store) -> HashMap<Digest, File> {
    let digest = |path: &Path| {
        let name = |path: &Path| Some(path.file_name()?.to_str()?.to_owned());
        (name(path.parent()?)? + &name(path)?).parse().ok()
    };
    files_below(store.folders().0)
        .into_iter()
        .filter_map(|file| Some((digest(&file.path)?, file)))
        .collect()
}

/// Links are not followed: what they lead to is not this cache's to remove.
fn files_below(folder: &Path) -> Vec<File> {
    let entries =
        fs::read_dir(folder).into_iter().flatten().flatten().filter(|_| !folder.is_symlink());
    let describe = |entry: fs::DirEntry| match entry.metadata() {
        Ok(metadata) if metadata.is_dir() => files_below(&entry.path()),
        Ok(metadata) => {
            vec![File { path: entry.path(), size: metadata.len(), used: last_use(&metadata) }]
        }
        Err(_) => Vec::new(),
    };
    entries.flat_map(describe).collect()
}

fn last_use(metadata: &Metadata) -> SystemTime {
    [metadata.modified(), metadata.accessed()]
        .into_iter()
        .flatten()
        .max()
        .unwrap_or(SystemTime::UNIX_EPOCH)
}
