//! What a test class can depend on. A change is told in the same terms.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Classes have their internal names, and a member is `package/Class.name`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Use {
    Method(String),
    /// Its outline.
    Class(String),
    /// All of its declarations.
    Reflected(String),
    /// A static field through which one test class may reach another.
    Static(String),
    /// A file on the class path, and the names in a folder there.
    Resource(String),
    Package(String),
    /// The same for the rest of the project.
    File(String),
    Folder(String),
    /// Another process, which may run any code and look for any file.
    Process,
    /// What could not be observed.
    Anything,
}

/// As the change to it.
impl fmt::Display for Use {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dotted = |name: &str| name.replace('/', ".");
        match self {
            Self::Method(name) => write!(out, "the code of {} has changed", dotted(name)),
            Self::Class(name) | Self::Reflected(name) => {
                write!(out, "the declarations of {} have changed", dotted(name))
            }
            Self::Static(name) => write!(out, "more code now uses {}", dotted(name)),
            Self::Resource(path) => write!(out, "the resource {path} has changed"),
            Self::File(path) => write!(out, "{path} has changed"),
            Self::Package(path) | Self::Folder(path) => {
                write!(out, "files have come or gone in {path}/")
            }
            Self::Process => write!(out, "it starts a process, which may use what has changed"),
            Self::Anything => write!(out, "what it uses could not be observed"),
        }
    }
}
