//! Python, through componentize-py.
//!
//! A snapshot of the interpreter takes half a minute to make and to turn into native code. So one
//! snapshot serves all plug-ins with the same world, and each only has it carry other sources.

use jhost_sdk::{Context, Graph, Result, Tree, components, tools::Command};

use crate::{
    embed,
    job::{COMPONENT, Config, Files, Job, WIT, WORLD_FILE},
};

const HELPER: Files = embed!("sdk/python":
    "jhost_main.py", "jhost_library.py", "jhost/__init__.py", "jhost/_diagnostics.py", "jhost/_tasks.py",
    "jhost/_trees.py", "jhost/effects.py", "jhost/environment.py", "jhost/fetch.py",
    "jhost/project.py", "jhost/py.typed", "jhost/tools.py",
);

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let (config, job): (Config, _) = (context.config()?, Job::new(context, HELPER)?);
    job.source_with_helper()?;
    let snapshot = graph.task("snapshot", "python-snapshot");
    // Native libraries are linked into the snapshot.
    if job.source.files().iter().any(|file| file.path.ends_with(".so")) {
        snapshot.input("source", "@source").config(&config)?;
        graph.output("snapshot");
        return Ok(());
    }
    snapshot.input_parts("source", "@source", [WORLD_FILE]);
    graph
        .task("pack", "python-pack")
        .input("source", "@source")
        .input("snapshot", "snapshot")
        .config(&config)?;
    graph.output("pack");
    Ok(())
}

pub fn pack(context: &Context) -> Result<Tree> {
    let job = Job::new(context, HELPER)?;
    let packed = components::pack(Some(&context.input("snapshot")?), &job.source);
    let in_project =
        |trace: String| trace.replace("(plugin.py", &format!("({}plugin.py", job.folder));
    job.result(&packed.map_err(|complaint| job.failure(&in_project(complaint)))?)
}

pub fn snapshot(context: &Context) -> Result<Tree> {
    let job = Job::new(context, HELPER)?;
    let command = Command::new("componentize-py", "python");
    command
        .args(["${toolchain}/bin/componentize-py", "--quiet", "--wit-path", WIT, "componentize"])
        .args(["--python-path", "${in}/source", "--output", COMPONENT, "jhost_main"])
        .env("PYTHONPATH", "${toolchain}")
        .env("PYTHONDONTWRITEBYTECODE", "1")
        // Without an environment, it would take in the packages that this machine happens to have.
        .env("VIRTUAL_ENV", "${in}/environment")
        .mount("environment/lib/site-packages", &job.helper)
        .mount("source", &job.source_with_helper()?);
    job.run(&command, "pure-plugin", |printed| gist(printed, &job.folder))
}

/// The traceback from the author's first frame on. The compiler shows the sources at `/0`.
fn gist(printed: &str, folder: &str) -> String {
    let start = printed.find("File \"/0/plugin.py\"").unwrap_or(0);
    let traceback = printed[start..].split("\nCaused by:").next().unwrap_or_default();
    traceback.replace("/0/", folder)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_traceback_starts_in_the_authors_file() {
        let printed = "File \"/0/jhost_main.py\"\n  File \"/0/plugin.py\"\nOops\nCaused by:\n Oops";
        assert_eq!(super::gist(printed, "tools/"), "File \"tools/plugin.py\"\nOops");
    }
}
