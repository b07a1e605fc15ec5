//! What this component and the worker say to each other. `Messages.java` is the other side.

use std::collections::{BTreeMap, BTreeSet};

use jhost_build_model::{
    maven::{Execution, Extended, Properties, State, Wanted},
    resolution::{Declared, DeclaredRepository},
    toolchain::Toolchain,
};
use serde::{Deserialize, Serialize};

/// What the worker says. It waits for an answer to all but the last two.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Message {
    Request {},
    Artifacts(Vec<Wanted>),
    Metadata(Vec<MetadataQuestion>),
    Reads {},
    /// A line in which Surefire says that a class starts, or that a test has failed.
    Test(String),
    Report(Box<Report>),
}

#[derive(Clone, Copy, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Action {
    #[default]
    Model,
    Plan,
    Execute,
}

#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    pub action: Action,
    pub build: Build,
    pub extended: Option<String>,
    pub pom: Option<String>,
    pub tasks: Vec<String>,
    pub executions: Vec<Execution>,
    /// The POMs of the modules that an aggregator works on. Empty for any other request.
    pub chosen: Vec<String>,
    /// By POM.
    pub states: BTreeMap<String, State>,
    /// User properties for these executions alone.
    pub properties: Properties,
    /// System properties for them alone.
    pub variables: Properties,
    /// The home of each is in the environment variable that ends in its index.
    pub toolchains: Vec<Toolchain>,
}

#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Build {
    pub digest: String,
    /// From the project's root: the POM that lists all others, and the folder that holds `.mvn`.
    pub pom: String,
    pub base: String,
    pub extensions: String,
    pub settings: String,
    pub profiles: Vec<String>,
    pub user_properties: Properties,
    pub system_properties: Properties,
    pub repositories: Vec<DeclaredRepository>,
    pub skipped: Vec<String>,
    /// When it changes, the worker must ask again for every file that it has had.
    pub pinning: String,
    pub offline: bool,
    pub time: i64,
}

#[derive(Default, Serialize)]
pub struct ArtifactAnswer {
    /// In a repository, and among the worker's inputs.
    pub path: String,
    pub input: String,
    pub digest: Option<String>,
    pub origin: String,
    #[serde(flatten)]
    pub refusal: Option<Refusal>,
    /// Whether it is a file that the user edits, whatever its version.
    pub editable: bool,
}

#[derive(Serialize)]
pub struct Refusal {
    pub error: String,
    /// Whether the error is only that no repository has the file.
    pub missing: bool,
}

#[derive(Deserialize)]
pub struct MetadataQuestion {
    pub folder: String,
    /// Nothing for the user's local one.
    pub repository: Option<DeclaredRepository>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Report {
    /// Whether the request must be repeated, since something warm was out of date.
    pub again: bool,
    pub failure: Option<Failure>,
    pub plan: Vec<Execution>,
    pub plugin_sources: PluginSources,
    pub state: Option<State>,
    pub extended: Option<Extended>,
    /// The properties that executions read or set. Nothing if all count.
    pub used_properties: Option<BTreeSet<String>>,
}

#[derive(Deserialize)]
pub struct Failure {
    /// The index of the one that failed.
    pub execution: usize,
    pub message: String,
    pub trace: String,
}

/// Where a module's plug-ins come from.
#[derive(Default, Deserialize)]
pub struct PluginSources {
    /// By `group:artifact`: each plug-in, and the dependencies that the POM adds to it.
    pub plugins: BTreeMap<String, Vec<Declared>>,
    pub repositories: Vec<DeclaredRepository>,
}
