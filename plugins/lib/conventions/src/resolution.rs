//! `resolution.json`: the dependencies of one module.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Resolution {
    /// In class path order.
    pub dependencies: Vec<Dependency>,
    /// Closures resolved apart from the module's own, such as a processor path, by name.
    pub tools: BTreeMap<String, Vec<Dependency>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Dependency {
    pub group: String,
    pub artifact: String,
    /// Maven's type, such as `jar`, `test-jar` or `pom`.
    #[serde(rename = "type")]
    pub kind: String,
    pub classifier: String,
    pub version: String,
    pub scope: Scope,
    /// Its name in the Java module system, where it was asked for by that name.
    pub java_module: Option<String>,
    pub location: Location,
    /// How the module comes to need it, outermost first, for error messages.
    pub via: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scope {
    #[default]
    Compile,
    Provided,
    System,
    Runtime,
    Test,
}

impl Scope {
    pub fn compiles(self) -> bool {
        matches!(self, Self::Compile | Self::Provided | Self::System)
    }

    pub fn runs(self) -> bool {
        matches!(self, Self::Compile | Self::Runtime)
    }
}

/// Where a dependency's classes come from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Location {
    /// It adds nothing to a class path, as with type `pom`.
    #[default]
    Nowhere,
    /// Another module of this build: its main classes, or those of its tests.
    Sibling { module: String, tests: bool },
    /// A file to download, to `dependencies/<path>`.
    Repository(Download),
    /// A file of the project.
    Project { path: String },
    /// A file of the JDK, relative to its home.
    Jdk { path: String },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Download {
    pub path: String,
    /// Where to look, in order.
    pub repositories: Vec<Repository>,
    /// The checksum that the file must have, as `<algorithm>/<hex>`.
    pub pin: Option<String>,
    /// Seconds after which to look again, for a file that can change.
    pub expires: Option<u64>,
}

/// A repository that the host knows by its id, or that the project declares with an address.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Repository {
    pub id: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
}
