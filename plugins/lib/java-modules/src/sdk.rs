//! Connects this crate to a step's inputs and diagnostics.

use jhost_sdk::{Context, Diagnostic, EntryKind, options, tools};

use crate::paths::Paths;
use crate::{Found, Inputs};

/// The feature release of a JDK, such as 17. Needs the `tools` grant.
pub fn jdk_release(jdk: &str) -> jhost_sdk::Result<u32> {
    let version = tools::fact(jdk, "version")?.unwrap_or_default();
    let release = jhost_build_model::toolchain::release_in(&version);
    Ok(release.ok_or_else(|| format!("the JDK's version `{version}` is not understood"))?)
}

/// The folders in which a Jenesis project keeps the settings of its tools.
pub fn jenesis_folders() -> Vec<String> {
    let usual = "build.jenesis";
    let listed = options::property("jenesis.project.configuration").unwrap_or(usual.into());
    let folders = listed.split(':').filter(|folder| !folder.is_empty());
    folders
        .map(|it| {
            if it == "@" { usual } else { it.trim_start_matches("./").trim_end_matches('/') }.into()
        })
        .collect()
}

impl Inputs for Context<'_> {
    fn stat(&self, input: &str, path: &str) -> Option<Found> {
        let entry = self.optional_input(input)?.stat(path)?;
        Some(match entry.kind {
            EntryKind::File => Found::File { size: entry.size },
            EntryKind::Folder => Found::Folder,
        })
    }

    fn read_range(&self, input: &str, path: &str, at: u64, length: u64) -> Result<Vec<u8>, String> {
        let bytes = self.input(input).and_then(|tree| tree.read_range(path, at, length));
        bytes.map_err(jhost_sdk::Error::into_message)
    }

    fn files(&self, input: &str, folder: &str) -> Vec<String> {
        let files = self.optional_input(input).map(|tree| tree.subtree(folder).files());
        files.into_iter().flatten().map(|file| file.path).collect()
    }
}

impl Paths {
    /// Emits the warnings and details.
    pub fn report(&self) {
        self.warnings.iter().for_each(|warning| Diagnostic::warning(warning).emit());
        self.details.iter().for_each(|detail| Diagnostic::detail(detail).emit());
    }
}
