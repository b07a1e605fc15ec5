//! `test:launcher`: compiles the Java sources that this plug-in carries against the project's own
//! version of its framework. The output holds `launcher/`, `launcher.json` and the agent's jar.

use std::collections::BTreeMap;

use jhost_archive::{MANIFEST_PATH, Timestamp, write_jar};
use jhost_java_modules::jdk_release;
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, tools::Command};
use serde::{Deserialize, Serialize};

use crate::framework::Framework;

pub const OWN_JARS: &str = "own";
pub const FETCHED_JARS: &str = "fetched";

pub const CLASSES: &str = "launcher";
pub const DESCRIPTION: &str = "launcher.json";
pub const AGENT_JAR: &str = "jhost-agent.jar";
pub const MAIN_CLASS: &str = "jhost.launcher.Main";

#[derive(Serialize, Deserialize)]
pub struct Launcher {
    pub frameworks: Vec<Framework>,
    pub jdk: String,
}

/// A class's simple name and its source.
pub struct Source(pub &'static str, &'static str);

macro_rules! source {
    ($class:literal) => {
        source!("launcher", $class)
    };
    ($folder:literal, $class:literal) => {
        Source($class, include_str!(concat!("../", $folder, "/", $class, ".java")))
    };
}

/// The agent needs a JDK with modules.
pub const OLDEST_OBSERVED_JDK: u32 = 9;

const AGENT: [Source; 9] = [
    source!("agent", "Agent"),
    source!("agent", "Caller"),
    source!("agent", "Hook"),
    source!("agent", "Instrumenter"),
    source!("agent", "Log"),
    source!("agent", "Names"),
    source!("agent", "Probe"),
    source!("agent", "Transformer"),
    source!("agent", "Usage"),
];
const IDLE_AGENT: [Source; 1] = [source!("agent/java8", "Agent")];

const COMMON: [Source; 10] = [
    source!("Capture"),
    source!("Folders"),
    source!("Groups"),
    source!("Main"),
    source!("Order"),
    source!("Plan"),
    source!("Provider"),
    source!("Recorder"),
    source!("Selection"),
    source!("TestName"),
];

/// The sources that drive a framework. The first is its provider.
pub fn sources_for(framework: Framework) -> &'static [Source] {
    match framework {
        Framework::Platform => &[source!("PlatformProvider"), source!("Turns")],
        Framework::TestNg => &[source!("TestNgProvider")],
        Framework::JUnit4 => &[source!("JUnit4Provider")],
        Framework::Plain => &[source!("PlainProvider")],
    }
}

pub fn compile(context: &Context) -> Result<Tree> {
    let launcher: Launcher = context.config()?;
    let javac = Command::new(&launcher.jdk, "javac");
    javac.args(["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-proc:none", "-nowarn"]);
    // The agent's hooks would be passed while a concatenation is linked.
    javac.arg("-XDstringConcat=inline");
    javac.args(["-d", &format!("${{work}}/{CLASSES}")]).collect(CLASSES);

    let mut class_path = vec!["${in}/sources".to_owned()];
    for name in [OWN_JARS, FETCHED_JARS] {
        let jars = context.optional_input(name).unwrap_or_else(Tree::empty);
        class_path.extend(jars.files().iter().map(|jar| format!("${{in}}/{name}/{}", jar.path)));
        javac.mount(name, &jars);
    }
    javac.args(["-classpath", &class_path.join(":")]);

    let sources = TreeBuilder::new();
    let drivers = launcher.frameworks.iter().copied().flat_map(sources_for);
    let agent: &[_] =
        if jdk_release(&launcher.jdk)? < OLDEST_OBSERVED_JDK { &IDLE_AGENT } else { &AGENT };
    for Source(class, text) in agent.iter().chain(&COMMON).chain(drivers) {
        sources.write(&format!("{class}.java"), text)?;
        javac.arg(format!("${{in}}/sources/{class}.java"));
    }
    let outcome = javac.mount("sources", &sources.finish()?).run()?;
    if outcome.exit_code != 0 {
        let message = format!("cannot drive this test framework:\n{}", outcome.printed().trim());
        let hint = "check that this version of the framework runs on this JDK";
        return Err(Diagnostic::error(message).hint(hint).into());
    }

    let output = TreeBuilder::new();
    output.adopt("", &outcome.collected, "")?;
    output.write_json(DESCRIPTION, &launcher)?;
    output.write(AGENT_JAR, agent_jar(&outcome.collected.subtree(CLASSES))?)?;
    output.finish()
}

fn agent_jar(classes: &Tree) -> Result<Vec<u8>> {
    let manifest =
        "Manifest-Version: 1.0\nPremain-Class: jhost.agent.Agent\nCan-Retransform-Classes: true\n";
    let mut files = BTreeMap::from([(MANIFEST_PATH.to_owned(), manifest.into())]);
    for file in classes.children("jhost/agent") {
        files.insert(file.path.clone(), classes.read(&file.path)?);
    }
    Ok(write_jar(&files, Timestamp::default()).map_err(String::from)?)
}
