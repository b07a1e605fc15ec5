//! What the host has put in a copy, and how it tells that a file is still so.

use std::collections::HashMap;
use std::io::{self, Read, Seek, Write};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use jhost_store::{Entry, Stamp, decode_record, encode_record};
use serde::{Deserialize, Serialize};

use super::Original;
use crate::folders::Lock;

/// The start of 2001 and of 2011. What a build has made must look newer than its sources.
const PROJECT_TIME: u64 = 978_307_200;
const OVERLAY_TIME: u64 = 1_293_840_000;

#[derive(Default, Serialize, Deserialize)]
pub struct Manifest {
    /// By path, also for what is no longer there: a warm tool may remember it.
    pub items: HashMap<String, Item>,
    /// When the stamps were last known to be right.
    pub checked: Option<SystemTime>,
    pub allowance: u64,
    #[serde(skip)]
    pub is_dirty: bool,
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
        let mut bytes = Vec::new();
        lock.0.read_to_end(&mut bytes).ok()?;
        decode_record(&bytes)
    }

    /// Overwrites in place, which costs no flush. The checksum shows if that was cut short.
    pub fn save(&mut self, lock: &mut Lock) -> io::Result<()> {
        if std::mem::take(&mut self.is_dirty) {
            let bytes = encode_record(self)?;
            lock.0.rewind()?;
            lock.0.write_all(&bytes)?;
            lock.0.set_len(bytes.len() as u64)?;
        }
        Ok(())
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
