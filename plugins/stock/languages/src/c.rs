//! C, through Clang and wasm-component-ld.

use jhost_sdk::{Context, Result, Tree, tools::Command};

use crate::{
    embed,
    job::{COMPONENT, Files, Job, WIT},
};

const HELPER: Files = embed!("sdk/c": "jhost.c", "jhost.h");

/// Sources that do not use the helper are an ordinary program, and become a WASI command.
pub fn compile(context: &Context) -> Result<Tree> {
    let job = Job::new(context, HELPER)?;
    let is_plugin = job.source.read_text("plugin.c")?.lines().any(includes_helper);
    let source = if is_plugin { job.source_with_helper()? } else { job.source.clone() };
    let units = source.files().into_iter().filter(|file| file.path.ends_with(".c"));
    let command = Command::new("wasm-component-ld", "clang");
    command
        .args(["--target=wasm32-wasi", "-O2", "-Wall", "-Wextra", "-o", COMPONENT])
        .args(["-I${in}/source", "-ffile-prefix-map=${in}/source/="])
        .arg("-fuse-ld=${toolchain}/bin/wasm-component-ld")
        // The default stack is 64 KiB, and lies where its overflow would go unnoticed.
        .arg("-Wl,--strip-debug,--stack-first,-z,stack-size=1048576")
        .args(units.map(|file| format!("${{in}}/source/{}", file.path)))
        .mount("source", &source);
    if is_plugin {
        command.args(["-mexec-model=reactor", &format!("-Wl,--component-type,{WIT}")]);
    }
    // The linker keeps only the imports that are called.
    job.run(&command, "full-plugin", str::to_owned)
}

fn includes_helper(line: &str) -> bool {
    line.trim_start().starts_with('#') && line.contains("jhost.h")
}
