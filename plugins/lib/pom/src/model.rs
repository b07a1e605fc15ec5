//! The parts of a POM that decide a build. An empty string is a value that was not given.

use std::collections::BTreeMap;

pub use jhost_build_model::project::Coordinates;
use jhost_xml::{Element, Location};
use serde::{Deserialize, Serialize};

use crate::Pin;

/// The group of a plug-in that names none.
pub const DEFAULT_PLUGIN_GROUP: &str = "org.apache.maven.plugins";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub location: Location,
    pub coordinates: Coordinates,
    pub packaging: String,
    pub parent: Option<Parent>,
    /// Descriptive values, by the path that follows `project.` in an expression:
    /// `name`, `organization.url`, `licenses[0].name`.
    pub about: BTreeMap<String, String>,
    pub relocation: Option<Relocation>,
    pub content: Content,
    /// Not kept in an effective model.
    pub profiles: Vec<Profile>,
    /// The lines of `<!--jenesis.pin ...-->`. Those of parents come first.
    pub pins: Vec<Pin>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parent {
    pub location: Location,
    pub coordinates: Coordinates,
    /// Empty to look in repositories only.
    pub relative_path: String,
    pub checksum: Option<String>,
}

/// Where an artifact has moved. Parts that are empty stay as they were.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Relocation {
    pub coordinates: Coordinates,
    pub message: String,
}

/// What a project and a profile both can declare.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Content {
    pub modules: Vec<ModulePath>,
    pub properties: BTreeMap<String, String>,
    pub dependencies: Vec<Dependency>,
    /// `<dependencyManagement>`. In an effective model, imports are replaced by what they bring.
    pub managed: Vec<Dependency>,
    /// Without the super POM's `central`, which is the host's to know.
    pub repositories: Vec<Repository>,
    pub build: Build,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModulePath {
    pub location: Location,
    pub path: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dependency {
    pub location: Location,
    pub group: String,
    pub artifact: String,
    pub version: String,
    /// Its `<type>`: `jar` unless given.
    pub kind: String,
    pub classifier: String,
    /// In an effective model, empty only for a managed dependency.
    pub scope: String,
    /// As written; see [`Dependency::is_optional`].
    pub optional: String,
    pub system_path: String,
    pub exclusions: Vec<Exclusion>,
    /// Its `<!--Checksum/...-->` as `<algorithm>/<hex>`, or that of its management for this version.
    pub checksum: Option<String>,
}

impl Dependency {
    /// What management and merging go by.
    pub fn key(&self) -> (&str, &str, &str, &str) {
        (&self.group, &self.artifact, &self.kind, &self.classifier)
    }

    pub fn coordinates(&self) -> Coordinates {
        Coordinates::new(&self.group, &self.artifact, &self.version)
    }

    pub fn is_optional(&self) -> bool {
        self.optional.eq_ignore_ascii_case("true")
    }

    pub fn is_import(&self) -> bool {
        self.kind == "pom" && self.scope == "import"
    }
}

/// Either part may be `*`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Exclusion {
    pub group: String,
    pub artifact: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Repository {
    pub id: String,
    pub url: String,
    pub releases: Policy,
    pub snapshots: Policy,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Policy {
    /// As written; see [`Policy::is_enabled`].
    pub enabled: String,
    /// `always`, `daily`, `interval:<minutes>` or `never`.
    pub update: String,
    /// `fail`, `warn` or `ignore`.
    pub checksums: String,
}

impl Repository {
    /// As the host takes it: with the checksum policies that the POM names.
    pub fn address(&self) -> String {
        match [&self.releases.checksums, &self.snapshots.checksums] {
            [releases, snapshots] if releases.is_empty() && snapshots.is_empty() => {
                self.url.clone()
            }
            [releases, snapshots] => {
                format!("{}#releases={releases}&snapshots={snapshots}", self.url)
            }
        }
    }
}

impl Policy {
    /// The seconds for which a file that can change is believed. Nothing if it is not enabled.
    pub fn lifetime(&self) -> Option<u64> {
        let minutes = || self.update.strip_prefix("interval:")?.parse::<u32>().ok();
        self.is_enabled().then(|| match self.update.as_str() {
            "always" => 0,
            "never" => u32::MAX.into(),
            _ => u64::from(minutes().unwrap_or(24 * 60)) * 60,
        })
    }

    pub fn is_enabled(&self) -> bool {
        self.enabled.is_empty() || self.enabled.eq_ignore_ascii_case("true")
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Build {
    /// Single values by their element's name, such as `finalName` or `sourceDirectory`.
    pub values: BTreeMap<String, String>,
    pub resources: Vec<Resource>,
    pub test_resources: Vec<Resource>,
    pub filters: Vec<String>,
    pub plugins: Vec<Plugin>,
    pub managed_plugins: Vec<Plugin>,
    /// As `group:artifact`.
    pub extensions: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Resource {
    pub location: Location,
    pub directory: String,
    pub target_path: String,
    pub filtering: String,
    pub includes: Vec<String>,
    pub excludes: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plugin {
    pub location: Location,
    pub group: String,
    pub artifact: String,
    pub version: String,
    pub extensions: String,
    pub inherited: String,
    pub configuration: Option<Element>,
    pub executions: Vec<Execution>,
    pub dependencies: Vec<Dependency>,
}

impl Plugin {
    pub fn key(&self) -> (&str, &str) {
        (&self.group, &self.artifact)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Execution {
    pub location: Location,
    pub id: String,
    /// Nothing leaves each goal in its own phase. An empty phase, like any unknown one, never comes.
    pub phase: Option<String>,
    pub goals: Vec<String>,
    pub inherited: String,
    /// Its own settings, without those of the plug-in.
    pub configuration: Option<Element>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    pub id: String,
    pub activation: Option<Element>,
    /// Its `<distributionManagement>`, as in [`Model::about`].
    pub about: BTreeMap<String, String>,
    pub content: Content,
}

/// The profiles of the user's `settings.xml`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub profiles: Vec<Profile>,
    pub active_profiles: Vec<String>,
}
