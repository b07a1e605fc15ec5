//! Shows the entries of class and module paths to javac, each under its digest. The host can then
//! reuse a mount for every compilation that needs it, and the worker an open jar.

use std::cell::RefCell;
use std::collections::BTreeMap;

use jhost_conventions::path::PathEntry;
use jhost_modules::{Found, Inputs};
use jhost_sdk::tools::Command;
use jhost_sdk::{Context, EntryKind, Tree};

use crate::{join, split};

/// The name of an input that is not wired: the classes that an incremental compilation keeps.
const RETAINED: &str = "retained classes";

pub struct ClassPath<'a> {
    context: &'a Context<'a>,
    retained: Option<&'a Tree>,
    /// By digest: each tree that was given a location, and how a message should name it.
    mounts: RefCell<BTreeMap<String, (Tree, String)>>,
}

impl<'a> ClassPath<'a> {
    pub fn new(context: &'a Context<'a>, retained: Option<&'a Tree>) -> Self {
        Self { context, retained, mounts: RefCell::default() }
    }

    pub fn retained_entry(&self) -> Option<PathEntry> {
        self.retained.map(|_| PathEntry {
            id: "classes".into(),
            input: RETAINED.into(),
            path: String::new(),
        })
    }

    pub fn mount(&self, command: &Command) {
        for (digest, (tree, _)) in self.mounts.borrow().iter() {
            command.mount(digest, tree);
        }
    }

    /// Replaces the locations in a text by names that the user knows.
    pub fn describe(&self, text: &str) -> String {
        let mounts = self.mounts.borrow();
        let mut parts = text.split("${in}/");
        let mut described = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (digest, rest) =
                part.split_at(part.find(|c: char| !c.is_ascii_hexdigit()).unwrap_or(part.len()));
            match mounts.get(digest) {
                Some((_, name)) if name.is_empty() => {
                    described.push_str(rest.trim_start_matches('/'))
                }
                Some((_, name)) => described.extend([name, rest]),
                None => described.extend(["${in}/", part]),
            }
        }
        described
    }

    fn input(&self, name: &str) -> Option<Tree> {
        if name == RETAINED { self.retained.cloned() } else { self.context.optional_input(name) }
    }
}

impl Inputs for ClassPath<'_> {
    fn stat(&self, input: &str, path: &str) -> Option<Found> {
        self.input(input)?.stat(path).map(|entry| match entry.kind {
            EntryKind::File => Found::File { size: entry.size },
            EntryKind::Folder => Found::Folder,
        })
    }

    fn read_range(
        &self,
        input: &str,
        path: &str,
        offset: u64,
        length: u64,
    ) -> Result<Vec<u8>, String> {
        let bytes = self.input(input).and_then(|tree| tree.read_range(path, offset, length).ok());
        bytes.ok_or_else(|| format!("cannot read `{path}` of the input `{input}`"))
    }

    fn files(&self, input: &str, folder: &str) -> Vec<String> {
        let files = self.input(input).map(|tree| tree.subtree(folder).files());
        files.into_iter().flatten().map(|file| file.path).collect()
    }

    fn location(&self, entry: &PathEntry) -> String {
        if entry.input.is_empty() {
            return join("${toolchain}", &entry.path);
        }
        // A jar keeps its file name, from which an automatic module takes its own.
        let (folder, file, name) = match (self.stat(&entry.input, &entry.path), split(&entry.path))
        {
            (Some(Found::Folder), _) => (&*entry.path, "", &*entry.id),
            (_, (folder, file)) => (folder, file, ""),
        };
        let tree = self.input(&entry.input).map_or_else(Tree::empty, |tree| tree.subtree(folder));
        let digest = tree.digest();
        let location = join(&join("${in}", &digest), file);
        self.mounts.borrow_mut().insert(digest, (tree, name.to_owned()));
        location
    }
}
