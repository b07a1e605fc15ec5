//! The files and folders through which the stock plug-ins meet, as types.
//!
//! A layout writes a [`project::Project`]; a resolver writes a [`resolution::Resolution`] for each
//! of its modules; the assembler wires steps and configures them with the remaining types.
//! Paths start at the project's root unless a field says otherwise.

pub mod arrange;
pub mod class_folders;
pub mod compile;
pub mod coverage;
pub mod deployment;
pub mod folders;
pub mod jar;
pub mod lifecycle;
pub mod maven;
pub mod metadata;
pub mod module_facts;
pub mod path;
pub mod plan;
pub mod plugins;
pub mod project;
pub mod resolution;
pub mod resources;
pub mod test;
pub mod toolchain;
