//! The files that jhost has put in `target` folders: keeping them current, and removing them.

use std::{
    collections::BTreeMap,
    io,
    path::{Component, Path, PathBuf},
    sync::Mutex,
    time::SystemTime,
};

use fs_err as fs;
use jhost_store::{Digest, Entry, Stamp, Store};
use serde::{Deserialize, Serialize};

use super::{UNFINISHED, copy_out};
use crate::{Diagnostic, Event, Options, cache, events::Fault, world::Sighting};

/// In a project's notes.
pub const PLACED_FILE: &str = "placed";
const TARGET: &str = "target";

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Placed {
    digest: Digest,
    sighting: Sighting,
}

/// By step, then by path from the project's root.
type Inventory = BTreeMap<String, BTreeMap<String, Placed>>;

/// A destination, and the files that go at or below it.
type Delivery<'a> = (&'a String, Vec<(String, Entry)>);

pub struct Placements {
    file: PathBuf,
    before: Inventory,
    updates: Mutex<Inventory>,
}

impl Placements {
    pub fn open(home: &Path, root: &Path) -> Self {
        let file = cache::project_folder(home, root).join(PLACED_FILE);
        Self {
            before: jhost_store::read_record(&file).unwrap_or_default(),
            file,
            updates: Mutex::default(),
        }
    }

    /// Makes the step's files what it now says, and removes those that it placed before but no
    /// longer does, such as the jar of an earlier version.
    pub fn update(
        &self,
        options: &Options,
        store: &Store,
        step: &str,
        deliveries: Vec<Delivery>,
    ) -> Result<Vec<Event>, Fault> {
        let (root, untrusted) = (&options.root, options.untrusted);
        let mut events = Vec::new();
        let none = BTreeMap::new();
        let before = self.before.get(step).unwrap_or(&none);
        let mut now = BTreeMap::new();
        for (destination, files) in deliveries {
            let mut changed = false;
            for (path, entry) in files {
                check_destination(root, &path, untrusted)?;
                let (file, looked) = (root.join(&path), SystemTime::now());
                let mut sighting = Sighting::of(Stamp::at(&file), looked);
                if content_of(&file, before.get(&path)) != Some(entry.digest) {
                    copy_out(store, entry, &file)?;
                    (sighting, changed) = (Sighting::TooNew, true);
                }
                now.insert(path, Placed { digest: entry.digest, sighting });
            }
            events.push(Event::Placed {
                step: step.to_owned(),
                path: destination.clone(),
                changed,
            });
        }
        for (path, placed) in before.iter().filter(|(path, _)| !now.contains_key(*path)) {
            let is_safe = check_destination(root, path, untrusted).is_ok();
            if is_safe && !self.is_placed_by_another(step, path) {
                withdraw(&root.join(path), placed)?;
            }
        }
        if now != *before {
            self.updates.lock().unwrap().insert(step.to_owned(), now);
        }
        Ok(events)
    }

    fn is_placed_by_another(&self, step: &str, path: &str) -> bool {
        let updates = self.updates.lock().unwrap();
        let mut steps = updates.iter().chain(&self.before);
        steps.any(|(other, files)| other != step && files.contains_key(path))
    }

    pub fn save(&self) -> io::Result<()> {
        let updates = std::mem::take(&mut *self.updates.lock().unwrap());
        if updates.is_empty() {
            return Ok(());
        }
        // Read afresh, for what builds beside this one have placed.
        let mut all: Inventory = jhost_store::read_record(&self.file).unwrap_or_default();
        all.extend(updates);
        jhost_store::write_record(&self.file, &all)
    }
}

/// Puts a file of the host's own in a `target` folder, under the rules for any step's.
pub fn place_report(options: &Options, path: &str, bytes: &[u8]) -> Result<(), Fault> {
    let (store, placements) =
        (Store::open(&options.home), Placements::open(&options.home, &options.root));
    let (path, file) = (path.to_owned(), Entry::file(store.put(bytes)?, bytes.len() as u64, false));
    placements.update(
        options,
        &store,
        &format!("/{path}"),
        vec![(&path, vec![(path.clone(), file)])],
    )?;
    Ok(placements.save()?)
}

/// Removes the files that jhost placed in a project and that nobody has changed since, and the
/// folders that this empties. Returns how many files that was.
pub fn clean(home: &Path, root: &Path) -> io::Result<usize> {
    let placements = Placements::open(home, root);
    let mut removed = 0;
    for (path, placed) in placements.before.values().flatten() {
        removed += usize::from(withdraw(&root.join(path), placed)?);
    }
    jhost_store::write_record(&placements.file, &Inventory::new())?;
    Ok(removed)
}

fn withdraw(file: &Path, placed: &Placed) -> io::Result<bool> {
    if content_of(file, Some(placed)) != Some(placed.digest) {
        return Ok(false);
    }
    match fs::remove_file(file) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let is_inside_target = |folder: &&Path| folder.iter().any(|name| name == TARGET);
    for folder in file.ancestors().skip(1).take_while(is_inside_target) {
        remove_leftovers(folder);
        if std::fs::remove_dir(folder).is_err() || folder.ends_with(TARGET) {
            break;
        }
    }
    Ok(true)
}

/// Removes what a killed build was writing. One that is alive finishes a file in moments.
fn remove_leftovers(folder: &Path) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_old = || {
            entry.metadata().ok()?.modified().ok()?.elapsed().ok().filter(|age| age.as_secs() > 60)
        };
        if entry.file_name().to_string_lossy().starts_with(UNFINISHED) && is_old().is_some() {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}

/// Nothing unless it is a plain file.
fn content_of(file: &Path, placed: Option<&Placed>) -> Option<Digest> {
    let metadata = std::fs::symlink_metadata(file).ok().filter(|metadata| metadata.is_file())?;
    match placed {
        Some(placed) if placed.sighting.matches(Some(Stamp::of(&metadata))) => Some(placed.digest),
        _ => Digest::of_reader(std::fs::File::open(file).ok()?).ok(),
    }
}

fn check_destination(root: &Path, path: &str, untrusted: bool) -> Result<(), Fault> {
    let refuse = |why: &str, hint: &str| {
        Err(Diagnostic::error(format!("cannot place `{path}`: {why}")).hint(hint.to_owned()).into())
    };
    // A trusted project's modules may lie beside it.
    let below = if untrusted { path } else { path.trim_start_matches("../") };
    let is_plain = |name| matches!(name, Component::Normal(name) if name != ".git");
    let folders = below.rsplit_once('/').map_or("", |(folders, _)| folders);
    if !Path::new(below).components().all(is_plain)
        || !folders.split('/').any(|name| name == TARGET)
    {
        return refuse(
            "it is not inside a `target` folder of the project",
            "results go under target/",
        );
    }
    let mut ancestors = Path::new(folders).ancestors().filter(|folder| *folder != Path::new(""));
    if untrusted && ancestors.any(|folder| root.join(folder).is_symlink()) {
        return refuse(
            "a folder on the way is a link",
            "remove the link: it could lead outside the project",
        );
    }
    Ok(())
}
