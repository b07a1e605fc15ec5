//! Maven's distribution, with the worker's classes beside its own.

use jhost_build_model::{
    compile::{Compilation, CompileConfig, Processors, SOURCES_INPUT},
    folders::SOURCES,
    maven::Wanted,
    path::PathEntry,
    toolchain::{JDK, release_in},
};
use jhost_pom::MAVEN_VERSION;
use jhost_resolver::{Remote, SdkHost};
use jhost_sdk::{Context, Diagnostic, Graph, Node, Result, Tree, TreeBuilder, fetch, tools};

use crate::repositories;

const OLDEST_JDK: u32 = 17;
const CHECKSUM: &str = "SHA-256/5af3b743dd8b876b5c45da33b676251e5f1687712644abb4ee519ca56e1d89ce";

/// Tells Maven's launcher what to start, and with which classes.
pub const LAUNCHER_FILE: &str = "bin/worker.conf";
pub const LAUNCHER_JAR: &str = "boot/plexus-classworlds-2.11.0.jar";
const LAUNCHER: &str = "main is jhost.maven.Worker from plexus.core
set maven.conf default ${maven.home}/conf
[plexus.core]
load ${maven.conf}/logging
load ${maven.home}/lib/*.jar
load ${maven.home}/classes
";

/// How the names start of the jars that the worker is compiled against.
const COMPILED_AGAINST: [&str; 8] = [
    "boot/plexus-",
    "lib/gson",
    "lib/guice",
    "lib/javax.inject",
    "lib/maven-",
    "lib/org.eclipse.sisu",
    "lib/plexus-",
    "lib/slf4j",
];

macro_rules! embed {
    ($($name:literal),+) => {
        [$(($name, include_str!(concat!("../worker/jhost/maven/", $name, ".java")))),+]
    };
}

const PROGRAM: [(&str, &str); 26] = embed!(
    "Bystander",
    "Channel",
    "Core",
    "Executor",
    "GitSettings",
    "Loaders",
    "Log",
    "Messages",
    "Mirror",
    "ModuleFiles",
    "ModuleGraph",
    "Places",
    "Planner",
    "PluginSettings",
    "Profiles",
    "Reactor",
    "Repositories",
    "Requests",
    "Resolvers",
    "Session",
    "SessionProperties",
    "States",
    "StrayFiles",
    "Toolchains",
    "WatchedProperties",
    "Worker"
);

/// The jars' names are known only once Maven is unpacked, so the module then adds itself again.
pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let Some(maven) = context.optional_input("maven") else {
        check_jdk()?;
        graph.task("unpack", "unpack");
        // javac takes seconds to start, and can do so while Maven is fetched and unpacked.
        compile(graph, "warm-up", &[("Empty", "package jhost.maven; class Empty {}")], Vec::new())?;
        graph.task("worker", "core").input("maven", "unpack").input("warm-up", "warm-up");
        graph.output("unpack");
        graph.output("worker");
        return Ok(());
    };
    let is_needed = |path: &String| {
        path.ends_with(".jar") && COMPILED_AGAINST.iter().any(|start| path.starts_with(start))
    };
    let jars = maven.files().into_iter().map(|file| file.path).filter(is_needed);
    let entry = |path: String| PathEntry { id: path.clone(), input: "maven".to_owned(), path };
    compile(graph, "javac", &PROGRAM, jars.map(entry).collect())?.input("maven", "@maven");
    graph.output("javac");
    Ok(())
}

fn check_jdk() -> Result<()> {
    match tools::fact(JDK, "version")?.and_then(|version| release_in(&version)) {
        Some(release) if release < OLDEST_JDK => {
            let message = format!(
                "Maven's plug-ins need JDK {OLDEST_JDK} or later here, but found JDK {release}"
            );
            let hint = "set JAVA_HOME to a newer one; a toolchain can still choose the old one";
            Err(Diagnostic::error(message).hint(hint).into())
        }
        _ => Ok(()),
    }
}

/// Adds a step that compiles classes, each given as its name and its source.
fn compile(
    graph: &Graph,
    name: &str,
    classes: &[(&str, &str)],
    dependencies: Vec<PathEntry>,
) -> Result<Node> {
    let sources = TreeBuilder::new();
    for (class, text) in classes {
        sources.write(&format!("{SOURCES}/jhost/maven/{class}.java"), text)?;
    }
    graph.constant("sources", &sources.finish()?);
    let config = CompileConfig {
        compilation: Compilation {
            arguments: ["-g", "-nowarn", "-proc:none"].map(String::from).into(),
            processors: Processors::None,
            ..Compilation::default()
        },
        dependencies,
        ..CompileConfig::default()
    };
    let step = graph.task(name, "java:compile");
    step.input(&format!("{SOURCES_INPUT}worker"), "sources").config(&config)?;
    Ok(step)
}

pub fn unpack(_: &Context) -> Result<Tree> {
    let zip = download()?;
    let (archive, tree) = (crate::archives::open_zip(&zip, fetch::CONTENT)?, TreeBuilder::new());
    for entry in archive.entries().iter().filter(|entry| !entry.is_folder()) {
        let Some((_, path)) = entry.name.split_once('/') else { continue };
        if !path.ends_with(".license") && !path.starts_with("lib/jansi-native/") {
            tree.write(path, archive.read_entry(entry)?)?;
        }
    }
    // Some plug-ins start Maven again.
    tree.set_executable("bin/mvn")?;
    tree.write(LAUNCHER_FILE, LAUNCHER)?;
    tree.finish()
}

fn download() -> Result<Tree> {
    let host = SdkHost::default();
    let mut download = Remote::new(&host).download_of(&Wanted {
        group: "org.apache.maven".to_owned(),
        artifact: "apache-maven".to_owned(),
        version: MAVEN_VERSION.to_owned(),
        classifier: "bin".to_owned(),
        extension: "zip".to_owned(),
        repositories: Vec::new(),
    })?;
    download.pin = Some(CHECKSUM.to_owned());
    let problem = match repositories::found(fetch::get(&[jhost_resolver::request(&download)]).pop())
    {
        Ok((tree, ..)) => return Ok(tree),
        Err(refusal) => refusal.error,
    };
    let message = format!("the project's plug-ins need Maven {MAVEN_VERSION}, but {problem}");
    let hint = "build once with the network, or without plug-ins by --no-maven-plugins";
    Err(Diagnostic::error(message).hint(hint).into())
}
