//! Trees: sorted lists of named objects, and the ways to walk them.

use std::{cmp::Ordering, sync::Arc};

use serde::{Deserialize, Serialize};

use crate::{Digest, Error, Result, Store, join};

/// Far deeper than any package, and shallow enough for recursive walks.
pub const MAX_DEPTH: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    File,
    Executable,
    Folder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    pub kind: Kind,
    /// Bytes in the file, or in all files below the folder.
    pub size: u64,
    /// How many files and folders this is, itself included.
    pub count: u64,
    pub digest: Digest,
}

impl Entry {
    pub fn file(digest: Digest, size: u64, executable: bool) -> Self {
        let kind = if executable { Kind::Executable } else { Kind::File };
        Self { kind, size, count: 1, digest }
    }

    pub fn is_executable(&self) -> bool {
        self.kind == Kind::Executable
    }

    pub fn is_folder(&self) -> bool {
        self.kind == Kind::Folder
    }
}

/// One folder. Its stored form is the postcard encoding of its entries, sorted by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tree {
    pub entries: Vec<(String, Entry)>,
}

impl Tree {
    pub fn get(&self, name: &str) -> Option<Entry> {
        let index = self.entries.binary_search_by(|(other, _)| other.as_str().cmp(name)).ok()?;
        Some(self.entries[index].1)
    }

    fn as_entry(&self, digest: Digest) -> Entry {
        let sum = |of: fn(&Entry) -> u64| {
            self.entries.iter().fold(0, |sum: u64, (_, entry)| sum.saturating_add(of(entry)))
        };
        let count = sum(|entry| entry.count).saturating_add(1);
        Entry { kind: Kind::Folder, size: sum(|entry| entry.size), count, digest }
    }

    /// Trees may come from another machine, and their names become paths on this one.
    fn is_well_formed(&self) -> bool {
        self.entries.iter().all(|(name, _)| is_plain_name(name))
            && self.entries.windows(2).all(|pair| pair[0].0 < pair[1].0)
    }
}

/// A file that differs between two trees.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub path: String,
    pub before: Option<Entry>,
    pub after: Option<Entry>,
}

fn is_plain_name(name: &str) -> bool {
    let reserved: &[char] = if cfg!(windows) { &['/', '\0', '\\', ':'] } else { &['/', '\0'] };
    !matches!(name, "" | "." | "..") && !name.contains(reserved)
}

/// Accepts the empty path, and `/`-separated names that cannot lead out of a folder.
pub fn check_path(path: &str) -> Result<()> {
    let plain = path.split('/').all(is_plain_name) && path.split('/').count() <= MAX_DEPTH;
    if plain || path.is_empty() { Ok(()) } else { Err(Error::BadPath(path.to_owned())) }
}

