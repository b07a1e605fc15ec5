//! `resolution.json`, the dependencies of one module, and [`Resolve`], from which it is made.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::folders::DEPENDENCIES;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Resolution {
    /// The heading of the tree that `jhost deps` prints.
    pub root: String,
    /// In class path order.
    pub dependencies: Vec<Dependency>,
    /// Why a version or a scope was chosen, by [`artifact_id`], where there was a choice.
    pub reasons: BTreeMap<String, String>,
    /// Closures resolved apart from the module's own, such as a processor path, by name.
    pub tools: BTreeMap<String, Vec<Dependency>>,
    /// All of the module's pins, for steps that resolve something more.
    pub pins: Pins,
    /// The repositories that the module declares, likewise.
    pub repositories: Vec<DeclaredRepository>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub agents: Vec<Agent>,
}

impl Resolution {
    /// The module's dependencies, then those of each tool, and the agents.
    pub fn with_tools(&self) -> impl Iterator<Item = &Dependency> {
        let agents = self.agents.iter().map(|agent| &agent.jar);
        self.dependencies.iter().chain(self.tools.values().flatten()).chain(agents)
    }

    /// The downloaded dependencies, as paths in the tree that holds `dependencies/`.
    pub fn files(&self) -> impl Iterator<Item = String> {
        self.dependencies.iter().filter_map(|it| match &it.location {
            ArtifactLocation::Repository(download) => Some(it.file(download)),
            _ => None,
        })
    }
}

/// A Java agent of the module's tests and of its program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Agent {
    pub jar: Dependency,
    pub options: String,
}

/// The project's file with the pins of what `resolver:closure` fetches: lines of an
/// [`artifact_id`] and a checksum.
pub const PINS_FILE: &str = "jhost.pins";

/// Checksums as `<algorithm>/<hex>`, by [`artifact_id`]. A parent or a BOM has the type `pom`.
pub type Pins = BTreeMap<String, String>;

/// `group:artifact:type[:classifier]:version`.
pub fn artifact_id(
    group: &str,
    artifact: &str,
    kind: &str,
    classifier: &str,
    version: &str,
) -> String {
    match classifier {
        "" => format!("{group}:{artifact}:{kind}:{version}"),
        _ => format!("{group}:{artifact}:{kind}:{classifier}:{version}"),
    }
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
    pub location: ArtifactLocation,
    /// How the module comes to need it, outermost first, for error messages.
    pub via: Vec<String>,
    /// What is left out of all that it brings, for a POM that is yet to be written.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exclusions: Vec<String>,
    /// Whether its file goes by the name of `java_module`, which makes it that automatic module.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_renamed: bool,
}

impl Dependency {
    pub fn id(&self) -> String {
        artifact_id(&self.group, &self.artifact, &self.kind, &self.classifier, &self.version)
    }

    /// Where tools find its download, in the tree that holds `dependencies/`.
    pub fn file(&self, download: &Download) -> String {
        format!("{DEPENDENCIES}/{}", self.path(download))
    }

    /// The same, below that folder.
    pub fn path(&self, download: &Download) -> String {
        match (&self.java_module, download.path.rsplit_once('/')) {
            (Some(name), Some((folder, _))) if self.is_renamed => format!("{folder}/{name}.jar"),
            _ => download.path.clone(),
        }
    }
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
    pub fn name(self) -> &'static str {
        match self {
            Self::Compile => "compile",
            Self::Provided => "provided",
            Self::System => "system",
            Self::Runtime => "runtime",
            Self::Test => "test",
        }
    }

    pub fn compiles(self) -> bool {
        matches!(self, Self::Compile | Self::Provided | Self::System)
    }

    pub fn runs(self) -> bool {
        matches!(self, Self::Compile | Self::Runtime)
    }

    /// The narrowest that serves both.
    pub fn union(self, other: Self) -> Self {
        match (self.compiles() || other.compiles(), self.runs() || other.runs()) {
            (true, true) => Self::Compile,
            _ if self == Self::Test => other,
            _ => self,
        }
    }
}

/// Where a dependency's classes come from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ArtifactLocation {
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

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Repository {
    pub id: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
}

