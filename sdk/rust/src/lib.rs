//! Write jhost plug-ins in Rust.
//!
//! A step turns input trees and a configuration into one tree; a module fills in a sub-graph.
//! Build the crate as a `cdylib` for `wasm32-unknown-unknown`.
//!
//! ```no_run
//! use jhost_sdk::{Context, Result, Tree, TreeBuilder};
//!
//! fn count_lines(context: &Context) -> Result<Tree> {
//!     let sources = context.input("sources")?;
//!     let mut lines = 0;
//!     for file in sources.files() {
//!         lines += sources.read_text(&file.path)?.lines().count();
//!     }
//!     let output = TreeBuilder::new();
//!     output.write("resources/lines.txt", lines.to_string())?;
//!     output.finish()
//! }
//!
//! jhost_sdk::plugin! {
//!     step "count-lines" => count_lines, "Counts the lines of the sources";
//! }
//! ```
//!
//! A plug-in imports only the capabilities that it calls, and must be granted each of them:
//! [`environment`], [`project`], [`fetch`], [`tools`] and [`effects`].

mod bindings;
mod config;
mod context;
mod diagnostic;
pub mod effects;
mod export;
pub mod fetch;
mod graph;
mod mismatch;
pub mod tools;
mod tree;

pub use bindings::exports::jhost::build::plugin::{Offer, TaskKind};
pub use config::parse_config;
pub use context::Context;
pub use diagnostic::{Diagnostic, Error, Result, progress};
pub use export::Plugin;
pub use graph::{Graph, Node};
pub use tree::{Change, ChangeKind, Entry, EntryKind, Tree, TreeBuilder};

/// The command line. A task reruns when an answer that it asked for changes.
pub mod options {
    pub use crate::wit::options::{prefers, properties, property, values};

    /// The last value of an option.
    pub fn value(name: &str) -> Option<String> {
        values(name).pop()
    }

    /// Whether a flag such as `skip-tests` is set.
    pub fn flag(name: &str) -> bool {
        !values(name).is_empty()
    }
}

/// A plug-in that calls [`grants::need`] anywhere needs each grant only for the tasks that use it.
pub mod grants {
    pub use crate::wit::grants::need;
}

/// Components that carry files, such as the classes or scripts that their code runs.
pub mod components {
    use crate::{Result, Tree, wit::components as wit};

    /// The files that this plug-in carries.
    pub fn carried() -> Tree {
        Tree(wit::carried())
    }

    /// A tree with `plugin.wasm`: that of `code`, or else this plug-in, carrying `files`. An error if
    /// it then cannot say what it offers. Needs the `tools` grant.
    pub fn pack(code: Option<&Tree>, files: &Tree) -> Result<Tree, String> {
        wit::pack(code.map(|tree| &tree.0), &files.0).map(Tree)
    }

    /// The names of the modules that the `plugin.wasm` in a tree offers. Needs the `tools` grant.
    pub fn modules(code: &Tree) -> Result<Vec<String>, String> {
        wit::modules(&code.0)
    }
}

/// Environment variables: the `environment` grant.
pub mod environment {
    pub use crate::wit::environment::variable;
}

/// The project's files, for finding out what to build: the `project` grant.
pub mod project {
    use crate::{EntryKind, Result, Tree, strings, wit};

    pub fn kind(path: &str) -> Result<Option<EntryKind>> {
        Ok(wit::project::kind(path)?)
    }

    /// False only if the path is known to be free. One that may not be examined counts as there,
    /// such as a link out of the project, or anything behind one.
    pub fn is_there(path: &str) -> bool {
        !matches!(kind(path), Ok(None))
    }

    /// Nothing if there is no such file.
    pub fn read(path: &str) -> Result<Option<Vec<u8>>> {
        Ok(wit::project::read(path)?)
    }

    /// The files below a folder that match the globs, as sorted paths relative to it.
    pub fn find<S: AsRef<str>>(path: &str, include: &[S], exclude: &[S]) -> Result<Vec<String>> {
        Ok(wit::project::find(path, &strings(include), &strings(exclude))?)
    }

    /// The empty folders below a folder, which a source leaves out, as sorted paths relative to it.
    pub fn empty_folders<S: AsRef<str>>(path: &str, exclude: &[S]) -> Result<Vec<String>> {
        Ok(wit::project::empty_folders(path, &strings(exclude))?)
    }

    /// The files that a command's copy of the project would hold. The task depends on all of them.
    pub fn snapshot(exclude: &[impl AsRef<str>]) -> Result<Tree> {
        Ok(Tree(wit::project::snapshot(&strings(exclude))?))
    }
}

#[doc(hidden)]
pub mod __private {
    pub use crate::{bindings::exports::jhost::build::plugin, export::*};

    pub mod bindings {
        pub use crate::bindings::*;
    }
}

use bindings::jhost::build as wit;

fn strings(items: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    items.into_iter().map(|item| item.as_ref().to_owned()).collect()
}
