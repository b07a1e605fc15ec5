//! JavaScript, through ComponentizeJS.

use jhost_sdk::{Context, Result, Tree, tools::Command};

use crate::{
    embed,
    job::{COMPONENT, Files, Job, WIT},
};

const HELPER: Files = embed!("sdk/js":
    "jhost-main.js", "jhost/diagnostics.js", "jhost/effects.js", "jhost/environment.js",
    "jhost/fetch.js", "jhost/index.js", "jhost/project.js", "jhost/tasks.js", "jhost/tools.js",
    "jhost/trees.js",
);
const COMPILER: &str = "${toolchain}/node_modules/@bytecodealliance/componentize-js/src/cli.js";

pub fn compile(context: &Context) -> Result<Tree> {
    let job = Job::new(context, HELPER)?;
    let command = Command::new("componentize-js", "node");
    command
        .args([COMPILER, "jhost-main.js", "--wit", WIT, "--out", COMPONENT])
        // With these, the component would import `wasi:http`.
        .args(["--disable", "http", "fetch-event"])
        // Stack traces name files from the folder in which the compiler started.
        .copy("source", &job.source_with_helper()?)
        .workdir("source");
    job.run(&command, "pure-plugin")
}
