//! One entry of an archive, and the compression of its data.

use std::borrow::Cow;

use miniz_oxide::{deflate::compress_to_vec, inflate::decompress_to_vec_with_limit};

use crate::{Error, Result};

/// The most that is inflated into memory for one entry.
pub const MAX_ENTRY_SIZE: u64 = 256 << 20;

const STORED: u16 = 0;
const DEFLATED: u16 = 8;
/// The fastest level: several times the default's speed, for about a tenth more bytes.
const LEVEL: u8 = 1;

/// An entry as the central directory lists it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// As written in the archive, so not necessarily a safe path. A folder's ends in `/`.
    pub name: String,
    pub packed: Packed,
    /// Where its local header starts.
    pub offset: u64,
}

impl Entry {
    pub fn is_folder(&self) -> bool {
        self.name.ends_with('/')
    }
}

/// How an entry's data is stored. The default describes no data, as for a folder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Packed {
    pub method: u16,
    pub crc: u32,
    pub size: u64,
    pub packed_size: u64,
}

impl Packed {
    /// Describes data that goes into an archive as it is, and is too large to hold at once.
    pub fn stored<E>(
        chunks: impl Iterator<Item = std::result::Result<Vec<u8>, E>>,
    ) -> std::result::Result<Self, E> {
        let (mut hasher, mut size) = (crc32fast::Hasher::new(), 0);
        for chunk in chunks {
            let chunk = chunk?;
            hasher.update(&chunk);
            size += chunk.len() as u64;
        }
        Ok(Self { method: STORED, crc: hasher.finalize(), size, packed_size: size })
    }

    pub(crate) fn unpack(&self, data: Vec<u8>) -> Result<Vec<u8>> {
        let content = match self.method {
            STORED => data,
            // The spare byte lets data of exactly the stated size reach its end marker.
            DEFLATED => decompress_to_vec_with_limit(&data, self.size as usize + 1)
                .map_err(|_| Error("its compressed data is damaged".into()))?,
            other => return Err(Error(format!("compression method {other} is not supported"))),
        };
        if content.len() as u64 != self.size || crc32fast::hash(&content) != self.crc {
            return Err(Error("its content does not match its size and checksum".into()));
        }
        Ok(content)
    }
}

/// Deflates an entry's content, unless that would not make it smaller.
pub fn pack(content: &[u8]) -> (Packed, Cow<'_, [u8]>) {
    let deflated = compress_to_vec(content, LEVEL);
    let (method, data) = if deflated.len() < content.len() {
        (DEFLATED, Cow::Owned(deflated))
    } else {
        (STORED, Cow::Borrowed(content))
    };
    let (size, packed_size) = (content.len() as u64, data.len() as u64);
    (Packed { method, crc: crc32fast::hash(content), size, packed_size }, data)
}
