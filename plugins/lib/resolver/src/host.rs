//! Everything that the resolver needs from outside.

use jhost_build_model::resolution::{Download, Sibling};

pub trait Host {
    /// Fetches in parallel, and answers in the order asked.
    fn fetch(&self, downloads: &[Download]) -> Vec<Result<Fetched, String>>;

    /// In search order, `central` last.
    fn repositories(&self) -> Vec<UserRepository>;

    /// The modules of this build that have these ids.
    fn siblings(&self, group: &str, artifact: &str) -> Result<Vec<Sibling>, String>;

    /// The value of `-D name`.
    fn user_property(&self, name: &str) -> Option<String>;

    /// A property of Maven's JVM, or `env.NAME`.
    fn system_property(&self, name: &str) -> Option<String>;
}

#[derive(Clone, Debug)]
pub enum Fetched {
    Found(Vec<u8>),
    /// These places lack it.
    Missing(Vec<String>),
}

#[derive(Clone, Debug)]
pub struct UserRepository {
    pub id: String,
    pub releases: bool,
    pub snapshots: bool,
}
