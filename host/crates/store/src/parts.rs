//! A file that is put together from bytes and from ranges of stored files, which stay on disk.

use std::{
    io::{self, Read, Seek, SeekFrom, Write},
    ops::Range,
};

use fs_err as fs;

use crate::{Digest, Entry, Result, Store};

#[derive(Default)]
pub(crate) struct Parts {
    parts: Vec<Part>,
    size: u64,
    is_executable: bool,
}

enum Part {
    Bytes(Vec<u8>),
    Stored(Digest, Range<u64>),
}

impl Parts {
    /// Goes on from a stored file, and keeps its mode.
    pub fn after(file: Entry) -> Self {
        let parts = vec![Part::Stored(file.digest, 0..file.size)];
        Self { parts, size: file.size, is_executable: file.is_executable() }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.size += bytes.len() as u64;
        match self.parts.last_mut() {
            Some(Part::Bytes(last)) => last.extend_from_slice(bytes),
            _ => self.parts.push(Part::Bytes(bytes.to_vec())),
        }
    }

    pub fn push_range(&mut self, file: Digest, range: Range<u64>) {
        self.size += range.end - range.start;
        self.parts.push(Part::Stored(file, range));
    }

    pub fn store(&self, store: &Store) -> Result<Entry> {
        let digest = store.put_written(self.size, |sink| {
            self.parts.iter().try_for_each(|part| part.write_to(store, sink))
        })?;
        Ok(Entry::file(digest, self.size, self.is_executable))
    }
}

impl Part {
    fn write_to(&self, store: &Store, sink: &mut dyn Write) -> Result<()> {
        match self {
            Self::Bytes(bytes) => Ok(sink.write_all(bytes)?),
            Self::Stored(digest, Range { start, end }) => {
                let mut file = fs::File::open(store.file(*digest)?)?;
                file.seek(SeekFrom::Start(*start))?;
                match io::copy(&mut file.take(end - start), sink)? == end - start {
                    true => Ok(()),
                    false => Err(store.discard(*digest)),
                }
            }
        }
    }
}
