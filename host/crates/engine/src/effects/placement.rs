//! The results that jhost has put in the project: keeping them current, and removing them.

use std::{
    collections::{BTreeMap, BTreeSet, HashSet},
    fs::Metadata,
    io,
    path::{Component, Path, PathBuf},
    sync::Mutex,
    time::SystemTime,
};

use fs_err as fs;
use jhost_store::{Digest, Entry, Kind, Stamp, Store, is_executable};
use rayon::prelude::*;

use super::{
    files::{UNFINISHED, copy_out},
    inventory::{self, Inventory, PLACED_FILE, Placed, StepFiles},
};
use crate::{error::Error, events::Diagnostic, options::Options, world::FileState};

const TARGET: &str = "target";

/// A destination, and the files that go at or below it.
type Delivery<'a> = (&'a String, Vec<(String, Entry)>);

pub struct Placements {
    root: PathBuf,
    /// What stands for the root's own `target`.
    target: Option<PathBuf>,
    untrusted: bool,
    /// The per-user folder, which may lie in the project.
    home: PathBuf,
    command: Option<Digest>,
    file: PathBuf,
    /// Of that file, when it was read.
    state: FileState,
    before: Inventory,
    updates: Mutex<Inventory>,
}

/// Where a path from the root is, if `target` stands for the root's own.
pub fn moved(target: Option<&Path>, path: &str) -> PathBuf {
    let inside = target.zip(Path::new(path).strip_prefix(TARGET).ok());
    inside.map_or_else(|| path.into(), |(target, inside)| target.join(inside))
}

impl Placements {
    pub fn open(options: &Options, command: Option<Digest>) -> Self {
        let file = options.project_folder().join(PLACED_FILE);
        let looked = SystemTime::now();
        let (state, before) = (FileState::of(Stamp::at(&file), looked), inventory::read(&file));
        Self {
            root: options.root.clone(),
            target: options.target.as_ref().map(|folder| options.root.join(folder)),
            untrusted: options.untrusted,
            home: options.home.clone(),
            command,
            file,
            state,
            before,
            updates: Mutex::default(),
        }
    }

    /// Whether the step has these effects fulfilled from before, so that there is nothing to update.
    pub fn is_intact(&self, step: &str, effects: Digest) -> bool {
        self.before.get(step).is_some_and(|step_files| {
            (step_files.effects, step_files.command) == (Some(effects), self.command)
                && step_files.is_intact(|folder| self.locate(folder))
        })
    }

    fn locate(&self, path: &str) -> PathBuf {
        self.root.join(moved(self.target.as_deref(), path))
    }

    pub fn is_unknown(&self, step: &str) -> bool {
        !self.before.contains_key(step)
    }

