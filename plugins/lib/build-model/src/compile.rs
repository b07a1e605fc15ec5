//! The configuration of `java:compile`.
//!
//! Each input named `sources:<origin>` holds `sources/`; the origin is the folder to name in
//! messages. Two optional inputs serve annotation processors: `files` is laid over the project
//! that they see, and `resources` holds the `classes/` that they find in their output folder.
//! The output holds `classes/` and `generated/`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{
    path::{ArgumentEdits, ModuleOptions, PathEntry},
    toolchain::JDK,
};

/// Starts the name of each input that holds sources.
pub const SOURCES_INPUT: &str = "sources:";
pub const PROCESSORS: &str = "META-INF/services/javax.annotation.processing.Processor";
pub const PLUGINS: &str = "META-INF/services/com.sun.source.util.Plugin";
/// The files by which a jar offers code for javac to run.
pub const SERVICES: [&str; 2] = [PROCESSORS, PLUGINS];
/// The file that `java:find-processors` writes if there are any.
pub const FOUND_FILE: &str = "found";

/// One compiler run, as a layout describes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Compilation {
    /// Tells further runs from the first; a valid node name.
    pub id: String,
    pub roots: Vec<String>,
    /// Globs relative to a root; no `includes` means every `.java` file.
    pub includes: Vec<String>,
    pub excludes: Vec<String>,
    /// Options for javac, such as `--release 17`, without paths or files.
    pub arguments: Vec<String>,
    /// Further options, of whose errors the user is only warned.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub advisory_arguments: Vec<String>,
    pub processors: Processors,
    /// Whether they find the command line's `-D` among the JVM's properties, as inside Maven.
    pub sees_properties: bool,
    /// Where in `classes/` the result goes, such as `META-INF/versions/11`.
    pub output: String,
    /// Adds an empty class for each `package-info.java` that yields none, as Maven does.
    pub package_info_stubs: bool,
    /// Takes the place of the versions that a descriptor records for the JDK's modules. It may be empty.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jdk_module_version: Option<String>,
    /// Said beside the errors of a run that fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// The JDK, unless it is the default one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub toolchain: Option<String>,
}

impl Compilation {
    pub fn jdk(&self) -> &str {
        self.toolchain.as_deref().unwrap_or(JDK)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Processors {
    None,
    /// Those on the class path, where javac would run them and the project is trusted.
    #[default]
    Discovered,
    /// Those in a closure of `Resolution::tools`.
    Declared(String),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct CompileConfig {
    pub compilation: Compilation,
    /// The module's folder, in whose `target` a processor finds its output folder.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub dir: String,
    /// Earlier classes of the same module: its main classes, when its tests are compiled.
    /// If they hold a module descriptor, the sources are patched into that module.
    pub own: Vec<PathEntry>,
    pub dependencies: Vec<PathEntry>,
    pub processor_path: Vec<PathEntry>,
    /// Whether these are tests, which may also read what the module does not require.
    pub tests: bool,
    pub modules: ModuleOptions,
    pub edits: ArgumentEdits,
    /// Where one run compiles several modules: the module of each input of sources. The output
    /// then holds `classes/<module>/` and `generated/<module>/`.
    pub source_modules: BTreeMap<String, String>,
}
