//! Maven's project model, and the builder of effective POMs, as Maven 3.9 has them.
//!
//! A [`Builder`] reads a POM and its parents through a [`Source`], then applies, in this order,
//! profiles, inheritance, interpolation, plug-in management, imported BOMs and dependency
//! management. It does no I/O of its own, and never sees an absolute path: see [`paths`].

mod activation;
mod builder;
mod configuration;
mod interpolation;
mod merge;
mod model;
pub mod paths;
mod pins;
mod platform;
mod reader;
mod source;
mod super_pom;
mod validation;

pub use activation::Activator;
pub use builder::{Builder, Effective, Failure};
pub use configuration::merge_configuration;
pub use interpolation::{MAX_EXPANSION, expand};
pub use jhost_xml::{Element, Error, Location};
pub use model::*;
pub use pins::Pin;
pub use platform::{MAVEN_VERSION, Platform};
pub use reader::{Strictness, read_model, read_settings};
pub use source::{Answer, Source, Wanted};
pub use validation::{check_classifiers, is_valid_id, is_valid_version};
