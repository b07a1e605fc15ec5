//! Go, as a command for WASI preview 1.

use jhost_sdk::{Context, Graph, Result, Tree, tools::Command};

use crate::job::{COMPONENT, Config, Job};

/// These are compiled once. Any other package is compiled again after each edit.
const USUAL: &str = "archive/zip bufio bytes crypto/sha256 encoding/csv encoding/json encoding/xml flag fmt \
    io/fs log os path/filepath regexp sort strings text/template";
const CACHE: &str = "cache";

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    graph.task("library", "go-library");
    let node = graph.task("build", "go-build");
    node.input("source", "@source")
        .input("library", "library")
        .config(&context.config::<Config>()?)?;
    graph.output("build");
    Ok(())
}

pub fn compile_library(_: &Context) -> Result<Tree> {
    let outcome = go_build().args(USUAL.split_whitespace()).collect(CACHE).run()?;
    match outcome.exit_code {
        0 => Ok(outcome.collected),
        _ => Err(format!(
            "Go cannot build for wasip1, as 1.21 and later can:\n{}",
            outcome.printed()
        )
        .into()),
    }
}

pub fn compile(context: &Context) -> Result<Tree> {
    let (job, command) = (Job::new(context, &[])?, go_build());
    command.copy(CACHE, &context.input("library")?.subtree(CACHE));
    command.copy("source", &job.source).workdir("source").args(["-o", COMPONENT, "."]);
    let in_project =
        |printed: &str| format!("\n{printed}").replace("\n./", &format!("\n{}", job.folder));
    job.result(&job.compile(&command, in_project)?)
}

fn go_build() -> Command {
    let command = Command::new("go", "go");
    command
        .args(["build", "-trimpath", "-buildvcs=false"])
        .env("GOOS", "wasip1")
        .env("GOARCH", "wasm");
    command
        .env("GOCACHE", &format!("${{work}}/{CACHE}"))
        .env("GOPROXY", "off")
        .env("GOTOOLCHAIN", "local");
    command
}
