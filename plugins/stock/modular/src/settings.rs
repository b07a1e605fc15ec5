//! The table `[modular]` of `jhost.toml`.

use std::collections::BTreeMap;

use serde::Deserialize;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    /// The version of every module.
    pub version: Option<String>,
    /// The Java release of modules that have no tag for it.
    pub release: Option<u32>,
    /// Files that override the modules' coordinates and descriptions.
    pub metadata: Vec<String>,
    /// Globs of folders in which not to look for modules.
    pub exclude: Vec<String>,
    /// Files or URLs with lines of `<module>=<address of its jar>`.
    pub lists: Vec<String>,
    /// Annotation processors, as `group:artifact:version`.
    pub processors: Vec<String>,
    /// Pins that apply to every module, written as in the tag.
    pub pins: Vec<String>,
    /// Coordinates of what no descriptor requires, but tests need, or programs while they run.
    pub test_libraries: Vec<String>,
    pub runtime_libraries: Vec<String>,
    /// The release of tests that have no tag for it.
    pub test_release: Option<u32>,
    /// What a broken link in a hierarchy's Javadoc does to its compilation.
    pub broken_links: BrokenLinks,
    pub groups: BTreeMap<String, GroupSettings>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BrokenLinks {
    #[default]
    Warn,
    Fail,
    Ignore,
}

/// A module source hierarchy. In its patterns, `*` stands for a module's name.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct GroupSettings {
    /// Without any, the settings apply to a group that is found by convention.
    pub main: Vec<String>,
    pub test: Vec<String>,
    /// Further sources of the main code, which declare no module.
    pub generated: Vec<String>,
    pub resources: Vec<String>,
    pub test_resources: Vec<String>,
    /// The only other groups whose modules these may require.
    pub may_require: Option<Vec<String>>,
    /// The modules whose tests share a JVM. Those in no list share one more.
    pub test_runs: Vec<Vec<String>>,
}
