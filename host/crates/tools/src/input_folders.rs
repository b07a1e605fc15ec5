//! Folders of mounted inputs that stay between builds, so that only changed files are linked again.

use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use fs_err as fs;
use jhost_jail::Level;
use jhost_store::{Digest, Linking, Store, TreeBuilder};

use crate::Result;
use crate::folders::{Lock, try_lock};
use crate::removal::{self, Tenant};

/// A folder that holds a tree, and that nobody else changes until this is dropped.
pub struct InputFolder {
    pub name: String,
    pub folder: PathBuf,
    /// Holds the tree's digest, but only while the folder is known to equal it.
    lock: Lock,
    /// What it was filled with.
    tree: Digest,
    /// All that it holds, once something is added.
    grown: Option<TreeBuilder>,
    linking: Linking,
    /// Whether the folder can be relied on to hold just what was put there.
    is_exact: bool,
}

impl InputFolder {
    /// Takes the folder of an area that was last used for `purpose`, or the next if that is busy.
    pub fn fill(
        area: &Path,
        purpose: &str,
        store: &Store,
        tree: Digest,
        level: &Level,
    ) -> Result<Self> {
        let (name, lock) = Self::take(area, purpose)?;
        // Only a read-only mount also protects a file's mode, which a hard link shares with the store.
        let linking = if level.namespaces { Linking::HardLink } else { Linking::Copy };
        let (folder, is_exact) = (area.join("in").join(&name), level.protects_content());
        let mut input_folder = Self { name, folder, lock, tree, grown: None, linking, is_exact };
        let present = input_folder.present(store);
        if present == Some(tree) {
            return Ok(input_folder);
        }
        input_folder.record(None)?;
        if present
            .is_none_or(|present| store.sync(present, tree, &input_folder.folder, linking).is_err())
        {
            removal::remove(&input_folder.folder, Tenant::Gone);
            store.materialize(tree, &input_folder.folder, linking)?;
        }
        if is_exact {
            input_folder.record(Some(tree))?;
        }
        Ok(input_folder)
    }

    /// Lays a tree over the folder `path`, at a cost in proportion to that tree alone.
    pub fn add(&mut self, store: &Store, path: &str, tree: Digest) -> Result<()> {
        if self.grown.is_none() {
            self.record(None)?;
            self.grown.insert(TreeBuilder::default()).adopt(store, "", self.tree, "")?;
        }
        let was_exact = std::mem::replace(&mut self.is_exact, false);
        self.grown.get_or_insert_default().adopt(store, path, tree, "")?;
        self.lay(store, tree, &self.folder.join(path))?;
        self.is_exact = was_exact;
        Ok(())
    }

    /// Lets the next use take away just what was added, rather than start afresh.
    pub fn record_additions(&mut self, store: &Store) -> Result<()> {
        if let Some(mut grown) = self.grown.take().filter(|_| self.is_exact) {
            self.tree = grown.finish(store)?.digest;
            self.record(Some(self.tree))?;
        }
        Ok(())
    }

    fn lay(&self, store: &Store, tree: Digest, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder)?;
        for (name, entry) in &store.tree(tree)?.entries {
            let path = folder.join(name);
            if entry.is_folder() {
                self.lay(store, entry.digest, &path)?;
            } else {
                let _ = std::fs::remove_file(&path);
                store.materialize_file(*entry, &path, self.linking)?;
            }
        }
        Ok(())
    }

    /// The name of a free folder, and its lock.
    fn take(area: &Path, purpose: &str) -> io::Result<(String, Lock)> {
        let stem = Digest::of(purpose.as_bytes()).short();
        let mut number = 0;
        loop {
            let name = format!("{stem}-{number}");
            if let Some(lock) = try_lock(&area.join("locks").join(&name))? {
                return Ok((name, lock));
            }
            number += 1;
        }
    }

    /// The tree that the folder was filled with, unless something in it was touched since. A hard link
    /// would otherwise keep a damaged object alive after the store has replaced it.
    fn present(&mut self, store: &Store) -> Option<Digest> {
        let mut recorded = String::new();
        self.lock.0.read_to_string(&mut recorded).ok()?;
        // The store may have evicted it since, and would take a read of it for damage.
        let digest = recorded.parse().ok().filter(|digest| store.has(*digest))?;
        let tree = store.lookup(digest, "").ok()??;
        let filled = self.lock.0.metadata().ok()?.modified().ok()?;
        (measure(&self.folder, filled)? == (tree.count, tree.size)).then_some(tree.digest)
    }

    /// Overwrites instead of truncating, after which some file systems flush the file on closing.
    fn record(&mut self, tree: Option<Digest>) -> io::Result<()> {
        let digest = tree.map(|tree| tree.to_string()).unwrap_or_default();
        self.lock.0.rewind()?;
        self.lock.0.write_all(format!("{digest:64}").as_bytes())
    }
}

