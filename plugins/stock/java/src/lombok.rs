//! Lombok's settings from outside the project, which no copy of it holds.
//!
//! Lombok looks in every folder above a source file, and follows imports. What it finds inside the
//! project is in the record of reads like any other file.

use std::collections::BTreeSet;

use jhost_build_model::path::join;
use jhost_sdk::tools::Command;
use jhost_sdk::{Diagnostic, Result, TreeBuilder, project};

use crate::sources::Sources;
use crate::split;

const FILE: &str = "lombok.config";
/// How many folders above the project's are looked into.
const LEVELS: usize = 16;

/// Puts the settings above the project beside its copy, and spells out the imports that leave it.
pub fn bring_in(sources: &Sources, overlay: &TreeBuilder, command: &Command) -> Result<()> {
    let among = sources.others.iter().filter(|path| split(path).1 == FILE).cloned();
    let above_roots = sources.roots.iter().flat_map(|root| {
        let folders = root.folder.match_indices('/').map(|(end, _)| &root.folder[..end]);
        folders.chain([""]).map(|folder| join(folder, FILE))
    });
    for path in among.chain(above_roots).collect::<BTreeSet<_>>() {
        let mut seen = BTreeSet::new();
        let text = spelled_out(&path, sources, &mut seen)?;
        if let Some(text) = text.filter(|_| seen.iter().any(|path| is_outside(path))) {
            overlay.write(&path, text)?;
        }
    }

    let mut above = String::new();
    for level in 1..=LEVELS {
        let path = "../".repeat(level) + FILE;
        let text = spelled_out(&path, sources, &mut BTreeSet::new())?.unwrap_or_default();
        above.insert_str(0, &text);
        let stops =
            |line: &str| line.replace(' ', "").eq_ignore_ascii_case("config.stopBubbling=true");
        if text.lines().any(stops) {
            break;
        }
    }
    if !above.is_empty() {
        let beside = TreeBuilder::new();
        beside.write(FILE, above)?;
        command.copy("", &beside.finish()?);
    }
    Ok(())
}

/// A file's text, with that of each import in the import's place. Each file counts once.
fn spelled_out(
    path: &str,
    sources: &Sources,
    seen: &mut BTreeSet<String>,
) -> Result<Option<String>> {
    if !seen.insert(path.to_owned()) {
        return Ok(Some(String::new()));
    }
    let own = sources.others.iter().any(|other| other == path);
    let bytes = if own { Some(sources.tree.read(path)?) } else { project::read(path)? };
    let Some(bytes) = bytes else { return Ok(None) };
    let mut text = String::new();
    for (line, number) in String::from_utf8_lossy(&bytes).lines().zip(1..) {
        let import = line.trim().strip_prefix("import ").map(str::trim);
        let imported = match import.map(|import| (import, resolve(split(path).0, import))) {
            Some((import, target)) if is_out_of_reach(import, &target) => {
                let error = Diagnostic::error(format!("jhost cannot follow the import `{import}`"));
                let hint = "copy that file into the project, and import it by a relative path";
                return Err(error.at(path, number, 1).hint(hint).into());
            }
            Some((_, target)) => spelled_out(&target, sources, seen)?,
            None => None,
        };
        text.extend([imported.as_deref().unwrap_or(line), "\n"]);
    }
    Ok(Some(text))
}

/// The home folder, a variable, or an archive outside the project.
fn is_out_of_reach(import: &str, target: &str) -> bool {
    let is_archive = import.contains('!') || import.ends_with(".zip") || import.ends_with(".jar");
    import.starts_with('~') || import.contains('<') || (is_archive && is_outside(target))
}

fn is_outside(path: &str) -> bool {
    path.starts_with("../") || path.starts_with('/')
}

fn resolve(folder: &str, path: &str) -> String {
    if path.starts_with('/') {
        return path.to_owned();
    }
    let (joined, mut names) = (join(folder, path), Vec::new());
    for name in joined.split('/').filter(|name| *name != ".") {
        match names.last() {
            Some(&last) if name == ".." && last != ".." => drop(names.pop()),
            _ => names.push(name),
        }
    }
    names.join("/")
}
