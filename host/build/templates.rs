//! Lists the files of `sdk/templates`, for `jhost plugin new` to embed.

use std::{fmt::Write, fs, path::Path};

use crate::wasm::Result;

/// What tools leave behind when somebody works on a template in place.
const LITTER: [&str; 4] = ["target", "node_modules", "__pycache__", "Cargo.lock"];

/// A Rust expression: each file's path below the folder, and its text.
pub fn table(folder: &Path) -> Result<String> {
    let mut table = String::from("&[\n");
    add_folder(folder, "", &mut table)?;
    Ok(table + "]")
}

fn add_folder(folder: &Path, prefix: &str, table: &mut String) -> Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<std::io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| LITTER.iter().all(|it| entry.file_name() != *it)) {
        let (file, path) = (entry.path(), format!("{prefix}{}", entry.file_name().display()));
        if file.is_dir() {
            add_folder(&file, &format!("{path}/"), table)?;
        } else {
            // Under its own name, cargo would take a template's manifest for a package.
            let path = path.strip_suffix(".in").unwrap_or(&path);
            writeln!(table, "({path:?}, include_str!({file:?})),")?;
        }
    }
    Ok(())
}
