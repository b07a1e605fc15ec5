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
    job.run(&command, "pure-plugin", gist)
}

/// The compiler reports a fault as an uncaught exception of its own, with its own source and stack.
fn gist(printed: &str) -> String {
    let is_internal = |line: &str| {
        ["${toolchain}", "(node:", "at node:"].iter().any(|place| line.contains(place))
            || line.starts_with("Node.js v")
    };
    let start = printed.find("Error: Failed to initialize").unwrap_or(0);
    printed[start..].lines().filter(|line| !is_internal(line)).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_compilers_own_stack_is_left_out() {
        let printed = "  throw x;\nError: Failed to initialize (${toolchain}/wizer):\n\
                       plugin.js:1:9 SyntaxError\n    at f (${toolchain}/a.js:1)\nNode.js v20";
        assert_eq!(super::gist(printed), "plugin.js:1:9 SyntaxError");
    }
}
