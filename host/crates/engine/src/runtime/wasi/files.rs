//! A guest's file system: stored trees to read, and folders in memory to write.
//!
//! It has no links and no times. A file's identity is the order in which it was first seen.

use std::collections::BTreeMap;

use jhost_store::{Digest, Entry, Store, TreeBuilder, check_path, join};
use wasmtime_wasi::p2::{FsError, FsResult, bindings::filesystem::types::ErrorCode};

use super::wit::filesystem::types::OpenFlags;
use crate::{
    error::Error,
    runtime::{Call, limits::Meter},
};

const OUTPUT: &str = "out";
const LONGEST_NAME: usize = 255;
/// Reads may be short, and this keeps one from costing the host much memory.
const LONGEST_READ: u64 = 4 << 20;

#[derive(Clone, Copy, PartialEq)]
pub struct Inode(pub usize);

pub const ROOT: Inode = Inode(0);

type Children = BTreeMap<String, Inode>;

pub enum Content {
    StoredFile(Entry),
    /// Opened when first looked into.
    StoredFolder(Digest),
    File(Vec<u8>),
    Folder(Children),
}

impl Content {
    pub fn empty_folder() -> Self {
        Self::Folder(Children::new())
    }
}

struct Node {
    parent: Inode,
    is_writable: bool,
    content: Content,
}

#[derive(Default)]
pub struct Files {
    nodes: Vec<Node>,
}

/// The file system with what its operations need.
pub struct Disk<'a> {
    pub files: &'a mut Files,
    pub store: &'a Store,
    pub meter: &'a mut Meter,
}

impl Files {
    /// Lays out `/in/<input>`, `/config.json`, `/tmp`, `/out` and `/plugin`, unless that is already done.
    pub(super) fn mount(&mut self, call: &Call, carried: Digest) {
        if !self.nodes.is_empty() {
            return;
        }
        self.nodes.push(Node {
            parent: ROOT,
            is_writable: false,
            content: Content::empty_folder(),
        });
        let inputs = self.attach(ROOT, "in", Content::empty_folder(), false);
        for (name, tree) in &call.inputs {
            self.attach(inputs, name, Content::StoredFolder(*tree), false);
        }
        self.attach(ROOT, "config.json", Content::File(call.config.clone().into()), false);
        self.attach(ROOT, "tmp", Content::empty_folder(), true);
        self.attach(ROOT, OUTPUT, Content::empty_folder(), true);
        if carried != Digest::EMPTY_TREE {
            self.attach(ROOT, "plugin", Content::StoredFolder(carried), false);
        }
    }

    fn attach(&mut self, parent: Inode, name: &str, content: Content, is_writable: bool) -> Inode {
        let inode = Inode(self.nodes.len());
        self.nodes.push(Node { parent, is_writable, content });
        if let Content::Folder(children) = &mut self.nodes[parent.0].content {
            children.insert(name.to_owned(), inode);
        }
        inode
    }

    pub(super) fn is_folder(&self, inode: Inode) -> bool {
        matches!(self.nodes[inode.0].content, Content::Folder(_) | Content::StoredFolder(_))
    }

    pub(super) fn check_writable(&self, inode: Inode) -> FsResult<()> {
        if self.nodes[inode.0].is_writable { Ok(()) } else { Err(ErrorCode::ReadOnly.into()) }
    }

    pub(super) fn size(&self, inode: Inode) -> u64 {
        match &self.nodes[inode.0].content {
            Content::StoredFile(entry) => entry.size,
            Content::File(bytes) => bytes.len() as u64,
            Content::StoredFolder(_) | Content::Folder(_) => 0,
        }
    }

    /// Lays the files of `/out` over a tree.
    pub fn output_over(&self, store: &Store, tree: Digest) -> Result<Digest, Error> {
        let Some(Node { content: Content::Folder(root), .. }) = self.nodes.first() else {
            return Ok(tree);
        };
        let mut output = TreeBuilder::default();
        output.adopt(store, "", tree, "")?;
        let mut pending = Vec::from_iter(root.get(OUTPUT).map(|inode| (String::new(), *inode)));
        while let Some((path, inode)) = pending.pop() {
            check_path(&path)?;
            match &self.nodes[inode.0].content {
                Content::Folder(children) => {
                    pending.extend(children.iter().map(|(name, it)| (join(&path, name), *it)));
                }
                Content::File(bytes) => output.write(store, &path, bytes)?,
                Content::StoredFile(_) | Content::StoredFolder(_) => {}
            }
        }
        Ok(output.finish(store)?.digest)
    }
}

