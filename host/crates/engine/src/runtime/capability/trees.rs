//! `trees`: reading and assembling.

use jhost_store::{Digest, Entry, Error, MAX_DEPTH, Store, TreeBuilder, join};
use wasmtime::{Result, component::Resource};

use super::{Fallible, OVERHEAD, Resources, Tree, fallible, trapping, wit::trees as wit};

pub struct Trees<'a> {
    pub resources: &'a mut Resources,
}

type Builder = Resource<TreeBuilder>;

impl wit::Host for Trees<'_> {}

impl wit::HostTree for Trees<'_> {
    fn empty(&mut self) -> Result<Tree> {
        Ok(self.resources.table.push(Digest::EMPTY_TREE)?)
    }

    fn digest(&mut self, tree: Tree) -> Result<String> {
        Ok(self.resources.digest(&tree)?.to_string())
    }

    fn stat(&mut self, tree: Tree, path: String) -> Result<Option<wit::Entry>> {
        Ok(self.entry_at(&tree, &path)?.map(|entry| describe(path, entry)))
    }

    fn children(&mut self, tree: Tree, path: String) -> Result<Vec<wit::Entry>> {
        let (store, tree) = (&self.resources.store, self.resources.digest(&tree)?);
        let folder = trapping(store.subtree(tree, &path).and_then(|folder| store.tree(folder)))?;
        Ok(folder.entries.iter().map(|(name, entry)| describe(join(&path, name), *entry)).collect())
    }

    fn files(&mut self, tree: Tree) -> Result<Vec<wit::Entry>> {
        let mut files = trapping(self.resources.store.files(self.resources.digest(&tree)?))?;
        files.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(files.into_iter().map(|(path, entry)| describe(path, entry)).collect())
    }

    fn executables(&mut self, tree: Tree) -> Result<Vec<String>> {
        self.paths_where(&tree, Entry::is_executable)
    }

    fn folders(&mut self, tree: Tree) -> Result<Vec<String>> {
        self.paths_where(&tree, Entry::is_folder)
    }

    fn subtree(&mut self, tree: Tree, path: String) -> Result<Option<Tree>> {
        let folder = self.entry_at(&tree, &path)?.filter(Entry::is_folder);
        self.resources.lend(folder.map(|folder| folder.digest))
    }

    fn read(&mut self, tree: Tree, path: String) -> Fallible<Vec<u8>> {
        Ok(self.read_many(tree, vec![path])?.map(|mut contents| contents.remove(0)))
    }

    fn read_range(
        &mut self,
        tree: Tree,
        path: String,
        offset: u64,
        length: u64,
    ) -> Fallible<Vec<u8>> {
        let (store, tree) = (&self.resources.store, self.resources.digest(&tree)?);
        let file = match fallible(store.lookup_file(tree, &path))? {
            Ok(file) => file,
            Err(error) => return Ok(Err(error)),
        };
        self.resources.meter.could_hold(length.min(file.size))?;
        fallible(store.read_range(file.digest, offset, length))
    }

    fn read_many(&mut self, tree: Tree, paths: Vec<String>) -> Fallible<Vec<Vec<u8>>> {
        let (store, tree) = (&self.resources.store, self.resources.digest(&tree)?);
        let files: Vec<_> =
            match fallible(paths.iter().map(|path| store.lookup_file(tree, path)).collect())? {
                Ok(files) => files,
                Err(error) => return Ok(Err(error)),
            };
        self.resources.meter.could_hold(files.iter().map(|file| file.size).sum())?;
        fallible(files.iter().map(|file| store.read(file.digest)).collect())
    }

    fn changes_since(&mut self, tree: Tree, earlier: Tree) -> Result<Vec<wit::Change>> {
        changes(
            &self.resources.store,
            self.resources.digest(&earlier)?,
            self.resources.digest(&tree)?,
        )
    }

    fn drop(&mut self, tree: Tree) -> Result<()> {
        self.resources.release(tree)
    }
}

