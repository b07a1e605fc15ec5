//! Runs the real jhost binary on throw-away projects.

mod files;
mod fixture;
mod jar;
mod kills;
mod machine;
mod project;
mod run;
mod running;
mod samples;
#[cfg(unix)]
mod servers;
mod statistics;

pub use files::{files_below, names_below, sha256};
pub use fixture::fixture_plugin;
pub use jar::{entry, jar_entries};
pub use kills::{dice, kill_builds, setting};
pub use machine::{
    artifact, binary, dev_home, jdk, local_repository, maven, repository_root, untuned_maven,
};
pub use project::{Project, coordinates, pom};
pub use run::{Jhost, Run, output, wait_until};
pub use running::Running;
pub use samples::{CORE_SOURCE, REACTOR_JARS};
#[cfg(unix)]
pub use servers::Server;
pub use statistics::median;
