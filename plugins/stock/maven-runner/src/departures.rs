//! Finds the jail's folders and the fixed time in what a build has made.
//!
//! Maven would have written this machine's folders and its clock there.

use std::collections::BTreeSet;

use jhost_archive::{Archive, MANIFEST_PATH, MAX_ENTRY_SIZE, Ranged};
use jhost_conventions::maven::{Member, State};
use jhost_pom::paths;
use jhost_sdk::{Diagnostic, Entry, Result, Tree};
use memchr::memmem;
use serde::{Deserialize, Serialize};

const JAIL_FOLDERS: [&str; 2] = ["/jhost/work/project", "/jhost/home"];
/// As a filter writes the default `project.build.outputTimestamp`, and the session's start.
const DEFAULT_TIMES: [&str; 2] = ["1980-02-01T00:00:00Z", "Feb 01 00:00:00 UTC 1980"];

#[derive(Serialize, Deserialize)]
pub struct Departure {
    /// The first file that holds the text.
    file: String,
    text: String,
}

impl Departure {
    pub fn warning(&self) -> Diagnostic {
        let Self { file, text } = self;
        let (instead, hint) = match JAIL_FOLDERS.contains(&text.as_str()) {
            true => (
                "writes a folder of this machine",
                "that folder exists only in the build's jail; use a relative path, or find the \
                 folder when the program runs",
            ),
            false => ("reads the clock", "set `project.build.outputTimestamp` to choose the time"),
        };
        Diagnostic::warning(format!("{file} holds `{text}`, where Maven {instead}")).hint(hint)
    }
}

/// Looks at those of the `new` files that ship, by whatever way they were made: the main classes,
/// the artifacts, and the other archives in the build folder. `all` holds the earlier ones too.
pub fn in_products(
    module: &Member,
    state: &State,
    new: &Tree,
    all: &Tree,
) -> Result<Vec<Departure>> {
    let artifacts = state.artifact.iter().chain(&state.attached);
    let artifacts: BTreeSet<_> = artifacts.map(|it| paths::resolve("", &it.file)).collect();
    let mut files = new.files();
    files.retain(|file| is_product(module, &file.path) || artifacts.contains(&file.path));
    Search::new(sought_in_products(module), all.subtree(&module.classes)).through(new, &files)
}

/// Looks at what a filtering plug-in wrote, for all that [`in_products`] will not find. Later those
/// files cannot be told from reports and the plug-ins' own notes, where such a text does no harm.
pub fn in_filtered(module: &Member, written: &Tree, read: &[Entry]) -> Result<Vec<Departure>> {
    let copies: BTreeSet<_> = read.iter().map(|file| &file.digest).collect();
    let files = written.files().into_iter().filter(|file| !copies.contains(&file.digest));
    let (products, others): (Vec<_>, Vec<_>) = files.partition(|it| is_product(module, &it.path));
    let usual = sought_in_products(module);
    let times = Vec::from_iter(DEFAULT_TIMES.into_iter().filter(|time| !usual.contains(time)));
    let mut found = Search::new(times.clone(), Tree::empty()).through(written, &products)?;
    found.extend(Search::new([usual, times].concat(), Tree::empty()).through(written, &others)?);
    Ok(found)
}

/// Unless the POM asks for the clock, a fixed time is what a reproducible build should hold.
fn sought_in_products(module: &Member) -> Vec<&str> {
    JAIL_FOLDERS.into_iter().chain(module.default_time.as_deref()).collect()
}

fn is_product(module: &Member, path: &str) -> bool {
    let is_at_top = paths::below(&module.folder, path).is_some_and(|name| !name.contains('/'));
    paths::below(&module.classes, path).is_some() || (is_at_top && (is_zip(path) || is_gzip(path)))
}

fn is_zip(path: &str) -> bool {
    [".jar", ".war", ".ear", ".rar", ".zip"].iter().any(|ending| path.ends_with(ending))
}

fn is_gzip(path: &str) -> bool {
    path.ends_with(".gz") || path.ends_with(".tgz")
}

struct Search<'a> {
    sought: Vec<&'a str>,
    found: Vec<Departure>,
    /// An archive's copies of these are passed over, since the files themselves are searched.
    classes: Tree,
}

impl<'a> Search<'a> {
    fn new(sought: Vec<&'a str>, classes: Tree) -> Self {
        Self { sought, found: Vec::new(), classes }
    }

    fn through(mut self, tree: &Tree, files: &[Entry]) -> Result<Vec<Departure>> {
        for file in files {
            if is_zip(&file.path) {
                self.zip(tree, file);
            } else if file.size <= MAX_ENTRY_SIZE {
                self.file(&file.path, &tree.read(&file.path)?);
            }
        }
        Ok(self.found)
    }

    fn zip(&mut self, tree: &Tree, file: &Entry) {
        let range = |at, length| tree.read_range(&file.path, at, length).map_err(|_| String::new());
        // A file need not be what its name says.
        let Ok(archive) = Archive::open(Ranged(file.size, range)) else { return };
        for entry in archive.entries().iter().filter(|entry| !entry.is_folder()) {
            let name = entry.name.as_str();
            // Classes and jars are the module's own, or those of its dependencies.
            let is_known = name.ends_with(".class")
                || name.ends_with(".jar")
                || (name != MANIFEST_PATH
                    && self.classes.stat(name).is_some_and(|it| it.size == entry.packed.size));
            if !is_known {
                let bytes = archive.read_entry(entry).unwrap_or_default();
                self.file(&format!("{} in {}", entry.name, file.path), &bytes);
            }
        }
    }

    fn file(&mut self, name: &str, bytes: &[u8]) {
        let plain = plain_text(bytes);
        let bytes = plain.as_deref().unwrap_or(bytes);
        // A properties file escapes the colons of a time.
        let holds = |text: &mut &str| {
            [text.to_owned(), text.replace(':', "\\:")]
                .iter()
                .any(|form| memmem::find(bytes, form.as_bytes()).is_some())
        };
        let held = self.sought.extract_if(.., holds);
        self.found.extend(held.map(|text| Departure { file: name.into(), text: text.into() }));
    }
}

/// What a gzip file holds, or a manifest with its long lines joined.
fn plain_text(bytes: &[u8]) -> Option<Vec<u8>> {
    // Java's header has ten bytes, without a name.
    if let [0x1f, 0x8b, 8, 0, _, _, _, _, _, _, deflated @ ..] = bytes {
        let limit = usize::try_from(MAX_ENTRY_SIZE).ok()?;
        let inflated = miniz_oxide::inflate::decompress_to_vec_with_limit(deflated, limit);
        return Some(inflated.unwrap_or_else(|error| error.output));
    }
    let manifest =
        bytes.starts_with(b"Manifest-Version:").then(|| String::from_utf8_lossy(bytes))?;
    Some(manifest.replace("\r\n ", "").replace("\n ", "").into_bytes())
}
