//! What can be asked of the world, and what it answers.

use std::{collections::BTreeMap, fmt, path::PathBuf};

use jhost_fetch::{RepositoryPolicy, Request};
use jhost_store::{Digest, Entry, join};
use serde::{Deserialize, Serialize};

use super::View;
use crate::{graph::FileSet, permissions::Permissions};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Question {
    Property(String),
    Properties {
        prefix: String,
    },
    Values(String),
    Variable(String),
    Kind {
        path: String,
        unconfined: bool,
    },
    Read {
        path: String,
        unconfined: bool,
    },
    Find(FileSet),
    Snapshot(FileSet),
    /// A component that the configuration names. No task asks this, so the path enters no key.
    Component(PathBuf),
    Repositories,
    SettingsProfiles,
    Fetch(Request),
    Toolchain(String),
    /// What tools may reach.
    Sandbox,
    /// The names in a view, without those below private folders; or all that are below one.
    Names {
        view: View,
        private: Option<String>,
    },
    /// What some files of one folder hold. One question for each would make records large.
    Contents {
        folder: String,
        names: Vec<String>,
        unconfined: bool,
    },
    /// The sizes of a view's files.
    Sizes(View),
    /// All names and contents of a view.
    Everything(View),
    /// Marks a result that was built on an earlier one. The answer never changes.
    Previous,
    EmptyFolders(FileSet),
    /// Which of these variables the user has, and tools do not get.
    Withheld(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Answer {
    Absent,
    Texts(Vec<String>),
    Pairs(Vec<(String, String)>),
    Exists {
        is_folder: bool,
    },
    Stored(Entry),
    Repositories(Vec<RepositoryPolicy>),
    Fetched {
        found: Option<(Entry, String)>,
        tried: Vec<String>,
    },
    Toolchain {
        identity: String,
        facts: BTreeMap<String, String>,
    },
    /// Stands for an answer that is only ever compared.
    Summary(Digest),
}

/// A question, and the fingerprint of the answer that it got. The answer itself may be a secret.
pub type Observation = (Question, Digest);

impl Question {
    /// Whether a task with these permissions could ask this.
    pub fn is_allowed(&self, permissions: &Permissions) -> bool {
        let grants = &permissions.grants;
        let may_read =
            |unconfined: bool| grants.project && (!unconfined || permissions.is_unconfined());
        match self {
            Self::Property(_) | Self::Properties { .. } | Self::Values(_) | Self::Previous => true,
            Self::Variable(name) => permissions.allows_variable(name),
            Self::Withheld(names) => names.iter().all(|name| permissions.allows_variable(name)),
            Self::Kind { unconfined, .. } | Self::Read { unconfined, .. } => may_read(*unconfined),
            Self::Find(files) | Self::EmptyFolders(files) => may_read(files.unconfined),
            Self::Contents { unconfined, .. } => may_read(*unconfined),
            Self::Names { view, .. } | Self::Sizes(view) | Self::Everything(view) => {
                may_read(view.unconfined)
            }
            Self::Repositories | Self::SettingsProfiles | Self::Fetch(_) => grants.fetch,
            Self::Toolchain(name) => permissions.allows_toolchain(name),
            Self::Sandbox => !grants.tools.is_empty(),
            Self::Snapshot(_) | Self::Component(_) => false,
        }
    }
}

impl Answer {
    pub fn fingerprint(&self) -> Digest {
        match self {
            // Where a file was looked for in vain differs between machines, and decides nothing.
            Self::Fetched { found, tried: _ } => Digest::of_value(found),
            Self::Summary(digest) => *digest,
            other => Digest::of_value(other),
        }
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Property(name) => write!(f, "the property `{name}`"),
            Self::Properties { prefix } => write!(f, "a property `-D{prefix}…`"),
            Self::Values(name) => write!(f, "the option `{name}`"),
            Self::Variable(name) => write!(f, "the environment variable {name}"),
            Self::Kind { path, .. } => write!(f, "the presence of `{path}`"),
            Self::Read { path, .. } => write!(f, "the file `{path}`"),
            Self::Find(files) | Self::Snapshot(files) => {
                write!(f, "the files in `{}/`", files.path)
            }
            Self::EmptyFolders(files) => write!(f, "the empty folders in `{}/`", files.path),
            Self::Component(path) => write!(f, "the plug-in {}", path.display()),
            Self::Repositories => f.write_str("the list of repositories"),
            Self::SettingsProfiles => f.write_str("a profile of your settings"),
            Self::Fetch(request) => write!(f, "the download `{}`", request.path),
            Self::Toolchain(name) => write!(f, "the toolchain `{name}`"),
            Self::Sandbox => f.write_str("what the sandbox allows"),
            Self::Names { private: None, .. } => f.write_str("the list of the project's files"),
            Self::Names { private: Some(folder), .. } => {
                write!(f, "the list of files in `{folder}/`")
            }
            Self::Contents { folder, names, .. } => match names.as_slice() {
                [name] => write!(f, "the file `{}`", join(folder, name)),
                _ => write!(f, "a file in `{}/`", if folder.is_empty() { "." } else { folder }),
            },
            Self::Sizes(_) => f.write_str("the size of a file, which git looks at,"),
            Self::Everything(_) => f.write_str("a file that a tool may have read unobserved"),
            Self::Withheld(_) => f.write_str("the presence of a variable that a tool asked for"),
            Self::Previous => f.write_str("the task's last result"),
        }
    }
}
