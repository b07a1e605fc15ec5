//! Objects on disk: writing them atomically, and noticing when one has been damaged.

use std::{
    collections::HashMap,
    io::{self, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
    sync::{
        Arc, OnceLock, RwLock,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use fs_err as fs;
use tempfile::NamedTempFile;

use crate::{Digest, Error, Result, Tree};

/// The folder's name carries the version of the format.
const FOLDER: &str = "store-v1";
/// Files up to this size are hashed in memory, so that a known one costs no write.
const SMALL: u64 = 4 << 20;

/// Every object has this modification time. A write to one moves it, so a single `stat` tells
/// whether an object is still as it was stored.
pub(crate) fn seal() -> SystemTime {
    UNIX_EPOCH + Duration::from_secs(946_684_800)
}

type Supplier = Box<dyn Fn(&[Digest]) + Send + Sync>;

pub struct Store {
    objects: PathBuf,
    scratch: PathBuf,
    pub(crate) trees: RwLock<HashMap<Digest, Arc<Tree>>>,
    saw_damage: AtomicBool,
    fallback: OnceLock<Supplier>,
}

impl Store {
    /// Opens the store inside the per-user folder. Nothing is created until something is stored.
    pub fn open(home: &Path) -> Self {
        let root = home.join(FOLDER);
        Self {
            objects: root.join("objects"),
            scratch: root.join("tmp"),
            trees: RwLock::default(),
            saw_damage: AtomicBool::new(false),
            fallback: OnceLock::new(),
        }
    }

    /// Names who is asked to store an object that is read but missing.
    pub fn fall_back_on(&self, supplier: impl Fn(&[Digest]) + Send + Sync + 'static) {
        let _ = self.fallback.set(Box::new(supplier));
    }

    /// Asks at once for those of these objects that are missing, which saves a request for each.
    pub fn prefetch(&self, digests: &[Digest]) {
        self.fallback.get().iter().for_each(|supply| supply(digests));
    }

    pub fn put(&self, bytes: &[u8]) -> Result<Digest> {
        let digest = Digest::of(bytes);
        if !self.has(digest) {
            let mut file = self.temporary()?;
            file.write_all(bytes)?;
            self.publish(file, digest)?;
        }
        Ok(digest)
    }

    /// Stores what a reader yields, of which `expected` bytes are a guess. Returns the true size.
    pub fn put_stream(&self, mut reader: impl Read, expected: u64) -> Result<(Digest, u64)> {
        let mut head = Vec::with_capacity(expected.min(SMALL) as usize + 1);
        if (reader.by_ref().take(SMALL).read_to_end(&mut head)? as u64) < SMALL {
            return Ok((self.put(&head)?, head.len() as u64));
        }
        let mut size = 0;
        let digest = self.put_written(SMALL, |sink| {
            size = io::copy(&mut head.chain(reader), sink)?;
            Ok(())
        })?;
        Ok((digest, size))
    }

    /// Stores what `write` writes, which is at least `size` bytes. Only a small file is held in memory.
    pub(crate) fn put_written(
        &self,
        size: u64,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<Digest> {
        if size < SMALL {
            let mut bytes = Vec::with_capacity(size as usize);
            write(&mut bytes)?;
            return self.put(&bytes);
        }
        let mut draft = self.draft()?;
        write(&mut draft)?;
        draft.publish()
    }

    /// Copies a file into the store. Returns its digest and size.
    pub fn put_file(&self, path: &Path) -> Result<(Digest, u64)> {
        let file = fs::File::open(path)?;
        let expected = file.metadata()?.len();
        self.put_stream(file, expected)
    }

    /// The folder of all objects, each at [`Digest::path_in`], and that of unfinished ones.
    pub fn folders(&self) -> (&Path, &Path) {
        (&self.objects, &self.scratch)
    }

    /// Whether the object is here and untouched.
    pub fn has(&self, digest: Digest) -> bool {
        is_sealed(&self.location(digest))
    }

    /// The object's file, which must not be written to.
    pub fn file(&self, digest: Digest) -> Result<PathBuf> {
        // A cache that was copied or restored has lost its times, but not its content.
        if !self.has(digest) {
            self.put(&self.read(digest)?)?;
        }
        Ok(self.location(digest))
    }

    /// Reads a whole object and checks it against its digest.
    pub fn read(&self, digest: Digest) -> Result<Vec<u8>> {
        if let Some(supply) = self.fallback.get().filter(|_| !self.has(digest)) {
            supply(&[digest]);
        }
        match fs::read(self.location(digest)) {
            Ok(bytes) if Digest::of(&bytes) == digest => Ok(bytes),
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error.into()),
            _ => Err(self.discard(digest)),
        }
    }

    pub fn read_range(&self, digest: Digest, offset: u64, length: u64) -> Result<Vec<u8>> {
        let mut file = fs::File::open(self.file(digest)?)?;
        let available = file.metadata()?.len().saturating_sub(offset).min(length);
        let mut bytes = vec![0; available as usize];
        if available > 0 {
            file.seek(SeekFrom::Start(offset))?;
            file.read_exact(&mut bytes)?;
        }
        Ok(bytes)
    }

    /// Whether an object has turned out to be missing or damaged.
    pub fn saw_damage(&self) -> bool {
        self.saw_damage.load(Ordering::Relaxed)
    }

    /// Removes a bad object, so that whoever makes it next stores it anew.
    pub(crate) fn discard(&self, digest: Digest) -> Error {
        let _ = std::fs::remove_file(self.location(digest));
        self.saw_damage.store(true, Ordering::Relaxed);
        Error::Damaged(digest)
    }

    pub(crate) fn location(&self, digest: Digest) -> PathBuf {
        digest.path_in(&self.objects)
    }

    pub(crate) fn temporary(&self) -> io::Result<NamedTempFile> {
        temporary_in(&self.scratch)
    }

    pub(crate) fn publish(&self, file: NamedTempFile, digest: Digest) -> io::Result<()> {
        file.as_file().set_modified(seal())?;
        set_mode(file.as_file(), 0o444)?;
        persist(file, &self.location(digest))
    }
}

/// Whether a file is there, and nothing has written to it since [`write_sealed`].
pub fn is_sealed(path: &Path) -> bool {
    std::fs::metadata(path).and_then(|metadata| metadata.modified()).is_ok_and(|at| at == seal())
}

/// Like [`write_atomically`], for a file that is too large to checksum at every use.
pub fn write_sealed(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = temporary_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    file.as_file().sync_data()?;
    file.as_file().set_modified(seal())?;
    persist(file, path)
}

/// Replaces a file in one step, so that a reader or a crash never sees a part of it.
pub fn write_atomically(path: &Path, mut content: impl io::Read) -> io::Result<()> {
    let mut file = temporary_in(path.parent().unwrap_or(Path::new(".")))?;
    io::copy(&mut content, &mut file)?;
    persist(file, path)
}

/// Like [`write_atomically`], for a folder that other users read too.
pub fn write_shared(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = temporary_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    set_mode(file.as_file(), 0o644)?;
    persist(file, path)
}

fn temporary_in(folder: &Path) -> io::Result<NamedTempFile> {
    NamedTempFile::new_in(folder).or_else(|_| {
        fs::create_dir_all(folder)?;
        NamedTempFile::new_in(folder)
    })
}

fn persist(file: NamedTempFile, path: &Path) -> io::Result<()> {
    let Err(refused) = file.persist(path) else { return Ok(()) };
    fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
    fs::rename(refused.file.path(), path)
}

#[cfg(unix)]
pub(crate) fn set_mode(file: &std::fs::File, mode: u32) -> io::Result<()> {
    file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(mode))
}

#[cfg(not(unix))]
pub(crate) fn set_mode(_: &std::fs::File, _: u32) -> io::Result<()> {
    Ok(())
}
