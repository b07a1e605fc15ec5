//! The guard suite: what hostile tests, processors, plug-ins and project files cannot do.
//!
//! Every attempt aims at a canary file, a loopback listener or a process that the test made.
//! The suite needs the full jail, a JDK, Python and Node.js.

#![cfg(target_os = "linux")]

mod attempts;
mod commands;
mod containers;
mod conversations;
mod copies;
mod driver;
mod large_copies;
mod lifetime;
mod limits;
mod plugins;
mod processes;
mod project_files;
mod reads;
mod rig;
mod scene;
mod systems;
mod verdicts;
mod verification;
mod workers;
mod writes;
