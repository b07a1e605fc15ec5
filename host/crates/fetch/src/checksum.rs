//! Pins, and the checksums that repositories publish.

use std::fmt;
use std::io::{self, Read};
use std::path::Path;

use sha2::digest::DynDigest;

use crate::{ChecksumPolicy, Error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Md5,
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

impl Algorithm {
    const FOR_PINS: [Self; 5] =
        [Self::Sha1, Self::Sha224, Self::Sha256, Self::Sha384, Self::Sha512];

    /// With the endings of their files. MD5 is sought only where the want of a checksum would fail.
    pub fn published_under(policy: Option<ChecksumPolicy>) -> &'static [(Self, &'static str)] {
        match policy {
            Some(ChecksumPolicy::Fail) => &[(Self::Sha1, "sha1"), (Self::Md5, "md5")],
            _ => &[(Self::Sha1, "sha1")],
        }
    }

    /// The checksum files that go with an upload: Maven's two, or those that its property lists.
    pub fn for_uploads(listed: Option<&str>) -> Result<Vec<Self>, Error> {
        let named = |name: &str| {
            let mut known = Self::FOR_PINS.into_iter().chain([Self::Md5]);
            known.find(|it| it.name() == name.trim()).ok_or_else(|| {
                Error::Configuration(format!(
                    "the checksum `{name}` is not known: choose from MD5, SHA-1, SHA-256 and SHA-512"
                ))
            })
        };
        listed.unwrap_or("SHA-1,MD5").split(',').map(named).collect()
    }

    /// That of a checksum file.
    pub fn ending(self) -> String {
        self.name().replace('-', "").to_lowercase()
    }

    pub fn hex_of(self, bytes: &[u8]) -> String {
        let mut hasher = self.hasher();
        hasher.update(bytes);
        hex(&hasher.finalize())
    }

    fn name(self) -> &'static str {
        match self {
            Self::Md5 => "MD5",
            Self::Sha1 => "SHA-1",
            Self::Sha224 => "SHA-224",
            Self::Sha256 => "SHA-256",
            Self::Sha384 => "SHA-384",
            Self::Sha512 => "SHA-512",
        }
    }

    fn hasher(self) -> Box<dyn DynDigest> {
        match self {
            Self::Md5 => Box::<md5::Md5>::default(),
            Self::Sha1 => Box::<sha1::Sha1>::default(),
            Self::Sha224 => Box::<sha2::Sha224>::default(),
            Self::Sha256 => Box::<sha2::Sha256>::default(),
            Self::Sha384 => Box::<sha2::Sha384>::default(),
            Self::Sha512 => Box::<sha2::Sha512>::default(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checksum {
    algorithm: Algorithm,
    hex: String,
}

impl Checksum {
    /// Reads `SHA-256/<hex>`, in any case and with or without the hyphen.
    pub fn pin(text: &str) -> Result<Self, Error> {
        let parse = || {
            let (name, hex) = text.split_once('/')?;
            let is_named = |known: &Algorithm| {
                known.name().replace('-', "").eq_ignore_ascii_case(&name.replace('-', ""))
            };
            Self::new(Algorithm::FOR_PINS.into_iter().find(is_named)?, hex)
        };
        parse().ok_or_else(|| Error::InvalidPin(text.to_owned()))
    }

    /// Reads a checksum file, in which a file name may stand before or after the checksum.
    pub fn published(algorithm: Algorithm, text: &str) -> Option<Self> {
        text.split_whitespace().find_map(|word| Self::new(algorithm, word))
    }

    fn new(algorithm: Algorithm, hex: &str) -> Option<Self> {
        let fits = hex.len() == 2 * algorithm.hasher().output_size()
            && hex.bytes().all(|byte| byte.is_ascii_hexdigit());
        fits.then(|| Self { algorithm, hex: hex.to_ascii_lowercase() })
    }

    /// The file's actual checksum, if it is not this one.
    pub async fn mismatch(&self, file: &Path) -> io::Result<Option<Self>> {
        let (algorithm, file) = (self.algorithm, file.to_owned());
        let actual = tokio::task::spawn_blocking(move || Self::of_file(algorithm, &file)).await??;
        Ok((actual != *self).then_some(actual))
    }

    /// Fails unless the file, which the user knows as `address`, has this pinned checksum.
    pub async fn verify_pin(&self, file: &Path, address: &str) -> Result<(), Error> {
        match self.mismatch(file).await? {
            None => Ok(()),
            Some(actual) => Err(Error::PinMismatch {
                address: address.to_owned(),
                expected: self.to_string(),
                actual: actual.to_string(),
            }),
        }
    }

    /// Fails unless the file, which the user knows as `address`, has this published checksum.
    pub async fn verify_published(&self, file: &Path, address: &str) -> Result<(), Error> {
        match self.mismatch(file).await? {
            None => Ok(()),
            Some(actual) => Err(Error::Corrupt {
                address: address.to_owned(),
                expected: self.to_string(),
                actual: actual.to_string(),
            }),
        }
    }

    fn of_file(algorithm: Algorithm, file: &Path) -> io::Result<Self> {
        let mut file = fs_err::File::open(file)?;
        let mut hasher = algorithm.hasher();
        let mut buffer = vec![0; 64 * 1024];
        loop {
            match file.read(&mut buffer)? {
                0 => break,
                length => hasher.update(&buffer[..length]),
            }
        }
        Ok(Self { algorithm, hex: hex(&hasher.finalize()) })
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The warning for a file that a lax policy lets through.
pub fn mismatch(address: &str) -> String {
    format!("{address} does not match the checksum that its repository publishes")
}

impl fmt::Display for Checksum {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.algorithm.name(), self.hex)
    }
}