impl wit::HostBuilder for Trees<'_> {
    fn new(&mut self) -> Result<Builder> {
        Ok(self.resources.table.push(TreeBuilder::default())?)
    }

    fn write(&mut self, builder: Builder, path: String, bytes: Vec<u8>) -> Fallible<()> {
        self.resources.hold([&path])?;
        self.resources.meter.write(bytes.len() as u64, 1)?;
        fallible(self.resources.table.get_mut(&builder)?.write(
            &self.resources.store,
            &path,
            &bytes,
        ))
    }

    fn append(&mut self, builder: Builder, path: String, bytes: Vec<u8>) -> Fallible<()> {
        self.resources.meter.hold(bytes.len() + OVERHEAD)?;
        self.resources.meter.write(bytes.len() as u64, 0)?;
        fallible(self.resources.table.get_mut(&builder)?.append(
            &self.resources.store,
            &path,
            &bytes,
        ))
    }

    fn append_range(
        &mut self,
        builder: Builder,
        path: String,
        source: Tree,
        source_path: String,
        offset: u64,
        length: u64,
    ) -> Fallible<()> {
        let source = self.resources.digest(&source)?;
        let file = match fallible(self.resources.store.lookup_file(source, &source_path))? {
            Ok(file) => file,
            Err(error) => return Ok(Err(error)),
        };
        let range = offset.min(file.size)..offset.saturating_add(length).min(file.size);
        self.resources.hold([&path])?;
        self.resources.meter.write(range.end - range.start, 0)?;
        let builder = self.resources.table.get_mut(&builder)?;
        fallible(builder.append_range(&self.resources.store, &path, file.digest, range))
    }

    fn adopt(
        &mut self,
        builder: Builder,
        path: String,
        source: Tree,
        source_path: String,
    ) -> Fallible<()> {
        self.resources.hold([&path])?;
        let entry = self.entry_at(&source, &source_path)?;
        // Walks through a tree recurse, so none may grow deeper by being adopted again and again.
        if let Some(entry) = entry.filter(|_| depth(&path) > depth(&source_path)) {
            let room = MAX_DEPTH.saturating_sub(depth(&path));
            if trapping(self.resources.store.is_deeper_than(entry, room))? {
                return Ok(Err(format!(
                    "`{path}` would hold more than {MAX_DEPTH} nested folders"
                )));
            }
        }
        let entry = entry.ok_or(Error::NoSuchFile(source_path));
        let builder = self.resources.table.get_mut(&builder)?;
        fallible(entry.and_then(|entry| builder.insert(&self.resources.store, &path, entry)))
    }

    fn remove(&mut self, builder: Builder, path: String) -> Result<()> {
        trapping(self.resources.table.get_mut(&builder)?.remove(&self.resources.store, &path))
    }

    fn set_executable(&mut self, builder: Builder, path: String) -> Fallible<()> {
        self.resources.meter.write(0, 1)?;
        fallible(
            self.resources.table.get_mut(&builder)?.set_executable(&self.resources.store, &path),
        )
    }

    fn finish(&mut self, builder: Builder) -> Fallible<Tree> {
        let entry =
            trapping(self.resources.table.get_mut(&builder)?.finish(&self.resources.store))?;
        // A tree that holds itself twice, again and again, would outgrow any walk through it.
        self.resources.meter.check_output(entry.size, entry.count - 1)?;
        self.resources.meter.write(0, 1)?;
        Ok(Ok(self.resources.table.push(entry.digest)?))
    }

    fn drop(&mut self, builder: Builder) -> Result<()> {
        self.resources.release(builder)
    }
}

impl Trees<'_> {
    /// Sorted, from any depth.
    fn paths_where(&mut self, tree: &Tree, is_wanted: fn(&Entry) -> bool) -> Result<Vec<String>> {
        let (mut paths, mut pending) =
            (Vec::new(), vec![(String::new(), self.resources.digest(tree)?)]);
        let mut bytes = 0;
        while let Some((folder, digest)) = pending.pop() {
            for (name, entry) in &trapping(self.resources.store.tree(digest))?.entries {
                // Folders that hold each other many times have more paths than any memory.
                bytes += (folder.len() + name.len()) as u64;
                self.resources.meter.could_hold(bytes)?;
                paths.extend(is_wanted(entry).then(|| join(&folder, name)));
                pending.extend(entry.is_folder().then(|| (join(&folder, name), entry.digest)));
            }
        }
        paths.sort();
        Ok(paths)
    }

    fn entry_at(&self, tree: &Tree, path: &str) -> Result<Option<Entry>> {
        trapping(self.resources.store.lookup(self.resources.digest(tree)?, path))
    }
}

pub(super) fn changes(store: &Store, old: Digest, new: Digest) -> Result<Vec<wit::Change>> {
    let mut changes = trapping(store.diff(old, new))?;
    changes.sort_by(|a, b| a.path.cmp(&b.path));
    let describe = |change: jhost_store::Change| wit::Change {
        path: change.path,
        kind: match (change.before, change.after) {
            (None, _) => wit::ChangeKind::Added,
            (_, None) => wit::ChangeKind::Removed,
            _ => wit::ChangeKind::Altered,
        },
    };
    Ok(changes.into_iter().map(describe).collect())
}

fn depth(path: &str) -> usize {
    path.split('/').filter(|name| !name.is_empty()).count()
}

pub(super) fn kind(is_folder: bool) -> wit::EntryKind {
    if is_folder { wit::EntryKind::Folder } else { wit::EntryKind::File }
}

pub(super) fn describe(path: String, entry: Entry) -> wit::Entry {
    wit::Entry {
        path,
        kind: kind(entry.is_folder()),
        size: entry.size,
        digest: entry.digest.to_string(),
    }
}
