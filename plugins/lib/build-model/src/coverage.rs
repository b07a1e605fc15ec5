//! `--coverage`: the node with JaCoCo's tools, and the configuration of `test:coverage`.

use serde::{Deserialize, Serialize};

use crate::{
    folders::DEPENDENCIES,
    resolution::{Declared, Resolve},
};

/// The option, the input that holds the tools, and the folder of `target` for the results.
pub const COVERAGE: &str = "coverage";
/// The node that holds the tools.
pub const TOOLS: &str = "/coverage-tools";

const VERSION: &str = "0.8.14";
/// Artifacts, each with its classifier.
const AGENT: (&str, &str) = ("org.jacoco.agent", "runtime");
const REPORTER: (&str, &str) = ("org.jacoco.cli", "nodeps");

/// Its inputs hold `classes/`, `sources/`, and in `runs` the `files/` that the tests wrote.
#[derive(Serialize, Deserialize)]
pub struct Report {
    pub module: String,
    /// The folder in which the tests wrote, and where the user finds what is in it.
    pub folder: String,
    pub target: String,
}

pub fn tools() -> Resolve {
    let declared = |(artifact, classifier): (&str, &str)| Declared {
        classifier: classifier.to_owned(),
        exclusions: vec!["*:*".to_owned()],
        ..Declared::new("org.jacoco", artifact, VERSION)
    };
    let dependencies = [AGENT, REPORTER].map(declared).into();
    Resolve { root: "the coverage tools".to_owned(), dependencies, ..Resolve::default() }
}

/// Their paths among the tools.
pub fn agent_jar() -> String {
    path(AGENT)
}

pub fn reporter_jar() -> String {
    path(REPORTER)
}

/// Whether a JVM's option is JaCoCo's agent, of which a JVM can have only one.
pub fn is_agent(option: &str) -> bool {
    let jar = option.split_once("-javaagent:").and_then(|(_, rest)| rest.split('=').next());
    jar.and_then(|jar| jar.rsplit('/').next()).is_some_and(|name| name.contains("jacoco"))
}

fn path((artifact, classifier): (&str, &str)) -> String {
    format!("{DEPENDENCIES}/org/jacoco/{artifact}/{VERSION}/{artifact}-{VERSION}-{classifier}.jar")
}