/// The configuration of `resolver:resolve`. A loose list needs only `dependencies`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Resolve {
    /// The module as `group:artifact:type:version`, or any name for a loose list.
    pub root: String,
    /// With management applied, as in an effective POM.
    pub dependencies: Vec<Declared>,
    /// Overrides what the dependencies themselves declare. The first entry for an artifact counts.
    pub managed: Vec<Declared>,
    /// Searched after the user's own and before `central`, unless one has that id.
    pub repositories: Vec<DeclaredRepository>,
    pub pins: Pins,
    pub tools: BTreeMap<String, Tool>,
    /// System properties that extensions have set, for the POMs of dependencies.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub properties: BTreeMap<String, String>,
    /// Also downloads what no class path takes, such as a program or a zip file.
    #[serde(rename = "every-type", skip_serializing_if = "std::ops::Not::not")]
    pub every_type: bool,
}

impl Resolve {
    /// For a tool that `resolver:closure` is to fetch.
    pub fn of_tool(root: &str, dependencies: Vec<Declared>) -> Self {
        Self { root: root.into(), dependencies, every_type: true, ..Self::default() }
    }
}

/// A closure of its own, such as a processor path.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tool {
    pub dependencies: Vec<Declared>,
    /// Whether the module's management applies to the transitive dependencies.
    pub managed: bool,
}

/// A dependency as a POM has it. An empty string is a value that was not given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Declared {
    pub group: String,
    pub artifact: String,
    /// A version, a range, `LATEST` or `RELEASE`.
    pub version: String,
    /// `jar` unless given.
    #[serde(rename = "type", skip_serializing_if = "String::is_empty")]
    pub kind: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub classifier: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub scope: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optional: Option<bool>,
    /// For the scope `system`. It starts with what stands for the project's root or the JDK's home.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub system_path: String,
    /// Each as `group:artifact`. Either part may be `*`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exclusions: Vec<String>,
    /// Passed on to [`Dependency::java_module`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub java_module: Option<String>,
}

impl Declared {
    pub fn id(&self) -> String {
        let kind = if self.kind.is_empty() { "jar" } else { &self.kind };
        artifact_id(&self.group, &self.artifact, kind, &self.classifier, &self.version)
    }

    /// Whether they have the same group, artifact and classifier.
    pub fn is_like(&self, other: &Self) -> bool {
        (&self.group, &self.artifact, &self.classifier)
            == (&other.group, &other.artifact, &other.classifier)
    }

    /// Reads `group:artifact[:type[:classifier]]:version`.
    pub fn parse(text: &str) -> Option<Self> {
        let parts: Vec<_> = text.split(':').collect();
        let is_plain = |part: &&str| !part.is_empty() && !part.contains([' ', '/', '\\']);
        let [group, artifact, more @ .., version] = &parts[..] else { return None };
        let part = |index: usize| more.get(index).copied().unwrap_or_default().into();
        let declared =
            Self { kind: part(0), classifier: part(1), ..Self::new(group, artifact, version) };
        (more.len() <= 2 && parts.iter().all(is_plain)).then_some(declared)
    }

    pub fn new(group: &str, artifact: &str, version: &str) -> Self {
        Self {
            group: group.into(),
            artifact: artifact.into(),
            version: version.into(),
            ..Self::default()
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DeclaredRepository {
    pub id: String,
    /// As `try-declared` takes it, so it may end in checksum policies.
    pub url: String,
    /// The update policy for releases: `always`, `daily`, `interval:<minutes>` or `never`.
    /// Nothing if the repository is not asked for them.
    pub releases: Option<String>,
    pub snapshots: Option<String>,
}

/// A module of this build, as its dependents' resolvers see it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sibling {
    /// Its node under `build/`.
    pub module: String,
    pub version: String,
    pub dependencies: Vec<Declared>,
    pub repositories: Vec<DeclaredRepository>,
    /// Whether plug-ins may attach artifacts of any classifier to it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub attaches: bool,
}

impl Sibling {
    /// The folder of the layout's tree that a resolver reads.
    pub const FOLDER: &str = "siblings";

    /// The file of the layout's tree that lists the modules with these ids: as a rule, one.
    pub fn file(group: &str, artifact: &str) -> String {
        format!("{}/{group}/{artifact}.json", Self::FOLDER)
    }
}

#[cfg(test)]
mod tests {
    use super::Scope::*;

    #[test]
    fn a_union_of_scopes_is_on_the_paths_of_both() {
        let all = [Compile, Provided, System, Runtime, Test];
        for (one, other) in all.into_iter().flat_map(|one| all.map(|other| (one, other))) {
            let both = one.union(other);
            assert_eq!(both.compiles(), one.compiles() || other.compiles());
            assert_eq!(both.runs(), one.runs() || other.runs());
        }
    }
}
