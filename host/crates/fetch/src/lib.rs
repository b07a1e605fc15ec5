//! Files from repositories and to them: the host's side of `fetch`, and of the effect `deploy`.
//!
//! A plug-in names a path and the repositories to try. This crate knows their addresses and
//! credentials, which never leave it, and answers with a verified file on disk. It knows nothing
//! of POMs, trees or steps.

mod cache;
mod checksum;
mod deploy;
mod error;
mod fetcher;
mod http;
mod jvm;
mod maven_home;
mod mirror;
mod options;
mod passwords;
mod proxy;
mod repository;
mod request;
mod routes;
mod rules;
mod search;
mod settings;
#[cfg(test)]
mod tests;
mod toolchains;
mod trust;
mod xml;

pub use deploy::{
    PASSPHRASE_PROPERTY, Release, ReleaseFile, SIGNING_VARIABLES, Signing, timestamp,
};
pub use error::Error;
pub use fetcher::Fetcher;
pub use jvm::jvm_words;
pub use options::{ConfiguredRepository, Options, Patience, Progress};
pub use request::{Answer, Found, RepositoryPolicy, Request, Source};
pub use rules::ChecksumPolicy;
pub use toolchains::DeclaredJdk;
