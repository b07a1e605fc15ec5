//! What Maven has left in `target` folders, which `clean` removes as Maven's would.

use std::{
    collections::BTreeSet,
    io,
    path::{Path, PathBuf},
};

use fs_err as fs;

use super::reactor;
use crate::cli::Flags;

/// The folders in which Maven's compiler and archiver keep their notes.
const NOTES: [&str; 2] = ["maven-status", "maven-archiver"];
const ARCHIVES: [&str; 3] = ["jar", "war", "ear"];
/// In each archive that Maven packs.
const DESCRIPTORS: &[u8] = b"META-INF/maven/";

/// Removes each chosen module's `target` if Maven has built there, and returns those folders.
/// jhost's own files must be gone already, but for the `changed` ones.
pub fn remove_leftovers(
    flags: &Flags,
    root: &Path,
    changed: &BTreeSet<PathBuf>,
) -> io::Result<Vec<String>> {
    let Some(top) = flags.reactor.as_ref().map(|reactor| root.join(&reactor.top)) else {
        return Ok(Vec::new());
    };
    let poms = reactor::with_all_modules(&top);
    let is_spared = flags.properties.get("maven.clean.skip").is_some_and(|it| it != "false")
        || poms.iter().any(|pom| spares_target(pom));
    let mut removed = Vec::new();
    for pom in poms.iter().filter(|_| !is_spared) {
        let target = pom.with_file_name("target");
        let Ok(inside) = target.strip_prefix(root) else { continue };
        let path = format!("{}/", inside.to_string_lossy().replace('\\', "/"));
        let step = format!("build/{}/", reactor::artifact_id(pom).unwrap_or_default());
        // What a link leads to is not the project's to remove.
        let is_real = target.canonicalize().is_ok_and(|real| real == target);
        if is_real && flags.covers(&step, &path) && has_maven_built(&target, changed) {
            fs::remove_dir_all(&target)?;
            removed.push(path);
        }
    }
    Ok(removed)
}

/// Whether it may tell Maven's clean plug-in to leave `target` alone.
fn spares_target(pom: &Path) -> bool {
    let text = String::from_utf8_lossy(&std::fs::read(pom).unwrap_or_default()).into_owned();
    let settings = text.split("maven-clean-plugin").skip(1);
    let mut settings = settings.map(|rest| rest.split("</plugin>").next().unwrap_or_default());
    text.contains("clean.skip>")
        || settings.any(|it| it.contains("<skip>") || it.contains("<excludeDefaultDirectories>"))
}

fn has_maven_built(target: &Path, changed: &BTreeSet<PathBuf>) -> bool {
    let is_mavens_archive = |file: PathBuf| {
        let holds_descriptors =
            |bytes: Vec<u8>| bytes.windows(DESCRIPTORS.len()).rev().any(|it| it == DESCRIPTORS);
        file.extension().is_some_and(|ending| ARCHIVES.iter().any(|it| ending == *it))
            && file.is_file()
            && !changed.contains(&file)
            && std::fs::read(file).is_ok_and(holds_descriptors)
    };
    let mut files = std::fs::read_dir(target).into_iter().flatten().flatten();
    NOTES.iter().any(|name| target.join(name).is_dir())
        || files.any(|file| is_mavens_archive(file.path()))
}
