//! What a generated POM says about a module, beyond its coordinates and dependencies.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::project::Coordinates;

/// The `-D` property that lists override files, separated by `:`.
pub const FILES_PROPERTY: &str = "jenesis.project.metadata";
/// The `-D` property that overrides every module's version.
pub const VERSION_PROPERTY: &str = "jenesis.project.version";

/// An empty string is a value that was not given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Metadata {
    pub name: String,
    pub description: String,
    pub url: String,
    /// By an id that only ties the keys of one licence together.
    pub licenses: BTreeMap<String, License>,
    /// By the developer's id.
    pub developers: BTreeMap<String, Developer>,
    pub scm: Scm,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct License {
    pub name: String,
    pub url: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Developer {
    pub name: String,
    pub email: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Scm {
    pub connection: String,
    pub developer_connection: String,
    pub url: String,
}

impl Metadata {
    /// The value that a key of an override file sets; nothing for an unknown key.
    pub fn field<'a>(
        &'a mut self,
        coordinates: &'a mut Coordinates,
        key: &str,
    ) -> Option<&'a mut String> {
        let (section, rest) = key.split_once('.').unwrap_or((key, ""));
        let (id, name) = rest.rsplit_once('.').unwrap_or(("", rest));
        Some(match (section, id, name) {
            ("project", "", "") => &mut coordinates.group,
            ("artifact", "", "") => &mut coordinates.artifact,
            ("version", "", "") => &mut coordinates.version,
            ("name", "", "") => &mut self.name,
            ("description", "", "") => &mut self.description,
            ("url", "", "") => &mut self.url,
            ("scm", "", "connection") => &mut self.scm.connection,
            ("scm", "", "developerConnection") => &mut self.scm.developer_connection,
            ("scm", "", "url") => &mut self.scm.url,
            (_, "", _) => return None,
            ("license", id, "name") => &mut self.licenses.entry(id.into()).or_default().name,
            ("license", id, "url") => &mut self.licenses.entry(id.into()).or_default().url,
            ("developer", id, "name") => &mut self.developers.entry(id.into()).or_default().name,
            ("developer", id, "email") => &mut self.developers.entry(id.into()).or_default().email,
            _ => return None,
        })
    }
}
