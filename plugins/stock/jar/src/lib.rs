//! `jar:pack`: writes a reproducible jar, compressing only what changed since the previous one.

mod contents;
mod output;

use std::collections::{BTreeMap, BTreeSet};

use jhost_archive::{Archive, Entry, Ranged, Timestamp, jar_order};
use jhost_build_model::{folders::ARTIFACTS, jar::Jar};
use jhost_sdk::{Context, Result, Tree};

use crate::{
    contents::{Contents, Item},
    output::Output,
};

jhost_sdk::plugin! {
    step "pack" => pack, "Packs folders into a reproducible jar";
}

fn pack(context: &Context) -> Result<Tree> {
    let jar: Jar = context.config()?;
    if matches!(jar.file_name.as_str(), "" | "." | "..") || jar.file_name.contains(['/', '\\']) {
        return Err(format!("`{}` cannot be the file name of a jar", jar.file_name).into());
    }
    let path = format!("{ARTIFACTS}/{}", jar.file_name);
    let time = jar.timestamp.map(Timestamp::from_unix).transpose()?.unwrap_or_default();
    let contents = Contents::gather(context, &jar)?;
    let previous = context.previous().unwrap_or_else(Tree::empty);
    let reusable = unchanged_entries(context, &jar, &previous, &path);

    let mut output = Output::new(&path, time, &previous, &contents.tree);
    for name in jar_order(contents.items.keys().chain(&contents.folders).map(String::as_str)) {
        match (contents.items.get(name), reusable.get(name)) {
            (Some(Item::Extra(bytes)), _) => output.add(name, bytes)?,
            (_, Some(entry)) => output.reuse(entry)?,
            (Some(Item::File { size }), None) => output.add_file(name, &contents.tree, *size)?,
            (None, None) => output.add(name, &[])?,
        }
    }
    output.finish()
}

/// The entries of the previous jar whose files are as they were, by name.
fn unchanged_entries(
    context: &Context,
    jar: &Jar,
    previous: &Tree,
    path: &str,
) -> BTreeMap<String, Entry> {
    let read = |offset, length| {
        let bytes = previous.read_range(path, offset, length);
        bytes.map_err(|_| String::new())
    };
    let archive = previous.stat(path).and_then(|file| Archive::open(Ranged(file.size, read)).ok());
    let Some(archive) = archive else { return BTreeMap::new() };

    let changes = context.changes("content");
    let mut changed = BTreeSet::new();
    for folder in contents::folders(jar) {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        changed.extend(changes.iter().filter_map(|file| file.path.strip_prefix(&prefix)));
    }
    let unchanged = archive.entries().iter().filter(|entry| !changed.contains(entry.name.as_str()));
    unchanged.map(|entry| (entry.name.clone(), entry.clone())).collect()
}
