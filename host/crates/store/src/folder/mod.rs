//! Reading and changing a folder that somebody else controls, without ever following a link.

#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;

use std::{fs::File, io};

#[cfg(not(unix))]
pub use portable::Folder;
#[cfg(unix)]
pub use unix::Folder;

use crate::Stamp;

/// Something in a folder, opened.
pub enum Child {
    Folder(Folder),
    File { file: File, size: u64, executable: bool },
    Other,
}

/// Something in a folder, only looked at.
#[derive(Clone, Copy, PartialEq)]
pub enum Found {
    Folder,
    File(Stamp),
    Other,
}

impl Folder {
    /// Nothing for a link, or anything else that is not a plain file.
    pub fn stamp_of_file(&self, name: &str) -> Option<Stamp> {
        match self.examine(name.as_ref()) {
            Ok(Some(Found::File(stamp))) => Some(stamp),
            _ => None,
        }
    }
}

/// Nothing if the file has vanished.
fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}
