//! Starts a program that can reach only what it was given.
//!
//! This crate is the one seam to the operating system's confinement: `linux` and `portable` offer
//! the same items, and the latter confines nothing. It knows nothing of trees, steps or toolchains.
//!
//! A jail is built by the running binary, started again as a *helper*, because namespaces cannot be
//! entered by a process with threads. So `main` must call [`run_if_helper`] before anything else.

mod helper;
mod level;
mod spec;
mod suspects;

#[cfg(target_os = "linux")]
mod either;
#[cfg(target_os = "linux")]
mod linux;
mod portable;

use std::sync::OnceLock;

#[cfg(target_os = "linux")]
use either as system;
#[cfg(not(target_os = "linux"))]
use portable as system;

pub use helper::{helper_command, is_helper, use_helper};
pub use level::Level;
pub use portable::exit_code;
pub use spec::{Access, Bind, Ending, HOME, Limit, Limits, Spec, Stocked, TEMPORARY, USER};
pub use suspects::Suspects;
pub use system::{
    Jailed, Stopper, Watch, ask_to_end, descendants_memory, detach, end_with_parent, is_listening,
    most_followed, physical_memory, run_if_helper, spawn,
};

/// The strongest confinement that this system offers. The first call builds a trial jail.
pub fn level() -> &'static Level {
    static LEVEL: OnceLock<Level> = OnceLock::new();
    LEVEL.get_or_init(system::probe)
}
