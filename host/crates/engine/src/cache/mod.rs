//! What the host remembers between builds, all of it in the per-user folder.
//!
//! Each folder's name carries the version of its format. Any of these files may be lost or
//! damaged at the cost of time alone.

mod history;
mod memo;
mod notes;
pub(crate) mod sharing;
mod steps;
pub mod upkeep;

use std::path::{Path, PathBuf};

pub(crate) use history::{History, Past, list_changes};
use jhost_store::Digest;
pub(crate) use memo::{Journal, Memo, Reached};
pub(crate) use notes::Notes;
pub(crate) use steps::{Recipe, Record, StepCache};

/// Plug-ins as native code.
pub(crate) const COMPONENTS: &str = "components-v1";
const PROJECTS: &str = "projects-v1";

/// Where the host keeps its notes on one project.
pub fn project_folder(home: &Path, root: &Path) -> PathBuf {
    home.join(PROJECTS).join(Digest::of(root.as_os_str().as_encoded_bytes()).short())
}
