//! Compiles components to native code, which spares each user's first run some seconds.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

#[cfg(feature = "precompiled")]
use jhost_codegen::precompile;

use crate::wasm::Result;

/// What decides the native code, apart from the component.
pub const SETTINGS: [&str; 2] = ["Cargo.lock", "host/crates/codegen/src/lib.rs"];

/// Returns a file for each component, in order. Outside a release build it is empty.
pub fn compile(workspace: &Path, out: &Path, components: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let folder = out.join("native");
    fs::create_dir_all(&folder)?;
    if env::var("PROFILE")? != "release" {
        fs::write(folder.join("none"), "")?;
        return Ok(vec![folder.join("none"); components.len()]);
    }
    let mut settings = blake3::Hasher::new();
    for file in SETTINGS {
        settings.update(&fs::read(workspace.join(file))?);
    }
    let mut files = Vec::new();
    for component in components {
        let wasm = fs::read(component)?;
        let file = folder.join(&*settings.clone().update(&wasm).finalize().to_hex());
        if !file.exists() {
            let native = precompile(&env::var("TARGET")?, &wasm).map_err(|error| {
                format!("{} does not compile to native code: {error:#}", component.display())
            })?;
            // An interrupted build must not leave half a file under the final name.
            fs::write(folder.join("draft"), native)?;
            fs::rename(folder.join("draft"), &file)?;
        }
        files.push(file);
    }
    for file in fs::read_dir(&folder)? {
        Some(file?.path()).filter(|it| !files.contains(it)).map(fs::remove_file).transpose()?;
    }
    Ok(files)
}

/// The engine cannot load empty code, and then compiles the plug-in on its first use.
#[cfg(not(feature = "precompiled"))]
fn precompile(_target: &str, _component: &[u8]) -> Result<Vec<u8>> {
    Ok(Vec::new())
}
