//! `precompile TARGET [COMPONENT OUTPUT]…`: native code for every processor of a target.
//!
//! `host/build` runs it. It is an example because `cargo install` wants one package with a binary.

use std::{env, fs};

use wasmtime::{Engine, Result};

fn main() -> Result<()> {
    let args: Vec<_> = env::args().skip(1).collect();
    let Some((target, files)) = args.split_first() else { wasmtime::bail!("no target is given") };
    let engine = Engine::new(jhost_codegen::config().target(target)?)?;
    for [component, output] in files.as_chunks().0 {
        // An interrupted build must not leave half a file under the final name.
        let draft = format!("{output}.draft");
        fs::write(&draft, engine.precompile_component(&fs::read(component)?)?)?;
        fs::rename(draft, output)?;
    }
    Ok(())
}
