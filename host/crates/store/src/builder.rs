//! Assembling a tree. Stored folders are opened only where something inside them changes.

use std::{collections::BTreeMap, ops::Range};

use crate::{Digest, Entry, Error, Kind, Result, Store, check_path, join, parts::Parts};

type Folder = BTreeMap<String, Node>;

enum Node {
    Stored(Entry),
    Open(Folder),
    /// A file that may still grow.
    Growing(Parts),
}

impl Node {
    fn is_folder(&self) -> bool {
        match self {
            Self::Stored(entry) => entry.is_folder(),
            Self::Open(_) => true,
            Self::Growing(_) => false,
        }
    }

    fn open(&mut self, store: &Store, path: &str) -> Result<&mut Folder> {
        if let Self::Stored(Entry { kind: Kind::Folder, digest, .. }) = self {
            let tree = store.tree(*digest)?;
            let children = tree.entries.iter().map(|(name, e)| (name.clone(), Self::Stored(*e)));
            *self = Self::Open(children.collect());
        }
        match self {
            Self::Open(folder) => Ok(folder),
            _ => Err(Error::Clash(path.to_owned())),
        }
    }

    fn overlay(&mut self, store: &Store, path: &str, entry: Entry) -> Result<()> {
        if self.is_folder() != entry.is_folder() {
            return Err(Error::Clash(path.to_owned()));
        }
        let is_vacant = matches!(self, Self::Open(folder) if folder.is_empty());
        let is_same = matches!(self, Self::Stored(present) if *present == entry);
        if is_vacant || is_same || !entry.is_folder() {
            *self = Self::Stored(entry);
            return Ok(());
        }
        let folder = self.open(store, path)?;
        for (name, child) in &store.tree(entry.digest)?.entries {
            match folder.get_mut(name) {
                Some(present) => present.overlay(store, &join(path, name), *child)?,
                None => drop(folder.insert(name.clone(), Self::Stored(*child))),
            }
        }
        Ok(())
    }

    fn remove(&mut self, store: &Store, path: &str) -> Result<()> {
        let (name, rest) = path.split_once('/').unwrap_or((path, ""));
        let folder = self.open(store, name)?;
        let is_gone = match folder.get_mut(name) {
            Some(child) if !rest.is_empty() && child.is_folder() => {
                child.remove(store, rest)?;
                child.open(store, name)?.is_empty()
            }
            _ => rest.is_empty(),
        };
        if is_gone {
            folder.remove(name);
        }
        Ok(())
    }

    fn seal(&mut self, store: &Store) -> Result<Entry> {
        let entry = match self {
            Self::Stored(entry) => *entry,
            Self::Growing(parts) => parts.store(store)?,
            Self::Open(folder) => {
                let children =
                    folder.iter_mut().map(|(name, node)| Ok((name.clone(), node.seal(store)?)));
                store.put_tree(children.collect::<Result<_>>()?)?
            }
        };
        *self = Self::Stored(entry);
        Ok(entry)
    }
}

pub struct TreeBuilder {
    root: Node,
}

impl Default for TreeBuilder {
    fn default() -> Self {
        Self { root: Node::Open(Folder::new()) }
    }
}

impl TreeBuilder {
    /// Puts a stored file or folder at a path. Folders are merged, and files replaced.
    pub fn insert(&mut self, store: &Store, path: &str, entry: Entry) -> Result<()> {
        let vacant =
            if entry.is_folder() { Node::Open(Folder::new()) } else { Node::Stored(entry) };
        self.reach(store, path, vacant)?.overlay(store, path, entry)
    }

    /// Like [`Self::insert`], for whatever `source` holds at `from`. Returns whether that is anything.
    pub fn adopt(&mut self, store: &Store, path: &str, source: Digest, from: &str) -> Result<bool> {
        let Some(entry) = store.lookup(source, from)? else { return Ok(false) };
        self.insert(store, path, entry).map(|()| true)
    }

    pub fn write(&mut self, store: &Store, path: &str, bytes: &[u8]) -> Result<()> {
        self.insert(store, path, Entry::file(store.put(bytes)?, bytes.len() as u64, false))
    }

    pub fn append(&mut self, store: &Store, path: &str, bytes: &[u8]) -> Result<()> {
        self.growing(store, path).map(|parts| parts.push(bytes))
    }

    /// Appends bytes of a stored file, which has them all. They are not read before the tree is stored.
    pub fn append_range(
        &mut self,
        store: &Store,
        path: &str,
        file: Digest,
        range: Range<u64>,
    ) -> Result<()> {
        self.growing(store, path).map(|parts| parts.push_range(file, range))
    }

    /// Removes a file or folder, and the folders that this leaves empty.
    pub fn remove(&mut self, store: &Store, path: &str) -> Result<()> {
        if path.is_empty() {
            *self = Self::default();
        }
        self.root.remove(store, path)
    }

    pub fn set_executable(&mut self, store: &Store, path: &str) -> Result<()> {
        let file = store.lookup_file(self.finish(store)?.digest, path)?;
        self.insert(store, path, Entry { kind: Kind::Executable, ..file })
    }

    /// Stores the tree as it now stands.
    pub fn finish(&mut self, store: &Store) -> Result<Entry> {
        self.root.seal(store)
    }

    fn growing(&mut self, store: &Store, path: &str) -> Result<&mut Parts> {
        let node = self.reach(store, path, Node::Growing(Parts::default()))?;
        if let Node::Stored(file) = *node
            && !file.is_folder()
        {
            *node = Node::Growing(Parts::after(file));
        }
        match node {
            Node::Growing(parts) => Ok(parts),
            _ => Err(Error::Clash(path.to_owned())),
        }
    }

    /// The node at a path, which is `vacant` if there was none.
    fn reach(&mut self, store: &Store, path: &str, vacant: Node) -> Result<&mut Node> {
        check_path(path)?;
        if path.is_empty() {
            return Ok(&mut self.root);
        }
        let (parents, name) = path.rsplit_once('/').unwrap_or(("", path));
        let mut folder = self.root.open(store, path)?;
        for parent in parents.split('/').filter(|parent| !parent.is_empty()) {
            let child = folder.entry(parent.to_owned()).or_insert(Node::Open(Folder::new()));
            folder = child.open(store, parents)?;
        }
        Ok(folder.entry(name.to_owned()).or_insert(vacant))
    }
}
