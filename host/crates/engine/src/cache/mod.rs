//! What the host remembers between builds, all of it in the per-user folder.
//!
//! Each folder's name carries the version of its format. Any of these files may be lost or
//! damaged at the cost of time alone.

mod history;
mod memo;
mod steps;

use std::{
    io,
    path::{Path, PathBuf},
};

pub(crate) use history::{History, Past};
use jhost_store::Digest;
pub(crate) use memo::{Journal, Memo, Reached};
use serde::{Serialize, de::DeserializeOwned};
pub(crate) use steps::{Recipe, Record, StepCache};

/// Where the host keeps its notes on one project.
pub fn project_folder(home: &Path, root: &Path) -> PathBuf {
    home.join("projects-v1").join(Digest::of(root.as_os_str().as_encoded_bytes()).short())
}

/// The value's postcard encoding, after a checksum of it.
pub(crate) fn encode(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let body = postcard::to_stdvec(value).map_err(io::Error::other)?;
    Ok([Digest::of(&body).as_bytes().as_slice(), &body].concat())
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (checksum, body) = bytes.split_first_chunk()?;
    (Digest::of(body).as_bytes() == checksum).then(|| postcard::from_bytes(body).ok())?
}

pub(crate) fn write(path: &Path, value: &impl Serialize) -> io::Result<()> {
    jhost_store::write_atomically(path, &encode(value)?)
}

/// Nothing if the file is missing or damaged.
pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    decode(&std::fs::read(path).ok()?)
}
