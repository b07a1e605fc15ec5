//! Small files of the host's own: a value's postcard encoding, after a checksum of it.

use std::{io, path::Path};

use serde::{Serialize, de::DeserializeOwned};

use crate::{Digest, write_atomically};

pub fn encode_record(value: &impl Serialize) -> io::Result<Vec<u8>> {
    // The checksum's place is left free, so that a large record is not copied.
    let mut record =
        postcard::to_extend(value, vec![0; blake3::OUT_LEN]).map_err(io::Error::other)?;
    let (checksum, body) = record.split_at_mut(blake3::OUT_LEN);
    checksum.copy_from_slice(Digest::of(body).as_bytes());
    Ok(record)
}

pub fn decode_record<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (checksum, body) = bytes.split_first_chunk()?;
    (Digest::of(body).as_bytes() == checksum).then(|| postcard::from_bytes(body).ok())?
}

pub fn write_record(path: &Path, value: &impl Serialize) -> io::Result<()> {
    write_atomically(path, encode_record(value)?.as_slice())
}

/// Nothing if the file is missing or damaged.
pub fn read_record<T: DeserializeOwned>(path: &Path) -> Option<T> {
    decode_record(&std::fs::read(path).ok()?)
}
