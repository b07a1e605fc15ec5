//! Compiles packages of this workspace to components. The tests use this file too.

use std::{
    env,
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

const TARGET: &str = "wasm32-unknown-unknown";

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Returns each package's component, in order.
pub fn components(
    workspace: &Path,
    target_dir: &Path,
    packages: &[String],
) -> Result<Vec<Vec<u8>>> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(workspace).args([
        "build",
        "--quiet",
        "--profile",
        "plugin",
        "--target",
        TARGET,
    ]);
    cargo.arg("--target-dir").arg(target_dir);
    cargo.args(packages.iter().map(|name| format!("--package={name}")));
    // These are meant for the host's compiler, or are clippy's.
    for variable in ["RUSTFLAGS", "RUSTC_WORKSPACE_WRAPPER", "CLIPPY_ARGS"] {
        cargo.env_remove(variable);
    }
    // Panic messages hold paths, and a component's digest is part of every key. Without the
    // paths, two people who build the same jhost can share a remote cache.
    let registry = env::var("CARGO_HOME").unwrap_or_default();
    cargo.env("CARGO_ENCODED_RUSTFLAGS", format!("--remap-path-prefix={registry}=cargo"));
    choose_compiler(&mut cargo)?;
    let output = cargo.output()?;
    if !output.status.success() {
        return Err(format!(
            "the plug-ins do not build:\n{}",
            String::from_utf8_lossy(&output.stderr)
        )
        .into());
    }
    let encode = |name: &String| {
        let module =
            fs::read(target_dir.join(format!("{TARGET}/plugin/{}.wasm", name.replace('-', "_"))))?;
        Ok(wit_component::ComponentEncoder::default().module(&module)?.encode()?)
    };
    packages.iter().map(encode).collect()
}

/// Takes the installed compiler if it has the wasm target, or else the one that `./task` provides.
fn choose_compiler(cargo: &mut Command) -> Result<()> {
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    let libraries = rustc.args(["--print", "target-libdir", "--target", TARGET]).output()?.stdout;
    if fs::read_dir(String::from_utf8(libraries)?.trim()).is_ok_and(|mut it| it.next().is_some()) {
        return Ok(());
    }
    let variable = |name| env::var_os(name).map(PathBuf::from);
    let cache = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let home = variable("JHOST_DEV_HOME").or_else(|| Some(cache?.join("jhost-dev")));
    let Some(rustc) = home.map(|home| home.join("wasm/bin/rustc")).filter(|rustc| rustc.exists())
    else {
        return Err(format!(
            "jhost's plug-ins need the Rust target {TARGET}, which is not installed.\n\
             Run `rustup target add {TARGET}`, or `./task setup` in a checkout, and build again."
        )
        .into());
    };
    cargo.env("RUSTC", rustc);
    Ok(())
}
