//! Digests of files, read in pieces.

use jhost_sdk::{Result, Tree};
use sha2::digest::DynDigest;

const CHUNK: u64 = 1 << 20;

/// A file's digest in hex, by an algorithm as Java names it.
pub fn of(tree: &Tree, path: &str, algorithm: &str) -> Result<String> {
    let mut digest: Box<dyn DynDigest> = match algorithm {
        "MD5" => Box::new(md5::Md5::default()),
        "SHA-1" => Box::new(sha1::Sha1::default()),
        "SHA-256" => Box::new(sha2::Sha256::default()),
        "SHA-384" => Box::new(sha2::Sha384::default()),
        "SHA-512" => Box::new(sha2::Sha512::default()),
        _ => return Err(format!("the digest {algorithm} is not known").into()),
    };
    let size = tree.stat(path).ok_or_else(|| format!("{path} is missing"))?.size;
    for offset in (0..size).step_by(CHUNK as usize) {
        digest.update(&tree.read_range(path, offset, CHUNK)?);
    }
    Ok(digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}
