//! What can go wrong. No message holds a credential.

use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {problem}", .file.display())]
    Settings { file: PathBuf, problem: String },
    #[error("{0}")]
    Configuration(String),
    #[error(
        "no repository is configured: set MAVEN_REPOSITORY_URI to one, or put Maven's `mvn` on the PATH"
    )]
    NoRepository,
    #[error("{0:?} is not a valid path in a repository")]
    InvalidPath(String),
    #[error(
        "{0:?} is not a checksum: write SHA-256/<hex>, or use SHA-1, SHA-224, SHA-384 or SHA-512"
    )]
    InvalidPin(String),
    #[error("{address} does not match its pin\n  pinned: {expected}\n  actual: {actual}")]
    PinMismatch { address: String, expected: String, actual: String },
    #[error(
        "{address} does not match the checksum that its repository publishes\n  published: {expected}\n  actual:    {actual}\n  --lax-checksums would take it all the same"
    )]
    Corrupt { address: String, expected: String, actual: String },
    #[error("{0} has no checksum in its repository, and the checksum policy is `fail`")]
    NoChecksum(String),
    #[error("cannot download {url}: {problem}")]
    Transfer { url: String, problem: String },
    #[error("cannot upload {url}: {problem}")]
    Upload { url: String, problem: String },
    #[error("cannot sign {file}: {problem}")]
    Signature { file: String, problem: String },
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
