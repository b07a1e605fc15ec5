//! Real Maven plug-ins: small projects that Maven and jhost both build, and how the steps behave.

mod applications;
mod archives;
mod caching;
mod departures;
mod downloads;
mod failures;
mod generators;
mod git;
#[cfg(target_os = "linux")]
mod guards;
mod languages;
mod oracle;
mod pins;
mod poms;
mod probe;
mod properties;
mod publishing;
mod selectors;
mod settings;
mod siblings;
mod skipping;
mod stand_ins;

// The guard suite's surroundings, of which this suite needs only a part.
#[cfg(target_os = "linux")]
#[allow(dead_code)]
#[path = "../sandbox/processes.rs"]
mod processes;
#[cfg(target_os = "linux")]
#[allow(dead_code)]
#[path = "../sandbox/scene.rs"]
mod scene;
#[cfg(target_os = "linux")]
#[path = "../sandbox/verdicts.rs"]
mod verdicts;

use std::process::Command;

use jhost_test_support::{Project, Run, entry, jdk, output};

const JAR: &str = "target/app-1.0.jar";

fn project(files: &[(&str, &str)]) -> Project {
    let project = Project::new();
    for (path, text) in files {
        project.write(path, text);
    }
    project
}

#[track_caller]
fn manifest(project: &Project, jar: &str) -> String {
    entry(project, jar, "META-INF/MANIFEST.MF")
}

/// Runs one of the JDK's programs in the project's folder.
#[track_caller]
fn jdk_tool(project: &Project, tool: &str, args: &[&str]) -> String {
    output(Command::new(jdk(17).join("bin").join(tool)).args(args).current_dir(project.root()))
}

/// The steps that started a tool or sent one a request, sorted.
fn steps_with_tools(run: &Run) -> Vec<&str> {
    let steps = run.events.iter().filter(|event| {
        (event["outcome"] == "executed" || event["outcome"] == "failed")
            && event["commands"].as_array().is_some_and(|commands| !commands.is_empty())
    });
    let mut paths: Vec<_> = steps.map(|event| event["step"].as_str().unwrap()).collect();
    paths.sort_unstable();
    paths
}

/// Whether the build needed Maven's own jars.
fn needs_maven(run: &Run) -> bool {
    let mut steps = run.events.iter().filter_map(|event| event["step"].as_str());
    steps.any(|step| step.contains("maven-core"))
}