impl Disk<'_> {
    pub fn children(&mut self, folder: Inode) -> FsResult<&mut Children> {
        if let Content::StoredFolder(digest) = self.files.nodes[folder.0].content {
            let tree = self.store.tree(digest).map_err(trap)?;
            self.files.nodes[folder.0].content = Content::empty_folder();
            for (name, entry) in &tree.entries {
                let content = match entry.is_folder() {
                    true => Content::StoredFolder(entry.digest),
                    false => Content::StoredFile(*entry),
                };
                self.meter.hold(name.len() + size_of::<Node>()).map_err(trap)?;
                self.files.attach(folder, name, content, false);
            }
        }
        match &mut self.files.nodes[folder.0].content {
            Content::Folder(children) => Ok(children),
            _ => Err(ErrorCode::NotDirectory.into()),
        }
    }

    /// There is nothing beyond the root, so no path can lead anywhere that the guest may not see.
    pub fn find(&mut self, start: Inode, path: &str) -> FsResult<Inode> {
        if path.starts_with('/') {
            return Err(ErrorCode::NotPermitted.into());
        }
        path.split('/').try_fold(start, |folder, name| {
            let child = self.children(folder)?.get(name).copied();
            match name {
                "" | "." => Ok(folder),
                ".." => Ok(self.files.nodes[folder.0].parent),
                _ => Ok(child.ok_or(ErrorCode::NoEntry)?),
            }
        })
    }

    pub fn open(
        &mut self,
        start: Inode,
        path: &str,
        how: OpenFlags,
        to_write: bool,
    ) -> FsResult<Inode> {
        let found = self.find(start, path);
        let is_new = found.is_err() || how.contains(OpenFlags::EXCLUSIVE);
        let inode = match how.contains(OpenFlags::CREATE) && is_new {
            true => self.create(start, path, Content::File(Vec::new()))?,
            false => found?,
        };
        if how.contains(OpenFlags::DIRECTORY) {
            self.children(inode)?;
        } else if to_write {
            if self.files.is_folder(inode) {
                return Err(ErrorCode::IsDirectory.into());
            }
            self.files.check_writable(inode)?;
        }
        if how.contains(OpenFlags::TRUNCATE) {
            self.resize(inode, 0)?;
        }
        Ok(inode)
    }

    pub fn create(&mut self, start: Inode, path: &str, content: Content) -> FsResult<Inode> {
        if self.find(start, path).is_ok() {
            return Err(ErrorCode::Exist.into());
        }
        let (folder, name) = self.writable_place(start, path)?;
        self.meter.hold(name.len() + size_of::<Node>()).map_err(trap)?;
        self.meter.write(0, 1).map_err(trap)?;
        Ok(self.files.attach(folder, name, content, true))
    }

    pub fn remove(&mut self, start: Inode, path: &str, as_folder: bool) -> FsResult<()> {
        let inode = self.find(start, path)?;
        let (folder, name) = self.writable_place(start, path)?;
        self.check_removable(inode, as_folder)?;
        self.children(folder)?.remove(name);
        Ok(())
    }

    pub fn rename(&mut self, from: (Inode, &str), to: (Inode, &str)) -> FsResult<()> {
        let inode = self.find(from.0, from.1)?;
        let (old_folder, old_name) = self.writable_place(from.0, from.1)?;
        let (folder, name) = self.writable_place(to.0, to.1)?;
        let parent = |it: &Inode| (*it != ROOT).then(|| self.files.nodes[it.0].parent);
        if std::iter::successors(Some(folder), parent).any(|outer| outer == inode) {
            return Err(ErrorCode::Invalid.into());
        }
        if let Some(replaced) = self.children(folder)?.get(name).copied().filter(|it| *it != inode)
        {
            self.check_removable(replaced, self.files.is_folder(inode))?;
        }
        self.children(old_folder)?.remove(old_name);
        self.children(folder)?.insert(name.to_owned(), inode);
        self.files.nodes[inode.0].parent = folder;
        Ok(())
    }

    /// Nothing at the end of the file.
    pub fn read(&self, file: Inode, offset: u64, length: u64) -> FsResult<Vec<u8>> {
        let size = self.files.size(file);
        let (offset, length) = (offset.min(size), length.min(LONGEST_READ));
        match &self.files.nodes[file.0].content {
            Content::StoredFile(entry) => {
                self.store.read_range(entry.digest, offset, length).map_err(trap)
            }
            Content::File(bytes) => {
                Ok(bytes[offset as usize..size.min(offset + length) as usize].to_vec())
            }
            _ => Err(ErrorCode::IsDirectory.into()),
        }
    }

    pub fn write(&mut self, file: Inode, offset: u64, bytes: &[u8]) -> FsResult<()> {
        let end = offset.saturating_add(bytes.len() as u64);
        let content = self.resize(file, end.max(self.files.size(file)))?;
        content[offset as usize..end as usize].copy_from_slice(bytes);
        Ok(())
    }

    pub fn resize(&mut self, file: Inode, size: u64) -> FsResult<&mut [u8]> {
        self.files.check_writable(file)?;
        let Content::File(content) = &mut self.files.nodes[file.0].content else {
            return Err(ErrorCode::IsDirectory.into());
        };
        let size = usize::try_from(size).unwrap_or(usize::MAX);
        let growth = size.saturating_sub(content.len());
        self.meter.write(growth as u64, 0).and_then(|()| self.meter.hold(growth)).map_err(trap)?;
        content.resize(size, 0);
        Ok(content)
    }

    /// The folder that holds what a path names, and its name there.
    fn writable_place<'p>(&mut self, start: Inode, path: &'p str) -> FsResult<(Inode, &'p str)> {
        let path = path.trim_end_matches('/');
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        let folder = self.find(start, folder)?;
        self.files.check_writable(folder)?;
        if name.len() > LONGEST_NAME {
            Err(ErrorCode::NameTooLong.into())
        } else if name.is_empty() || check_path(name).is_err() {
            Err(ErrorCode::Invalid.into())
        } else {
            Ok((folder, name))
        }
    }

    fn check_removable(&mut self, inode: Inode, as_folder: bool) -> FsResult<()> {
        if as_folder && !self.children(inode)?.is_empty() {
            Err(ErrorCode::NotEmpty.into())
        } else if !as_folder && self.files.is_folder(inode) {
            Err(ErrorCode::IsDirectory.into())
        } else {
            Ok(())
        }
    }
}

