//! Kotlin, as a command for WASI preview 1 that uses wasm's own garbage collector.

use jhost_build_model::{
    folders::RESOLUTION_FILE,
    resolution::{Declared, Resolution, Resolve},
    toolchain::{JDK, KOTLIN_VERSION},
};
use jhost_sdk::{Context, Graph, Result, Tree, tools::Command};

use crate::{
    embed,
    job::{Config, Files, Job},
};

const HELPER: Files = embed!("sdk/kotlin": "jhost/Files.kt");
const COMPILER: &str = "org.jetbrains.kotlin.cli.js.KotlinWasmCompiler";

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let of_kotlin = |artifact| Declared::new("org.jetbrains.kotlin", artifact, KOTLIN_VERSION);
    let library = Declared { kind: "klib".into(), ..of_kotlin("kotlin-stdlib-wasm-wasi") };
    let compiler =
        Resolve::of_tool("kotlin", vec![of_kotlin("kotlin-compiler-embeddable"), library]);
    graph.task("compiler", "resolver:closure").config(&compiler)?;
    let node = graph.task("build", "kotlin-build");
    node.input("source", "@source")
        .input("compiler", "compiler")
        .config(&context.config::<Config>()?)?;
    graph.output("build");
    Ok(())
}

pub fn compile(context: &Context) -> Result<Tree> {
    let (job, compiler) = (Job::new(context, HELPER)?, context.input("compiler")?);
    let resolution: Resolution = compiler.read_json(RESOLUTION_FILE)?;
    let files = resolution.files().map(|file| format!("${{in}}/compiler/{file}"));
    let (jars, libraries): (Vec<_>, Vec<_>) = files.partition(|file| file.ends_with(".jar"));
    let kotlinc = || {
        let command = Command::new(JDK, "java");
        command.mount("compiler", &compiler).args([
            "-XX:TieredStopAtLevel=1",
            "-cp",
            &jars.join(":"),
            COMPILER,
        ]);
        command.args(["-Xwasm-target=wasm-wasi", "-libraries", &libraries.join(":")]);
        command.args(["-ir-output-dir", "${work}/out", "-ir-output-name", "plugin"]);
        command
    };
    // A newer JDK warns of the compiler's own use of `Unsafe`.
    let gist = |printed: &str| {
        let lines = printed.lines().filter(|line| !line.starts_with("WARNING: "));
        lines.collect::<Vec<_>>().join("\n").replace("source/", &job.folder)
    };
    let sources = job.source_with_helper()?;
    let library = job.compile(kotlinc().copy("source", &sources).arg("source"), gist)?;
    let link = ["-Xir-produce-js", "-Xir-dce", "-Xinclude=${in}/library/plugin.klib"];
    job.result(&job.compile(kotlinc().mount("library", &library).args(link), gist)?)
}
