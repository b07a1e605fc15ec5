//! Between the store and ordinary folders: showing a tree to a tool, and taking its output in.

use std::{io, path::Path};

use fs_err as fs;

use crate::{
    Child, Digest, Entry, Error, Folder, Kind, Result, Store, join,
    objects::{seal, set_mode},
    tree::{MAX_DEPTH, differing},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linking {
    /// Shares files with the store. Only for a folder that nothing can write to.
    HardLink,
    /// Private, writable files.
    Copy,
}

#[derive(Clone, Copy, Debug)]
pub struct OutputLimits {
    pub bytes: u64,
    pub files: u64,
}

impl OutputLimits {
    pub fn check(&self, bytes: u64, files: u64) -> Result<()> {
        if bytes > self.bytes {
            Err(Error::TooLarge(format!("{} MiB", self.bytes >> 20)))
        } else if files > self.files {
            Err(Error::TooLarge(format!("{} files", self.files)))
        } else {
            Ok(())
        }
    }
}

impl Store {
    /// Writes a tree into a folder, which is created if need be.
    pub fn materialize(&self, tree: Digest, folder: &Path, linking: Linking) -> Result<()> {
        self.sync(Digest::EMPTY_TREE, tree, folder, linking)
    }

    /// Turns a folder that holds exactly `old` into `new`, touching only what differs.
    pub fn sync(&self, old: Digest, new: Digest, folder: &Path, linking: Linking) -> Result<()> {
        fs::create_dir_all(folder)?;
        let (old, new) = (self.tree(old)?, self.tree(new)?);
        for (name, before, after) in differing(&old, &new) {
            let path = folder.join(name);
            let mut kept = Digest::EMPTY_TREE;
            match before {
                Some(entry) if !entry.is_folder() => fs::remove_file(&path)?,
                Some(entry) if after.is_some_and(|after| after.is_folder()) => kept = entry.digest,
                Some(_) => fs::remove_dir_all(&path)?,
                None => {}
            }
            match after {
                Some(entry) if entry.is_folder() => {
                    self.sync(kept, entry.digest, &path, linking)?
                }
                Some(entry) => self.materialize_file(entry, &path, linking)?,
                None => {}
            }
        }
        Ok(())
    }

    /// Creates a file that does not exist yet.
    pub fn materialize_file(&self, entry: Entry, path: &Path, linking: Linking) -> Result<()> {
        let object = self.file(entry.digest)?;
        // Links share their mode, and fail across file systems or past a count.
        let may_link = linking == Linking::HardLink && entry.kind == Kind::File;
        if may_link && std::fs::hard_link(&object, path).is_ok() {
            return Ok(());
        }
        let mut copy = fs::File::create_new(path)?;
        io::copy(fs::File::open(object)?.file_mut(), copy.file_mut())?;
        // As a link would have it, so that no tool sees a clock in its inputs.
        copy.file().set_modified(seal())?;
        if entry.kind == Kind::Executable {
            set_mode(copy.file(), 0o755)?;
        }
        Ok(())
    }

    /// Stores the folder `below` of a tool's `root`. Links are rejected, never followed, even if
    /// the tool is still alive and swaps them in.
    pub fn ingest(&self, root: &Path, below: &str, limits: OutputLimits) -> Result<Entry> {
        let mut folder = Folder::open(root)?;
        for name in below.split('/').filter(|name| !name.is_empty()) {
            match folder.child(name.as_ref()) {
                Ok(Child::Folder(child)) => folder = child,
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    return self.put_tree(Vec::new());
                }
                Err(error) => {
                    let message = format!("cannot read the output `{below}`: {error}");
                    return Err(io::Error::new(error.kind(), message).into());
                }
                Ok(_) => return Err(Error::NotPlain(below.to_owned())),
            }
        }
        Ingestion { store: self, limits, bytes: 0, files: 0 }.folder(&folder, below)
    }
}

#[cfg(unix)]
pub fn is_executable(metadata: &std::fs::Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(metadata) & 0o100 != 0
}

#[cfg(not(unix))]
pub fn is_executable(_: &std::fs::Metadata) -> bool {
    false
}

struct Ingestion<'a> {
    store: &'a Store,
    limits: OutputLimits,
    bytes: u64,
    files: u64,
}

impl Ingestion<'_> {
    fn folder(&mut self, folder: &Folder, at: &str) -> Result<Entry> {
        if at.matches('/').count() >= MAX_DEPTH {
            return Err(Error::TooLarge(format!("{MAX_DEPTH} nested folders")));
        }
        let mut entries = Vec::new();
        for name in folder.names()? {
            let name = name.into_string().map_err(|name| {
                io::Error::other(format!("the output file name {name:?} is not UTF-8"))
            })?;
            let path = join(at, &name);
            self.files += 1;
            self.limits.check(self.bytes, self.files)?;
            let entry = match folder.child(name.as_ref())? {
                Child::Folder(child) => self.folder(&child, &path)?,
                Child::File { file, size, executable } => {
                    self.bytes = self.bytes.saturating_add(size);
                    self.limits.check(self.bytes, self.files)?;
                    let (digest, size) = self.store.put_stream(io::Read::take(file, size), size)?;
                    Entry::file(digest, size, executable)
                }
                Child::Other => return Err(Error::NotPlain(path)),
            };
            entries.push((name, entry));
        }
        self.store.put_tree(entries)
    }
}