    /// Makes the step's files what it now says, and removes those that it placed before but no
    /// longer does, such as the jar of an earlier version. Says of each destination if it changed.
    pub fn update<'a>(
        &self,
        store: &Store,
        step: &str,
        effects: Option<Digest>,
        deliveries: Vec<Delivery<'a>>,
    ) -> Result<Vec<(&'a String, bool)>, Error> {
        let before = self.before.get(step);
        if before.is_none() && deliveries.is_empty() {
            return Ok(Vec::new());
        }
        let mut now = StepFiles { command: self.command, ..before.cloned().unwrap_or_default() };
        let claimed = self.claim(step, &deliveries, &mut now);
        let changes = claimed.and_then(|()| self.deliver(store, deliveries, &mut now.files));
        now.effects = effects.filter(|_| changes.is_ok());
        // Also after a failure, so that no file that was written is forgotten.
        if before != Some(&now) {
            self.updates.lock().unwrap().insert(step.to_owned(), now);
        }
        changes
    }

    /// Gives up the step's old files, as one may stand where a folder is now needed, and claims the
    /// new ones. It does so under one lock, since a file can pass between steps that run side by side.
    fn claim(&self, step: &str, deliveries: &[Delivery], now: &mut StepFiles) -> Result<(), Error> {
        let files = || deliveries.iter().flat_map(|(_, files)| files);
        let wanted: HashSet<_> = files().map(|(path, _)| path).collect();
        if wanted.len() == now.files.len() && now.files.keys().all(|path| wanted.contains(path)) {
            return Ok(());
        }
        let mut updates = self.updates.lock().unwrap();
        for (path, placed) in now.files.extract_if(.., |path, _| !wanted.contains(path)) {
            if !self.is_placed_by_another(&updates, step, &path) {
                self.withdraw(&path, &placed)?;
            }
        }
        for (path, entry) in files() {
            let due = Placed { digest: entry.digest, state: FileState::TooNew };
            now.files.entry(path.clone()).or_insert(due);
        }
        updates.insert(step.to_owned(), now.clone());
        Ok(())
    }

    fn deliver<'a>(
        &self,
        store: &Store,
        deliveries: Vec<Delivery<'a>>,
        held: &mut BTreeMap<String, Placed>,
    ) -> Result<Vec<(&'a String, bool)>, Error> {
        let mut changes = Vec::new();
        for (destination, files) in deliveries {
            let (mut outdated, looked) = (Vec::new(), SystemTime::now());
            for (path, entry) in files {
                self.check_destination(&path)?;
                let file = self.locate(&path);
                let found = std::fs::symlink_metadata(&file).ok();
                let content = found.as_ref().and_then(|it| content_of(&file, it, held.get(&path)));
                let mut state = FileState::of(found.as_ref().map(Stamp::of), looked);
                if content != Some((entry.digest, entry.kind == Kind::Executable)) {
                    outdated.push((file, entry));
                    state = FileState::TooNew;
                }
                held.insert(path, Placed { digest: entry.digest, state });
            }
            store.prefetch(&Vec::from_iter(outdated.iter().map(|(_, entry)| entry.digest)));
            outdated.iter().try_for_each(|(file, entry)| copy_out(store, *entry, file))?;
            changes.push((destination, !outdated.is_empty()));
        }
        Ok(changes)
    }

    /// After a build has passed: removes the files of steps that the same command used to reach
    /// and no longer does, such as those of a module that was renamed.
    pub fn retire(&self, store: &Store, is_reached: impl Fn(&str) -> bool) -> Result<(), Error> {
        let is_gone = |(step, step_files): &(&String, &StepFiles)| {
            step_files.command == self.command && !is_reached(step)
        };
        self.before
            .iter()
            .filter(is_gone)
            .try_for_each(|(step, _)| self.update(store, step, None, Vec::new()).map(drop))
    }

    /// Removes from these folders what no step has placed, such as the classes of another tool.
    pub fn sweep(&self, folders: &[&str]) -> Result<(), Error> {
        if folders.is_empty() {
            return Ok(());
        }
        let updates = self.updates.lock().unwrap();
        let mut placed = Vec::new();
        for (_, step_files) in self.current(&updates) {
            placed.extend(step_files.files.keys().map(String::as_str));
        }
        // It is made of sorted runs, so this costs far less than hashing each path.
        placed.sort();
        folders.par_iter().try_for_each(|folder| {
            check_in_target(folder)?;
            self.check_destination(folder)?;
            // What a link in `target` leads to is not the build's to empty.
            let mut inside = Path::new(folder).ancestors().take_while(|it| !it.ends_with(TARGET));
            if self.locate(folder) == self.root.join(folder)
                && self.root.join(folder).is_dir()
                && !inside.any(|it| self.root.join(it).is_symlink())
            {
                sweep(&self.root, folder, &placed)?;
            }
            Ok(())
        })
    }

    fn current<'a>(
        &'a self,
        updates: &'a Inventory,
    ) -> impl Iterator<Item = (&'a String, &'a StepFiles)> {
        updates.iter().chain(self.before.iter().filter(|(step, _)| !updates.contains_key(*step)))
    }

    fn is_placed_by_another(&self, updates: &Inventory, step: &str, path: &str) -> bool {
        self.current(updates)
            .any(|(other, step_files)| other != step && step_files.files.contains_key(path))
    }

    pub fn save(&self) -> io::Result<()> {
        let updates = std::mem::take(&mut *self.updates.lock().unwrap());
        if updates.is_empty() {
            return Ok(());
        }
        // A build beside this one may have placed files too.
        let is_same = self.state.matches(Stamp::at(&self.file));
        let newer = (!is_same).then(|| inventory::read(&self.file));
        let mut all = BTreeMap::from_iter(newer.as_ref().unwrap_or(&self.before));
        all.extend(&updates);
        all.retain(|_, step_files| !step_files.files.is_empty());
        inventory::write(&self.file, &all)
    }

    /// Removes a file, unless somebody has changed it, and the folders that this empties.
    fn withdraw(&self, path: &str, placed: &Placed) -> io::Result<bool> {
        let file = self.locate(path);
        let content = || content_of(&file, &std::fs::symlink_metadata(&file).ok()?, Some(placed));
        let is_ours = || content().is_some_and(|(digest, _)| digest == placed.digest);
        if self.check_destination(path).is_err() || !is_ours() {
            return Ok(false);
        }
        match fs::remove_file(&file) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        for folder in file.ancestors().skip(1) {
            remove_leftovers(folder);
            if std::fs::remove_dir(folder).is_err()
                || folder.ends_with(TARGET)
                || Some(folder) == self.target.as_deref()
            {
                break;
            }
        }
        Ok(true)
    }

    fn check_destination(&self, path: &str) -> Result<(), Error> {
        // A trusted project's modules may lie beside it.
        let below = if self.untrusted { path } else { path.trim_start_matches("../") };
        let is_plain =
            |name| matches!(name, Component::Normal(name) if !name.eq_ignore_ascii_case(".git"));
        let is_in_target = check_in_target(below).is_ok();
        let may_be_elsewhere =
            || !self.untrusted && below == path && !self.root.join(path).starts_with(&self.home);
        if !Path::new(below).components().all(is_plain) || !(is_in_target || may_be_elsewhere()) {
            return Err(not_in_target(path));
        }
        let mut folders = Path::new(below).ancestors().skip(1).filter(|it| *it != Path::new(""));
        if (self.untrusted || !is_in_target) && folders.any(|it| self.root.join(it).is_symlink()) {
            let message = format!("cannot place `{path}`: a folder on the way is a link");
            let hint = "remove the link: it could lead outside the project";
            return Err(Diagnostic::error(message).hint(hint).into());
        }
        Ok(())
    }
}

