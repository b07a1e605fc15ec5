//! What the `maven` layout tells `maven-runner`, and the notes that both keep in a module's state.
//!
//! Types in camel case are also read by the worker. Paths in those are absolute, as in Maven, but
//! start with made-up folders such as [`REPOSITORY`].

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::{
    path::{all_in, escape_glob},
    resolution::{DeclaredRepository, Pins},
    toolchain::Toolchain,
};

/// In the layout's tree: a [`Build`].
pub const BUILD_FILE: &str = "maven/build.json";
/// In the layout's tree: the build folders of all modules, and their [`Member::results`].
pub const FOLDERS_FILE: &str = "maven/folders.json";
/// In the layout's tree: the [`result_mark`] of each of those, so that a step can ask after one path
/// without reading a list that grows with the reactor.
pub const RESULT_MARKS: &str = "maven/results";
/// In the layout's tree: [`Build::hidden`], for the stand-in of each module's tests.
pub const HIDDEN_FILE: &str = "maven/hidden.json";
/// In a state: a [`State`].
pub const STATE_FILE: &str = "state.json";
/// In a state: the files of [`State::borrowed`], each at its path in a repository.
pub const BORROWED: &str = "repository";
/// In a state: for each execution, a list of the files that it took from repositories.
pub const FETCHED: &str = "fetched";
/// What extensions have done: an [`Extended`].
pub const EXTENDED_FILE: &str = "extended.json";
/// Beside it, if extensions set their properties before the POMs are read.
pub const CORE_MARK: &str = "core";
/// Stands for Maven's local repository.
pub const REPOSITORY: &str = "/<repository>";
/// Plug-ins leave these beside the real POM. Seeing them would make each build rerun the next.
pub const SCRATCH_POMS: [&str; 2] = ["dependency-reduced-pom.xml", ".flattened-pom.xml"];
/// The option that names the POM which lists all others, unless that is `pom.xml`.
pub const POM_OPTION: &str = "pom";
/// The option that names the folder with `.mvn`, unless that is the project's root.
pub const BASE_OPTION: &str = "maven-base";
/// The node that holds Maven's core and the worker.
pub const CORE: &str = "/maven-core";
/// The node with what lies outside the project of its git repository.
pub const GIT: &str = "/maven-git";
/// The input in which `maven-runner` gets that node.
pub const GIT_INPUT: &str = "git";

/// In a module's `release`: the extension of each file that has a dot in it, by the file's name.
pub const EXTENSIONS_FILE: &str = "extensions.json";

/// The default lifecycle, as far as jhost goes.
pub const PHASES: [&str; 22] = [
    "validate",
    "initialize",
    "generate-sources",
    "process-sources",
    "generate-resources",
    "process-resources",
    "compile",
    "process-classes",
    "generate-test-sources",
    "process-test-sources",
    "generate-test-resources",
    "process-test-resources",
    "test-compile",
    "process-test-classes",
    "test",
    "prepare-package",
    "package",
    "pre-integration-test",
    "integration-test",
    "post-integration-test",
    "verify",
    "install",
];

/// Matches the [`SCRATCH_POMS`] in any folder.
pub fn scratch_globs() -> [String; 2] {
    SCRATCH_POMS.map(|name| format!("**/{name}"))
}

/// A phase's place in the lifecycle.
pub fn rank(phase: &str) -> Option<usize> {
    PHASES.iter().position(|known| *known == phase)
}

/// In the layout's tree: a [`Description`].
pub fn description_file(module: &str) -> String {
    format!("modules/{module}/description.json")
}

/// In the layout's tree: what the stand-ins need of a module's effective POM.
pub fn model_file(module: &str) -> String {
    format!("modules/{module}/model.json")
}

/// In the layout's tree: an empty file, if the path is one of the [`FOLDERS_FILE`].
pub fn result_mark(path: &str) -> String {
    format!("{RESULT_MARKS}/{path}/.is-result")
}

/// The name of the input that holds another module's state.
pub fn module_input(module: &str) -> String {
    format!("module:{module}")
}

