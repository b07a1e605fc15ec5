//! The configuration of `test:run`.
//!
//! Input `tests` holds the test `classes/`, `main` the module's own, `files` the module's folder
//! at its path from the project's root, and `runner` the result of `test:runner`, whose
//! configuration is the module's [`Resolution`](crate::resolution::Resolution).
//! The output holds `reports/outcomes.txt`: a line for each test, without times. With a filter,
//! it also holds `test-matches/` with one of two marks.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::path::{ArgumentEdits, ModuleOptions, PathEntry};

pub const MATCHED: &str = "matched";
pub const UNMATCHED: &str = "unmatched";
pub const NO_MATCH_HINT: &str =
    "write `Class`, `Class#method` or `package.*Test`; `*` and `?` are wildcards";

/// The values of `--test` as one filter, if there are any.
pub fn filter(values: &[String]) -> Option<String> {
    values.iter().any(|value| !value.is_empty()).then(|| values.join(","))
}

/// One run of a module's tests, as a layout describes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct TestRun {
    /// Tells further runs from the first; a valid node name.
    pub id: String,
    /// Surefire's patterns; none means its defaults.
    pub includes: Vec<String>,
    pub excludes: Vec<String>,
    /// A filter as for `--test`, which takes precedence over it.
    pub filter: Option<String>,
    /// Whether it is no error if the filter matches nothing.
    pub may_match_nothing: bool,
    pub groups: Option<String>,
    pub excluded_groups: Option<String>,
    pub jvm_arguments: Vec<String>,
    pub system_properties: BTreeMap<String, String>,
    pub environment: BTreeMap<String, String>,
    /// Settings for the test engine, such as JUnit's configuration parameters.
    pub engine_parameters: BTreeMap<String, String>,
    /// TestNG's suite files, which take the place of `includes` unless there is a filter.
    pub suite_files: Vec<String>,
    /// The module's folder if not given.
    pub working_dir: Option<String>,
    /// How many JVMs share the classes; 0 means one.
    pub forks: u32,
    /// Gives each class a JVM of its own.
    pub fork_per_class: bool,
    /// Keeps a modular project's tests on the class path.
    pub class_path_only: bool,
    pub disable_assertions: bool,
    /// Reports failures without failing the build.
    pub ignore_failures: bool,
    pub timeout_seconds: Option<u32>,
    /// Where the user finds the reports.
    pub reports_dir: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct TestConfig {
    pub run: TestRun,
    /// The module's folder.
    pub dir: String,
    /// The test class path after the module's own classes.
    pub dependencies: Vec<PathEntry>,
    pub modules: ModuleOptions,
    pub edits: ArgumentEdits,
    /// Modules that share the JVM. Each has its classes in `classes/<name>` of `main` and `tests`.
    pub group: Vec<String>,
    /// Those of `group` whose test classes only serve the others.
    pub fixtures: Vec<String>,
    /// Makes it an error if `--test` matches nothing here: the project has no other test run.
    pub require_match: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub view: Option<View>,
}

/// Shows tests the whole project, with the inputs `upstream` and `state` on top. `files` then only
/// holds sources to name in messages, and the output holds what the tests wrote as `files/`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// Globs.
    pub hidden: Vec<String>,
    pub removed: Vec<String>,
    /// What they write anywhere else is not kept.
    pub folder: String,
}
