//! What a remote calls the store's objects. Kept between builds: it is how a file that was never
//! needed can still be downloaded later, and it saves hashing the same file twice.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, OnceLock},
};

use jhost_store::Digest;
use serde::{Deserialize, Serialize};

use crate::Address;

/// In the per-user folder.
pub const FOLDER: &str = "remote-v1";

/// A blob's hash by the remote's function, and its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Name {
    pub hash: Digest,
    pub size: u64,
}

#[derive(Default)]
struct Table {
    names: HashMap<Digest, Name>,
    has_changed: bool,
}

pub struct Names {
    file: PathBuf,
    table: OnceLock<Mutex<Table>>,
}

impl Names {
    pub fn open(home: &Path, address: &Address, instance: &str) -> Self {
        let file = home.join(FOLDER).join(Digest::of_value(&(address, instance)).short());
        Self { file, table: OnceLock::new() }
    }

    pub fn get(&self, digest: Digest) -> Option<Name> {
        self.table().names.get(&digest).copied()
    }

    pub fn extend(&self, names: impl IntoIterator<Item = (Digest, Name)>) {
        let mut table = self.table();
        for (digest, name) in names {
            table.has_changed |= table.names.insert(digest, name) != Some(name);
        }
    }

    /// Without the file, a later build only does more itself.
    pub fn save(&self) {
        if self.table.get().is_some() && std::mem::take(&mut self.table().has_changed) {
            let mut all = self.read();
            all.extend(&self.table().names);
            let _ = jhost_store::write_record(&self.file, &all);
        }
    }

    fn read(&self) -> HashMap<Digest, Name> {
        jhost_store::read_record(&self.file).unwrap_or_default()
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        let load = || Mutex::new(Table { names: self.read(), has_changed: false });
        self.table.get_or_init(load).lock().unwrap()
    }
}
