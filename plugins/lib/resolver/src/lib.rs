//! Resolves dependencies as Maven 3.9 does: the same versions and scopes, in the same order.
//!
//! [`resolve`] collects the graph of every version that anyone asks for, picks one winner for each
//! artifact, and lists the winners depth first. It reads POMs and version lists, never jars, and
//! does all its I/O through a [`Host`].

mod artifact;
mod collect;
mod convert;
mod descriptor;
mod explain;
mod graph;
mod host;
mod mediation;
mod metadata;
mod order;
mod range;
mod remote;
mod resolve;
#[cfg(feature = "sdk")]
mod sdk;
#[cfg(test)]
mod tests;
mod version;

pub use convert::{declared, declared_repository};
pub use host::{Fetched, Host, UserRepository};
pub use range::Range;
pub use remote::Remote;
pub use resolve::{Error, Poms, Resolved, about, managed_by, resolve};
#[cfg(feature = "sdk")]
pub use sdk::{SdkHost, request};
pub use version::Version;
