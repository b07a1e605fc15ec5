//! What the host has put in a copy, and how it tells that a file is still so.

use std::collections::{HashMap, HashSet};
use std::io;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use jhost_store::{Entry, Stamp};
use serde::{Deserialize, Serialize};

use super::Original;
use super::journal::Journal;
use crate::folders::Lock;

/// The start of 2001 and of 2011. What a build has made must look newer than its sources.
const PROJECT_TIME: u64 = 978_307_200;
const OVERLAY_TIME: u64 = 1_293_840_000;

#[derive(Default)]
pub struct Manifest {
    /// By path, also for what is no longer there: a warm tool may remember it.
    pub items: HashMap<String, Item>,
    /// When the stamps were last known to be right.
    pub checked: Option<SystemTime>,
    pub allowance: u64,
    pub is_dirty: bool,
    unsaved: HashSet<String>,
    journal: Journal,
}

/// A file, or a folder, whose digest is then that of its names.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Item {
    pub entry: Entry,
    pub is_overlay: bool,
    /// How often the path has had another content.
    pub version: u32,
    /// Of a file, as it was written.
    pub stamp: Option<Stamp>,
    /// Whether the present run started with it.
    #[serde(skip)]
    pub is_present: bool,
}

impl Item {
    pub fn time(&self) -> SystemTime {
        let base = if self.is_overlay { OVERLAY_TIME } else { PROJECT_TIME };
        UNIX_EPOCH + Duration::from_secs(base + u64::from(self.version))
    }
}

impl Manifest {
    /// Nothing if it is missing or damaged.
    pub fn load(lock: &mut Lock) -> Option<Self> {
        let (journal, updates) = Journal::read::<(Vec<(String, Item)>, _, _)>(lock)?;
        let mut manifest = Self { journal, ..Self::default() };
        for (items, checked, allowance) in updates {
            manifest.items.extend(items);
            (manifest.checked, manifest.allowance) = (checked, allowance);
        }
        Some(manifest)
    }

    pub fn save(&mut self, lock: &mut Lock) -> io::Result<()> {
        if !std::mem::take(&mut self.is_dirty) {
            return Ok(());
        }
        let (unsaved, is_whole) = (std::mem::take(&mut self.unsaved), self.journal.is_due_anew());
        let items: Vec<_> = match is_whole {
            true => self.items.iter().collect(),
            false => unsaved.iter().filter_map(|path| self.items.get_key_value(path)).collect(),
        };
        self.journal.write(lock, &(items, self.checked, self.allowance), is_whole)
    }

    /// Whether nobody else has saved one since.
    pub fn is_latest(&self, lock: &mut Lock) -> bool {
        self.journal.is_unchanged(lock)
    }

    /// Notes that the paths are not there, unless they are wanted again.
    pub fn leave_out(&mut self, is_left: impl Fn(&str) -> bool) {
        let left = self.items.iter_mut().filter(|(path, _)| is_left(path));
        left.for_each(|(_, item)| item.is_present = false);
    }

    /// Notes what a path is to hold now. The stamp is kept only if it held that before.
    pub fn want(&mut self, path: &str, entry: Entry, is_overlay: bool) -> Item {
        let known = self.items.get_mut(path);
        let version = known.as_ref().map_or(0, |it| it.version + u32::from(it.entry != entry));
        if let Some(item) = known.filter(|it| (it.entry, it.is_overlay) == (entry, is_overlay)) {
            item.is_present = true;
            return *item;
        }
        let item = Item { entry, is_overlay, version, stamp: None, is_present: true };
        self.set(path, item);
        item
    }

    pub fn set(&mut self, path: &str, item: Item) {
        self.items.insert(path.to_owned(), item);
        self.unsaved.insert(path.to_owned());
        self.is_dirty = true;
    }

    /// Whether any write to a file would have changed this stamp of it.
    pub fn can_trust(&self, stamp: Stamp) -> bool {
        self.checked.is_some_and(|checked| stamp.is_settled(checked))
    }

    pub fn present(&self) -> impl Iterator<Item = (&String, &Item)> {
        self.items.iter().filter(|(_, item)| item.is_present)
    }

    pub fn at(&self, path: &str) -> Option<(&String, &Item)> {
        self.items.get_key_value(path).filter(|(_, item)| item.is_present)
    }

    /// The path as it is kept here, if the run started with a folder there.
    pub fn folder_at(&self, path: &str) -> Option<&str> {
        self.at(path).filter(|(_, item)| item.entry.is_folder()).map(|(path, _)| path.as_str())
    }

    pub fn folders(&self) -> impl Iterator<Item = &str> {
        self.present().filter(|(_, item)| item.entry.is_folder()).map(|(path, _)| path.as_str())
    }

    /// Those of the paths that were files at the start, sorted.
    pub fn originals<'a>(&self, paths: impl Iterator<Item = &'a String>) -> Vec<Original> {
        let files = paths.filter_map(|path| self.at(path)).filter(|it| !it.1.entry.is_folder());
        let original = |(path, item): (&String, &Item)| Original {
            path: path.clone(),
            entry: item.entry,
            is_overlay: item.is_overlay,
        };
        let mut originals: Vec<_> = files.map(original).collect();
        originals.sort_by(|a, b| a.path.cmp(&b.path));
        originals.dedup();
        originals
    }
}
