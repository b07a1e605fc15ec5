//! Python, through componentize-py.

use jhost_sdk::{Context, Result, Tree, tools::Command};

use crate::{
    embed,
    job::{COMPONENT, Files, Job, WIT},
};

const HELPER: Files = embed!("sdk/python":
    "jhost_main.py", "jhost/__init__.py", "jhost/_diagnostics.py", "jhost/_tasks.py",
    "jhost/_trees.py", "jhost/effects.py", "jhost/environment.py", "jhost/fetch.py",
    "jhost/project.py", "jhost/py.typed", "jhost/tools.py",
);

pub fn compile(context: &Context) -> Result<Tree> {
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