/// What all modules have in common.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Build {
    /// Changes whenever Maven would read the POMs differently.
    pub digest: String,
    /// `.mvn/extensions.xml`, with the extensions that are to be loaded; empty if there are none.
    pub extensions: String,
    /// [`Extended::digest`].
    pub extended: Option<String>,
    /// Those of `.mvn/jvm.config` and the environment.
    pub jvm_options: Vec<String>,
    /// The names of the environment variables that the POMs use.
    pub variables: BTreeSet<String>,
    /// In place of the clock, in seconds since 1970.
    pub time: i64,
    pub members: Vec<Member>,
    /// The plug-ins that the user has turned off, as `artifact` or `group:artifact`.
    pub skipped: Vec<String>,
    /// The paths of parent POMs that lie outside the project, by their ids.
    pub outside_parents: BTreeMap<String, String>,
    pub pins: Pins,
    /// The addresses of the modules' repositories that name a checksum policy, by their ids.
    pub checked_repositories: BTreeMap<String, String>,
    /// Those that the POMs choose.
    pub toolchains: Vec<Toolchain>,
}

impl Build {
    /// Globs for what plug-ins and tests do not see of the checkout: the results of earlier builds.
    pub fn hidden(&self) -> Vec<String> {
        let folders = self.members.iter().map(|member| all_in(&member.folder));
        let others = self.members.iter().flat_map(|member| &member.results);
        let others = others.flat_map(|path| [escape_glob(path), all_in(path)]);
        folders.chain(others).chain(scratch_globs()).collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Member {
    /// Its node under `build/`.
    pub name: String,
    pub pom: String,
    /// Maven's build folder.
    pub folder: String,
    /// The folders of classes and the jars that lie outside it.
    pub results: Vec<String>,
    pub source_roots: Vec<String>,
    /// The folder of its main classes.
    pub classes: String,
    /// What `${maven.build.timestamp}` gives, if the POM names it and has not chosen the time.
    pub default_time: Option<String>,
    /// The forms in which a filter may write the default time. None if the POM has chosen one.
    pub filtered_times: Vec<String>,
}

/// All that it takes to turn one module's executions into steps.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Description {
    pub member: Member,
    /// Where the user finds what is in the build folder.
    pub target: String,
    pub classes: String,
    pub test_classes: String,
    /// The name by which siblings know the main artifact.
    pub jar: String,
    /// The POM to publish, unless an execution makes another: a path in the layout's tree.
    pub published_pom: String,
    /// Phases and goals, in order.
    pub tasks: Vec<String>,
    /// With the state at the start, where it needs no Maven to know them.
    pub known: Option<(Vec<Execution>, State)>,
    /// The modules that are built before this one and matter to it, in Maven's order.
    pub upstream: Vec<String>,
    /// Lines of POMs, by `group:artifact` and by `group:artifact@execution`.
    pub places: BTreeMap<String, Location>,
    /// What each execution that [selects a toolchain](Execution::selects_toolchain) chooses, by its id.
    pub toolchains: BTreeMap<String, Option<String>>,
}

impl Description {
    /// Whether the build goes as far as `package`.
    pub fn is_packed(&self) -> bool {
        self.tasks.iter().any(|task| rank(task) >= rank("package"))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// One goal of one plug-in, as Maven would run it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Execution {
    pub group: String,
    pub artifact: String,
    /// Empty for Maven's default.
    pub version: String,
    pub goal: String,
    pub id: String,
    /// Nothing for a goal that the user typed.
    pub phase: Option<String>,
    /// Whether it was typed, and runs once for all modules.
    pub aggregator: bool,
    /// The one that an earlier execution has selected.
    pub toolchain: Option<String>,
}

/// The goals that have a stand-in: the plug-in's group and artifact, the goal, and its node.
const STAND_INS: [(&str, &str, &str, &str); 12] = [
    (APACHE, "maven-resources-plugin", "resources", "resources"),
    (APACHE, "maven-resources-plugin", "testResources", "test-resources"),
    (APACHE, "maven-resources-plugin", "copy-resources", "copy-resources"),
    (APACHE, "maven-compiler-plugin", "compile", "compile"),
    (APACHE, "maven-compiler-plugin", "testCompile", "test-compile"),
    (APACHE, "maven-surefire-plugin", "test", "test"),
    (APACHE, "maven-jar-plugin", "jar", "jar"),
    (APACHE, "maven-jar-plugin", "test-jar", "test-jar"),
    (MOJOHAUS, "build-helper-maven-plugin", "add-source", "add-source"),
    (MOJOHAUS, "build-helper-maven-plugin", "add-test-source", "add-test-source"),
    (MOJOHAUS, "build-helper-maven-plugin", "add-resource", "add-resource"),
    (MOJOHAUS, "build-helper-maven-plugin", "add-test-resource", "add-test-resource"),
];
const APACHE: &str = "org.apache.maven.plugins";
const MOJOHAUS: &str = "org.codehaus.mojo";

impl Execution {
    /// The name of its node, if it has a stand-in.
    pub fn stand_in(&self) -> Option<&'static str> {
        let own = (&*self.group, &*self.artifact, &*self.goal);
        STAND_INS.iter().find(|known| (known.0, known.1, known.2) == own).map(|known| known.3)
    }