/// A broken limit or a damaged store ends the guest, which could otherwise carry on and be cached.
fn trap(error: impl Into<Error>) -> FsError {
    FsError::trap(error.into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::PluginLimits;

    fn with_disk(test: impl FnOnce(&mut Disk)) {
        let home = tempfile::tempdir().unwrap();
        let store = Store::open(home.path());
        let mut input = TreeBuilder::default();
        input.write(&store, "a/b", b"stored").unwrap();
        let inputs = vec![("data".to_owned(), input.finish(&store).unwrap().digest)];
        let mut files = Files::default();
        files.mount(&Call { inputs, ..Call::default() }, Digest::EMPTY_TREE);
        let mut meter = Meter::new(PluginLimits { memory_mib: 1, ..PluginLimits::default() });
        test(&mut Disk { files: &mut files, store: &store, meter: &mut meter });
    }

    fn code<T>(result: FsResult<T>) -> Option<ErrorCode> {
        result.err()?.downcast().ok()
    }

    #[test]
    fn inputs_can_be_read_and_in_no_way_changed() {
        with_disk(|disk| {
            let file = disk.find(ROOT, "../out/../in/./data//a/b").unwrap();
            assert_eq!(disk.read(file, 2, u64::MAX).unwrap(), b"ored");
            for refused in [
                disk.write(file, 0, b"x"),
                disk.remove(ROOT, "in/data/a/b", false),
                disk.rename((ROOT, "in/data/a"), (ROOT, "out/a")),
                disk.remove(ROOT, "out", true),
                disk.create(ROOT, "in/data/c", Content::empty_folder()).map(drop),
            ] {
                assert_eq!(code(refused), Some(ErrorCode::ReadOnly));
            }
        });
    }

    #[test]
    fn what_is_moved_to_the_output_folder_is_the_output() {
        with_disk(|disk| {
            disk.create(ROOT, "tmp/d/", Content::empty_folder()).unwrap();
            let file = disk.create(ROOT, "tmp/d/f", Content::File(Vec::new())).unwrap();
            disk.write(file, 2, b"x").unwrap();
            let inside_itself = disk.rename((ROOT, "tmp/d"), (ROOT, "tmp/d/e"));
            assert_eq!(code(inside_itself), Some(ErrorCode::Invalid));
            assert_eq!(code(disk.remove(ROOT, "tmp/d", true)), Some(ErrorCode::NotEmpty));
            disk.rename((ROOT, "tmp/d"), (ROOT, "out/e")).unwrap();
            let output = disk.files.output_over(disk.store, Digest::EMPTY_TREE).unwrap();
            assert_eq!(disk.store.lookup_file(output, "e/f").unwrap().digest, Digest::of(b"\0\0x"));
        });
    }

    #[test]
    fn a_write_far_beyond_the_end_breaks_the_limit_before_it_takes_memory() {
        with_disk(|disk| {
            let file = disk.create(ROOT, "out/f", Content::File(Vec::new())).unwrap();
            let error = disk.write(file, u64::MAX, b"x").unwrap_err();
            assert!(error.to_string().contains("exceeded its limit"), "{error}");
        });
    }
}
