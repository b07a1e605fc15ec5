//! The configuration of `jar:pack`.
//!
//! Input `content` holds the `folders` to pack; the optional input `layout` holds the files in `embed`.
//! The output holds `artifacts/<file-name>`.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Jar {
    pub file_name: String,
    /// The `target` folder in which the user finds the jar. The assembler places it there.
    pub target: String,
    /// The folders of `content` to pack, later ones on top; none means `classes`, and an empty
    /// name all of it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub folders: Vec<String>,
    /// Globs relative to those folders; no `includes` means every file.
    pub includes: Vec<String>,
    pub excludes: Vec<String>,
    /// Main attributes of the manifest, in order.
    pub manifest: Vec<(String, String)>,
    /// Named sections of the manifest.
    pub sections: Vec<(String, Vec<(String, String)>)>,
    /// A file in those folders whose attributes the manifest starts from.
    pub base_manifest: Option<String>,
    /// With a prefix, the assembler adds a `Class-Path` attribute of the runtime dependencies.
    pub class_path_prefix: Option<String>,
    /// Further entries: their path in the jar, and their path in the layout's tree.
    pub embed: Vec<(String, String)>,
    /// The time of every entry, in seconds since 1970.
    pub timestamp: Option<i64>,
}

impl Jar {
    pub fn main_class(&self) -> Option<&str> {
        self.manifest.iter().find(|(name, _)| name == "Main-Class").map(|(_, class)| &**class)
    }
}