    /// What Maven would do with its repositories, and `jhost export` does in its place.
    pub fn is_publishing(&self) -> bool {
        self.group == APACHE
            && self.artifact == "maven-install-plugin"
            && (self.goal == "install" || self.phase.is_none())
    }

    /// Whether it chooses the JDK for later executions, which the layout does in its place.
    pub fn selects_toolchain(&self) -> bool {
        matches!(&*self.artifact, "maven-toolchains-plugin" | "toolchains-maven-plugin")
            && matches!(&*self.goal, "toolchain" | "select-jdk-toolchain")
    }
}

/// A plug-in's name without the `maven` and `plugin` in it, which may leave nothing.
pub fn short_name(artifact: &str) -> String {
    let words = artifact.split('-').filter(|word| !matches!(*word, "maven" | "plugin"));
    words.collect::<Vec<_>>().join("-")
}

/// Whether a list of plug-ins, each as `artifact` or `group:artifact`, names this one.
pub fn is_listed(list: &[String], group: &str, artifact: &str) -> bool {
    list.iter().any(|name| name == artifact || name.split_once(':') == Some((group, artifact)))
}

/// What executions have made of a module, apart from the content of files.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct State {
    pub roots: Vec<String>,
    pub test_roots: Vec<String>,
    pub resources: Vec<Resource>,
    pub test_resources: Vec<Resource>,
    /// Those that executions have set.
    pub properties: Properties,
    pub user_properties: Properties,
    pub system_properties: Properties,
    /// Properties that were set in other modules, by their POMs.
    pub shared: BTreeMap<String, Properties>,
    /// The whole model as XML, once anything else in it has changed.
    pub model: Option<String>,
    /// The phases in which something has run.
    pub phases: BTreeSet<String>,
    /// The files of the local repository whose paths stand in properties.
    pub borrowed: Vec<Wanted>,
    /// The POM, if an execution has replaced it.
    pub pom: Option<String>,
    pub artifact: Option<Made>,
    pub attached: Vec<Made>,
    /// Files of the checkout that were changed or removed: the digest of each, by its path from the root.
    pub replaced: BTreeMap<String, String>,
    /// Those of them that are gone.
    pub removed: BTreeSet<String>,
    /// The files that goals which the user typed have written or removed.
    pub asked_for: BTreeSet<String>,
}

pub type Properties = BTreeMap<String, String>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Resource {
    pub directory: String,
    pub target_path: Option<String>,
    pub filtering: bool,
    pub includes: Vec<String>,
    pub excludes: Vec<String>,
}

/// An artifact of a module.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Made {
    #[serde(rename = "type")]
    pub kind: String,
    pub extension: String,
    pub classifier: String,
    pub file: String,
}

/// A file of a repository.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Wanted {
    pub group: String,
    pub artifact: String,
    pub version: String,
    pub classifier: String,
    pub extension: String,
    /// One without an address is the user's.
    pub repositories: Vec<DeclaredRepository>,
}

/// The modules as extensions have left them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Extended {
    pub models: Vec<Model>,
    /// Those that extensions have set for the whole build.
    pub properties: Properties,
    pub digest: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Model {
    pub pom: String,
    /// `group:artifact:version`.
    pub id: String,
    /// Those that extensions have set.
    pub properties: Properties,
    /// Each as `group:artifact:type:classifier:version:scope`.
    pub dependencies: Vec<String>,
    pub added_settings: AddedSettings,
    /// The artifact ids of the plug-ins whose settings extensions have changed in any other way.
    pub altered_plugins: Vec<String>,
}

/// What extensions have added to the configuration, by plug-in and execution.
pub type AddedSettings = BTreeMap<String, BTreeMap<String, Vec<Setting>>>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Setting {
    pub name: String,
    pub text: String,
    pub children: Vec<Setting>,
}

/// The configuration of `maven:stand-in`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct StandIn {
    pub module: String,
    pub execution: Execution,
    /// Whether it is the module's first with this goal.
    pub is_first: bool,
}

/// In the output of a stand-in that leaves an execution to the real plug-in: why it does, as text.
pub const REASON_FILE: &str = "reason.txt";
