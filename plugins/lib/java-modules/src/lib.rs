//! The Java module system, as far as a build needs it.
//!
//! [`source`] and [`class`] read a module's [`Descriptor`]; [`tags`] and [`pin`] read the build
//! settings in its Javadoc. [`paths`] is the one place that decides between class path and module
//! path, for every tool, and [`edits`] applies the user's changes to the resulting command line.

pub mod class;
mod descriptor;
pub mod edits;
pub mod identity;
mod inputs;
pub mod paths;
pub mod pin;
#[cfg(feature = "sdk")]
mod sdk;
pub mod source;
pub mod tags;

pub use descriptor::{
    Descriptor, Package, Provides, Requires, is_platform, is_qualified_name, is_version,
};
pub use inputs::{Found, Inputs};
#[cfg(feature = "sdk")]
pub use sdk::{jdk_release, jenesis_folders};

pub const SOURCE_FILE: &str = "module-info.java";
pub const CLASS_FILE: &str = "module-info.class";
