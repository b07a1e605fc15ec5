//! What is asked of the fetcher, and what it answers.

use std::path::PathBuf;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::Error;

const LONGEST_PATH: usize = 1024;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Request {
    /// A path within a repository.
    pub path: String,
    /// Where to look, in order.
    pub sources: Vec<Source>,
    /// The checksum that the file must have, as `<algorithm>/<hex>`.
    pub pin: Option<String>,
    /// Seconds after which a download, or its absence, is out of date.
    pub expires: Option<u64>,
}

/// A repository that the user has by this id or, with an address, one that the project declares.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Source {
    pub id: String,
    pub url: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    pub found: Option<Found>,
    /// The endpoints that lacked the file, worded for an error message.
    pub tried: Vec<String>,
    /// Each file, present or absent, whose change could change this answer.
    pub consulted: Vec<PathBuf>,
    /// When to ask again even if no such file changed. `-U` applies to every answer that has one.
    pub expires: Option<SystemTime>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Found {
    pub file: PathBuf,
    /// The id of the [`Source`] that had it.
    pub origin: String,
}

/// What a plug-in may know of one of the user's repositories.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RepositoryPolicy {
    pub id: String,
    pub releases: bool,
    pub snapshots: bool,
}

impl Answer {
    pub(crate) fn expire_by(&mut self, time: SystemTime) {
        self.expires = Some(self.expires.map_or(time, |earlier| earlier.min(time)));
    }
}

/// Accepts only paths that stay inside a repository, on disk and in a URL alike.
pub(crate) fn check_path(path: &str) -> Result<(), Error> {
    let is_plain = |segment: &str| {
        !matches!(segment, "" | "." | "..")
            && !segment.chars().any(|c| c.is_control() || matches!(c, '\\' | ':'))
    };
    if path.len() <= LONGEST_PATH && path.split('/').all(is_plain) {
        Ok(())
    } else {
        Err(Error::InvalidPath(path.to_owned()))
    }
}
