//! Files from repositories: the host's side of the `fetch` capability.
//!
//! A plug-in names a path and the repositories to try. This crate knows their addresses and
//! credentials, which never leave it, and answers with a verified file on disk. It knows nothing
//! of POMs, trees or steps.

mod cache;
mod checksum;
mod error;
mod fetcher;
mod http;
mod maven_home;
mod mirror;
mod options;
mod proxy;
mod repository;
mod request;
mod routes;
mod search;
mod settings;
#[cfg(test)]
mod tests;
mod xml;

pub use error::Error;
pub use fetcher::Fetcher;
pub use options::{ConfiguredRepository, Options, Patience, Progress};
pub use request::{Answer, Found, RepositoryPolicy, Request, Source};
