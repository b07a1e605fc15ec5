//! Tools that stay warm between commands.
//!
//! A worker speaks JSON Lines on its standard input and output, and may answer out of order:
//!
//! ```text
//! {"id":1,"args":["-d","/jhost/work/3f9c/classes","/jhost/in/77ab-0/A.java"]}
//! {"id":1,"exit":0,"stdout":"","stderr":""}
//! ```
//!
//! Before its answer, it may exchange any number of `{"id":1,"message":"text"}` with the caller.
//!
//! A `relay` holds that conversation. It lives in this process if the worker ends with the build, and
//! otherwise in a `supervisor`, which any jhost can reach through a `socket`. There is no daemon
//! besides.

mod link;
mod pool;
mod relay;
mod request;
mod site;
#[cfg(unix)]
mod socket;
#[cfg(unix)]
pub(crate) mod supervisor;

use std::path::{Path, PathBuf};

pub(crate) use pool::Pool;
pub(crate) use request::Request;
use serde::{Deserialize, Serialize};
pub(crate) use site::Site;

/// A worker that outlives builds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Status {
    /// The supervisor's process id.
    pub pid: u32,
    pub project: PathBuf,
    /// Such as `java (jdk 17.0.15)`.
    pub title: String,
    /// Requests so far.
    pub requests: u64,
    /// Nothing while it is at work.
    pub idle_seconds: Option<u64>,
    /// In bytes, as last measured. Nothing where the system does not tell.
    #[serde(default)]
    pub memory: Option<u64>,
}

/// The workers of a per-user folder, by project.
#[cfg(unix)]
pub fn list(home: &Path) -> Vec<Status> {
    let mut all: Vec<_> =
        socket::connect_to_all(&crate::folders::Root::at(home)).map(|line| line.status).collect();
    all.sort_by(|a, b| (&a.project, a.pid).cmp(&(&b.project, b.pid)));
    all
}

/// Ends the workers of one project, or of all, and returns them once they are gone.
#[cfg(unix)]
pub fn stop(home: &Path, project: Option<&Path>) -> Vec<Status> {
    let lines = socket::connect_to_all(&crate::folders::Root::at(home));
    lines
        .filter(|line| project.is_none_or(|project| line.status.project == project))
        .map(socket::Line::stop)
        .collect()
}

#[cfg(not(unix))]
pub fn list(_: &Path) -> Vec<Status> {
    Vec::new()
}

#[cfg(not(unix))]
pub fn stop(_: &Path, _: Option<&Path>) -> Vec<Status> {
    Vec::new()
}
