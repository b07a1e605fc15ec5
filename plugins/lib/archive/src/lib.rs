//! Jars: reading them in ranges, writing them reproducibly, and their manifests.
//!
//! Nothing here touches a file. [`Archive`] asks a [`Source`] only for the directory and the
//! entries that are wanted, and [`Writer`] hands out the bytes around each entry's data, so
//! that a plug-in can leave most of a jar outside its memory.

mod entry;
mod manifest;
mod read;
mod time;
mod write;

pub use entry::{Entry, MAX_ENTRY_SIZE, Packed, pack};
pub use manifest::{Attributes, MANIFEST_PATH, Manifest};
pub use read::{Archive, Ranged, Source};
pub use time::Timestamp;
pub use write::{Writer, jar_order, write_jar};

/// What is wrong with an archive. The caller knows, and adds, which one it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

pub type Result<T> = std::result::Result<T, Error>;

impl std::fmt::Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<Error> for String {
    fn from(error: Error) -> Self {
        error.0
    }
}

/// The four bytes that start each record of a zip file.
mod signature {
    pub const LOCAL_HEADER: u32 = 0x0403_4b50;
    pub const DIRECTORY_HEADER: u32 = 0x0201_4b50;
    pub const END: u32 = 0x0605_4b50;
    pub const ZIP64_END: u32 = 0x0606_4b50;
    pub const ZIP64_LOCATOR: u32 = 0x0706_4b50;
}

/// The id of the extra field that holds sizes and offsets beyond 32 bits.
const ZIP64_FIELD: u16 = 1;
/// In a 32-bit field, says that the value is in the zip64 field.
const OVERFLOW: u64 = u32::MAX as u64;
