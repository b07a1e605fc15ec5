//! The configuration of `test:run`.
//!
//! Input `tests` holds the test `classes/`, `main` the module's own, `files` the module's folder
//! at its path from the project's root, and `runner` the result of `test:runner`.
//! The output holds `reports/outcomes.txt`: a line for each test, without times. With a filter,
//! it also holds `test-matches/` with one of two marks.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{
    path::{ArgumentEdits, ModuleOptions, PathEntry},
    resolution::Resolution,
    toolchain::JDK,
};

/// The input with the `files/` that compilers have made beside classes.
pub const MADE: &str = "made";
pub const MATCHED: &str = "matched";
pub const UNMATCHED: &str = "unmatched";
pub const NO_MATCH_HINT: &str =
    "write `Class`, `Class#method` or `package.*Test`; `*` and `?` are wildcards";

/// The values of `--test` as one filter, if there are any.
pub fn filter(values: &[String]) -> Option<String> {
    values.iter().any(|value| !value.is_empty()).then(|| values.join(","))
}

/// Not the variables of a terminal or a shell, for which libraries ask though tests have neither,
/// nor those that the jail sets itself.
pub fn is_worth_granting(name: &str) -> bool {
    let usual = "_ COLORTERM COLUMNS LINES NO_COLOR OLDPWD PWD SHELL SHLVL TERM \
                 HOME JAVA_HOME LANG LC_ALL PATH TMPDIR TZ USER";
    usual.split_whitespace().all(|it| it != name)
}

/// The warning and its hint for a variable that tests ask for, and that the jail hides.
pub fn withheld(name: &str) -> (String, String) {
    let message = format!("the tests ask for the variable {name}, which the jail hides");
    let hint = format!(
        "grant it with `--env {name}`, or with `environment = [\"{name}\"]` under [sandbox] in jhost.toml"
    );
    (message, hint)
}

/// The option that has a JVM wait for a debugger on a loopback port.
pub fn debugger(port: u16) -> String {
    format!(
        "-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,quiet=y,address=127.0.0.1:{port}"
    )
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
    /// Takes place in spite of the option `skip-tests`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub overrules_skip: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Order>,
    /// How often a test that fails is run again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reruns: Option<u32>,
    pub timeout_seconds: Option<u32>,
    /// Where the user finds the reports.
    pub reports_dir: String,
    /// The JDK, unless it is the default one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub toolchain: Option<String>,
}

impl TestRun {
    pub fn jdk(&self) -> &str {
        self.toolchain.as_deref().unwrap_or(JDK)
    }
}

/// The configuration of `test:runner`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunnerConfig {
    #[serde(flatten)]
    pub resolution: Resolution,
    /// The JDK of the tests, unless it is the default one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub toolchain: Option<String>,
}

/// Of the test classes in each JVM. Without one, any order will do.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    Alphabetical,
    ReverseAlphabetical,
    /// Alphabetical in even hours, and reversed in odd ones.
    Hourly,
    Random {
        seed: Option<i64>,
    },
    FailedFirst,
    LongestFirst,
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
    /// Keeps jhost's agent out of the JVM, so that nothing is recorded.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub unobserved: bool,
}

/// Shows tests the whole project in place of `files`, with the inputs `upstream` and `state` on
/// top. The output then holds what the tests wrote as `files/`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// Globs.
    pub hidden: Vec<String>,
    pub removed: Vec<String>,
    /// What they write anywhere else is not kept.
    pub folder: String,
}
