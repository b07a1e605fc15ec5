//! A file of records, of which the first is whole and each later one says what has changed.
//!
//! ```text
//! id (8 bytes)  length (8 bytes)  record  length  record  …
//! ```
//!
//! It is overwritten in place, which costs no flush. Each record has a checksum and repeats the id,
//! so a write that was cut short shows.

use std::io::{self, Read, Seek, SeekFrom, Write};

use jhost_store::{decode_record, encode_record};
use serde::{Serialize, de::DeserializeOwned};

use crate::folders::Lock;

/// The file as it was last read or written.
#[derive(Default)]
pub struct Journal {
    id: [u8; 8],
    length: u64,
    /// Up to the end of the first record.
    whole_length: u64,
}

impl Journal {
    /// Nothing if the file is empty or damaged.
    pub fn read<T: DeserializeOwned>(lock: &mut Lock) -> Option<(Self, Vec<T>)> {
        let mut bytes = Vec::new();
        lock.0.rewind().and_then(|()| lock.0.read_to_end(&mut bytes)).ok()?;
        let (id, mut rest) = bytes.split_first_chunk()?;
        let (mut records, mut whole_length) = (Vec::new(), None);
        while !rest.is_empty() {
            let (length, after) = rest.split_first_chunk()?;
            let record;
            (record, rest) =
                after.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
            let (own_id, record): ([u8; 8], T) = decode_record(record)?;
            records.push((own_id == *id).then_some(record)?);
            whole_length.get_or_insert((bytes.len() - rest.len()) as u64);
        }
        Some((Self { id: *id, length: bytes.len() as u64, whole_length: whole_length? }, records))
    }

    /// Whether the next record should be a whole one, as the changes outweigh the last.
    pub fn is_due_anew(&self) -> bool {
        self.length >= 2 * self.whole_length
    }

    pub fn write(
        &mut self,
        lock: &mut Lock,
        record: &impl Serialize,
        is_whole: bool,
    ) -> io::Result<()> {
        let mut bytes = Vec::new();
        if is_whole {
            *self = Self { id: fastrand::u64(..).to_le_bytes(), ..Self::default() };
            bytes.extend(self.id);
        }
        let record = encode_record(&(self.id, record))?;
        bytes.extend((record.len() as u64).to_le_bytes());
        bytes.extend(record);
        lock.0.seek(SeekFrom::Start(self.length))?;
        lock.0.write_all(&bytes)?;
        self.length += bytes.len() as u64;
        if is_whole {
            self.whole_length = self.length;
            lock.0.set_len(self.length)?;
        }
        Ok(())
    }

    pub fn is_unchanged(&self, lock: &mut Lock) -> bool {
        let mut id = [0; 8];
        lock.0.rewind().and_then(|()| lock.0.read_exact(&mut id)).is_ok()
            && id == self.id
            && lock.0.metadata().is_ok_and(|it| it.len() == self.length)
    }
}