/// A folder's count and size, as in a tree's entry; nothing if a file is newer than `filled`.
fn measure(folder: &Path, filled: SystemTime) -> Option<(u64, u64)> {
    std::fs::read_dir(folder).ok()?.try_fold((1, 0), |(count, size), entry| {
        let entry = entry.ok()?;
        let (more, bytes) = if entry.file_type().ok()?.is_dir() {
            measure(&entry.path(), filled)?
        } else {
            let file = entry.metadata().ok()?;
            (file.modified().ok()? <= filled).then_some((1, file.len()))?
        };
        Some((count + more, size + bytes))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::folders::Root;

    fn fill(home: &Path, text: &str, level: &Level) -> InputFolder {
        let store = Store::open(home);
        let mut builder = TreeBuilder::default();
        builder.write(&store, "a/file", text.as_bytes()).unwrap();
        let area = Root::create(home).unwrap().area(Digest::of(b"")).unwrap();
        InputFolder::fill(&area, "step", &store, builder.finish(&store).unwrap().digest, level)
            .unwrap()
    }

    fn content(input_folder: &InputFolder) -> String {
        fs::read_to_string(input_folder.folder.join("a/file")).unwrap()
    }

    #[test]
    fn a_folder_is_reused_unless_it_is_busy() {
        let (home, level) =
            (tempfile::tempdir().unwrap(), Level { namespaces: true, ..Level::default() });
        let first = fill(home.path(), "1", &level).folder.clone();
        let (second, third) = (fill(home.path(), "2", &level), fill(home.path(), "3", &level));
        assert_eq!(second.folder, first);
        assert_eq!([content(&second), content(&third)], ["2", "3"]);
    }

    #[test]
    fn the_eviction_of_what_a_folder_held_is_no_damage() {
        let (home, level) =
            (tempfile::tempdir().unwrap(), Level { namespaces: true, ..Level::default() });
        fill(home.path(), "old", &level);
        let store = Store::open(home.path());
        fs::remove_dir_all(store.folders().0).unwrap();
        let area = Root::create(home.path()).unwrap().area(Digest::of(b"")).unwrap();
        let input_folder =
            InputFolder::fill(&area, "step", &store, Digest::EMPTY_TREE, &level).unwrap();
        assert!(!store.saw_damage() && !input_folder.folder.join("a").exists());
    }

    #[test]
    fn a_damaged_folder_is_filled_again() {
        let (home, level) =
            (tempfile::tempdir().unwrap(), Level { landlock: 6, ..Level::default() });
        let file = fill(home.path(), "right", &level).folder.join("a/file");
        fs::write(&file, "wrong").unwrap();
        let later = SystemTime::now() + std::time::Duration::from_secs(1);
        std::fs::File::open(&file).unwrap().set_modified(later).unwrap();
        assert_eq!(content(&fill(home.path(), "right", &level)), "right");
        fs::remove_file(&file).unwrap();
        assert_eq!(content(&fill(home.path(), "right", &level)), "right");
    }

    #[test]
    fn what_a_free_tool_changes_reaches_neither_the_store_nor_the_next_run() {
        let home = tempfile::tempdir().unwrap();
        fs::write(fill(home.path(), "right", &Level::default()).folder.join("a/file"), "wrong")
            .unwrap();
        assert_eq!(content(&fill(home.path(), "right", &Level::default())), "right");
    }
}
