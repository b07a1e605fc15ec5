//! Compiles components to native code, which spares each user's first run some seconds.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use crate::wasm::Result;

/// What decides the native code, apart from the component.
pub const SETTINGS: [&str; 2] = ["Cargo.lock", "host/crates/codegen/src/lib.rs"];

/// Returns a file for each component, in order. Outside a release build it is empty.
///
/// As a build dependency, the code generator would be compiled for `cargo check` too.
pub fn compile(
    workspace: &Path,
    target_dir: &Path,
    out: &Path,
    components: &[PathBuf],
) -> Result<Vec<PathBuf>> {
    let folder = out.join("native");
    fs::create_dir_all(&folder)?;
    if env::var("PROFILE")? != "release" {
        fs::write(folder.join("none"), "")?;
        return Ok(vec![folder.join("none"); components.len()]);
    }
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(workspace).args(["run", "--quiet", "--profile=precompile"]);
    cargo.args(["--package=jhost-codegen", "--example=precompile", "--target", &env::var("HOST")?]);
    cargo.arg("--target-dir").arg(target_dir).arg("--").arg(env::var("TARGET")?);
    for variable in ["CARGO_ENCODED_RUSTFLAGS", "RUSTC_WORKSPACE_WRAPPER", "CLIPPY_ARGS"] {
        cargo.env_remove(variable);
    }
    let mut settings = blake3::Hasher::new();
    for file in SETTINGS {
        settings.update(&fs::read(workspace.join(file))?);
    }
    let mut files = Vec::new();
    for component in components {
        let file =
            folder.join(&*settings.clone().update(&fs::read(component)?).finalize().to_hex());
        if !file.exists() {
            cargo.arg(component).arg(&file);
        }
        files.push(file);
    }
    let output = cargo.output()?;
    if !output.status.success() {
        let printed = String::from_utf8_lossy(&output.stderr);
        return Err(format!("the plug-ins do not compile to native code:\n{printed}").into());
    }
    for file in fs::read_dir(&folder)? {
        Some(file?.path()).filter(|it| !files.contains(it)).map(fs::remove_file).transpose()?;
    }
    Ok(files)
}
