//! `test:runner`: wires the download of the missing jars and the launcher's compilation, and
//! reads the result back for `test:run`.

use jhost_build_model::{
    folders::{DEPENDENCIES, RESOLUTION_FILE},
    path::PathEntry,
    resolution::{ArtifactLocation, Resolution, Resolve},
    test::RunnerConfig,
    toolchain::JDK,
};
use jhost_sdk::{Context, Graph, Result, Tree};

use crate::{
    framework::{Setup, fit, repeats},
    launcher::{self, Launcher},
};

/// The input of `test:run` that holds this module's result.
pub const INPUT: &str = "runner";

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let RunnerConfig { resolution, toolchain } = context.config()?;
    let Resolution { dependencies, pins, repositories, .. } = resolution;
    let Setup { frameworks, jars, mut missing } = Setup::of(&dependencies)?;
    missing.iter_mut().for_each(|it| fit(it, &dependencies, &pins));

    // The launcher sees only the framework's jars, so modules with the same ones share it.
    let launcher = graph.task("launcher", "launcher");
    launcher.config(&Launcher { frameworks, jdk: toolchain.unwrap_or_else(|| JDK.into()) })?;
    if !jars.is_empty() {
        let parts = jars.iter().map(|path| format!("{DEPENDENCIES}/{path}"));
        launcher.input_parts(launcher::OWN_JARS, "@dependencies", parts);
    }
    graph.output("launcher");

    if !missing.is_empty() {
        let root = "the test runner".into();
        let resolve =
            Resolve { root, dependencies: missing, pins, repositories, ..Resolve::default() };
        // No closure of a tool: these are pinned with the module's dependencies.
        graph.task("resolve", "resolver:resolve").config(&resolve)?;
        graph.task("jars", "resolver:download").input("resolution", "resolve");
        graph.output("resolve");
        launcher.input_parts(launcher::FETCHED_JARS, "jars", [DEPENDENCIES]);
        graph.output("jars");
    }
    Ok(())
}

/// The project's test class path, followed by the fetched jars that it lacks.
pub fn complete(runner: &Tree, own: &[PathEntry]) -> Result<Vec<PathEntry>> {
    let mut entries = own.to_vec();
    if runner.contains(RESOLUTION_FILE) {
        for fetched in runner.read_json::<Resolution>(RESOLUTION_FILE)?.dependencies {
            let id = format!("{}:{}", fetched.group, fetched.artifact);
            if let ArtifactLocation::Repository(download) = fetched.location
                && !own.iter().any(|entry| repeats(&id, &entry.id))
            {
                let path = format!("{DEPENDENCIES}/{}", download.path);
                entries.push(PathEntry { id, input: INPUT.into(), path });
            }
        }
    }
    Ok(entries)
}
