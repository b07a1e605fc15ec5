//! Finds the jail's folders and the fixed time in what a plug-in has written.
//!
//! Maven would have written this machine's folders and its clock there.

use std::collections::BTreeSet;

use jhost_archive::{Archive, Ranged};
use jhost_conventions::maven::{Execution, Member};
use jhost_pom::paths;
use jhost_sdk::{Diagnostic, Entry, Result, Tree};
use serde::{Deserialize, Serialize};

use crate::variables::{filters, may_be_text};

const JAIL_FOLDERS: [&str; 2] = ["/jhost/work/project", "/jhost/home"];
const ARCHIVES: [&str; 5] = [".jar", ".war", ".ear", ".rar", ".zip"];

#[derive(Serialize, Deserialize)]
pub struct Departure {
    /// The first file that holds the text.
    file: String,
    text: String,
}

impl Departure {
    pub fn warning(&self, subject: &str) -> Diagnostic {
        let Self { file, text } = self;
        let (instead, hint) = match JAIL_FOLDERS.contains(&text.as_str()) {
            true => (
                "writes a folder of this machine",
                "that folder exists only in the build's jail; use a relative path, or find the \
                 folder when the program runs",
            ),
            false => ("reads the clock", "set `project.build.outputTimestamp` to choose the time"),
        };
        let message = format!("{subject} wrote `{text}` into {file}, where Maven {instead}");
        Diagnostic::warning(message).hint(hint)
    }
}

/// Looks at all that a filtering plug-in wrote, and at what any other put among the main classes.
pub fn find(
    executions: &[Execution],
    module: &Member,
    written: &Tree,
    read: &[Entry],
) -> Result<Vec<Departure>> {
    let is_filter = executions.iter().any(filters);
    let time = module.default_time.as_deref().filter(|_| is_filter);
    let mut sought: Vec<_> = JAIL_FOLDERS.into_iter().chain(time).collect();
    let mut found = Vec::new();
    let mut search = |file: &str, bytes: &[u8]| {
        let content = String::from_utf8_lossy(bytes);
        let held = sought.extract_if(.., |text| content.contains(*text));
        found.extend(held.map(|text| Departure { file: file.to_owned(), text: text.to_owned() }));
    };
    let copies: BTreeSet<_> = read.iter().map(|file| &file.digest).collect();
    for file in written.files().iter().filter(|file| !copies.contains(&file.digest)) {
        let path = file.path.as_str();
        if !is_filter && paths::below(&module.classes, path).is_none() {
            continue;
        }
        if ARCHIVES.iter().any(|ending| path.ends_with(ending)) {
            let range =
                |at, length| written.read_range(path, at, length).map_err(|_| String::new());
            // A file need not be what its name says.
            let Ok(archive) = Archive::open(Ranged(file.size, range)) else { continue };
            for entry in archive.entries().iter().filter(|it| may_be_text(&it.name, it.packed.size))
            {
                let bytes = archive.read_entry(entry).unwrap_or_default();
                search(&format!("{} of {path}", entry.name), &bytes);
            }
        } else if may_be_text(path, file.size) {
            search(path, &written.read(path)?);
        }
    }
    Ok(found)
}
