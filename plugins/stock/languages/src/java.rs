//! Java: the classes and their libraries are carried by `java-guest`, which runs them on the JDK.

use jhost_build_model::{
    compile::{Compilation, CompileConfig, Processors, SOURCES_INPUT},
    folders::{CLASSES, RESOLUTION_FILE, SOURCES},
    path::PathEntry,
    plugins::LIBRARIES_FILE,
    resolution::{Declared, Resolution, Resolve},
};
use jhost_sdk::{Context, Diagnostic, Graph, Result, Tree, TreeBuilder};

use crate::{
    embed,
    job::{Config, Files, Job},
};

const HELPER: Files = embed!("sdk/java":
    "jhost/Channel.java", "jhost/Context.java", "jhost/Diagnostic.java", "jhost/Graph.java",
    "jhost/InvalidSetting.java", "jhost/Json.java", "jhost/Key.java", "jhost/Main.java",
    "jhost/Settings.java", "jhost/Step.java", "jhost/Subgraph.java",
);
const LIBRARIES: &str = "libraries";
const API: &str = "api";

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let job = Job::new(context, HELPER)?;
    job.source_with_helper()?;
    let node = graph.task("build", "java-with-libraries");
    node.input("source", "@source").config(&context.config::<Config>()?)?;
    if job.source.contains(LIBRARIES_FILE) {
        let libraries = Resolve {
            root: job.folder.clone(),
            dependencies: libraries(&job)?,
            ..Resolve::default()
        };
        graph.task(LIBRARIES, "resolver:closure").config(&libraries)?;
        node.input(LIBRARIES, LIBRARIES);
    }
    graph.output("build");
    Ok(())
}

fn libraries(job: &Job) -> Result<Vec<Declared>> {
    let text = job.source.read_text(LIBRARIES_FILE)?;
    let lines = text.trim_start_matches('\u{feff}').lines();
    let lines = (1..).zip(lines.map(|line| line.split('#').next().unwrap_or_default().trim()));
    let parse = |(number, line): (u32, &str)| {
        let error =
            Diagnostic::error(format!("`{line}` is not of the form GROUP:ARTIFACT:VERSION"));
        Ok(Declared::parse(line).ok_or(error.at(
            format!("{}{LIBRARIES_FILE}", job.folder),
            number,
            1,
        ))?)
    };
    lines.filter(|(_, line)| !line.is_empty()).map(parse).collect()
}

pub fn wire(context: &Context, graph: &Graph) -> Result<()> {
    let job = Job::new(context, HELPER)?;
    let entry =
        |input: &str, path: String| PathEntry { id: path.clone(), input: input.into(), path };
    let mut path = vec![entry(API, CLASSES.into())];
    let libraries = context.optional_input(LIBRARIES);
    if let Some(libraries) = &libraries {
        let resolution: Resolution = libraries.read_json(RESOLUTION_FILE)?;
        path.extend(resolution.files().map(|file| entry(LIBRARIES, file)));
    }
    let compile = |name: &str, origin: &str, files: &Tree, dependencies| {
        let sources = format!("{name}-{SOURCES}");
        graph.constant(&sources, &within(SOURCES, files)?);
        let arguments = ["-encoding", "UTF-8", "-g"].map(String::from).into();
        let compilation =
            Compilation { arguments, processors: Processors::None, ..Compilation::default() };
        let node = graph.task(name, "java:compile");
        node.input(&format!("{SOURCES_INPUT}{origin}"), &sources);
        node.config(&CompileConfig { compilation, dependencies, ..CompileConfig::default() })?;
        Ok::<_, jhost_sdk::Error>(node)
    };
    compile(API, "jhost-sdk", &job.helper, Vec::new())?;
    let classes = compile("compile", job.folder.trim_end_matches('/'), &job.source, path)?;
    classes.input_parts(API, API, [CLASSES]);
    let pack = graph.task("pack", "java-guest:pack");
    pack.input("source", "@source").input_parts(CLASSES, API, [CLASSES]).input_parts(
        CLASSES,
        "compile",
        [CLASSES],
    );
    for node in [classes, pack].iter().filter(|_| libraries.is_some()) {
        node.input(LIBRARIES, &format!("@{LIBRARIES}"));
    }
    graph.constant("sdk", &within("sdk", &job.helper)?);
    graph.output("pack");
    graph.output("sdk");
    Ok(())
}

fn within(folder: &str, files: &Tree) -> Result<Tree> {
    let tree = TreeBuilder::new();
    tree.adopt(folder, files, "")?;
    tree.finish()
}
