//! Gathers the Rust SDK as a crate that stands alone, for the plug-in to embed.
//!
//! Its bindings are generated here. The macro that does so in this repository would take a
//! minute to compile in each user's first build.

use std::{env, error::Error, fmt::Write, fs, path::PathBuf};

use wit_bindgen_core::{Files, WorldGenerator, wit_parser::Resolve};

const BINDINGS: &str = "bindings.rs";

fn main() -> Result<(), Box<dyn Error>> {
    let here = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let (sdk, out) = (here.join("../../../sdk/rust"), PathBuf::from(env::var("OUT_DIR")?));
    println!("cargo::rerun-if-changed={}", sdk.display());

    fs::write(out.join(BINDINGS), bindings(sdk.join("wit"))?)?;
    let mut files = vec![("Cargo.toml".to_owned(), here.join("build/sdk.toml"))];
    for entry in fs::read_dir(sdk.join("src"))? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let folder = if name == BINDINGS { out.clone() } else { sdk.join("src") };
        files.push((format!("src/{name}"), folder.join(name)));
    }
    files.sort();
    let mut table = String::from("&[\n");
    for (path, file) in files {
        writeln!(table, "({path:?}, include_str!({file:?})),")?;
    }
    Ok(fs::write(out.join("sdk.rs"), table + "]")?)
}

/// With the options of `sdk/rust/src/bindings.rs`.
fn bindings(wit: PathBuf) -> Result<Vec<u8>, Box<dyn Error>> {
    let (mut resolve, mut files) = (Resolve::default(), Files::default());
    let (package, _) = resolve.push_path(wit)?;
    let world = resolve.select_world(&[package], Some("full-plugin"))?;
    let options = wit_bindgen_rust::Opts {
        pub_export_macro: true,
        default_bindings_module: Some("jhost_sdk::__private::bindings".to_owned()),
        ..Default::default()
    };
    options.build().generate(&mut resolve, world, &mut files)?;
    Ok(files.iter().flat_map(|(_, text)| text).copied().collect())
}
