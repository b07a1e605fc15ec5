//! Reading and assembling trees.

use serde::{Serialize, de::DeserializeOwned};

pub use crate::wit::trees::{Change, ChangeKind, Entry, EntryKind};
use crate::{Result, strings, wit::trees as wit};

/// An immutable folder in the host's store. Paths are relative and separated by `/`.
pub struct Tree(pub(crate) wit::Tree);

impl Tree {
    pub fn empty() -> Self {
        Self(wit::Tree::empty())
    }

    /// Equal digests mean equal content.
    pub fn digest(&self) -> String {
        self.0.digest()
    }

    pub fn stat(&self, path: &str) -> Option<Entry> {
        self.0.stat(path)
    }

    pub fn contains(&self, path: &str) -> bool {
        self.stat(path).is_some()
    }

    /// What lies directly in a folder, with paths from the root of this tree.
    pub fn children(&self, path: &str) -> Vec<Entry> {
        self.0.children(path)
    }

    /// Every file at any depth, sorted by path.
    pub fn files(&self) -> Vec<Entry> {
        self.0.files()
    }

    /// The paths of the files that are executable, at any depth.
    pub fn executables(&self) -> Vec<String> {
        self.0.executables()
    }

    /// The paths of the folders, at any depth, empty ones too.
    pub fn folders(&self) -> Vec<String> {
        self.0.folders()
    }

    /// The folder at a path; the empty tree if there is none.
    pub fn subtree(&self, path: &str) -> Self {
        self.0.subtree(path).map_or_else(Self::empty, Self)
    }

    pub fn read(&self, path: &str) -> Result<Vec<u8>> {
        Ok(self.0.read(path)?)
    }

    pub fn read_text(&self, path: &str) -> Result<String> {
        Ok(String::from_utf8(self.read(path)?).map_err(|_| format!("`{path}` is not UTF-8"))?)
    }

    pub fn read_json<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        Ok(serde_json::from_slice(&self.read(path)?).map_err(|error| format!("{path}: {error}"))?)
    }

    /// At most `length` bytes: fewer at the end of the file.
    pub fn read_range(&self, path: &str, offset: u64, length: u64) -> Result<Vec<u8>> {
        Ok(self.0.read_range(path, offset, length)?)
    }

    pub fn read_many(&self, paths: impl IntoIterator<Item: AsRef<str>>) -> Result<Vec<Vec<u8>>> {
        Ok(self.0.read_many(&strings(paths))?)
    }

    /// The files that differ, at a cost in proportion to the difference.
    pub fn changes_since(&self, earlier: &Self) -> Vec<Change> {
        self.0.changes_since(&earlier.0)
    }
}

impl Clone for Tree {
    fn clone(&self) -> Self {
        self.subtree("")
    }
}

/// Assembles a tree. Parent folders appear as needed, and a later file replaces an earlier one.
pub struct TreeBuilder(wit::Builder);

impl Default for TreeBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl TreeBuilder {
    pub fn new() -> Self {
        Self(wit::Builder::new())
    }

    pub fn write(&self, path: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        Ok(self.0.write(path, bytes.as_ref())?)
    }

    pub fn write_json(&self, path: &str, value: &impl Serialize) -> Result<()> {
        self.write(path, serde_json::to_vec(value)?)
    }

    pub fn append(&self, path: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        Ok(self.0.append(path, bytes.as_ref())?)
    }

    /// Appends a part of another file, whose bytes never enter the plug-in's memory.
    pub fn append_range(
        &self,
        path: &str,
        source: &Tree,
        source_path: &str,
        range: std::ops::Range<u64>,
    ) -> Result<()> {
        let length = range.end.saturating_sub(range.start);
        Ok(self.0.append_range(path, &source.0, source_path, range.start, length)?)
    }

    /// Takes over a file or folder, which must exist, without reading it. Folders are merged.
    pub fn adopt(&self, path: &str, source: &Tree, source_path: &str) -> Result<()> {
        Ok(self.0.adopt(path, &source.0, source_path)?)
    }

    /// Removes a file or folder, if present, and the folders that this leaves empty.
    pub fn remove(&self, path: &str) {
        self.0.remove(path);
    }

    pub fn set_executable(&self, path: &str) -> Result<()> {
        Ok(self.0.set_executable(path)?)
    }

    pub fn finish(&self) -> Result<Tree> {
        Ok(Tree(self.0.finish()?))
    }
}
