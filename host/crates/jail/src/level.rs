//! Which mechanisms confine a program.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The first Landlock ABI that stops a read-only file from being truncated.
const LANDLOCK_TRUNCATION: u32 = 3;

/// The mechanisms in force. The default is none at all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Level {
    /// The program has its own file system, process table and network.
    pub namespaces: bool,
    /// The Landlock ABI; 0 without Landlock.
    pub landlock: u32,
    pub seccomp: bool,
    /// Why each missing mechanism is missing.
    pub gaps: Vec<String>,
}

impl Level {
    /// Whether every mechanism is in force.
    pub fn is_full(&self) -> bool {
        self.namespaces && self.landlock > 0 && self.seccomp
    }

    /// Whether anything limits the files that a program can open.
    pub fn confines_files(&self) -> bool {
        self.namespaces || self.landlock > 0
    }

    /// Whether the content of a read-only file is safe from the program.
    pub fn protects_content(&self) -> bool {
        self.namespaces || self.landlock >= LANDLOCK_TRUNCATION
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mechanisms = [
            self.namespaces.then(|| "namespaces".to_owned()),
            (self.landlock > 0).then(|| format!("Landlock ABI {}", self.landlock)),
            self.seccomp.then(|| "seccomp".to_owned()),
        ];
        let mechanisms = mechanisms.into_iter().flatten().collect::<Vec<_>>().join(", ");
        match (self.is_full(), mechanisms.is_empty()) {
            (true, _) => write!(f, "full ({mechanisms})")?,
            (false, false) => write!(f, "partial ({mechanisms})")?,
            (false, true) => write!(f, "none")?,
        }
        self.gaps.iter().try_for_each(|gap| write!(f, "; {gap}"))
    }
}