pub fn check_in_target(path: &str) -> Result<(), Error> {
    let mut folders = path.rsplit('/').skip(1);
    if folders.any(|name| name == TARGET) { Ok(()) } else { Err(not_in_target(path)) }
}

fn not_in_target(path: &str) -> Error {
    let why = "it is not inside a `target` folder of the project";
    let error = Diagnostic::error(format!("cannot place `{path}`: {why}"));
    error.hint("results go under target/").into()
}

/// Puts a file of the host's own in a `target` folder, under the rules for any step's.
pub fn place_report(options: &Options, path: &str, bytes: &[u8]) -> Result<(), Error> {
    let (store, placements) = (Store::open(&options.home), Placements::open(options, None));
    let (path, file) = (path.to_owned(), Entry::file(store.put(bytes)?, bytes.len() as u64, false));
    placements.update(
        &store,
        &format!("/{path}"),
        None,
        vec![(&path, vec![(path.clone(), file)])],
    )?;
    Ok(placements.save()?)
}

#[derive(Default)]
pub struct Cleaned {
    pub removed: usize,
    /// The files that are left, if they are there, because somebody has changed them.
    pub changed: BTreeSet<PathBuf>,
}

/// Removes the files that jhost placed in a project and that nobody has changed since, if `chosen`
/// accepts their step and path.
pub fn clean(options: &Options, chosen: impl Fn(&str, &str) -> bool) -> io::Result<Cleaned> {
    let (placements, mut cleaned) = (Placements::open(options, None), Cleaned::default());
    for (step, mut step_files) in placements.before.clone() {
        for (path, placed) in step_files.files.extract_if(.., |path, _| chosen(&step, path)) {
            step_files.effects = None;
            match placements.withdraw(&path, &placed)? {
                true => cleaned.removed += 1,
                false => drop(cleaned.changed.insert(options.root.join(path))),
            }
        }
        placements.updates.lock().unwrap().insert(step, step_files);
    }
    placements.save().map(|()| cleaned)
}

/// `placed` is sorted. Returns whether that has left the folder empty, and so removed it.
fn sweep(root: &Path, folder: &str, placed: &[&str]) -> io::Result<bool> {
    let placed = &placed[placed.partition_point(|path| *path < folder)..];
    let placed = &placed[..placed.partition_point(|path| path.starts_with(folder))];
    let Ok(entries) = std::fs::read_dir(root.join(folder)) else { return Ok(false) };
    let mut has_removed = false;
    for entry in entries {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let path = format!("{folder}/{name}");
        if entry.file_type()?.is_dir() {
            has_removed |= sweep(root, &path, placed)?;
        } else if placed.binary_search(&&*path).is_err() && !name.starts_with(UNFINISHED) {
            match fs::remove_file(entry.path()) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => has_removed = true,
            }
        }
    }
    Ok(has_removed && std::fs::remove_dir(root.join(folder)).is_ok())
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

/// A plain file's digest, and whether it is executable.
fn content_of(file: &Path, metadata: &Metadata, placed: Option<&Placed>) -> Option<(Digest, bool)> {
    if !metadata.is_file() {
        return None;
    }
    let digest = match placed {
        Some(placed) if placed.state.matches(Some(Stamp::of(metadata))) => placed.digest,
        _ => Digest::of_reader(std::fs::File::open(file).ok()?).ok()?,
    };
    Some((digest, is_executable(metadata)))
}
