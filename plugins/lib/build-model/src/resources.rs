//! The configuration of `maven:resources`.
//!
//! Input `resources-<n>` holds `resources/` for the n-th folder. The output holds `classes/`.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Resources {
    /// The first that has a file wins.
    pub folders: Vec<ResourceFolder>,
    /// How to filter. Without it no step is needed: the folders are taken as they are.
    pub filtering: Option<serde_json::Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct ResourceFolder {
    pub dir: String,
    /// Globs relative to `dir`; no `includes` means every file.
    pub includes: Vec<String>,
    pub excludes: Vec<String>,
    /// Where in `classes/` the files go.
    pub target: String,
    pub filtered: bool,
}
