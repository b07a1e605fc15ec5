//! Opens archives, and goes through the files in them, however deeply they are packed.

use std::io::Read;

use bzip2::read::MultiBzDecoder;
use flate2::read::MultiGzDecoder;
use jhost_archive::{Archive, MAX_ENTRY_SIZE, Ranged, Source};
use jhost_sdk::{Error, Tree};
use memchr::memmem;

const MAX_DEPTH: u32 = 8;
/// Above this, a zip file is read in parts, since most of it is usually passed over.
const LARGE: u64 = 1 << 20;
/// How xz, Zstandard, Snappy, LZ4, 7z, Debian's packages and RPM start.
const OTHER_FORMATS: [&[u8]; 7] = [
    b"\xfd7zXZ\0",
    b"\x28\xb5\x2f\xfd",
    b"\xff\x06\0\0sNaPpY",
    b"\x04\x22\x4d\x18",
    b"7z\xbc\xaf\x27\x1c",
    b"!<arch>\ndebian",
    b"\xed\xab\xee\xdb",
];

pub fn open_zip<'a>(
    tree: &'a Tree,
    path: &'a str,
) -> jhost_archive::Result<Archive<impl Source + use<'a>>> {
    let read = |at, length| tree.read_range(path, at, length).map_err(Error::into_message);
    Archive::open(Ranged(tree.stat(path).map_or(0, |file| file.size), read))
}

/// A file that is no archive itself, or the part of one that comes before its entries.
pub struct Leaf<'a> {
    /// In the innermost archive, or else in the tree.
    pub path: &'a str,
    /// With the archives that it lies in, as `a.txt in b.jar in c.zip`.
    pub title: &'a str,
    /// Nothing if it is too large, damaged, or packed in a way that cannot be opened.
    pub content: Option<&'a [u8]>,
}

/// Tells formats by their content, since an artifact may have any ending.
pub struct Walk<'a> {
    pub passes_over: &'a dyn Fn(&str) -> bool,
    pub visit: &'a mut dyn FnMut(Leaf<'_>),
}

impl Walk<'_> {
    pub fn file(&mut self, tree: &Tree, path: &str, size: u64) {
        if (self.passes_over)(path) {
            return;
        }
        match (size > LARGE).then(|| open_zip(tree, path)) {
            Some(Ok(zip)) => {
                let script =
                    tree.read_range(path, 0, start_of(&zip).min(size).min(MAX_ENTRY_SIZE)).ok();
                (self.visit)(Leaf { path, title: path, content: script.as_deref() });
                self.zip(&zip, path, 0);
            }
            _ => {
                let content = (size <= MAX_ENTRY_SIZE).then(|| tree.read(path).ok()).flatten();
                self.content(path, path, content, 0);
            }
        }
    }

    fn content(&mut self, path: &str, title: &str, content: Option<Vec<u8>>, depth: u32) {
        let is_closed = |bytes: &[u8]| OTHER_FORMATS.iter().any(|start| bytes.starts_with(start));
        let Some(bytes) = content.as_deref().filter(|it| depth < MAX_DEPTH && !is_closed(it))
        else {
            return (self.visit)(Leaf { path, title, content: None });
        };
        if bytes.starts_with(b"\x1f\x8b\x08") {
            self.content(path, title, read_all(MultiGzDecoder::new(bytes)), depth + 1);
        } else if matches!(bytes, [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..]) {
            self.content(path, title, read_all(MultiBzDecoder::new(bytes)), depth + 1);
        } else if bytes.get(257..262) == Some(b"ustar") {
            if self.tar(bytes, title, depth).is_err() {
                (self.visit)(Leaf { path, title, content: None });
            }
        // The quick look for the end record spares most files a slow one.
        } else if let Some(Ok(zip)) =
            memmem::rfind(bytes, b"PK\x05\x06").map(|_| Archive::open(bytes))
        {
            let script = usize::try_from(start_of(&zip)).ok().and_then(|end| bytes.get(..end));
            (self.visit)(Leaf { path, title, content: script.or(Some(bytes)) });
            self.zip(&zip, title, depth);
        } else {
            (self.visit)(Leaf { path, title, content: Some(bytes) });
        }
    }

    fn zip(&mut self, zip: &Archive<impl Source>, title: &str, depth: u32) {
        for entry in zip.entries().iter().filter(|entry| !entry.is_folder()) {
            self.entry(&entry.name, title, depth, || zip.read_entry(entry).ok());
        }
    }

    fn tar(&mut self, bytes: &[u8], title: &str, depth: u32) -> std::io::Result<()> {
        for entry in tar::Archive::new(bytes).entries()? {
            let entry = entry?;
            let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            self.entry(&path, title, depth, || read_all(entry));
        }
        Ok(())
    }

    fn entry(
        &mut self,
        path: &str,
        outer: &str,
        depth: u32,
        read: impl FnOnce() -> Option<Vec<u8>>,
    ) {
        if !(self.passes_over)(path) {
            self.content(path, &format!("{path} in {outer}"), read(), depth + 1);
        }
    }
}

/// A launch script may come before a zip file's entries.
fn start_of(zip: &Archive<impl Source>) -> u64 {
    zip.entries().iter().map(|entry| entry.offset).min().unwrap_or(u64::MAX)
}

fn read_all(reader: impl Read) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let size = reader.take(MAX_ENTRY_SIZE).read_to_end(&mut bytes).ok()?;
    ((size as u64) < MAX_ENTRY_SIZE).then_some(bytes)
}
