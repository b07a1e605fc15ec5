//! What an assembler is told, and how it wires dependencies.
//!
//! An assembler is the module that turns one of a project's modules into steps. Its configuration
//! is an [`Assembly`], its input `resolution` holds `resolution.json`, and its input `catalog`
//! holds a [`SiblingOutputs`] for each module. It publishes `abi`, `dependencies` and all of
//! [`PUBLISHED`].

mod manifests;
mod paths;

use jhost_build_model::{
    path::{ArgumentEdits, ModuleOptions, Placement},
    project::Module,
};
use jhost_sdk::{Result, Tree};
pub use paths::{Need, Paths, Wires};
use serde::{Deserialize, Serialize};

/// Every assembler publishes these, if only as empty trees.
pub const PUBLISHED: [&str; 12] = [
    "sources",
    "generated-sources",
    "generated",
    "resources",
    "classes",
    "jar",
    "test-sources",
    "test-generated-sources",
    "test-generated",
    "test-resources",
    "test-classes",
    "test-jar",
];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Assembly {
    pub module: Module,
    pub java: JavaSettings,
    /// Whether this module holds the project's only test run.
    pub has_all_tests: bool,
    /// The folders of the modules inside this one's, relative to it.
    pub nested: Vec<String>,
}

/// `[java]` in `jhost.toml`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct JavaSettings {
    pub placement: std::collections::BTreeMap<String, Placement>,
    pub add_reads: Vec<String>,
    pub add_exports: Vec<String>,
    pub add_opens: Vec<String>,
    /// How many JVMs share each module's test classes, whatever the layout says.
    pub test_forks: Option<u32>,
    /// `false` keeps jhost's agent out of test JVMs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub record_tests: Option<bool>,
    pub arguments: ToolArguments,
    /// For compiling and running tests alone.
    #[serde(skip_serializing_if = "Accesses::is_empty")]
    pub test: Accesses,
    /// For tests and programs while they run.
    #[serde(skip_serializing_if = "Accesses::is_empty")]
    pub run: Accesses,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Accesses {
    add_reads: Vec<String>,
    add_exports: Vec<String>,
    add_opens: Vec<String>,
}

impl Accesses {
    fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct ToolArguments {
    pub javac: ArgumentEdits,
    pub javadoc: ArgumentEdits,
    pub test: ArgumentEdits,
    pub run: ArgumentEdits,
}

impl JavaSettings {
    /// Those for every tool, and those of `more`: `test`, `run` or both.
    pub fn module_options(&self, more: &[&Accesses]) -> ModuleOptions {
        let mut options = ModuleOptions {
            placement: self.placement.clone(),
            add_reads: self.add_reads.clone(),
            add_exports: self.add_exports.clone(),
            add_opens: self.add_opens.clone(),
        };
        for accesses in more {
            options.add_reads.extend_from_slice(&accesses.add_reads);
            options.add_exports.extend_from_slice(&accesses.add_exports);
            options.add_opens.extend_from_slice(&accesses.add_opens);
        }
        options
    }
}

/// What a dependent must know of a module in order to wire it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct SiblingOutputs {
    /// File names.
    pub jar: Option<String>,
    pub test_jar: Option<String>,
    pub has_descriptor: bool,
    /// Whether it may offer an annotation processor, which would run with its dependencies' code.
    pub may_process: bool,
    /// Whether it publishes `attached`, which holds `artifacts/-<classifier>.jar` for each of those.
    pub attaches: bool,
}

/// In the catalog: the build folders of all modules.
pub const BUILD_FOLDERS_FILE: &str = "build-folders";

impl SiblingOutputs {
    /// Its file in the catalog.
    pub fn file(module: &str) -> String {
        format!("{module}.json")
    }

    pub fn read(catalog: &Tree, module: &str) -> Result<Self> {
        catalog.read_json(&Self::file(module))
    }
}
