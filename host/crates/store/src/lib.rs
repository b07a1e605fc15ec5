//! The content-addressed store: files and trees by their BLAKE3 digest.
//!
//! Objects appear by rename and never change, so any number of processes can share a store
//! without locks. It knows nothing of steps.

mod builder;
mod digest;
mod disk;
mod draft;
mod folder;
mod objects;
mod parts;
mod records;
mod stamp;
mod tree;

use std::io;

pub use builder::TreeBuilder;
pub use digest::Digest;
pub use disk::{Linking, OutputLimits, is_executable};
pub use draft::Draft;
pub use folder::{Child, Folder, Found};
pub use jhost_text::join;
pub use objects::{Store, is_sealed, write_atomically, write_sealed, write_shared};
pub use records::{decode_record, encode_record, read_record, write_record};
pub use stamp::Stamp;
pub use tree::{Change, Entry, Kind, MAX_DEPTH, Tree, check_path};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The engine answers this by building again without trusting its cache.
    #[error("the stored object {0} is missing or damaged")]
    Damaged(Digest),
    #[error("`{0}` is not a plain relative path: use `/` between names, and no `.` or `..`")]
    BadPath(String),
    #[error("there is no file `{0}` in the tree")]
    NoSuchFile(String),
    #[error("`{0}` is both a file and a folder")]
    Clash(String),
    #[error("the output `{0}` is a link or a special file; only files and folders are kept")]
    NotPlain(String),
    #[error("the output exceeds the limit of {0}")]
    TooLarge(String),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[cfg(test)]
mod tests;