impl Store {
    /// Whether anything lies more than so many levels below an entry.
    pub fn is_deeper_than(&self, entry: Entry, levels: usize) -> Result<bool> {
        if !entry.is_folder() || entry.count <= levels as u64 + 1 {
            return Ok(false);
        }
        for (_, child) in &self.tree(entry.digest)?.entries {
            if levels == 0 || self.is_deeper_than(*child, levels - 1)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn tree(&self, digest: Digest) -> Result<Arc<Tree>> {
        if digest == Digest::EMPTY_TREE {
            return Ok(Arc::default());
        }
        if let Some(tree) = self.trees.read().unwrap().get(&digest) {
            return Ok(tree.clone());
        }
        let tree = postcard::from_bytes(&self.read(digest)?).ok().filter(Tree::is_well_formed);
        let tree = Arc::new(tree.ok_or_else(|| self.discard(digest))?);
        self.trees.write().unwrap().insert(digest, tree.clone());
        Ok(tree)
    }

    /// Stores a folder with these entries, in any order.
    pub fn put_tree(&self, mut entries: Vec<(String, Entry)>) -> Result<Entry> {
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        let tree = Tree { entries };
        if tree.entries.is_empty() {
            return Ok(tree.as_entry(Digest::EMPTY_TREE));
        }
        let digest = self.put(&postcard::to_stdvec(&tree).expect("trees are plain data"))?;
        let entry = tree.as_entry(digest);
        self.trees.write().unwrap().insert(digest, Arc::new(tree));
        Ok(entry)
    }

    /// What lies at a path; for the empty path, the tree itself.
    pub fn lookup(&self, root: Digest, path: &str) -> Result<Option<Entry>> {
        if path.is_empty() {
            return Ok(Some(self.tree(root)?.as_entry(root)));
        }
        let (name, rest) = path.split_once('/').unwrap_or((path, ""));
        match self.tree(root)?.get(name) {
            Some(entry) if rest.is_empty() => Ok(Some(entry)),
            Some(entry) if entry.is_folder() => self.lookup(entry.digest, rest),
            _ => Ok(None),
        }
    }

    pub fn lookup_file(&self, root: Digest, path: &str) -> Result<Entry> {
        let entry = self.lookup(root, path)?.filter(|entry| !entry.is_folder());
        entry.ok_or_else(|| Error::NoSuchFile(path.to_owned()))
    }

    /// The folder at a path, or the empty tree.
    pub fn subtree(&self, root: Digest, path: &str) -> Result<Digest> {
        let folder = self.lookup(root, path)?.filter(Entry::is_folder);
        Ok(folder.map_or(Digest::EMPTY_TREE, |entry| entry.digest))
    }

    /// Every file at any depth, in the order of a walk through sorted folders.
    pub fn files(&self, root: Digest) -> Result<Vec<(String, Entry)>> {
        let changes = self.diff(Digest::EMPTY_TREE, root)?;
        Ok(changes.into_iter().filter_map(|change| Some((change.path, change.after?))).collect())
    }

    /// The files that differ. Equal folders are not entered.
    pub fn diff(&self, before: Digest, after: Digest) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        self.diff_into(before, after, "", &mut changes)?;
        Ok(changes)
    }

    fn diff_into(&self, old: Digest, new: Digest, at: &str, out: &mut Vec<Change>) -> Result<()> {
        if old == new {
            return Ok(());
        }
        let folder = |entry: Option<Entry>| {
            entry.filter(Entry::is_folder).map_or(Digest::EMPTY_TREE, |entry| entry.digest)
        };
        let file = |entry: Option<Entry>| entry.filter(|entry| !entry.is_folder());
        let (old, new) = (self.tree(old)?, self.tree(new)?);
        for (name, before, after) in differing(&old, &new) {
            let path = join(at, name);
            self.diff_into(folder(before), folder(after), &path, out)?;
            if file(before) != file(after) {
                out.push(Change { path, before: file(before), after: file(after) });
            }
        }
        Ok(())
    }

    /// Whether every object of a tree is here and sound. Bad ones are discarded.
    pub fn is_complete(&self, root: Digest) -> bool {
        let is_sound = |digest| digest == Digest::EMPTY_TREE || self.read(digest).is_ok();
        is_sound(root)
            && self.tree(root).is_ok_and(|tree| {
                tree.entries.iter().fold(true, |complete, (_, entry)| match entry.kind {
                    Kind::Folder => self.is_complete(entry.digest) && complete,
                    _ => is_sound(entry.digest) && complete,
                })
            })
    }
}

/// The names at which two folders differ, with what each has there.
pub(crate) fn differing<'a>(
    old: &'a Tree,
    new: &'a Tree,
) -> impl Iterator<Item = (&'a str, Option<Entry>, Option<Entry>)> {
    let (mut old, mut new) = (old.entries.iter().peekable(), new.entries.iter().peekable());
    std::iter::from_fn(move || {
        let order = match (old.peek(), new.peek()) {
            (Some(a), Some(b)) => a.0.cmp(&b.0),
            (Some(_), None) => Ordering::Less,
            (None, _) => Ordering::Greater,
        };
        let before = old.next_if(|_| order.is_le());
        let after = new.next_if(|_| order.is_ge());
        let name = before.or(after)?.0.as_str();
        Some((name, before.map(|named| named.1), after.map(|named| named.1)))
    })
    .filter(|(_, before, after)| before != after)
}
