//! What the host remembers between builds, all of it in the per-user folder.
//!
//! Each folder's name carries the version of its format. Any of these files may be lost or
//! damaged at the cost of time alone.

mod history;
mod notes;
pub(crate) mod sharing;
mod shortcut;
mod steps;
pub mod upkeep;

pub(crate) use history::{History, LastRun, list_changes};
pub(crate) use notes::Notes;
pub(crate) use shortcut::{FinishedTask, Shortcut};
pub(crate) use steps::{Key, StepCache, TaskResult};

/// Plug-ins as native code.
pub(crate) const COMPONENTS: &str = "components-v1";
