//! Compiles each folder of `plugins/stock` to a component, for the binary to embed.

mod native;
mod templates;
mod wasm;

use std::{env, fmt::Write, fs, path::PathBuf};

fn main() {
    if let Err(error) = embed_plugins() {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
}

fn embed_plugins() -> wasm::Result<()> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("..").canonicalize()?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for watched in ["plugins", "sdk", "wit", "Cargo.toml"].into_iter().chain(native::SETTINGS) {
        println!("cargo::rerun-if-changed={}", root.join(watched).display());
    }
    fs::write(out.join("templates.rs"), templates::table(&root.join("sdk/templates"))?)?;
    let mut names = Vec::new();
    for folder in fs::read_dir(root.join("plugins/stock"))? {
        names.push(folder?.file_name().to_string_lossy().into_owned());
    }
    names.sort();

    // Beside cargo's own profiles, so that they all share one build of the plug-ins.
    let target_dir = out.ancestors().nth(4).unwrap_or(&out).join("plugins");
    let packages: Vec<_> = names.iter().map(|name| format!("jhost-plugin-{name}")).collect();
    let (mut files, mut digests) = (Vec::new(), Vec::new());
    for (name, component) in names.iter().zip(wasm::components(&root, &target_dir, &packages)?) {
        let file = out.join(format!("{name}.wasm"));
        fs::write(&file, &component)?;
        files.push(file);
        digests.push(blake3::hash(&component).to_hex());
    }
    let mut table = String::from("&[\n");
    for (index, native) in native::compile(&root, &out, &files)?.iter().enumerate() {
        let (name, digest, file) = (&names[index], digests[index], &files[index]);
        let code = format!("wasm: include_bytes!({file:?}), native: include_bytes!({native:?})");
        writeln!(table, "({name:?}, \"{digest}\", Embedded {{ {code} }}),")?;
    }
    Ok(fs::write(out.join("stock.rs"), table + "]")?)
}
