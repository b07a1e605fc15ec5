//! A cursor over big-endian bytes that never reads out of bounds.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

/// Why some bytes are not a class file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    NotAClassFile,
    Truncated,
    /// The index names no constant of the kind that its place requires.
    BadConstant(u16),
    /// The named part breaks the format's rules.
    Malformed(&'static str),
    /// The class has outgrown the format's limits.
    TooLarge,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAClassFile => f.write_str("not a class file"),
            Self::Truncated => f.write_str("the class file is cut short"),
            Self::BadConstant(index) => {
                write!(f, "the class file's constant {index} is missing or of the wrong kind")
            }
            Self::Malformed(part) => write!(f, "the class file has a malformed {part}"),
            Self::TooLarge => f.write_str("the class exceeds the limits of the class file format"),
        }
    }
}

impl std::error::Error for Error {}

/// Reads a class file, or the data of one of its attributes.
#[derive(Clone, Debug)]
pub struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn bytes(&mut self, length: usize) -> Result<&'a [u8]> {
        let (taken, rest) = self.0.split_at_checked(length).ok_or(Error::Truncated)?;
        self.0 = rest;
        Ok(taken)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_be_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_be_bytes)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_be_bytes)
    }

    /// A 16-bit count, then that many items.
    pub fn table<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.u16()?).map(|_| item(self)).collect()
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (taken, rest) = self.0.split_first_chunk().ok_or(Error::Truncated)?;
        self.0 = rest;
        Ok(*taken)
    }
}

/// Appends a 16-bit count or length.
pub(crate) fn put_count(out: &mut Vec<u8>, count: usize) -> Result<()> {
    out.extend(u16::try_from(count).map_err(|_| Error::TooLarge)?.to_be_bytes());
    Ok(())
}
