//! `[plugins]` as the host hands it on, checked and without the grants.

use serde::{Deserialize, Serialize};

use crate::project::Coordinates;

/// The component, in the tree of `/plugins/NAME`.
pub const COMPONENT_FILE: &str = "plugin.wasm";
/// Among the sources of a Java plug-in: the coordinates of its libraries, one in each line.
pub const LIBRARIES_FILE: &str = "libraries.txt";
/// The extension of a component in a Maven repository.
pub const EXTENSION: &str = "wasm";

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct DeclaredPlugin {
    pub origin: Origin,
    /// `SHA-256/<hex>`.
    pub checksum: Option<String>,
    /// The coordinates under which `stage` releases it.
    pub publish: Option<Coordinates>,
    /// Whether it stands in the user's own configuration, which `jhost pin` leaves alone.
    pub is_users: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Origin {
    Path(String),
    Source(String),
    Url(String),
    Maven(Coordinates),
}

impl DeclaredPlugin {
    pub fn is_remote(&self) -> bool {
        matches!(self.origin, Origin::Url(_) | Origin::Maven(_))
    }
}
