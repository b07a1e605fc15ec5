//! `project.json`: what a layout found.

use std::{collections::BTreeMap, fmt};

use serde::{Deserialize, Serialize};

use crate::{
    class_folders::ClassFolders,
    compile::Compilation,
    deployment::Deployment,
    jar::Jar,
    metadata::Metadata,
    plan::Plan,
    resolution::{Declared, Resolve, Scope},
    resources::Resources,
    test::TestRun,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Project {
    /// The layout's name, such as `maven`.
    pub layout: String,
    pub modules: Vec<Module>,
    /// Paragraphs for `jhost doctor`.
    pub report: Vec<String>,
    /// What `resolver:closure` is to fetch, each to be found at `/tools/<name>`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub tools: BTreeMap<String, Resolve>,
}

/// The node of the root that publishes [`Project::tools`].
pub const TOOLS: &str = "tools";

impl Project {
    /// The module that a user means by its name, its folder or an alias.
    pub fn module(&self, name: &str) -> Option<&Module> {
        self.modules.iter().find(|module| module.is_called(name))
    }
}

/// One unit that is resolved, compiled, tested and packaged.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Module {
    /// Its node under `build/`, unique in the project.
    pub name: String,
    /// Other spellings for `+module`, such as its folder.
    pub aliases: Vec<String>,
    /// Its folder; empty for the root.
    pub dir: String,
    /// The file that declares it.
    pub descriptor: String,
    pub coordinates: Coordinates,
    /// Its name in the Java module system, if it has one.
    pub java_module: Option<String>,
    pub main_class: Option<String>,
    /// The step that writes its `resolution.json`.
    pub resolver: Task,
    /// Replaces the stock assembler, `project:java-module`, and receives the same configuration.
    pub assembler: Option<String>,
    /// Settings for that assembler. For a member of a group, the name of that group's module.
    pub assembly: serde_json::Value,
    /// What the stock assembler builds in place of `main` and `test`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<Plan>,
    pub metadata: Metadata,
    pub main: SourceSet,
    pub test: SourceSet,
    pub test_runs: Vec<TestRun>,
    /// Nothing for a module that only aggregates others.
    pub jar: Option<Jar>,
    pub test_jar: Option<Jar>,
    /// The POM to publish: a path in the layout's tree.
    pub pom: Option<String>,
    /// The module that this one tests, where tests are modules of their own.
    pub tests: Option<String>,
    /// A reference to tests that run elsewhere, and count as this module's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tested_by: Option<String>,
    /// This module's part of those tests, for the steps that stand at their points.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shared_tests: Option<SourceSet>,
    /// Set for a variant, whose jar is released with another module's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variant_of: Option<VariantOf>,
    /// Keeps it out of the local repository.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub skips_install: bool,
    /// With the option `shipping`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deployment: Option<Deployment>,
    /// Where a module without a plan leaves its classes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub class_folders: Vec<ClassFolders>,
    /// With the option `also-make`, the modules that come along when this one is chosen.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub upstream: Vec<String>,
    /// How it is run, as far as its build's settings say.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub program: Option<Program>,
    /// About its descriptor. They are shown only to someone who builds it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Warning>,
    /// Steps at its points, each as `[[steps]]` of `jhost.toml` would have it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<serde_json::Value>,
    /// Further files of a release: what each one's name ends in, and its path among the resources.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub attachments: BTreeMap<String, String>,
    /// Whether a module repository also gets the pins of all that it runs with, for others to import.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub releases_bom: bool,
    /// What its descriptor pins, for the tools that such steps need.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tool_pins: Vec<ToolPin>,
    /// Each with the name of its compiler, such as `kotlinc`. The version may be empty.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub compiler_plugins: Vec<(String, Declared)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ToolPin {
    /// The tool's name, or `main` for the module's own dependencies.
    pub tool: String,
    pub artifact: Declared,
    pub checksum: Option<String>,
}

/// A compiler for another language among the sources of a set's first compilation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Companion {
    /// It gets the configuration and inputs of `java:compile`, with this id and these arguments.
    pub task: String,
    pub id: String,
    pub arguments: Vec<String>,
    /// Further inputs, as references.
    pub inputs: BTreeMap<String, String>,
    /// Whether it needs javac's classes. Otherwise javac gets its classes.
    pub follows_java: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Program {
    pub main_class: Option<String>,
    pub jvm_arguments: Vec<String>,
    pub arguments: Vec<String>,
    /// Where it starts, with `environment`, if not in the user's folder.
    pub folder: Option<String>,
    pub environment: Vec<(String, String)>,
    /// The dependencies that it gets; none means those for run time. With `test`, test classes too.
    pub scopes: Vec<Scope>,
    /// Dependencies that it does not get, as `group:artifact`. The artifact may be empty.
    pub excluded: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Warning {
    pub message: String,
    pub hint: Option<String>,
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl Module {
    /// Whether this is its name, its folder or an alias.
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.dir == name || self.aliases.iter().any(|alias| alias == name)
    }

    /// Whether its layout chooses its steps.
    pub fn has_lifecycle(&self) -> bool {
        matches!(self.plan, Some(Plan::Lifecycle(_)))
    }

    /// The module of the group that compiles this one.
    pub fn group(&self) -> Option<&str> {
        self.assembly.as_str().filter(|_| self.main.compiled.is_some())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct VariantOf {
    pub module: String,
    pub classifier: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Coordinates {
    pub group: String,
    pub artifact: String,
    pub version: String,
}

impl Coordinates {
    pub fn new(group: &str, artifact: &str, version: &str) -> Self {
        Self { group: group.into(), artifact: artifact.into(), version: version.into() }
    }
}

impl fmt::Display for Coordinates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.group, self.artifact, self.version)
    }
}

/// Code and resources that end up in one class path entry.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct SourceSet {
    /// Compiler runs, in order. Each sees the classes of those before it.
    pub compilations: Vec<Compilation>,
    /// The task of each compilation that is not `java:compile`, by its id. It gets the same
    /// configuration and inputs.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub compilers: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub companions: Vec<Companion>,
    /// A reference to `classes/` compiled elsewhere. The compilations then only name the sources.
    pub compiled: Option<String>,
    /// Globs, relative to a source root, for what lies below it but is no part of the module.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub foreign: Vec<String>,
    pub resources: Resources,
}

impl SourceSet {
    /// The task that one of its compilations names.
    pub fn compiler(&self, compilation: &Compilation) -> Option<&str> {
        self.compilers.get(&compilation.id).map(String::as_str)
    }
}

/// A step that a layout chooses, and feeds from its own tree.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Task {
    /// `plugin:step`.
    pub task: String,
    pub config: serde_json::Value,
    /// The parts of the layout's tree that the step reads, as its input `layout`.
    pub reads: Vec<String>,
}
