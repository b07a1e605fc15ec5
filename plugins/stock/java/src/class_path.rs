//! Shows the entries of class and module paths to javac. A jar lies in a folder named by its digest,
//! by which the worker keeps it open. A folder keeps its name from build to build, so that the host
//! links only the files that changed.

use std::cell::RefCell;
use std::collections::BTreeMap;

use jhost_build_model::folders::ABI;
use jhost_build_model::path::{PathEntry, join};
use jhost_java_modules::{Found, Inputs};
use jhost_sdk::tools::Command;
use jhost_sdk::{Context, EntryKind, Tree};

use crate::abi::PACK;
use crate::split;

/// The name of an input that is not wired: the classes that an incremental compilation keeps.
const RETAINED: &str = "retained classes";

pub struct ClassPath<'a> {
    context: &'a Context<'a>,
    retained: Option<&'a Tree>,
    /// By the name of its mount: each tree that was given a location, and how a message should name it.
    mounts: RefCell<BTreeMap<String, (Tree, String)>>,
    /// The folders among them, in the order of their numbers.
    folders: RefCell<Vec<PathEntry>>,
}

impl<'a> ClassPath<'a> {
    pub fn new(context: &'a Context<'a>, retained: Option<&'a Tree>) -> Self {
        Self { context, retained, mounts: RefCell::default(), folders: RefCell::default() }
    }

    /// Nothing if there are no retained classes, or none in the folder of this module.
    pub fn retained_entry(&self, module: &str) -> Option<PathEntry> {
        self.retained.filter(|all| module.is_empty() || all.contains(module)).map(|_| PathEntry {
            id: join("classes", module),
            input: RETAINED.into(),
            path: module.into(),
        })
    }

    pub fn mount(&self, command: &Command) {
        for (mount, (tree, _)) in self.mounts.borrow().iter() {
            command.mount(mount, tree);
        }
    }

    /// Replaces the locations in a text by names that the user knows.
    pub fn describe(&self, text: &str) -> String {
        let mounts = self.mounts.borrow();
        let mut parts = text.split("${in}/");
        let mut described = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (mount, rest) = part
                .split_at(part.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(part.len()));
            match mounts.get(mount) {
                Some((_, name)) if name.is_empty() => {
                    described.push_str(rest.trim_start_matches('/'))
                }
                Some((_, name)) => described.extend([name, rest]),
                None => described.extend(["${in}/", part]),
            }
        }
        described
    }

    fn number(&self, folder: &PathEntry) -> usize {
        let mut folders = self.folders.borrow_mut();
        folders.iter().position(|known| known == folder).unwrap_or_else(|| {
            folders.push(folder.clone());
            folders.len() - 1
        })
    }

    /// Changes with the content of the entry.
    pub fn digest(&self, entry: &PathEntry) -> Option<String> {
        Some(self.input(&entry.input)?.stat(&entry.path)?.digest)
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
        let input = self.input(&entry.input).unwrap_or_else(Tree::empty);
        let pack = join(&entry.path, PACK);
        let is_packed = entry.path.starts_with(ABI) && input.contains(&pack);
        let is_folder =
            input.stat(&entry.path).is_some_and(|found| found.kind == EntryKind::Folder);
        // A jar keeps its file name, from which an automatic module takes its own.
        let (folder, file) = match (is_packed, is_folder) {
            (true, _) => split(&pack),
            (_, true) => (&*entry.path, ""),
            _ => split(&entry.path),
        };
        let tree = input.subtree(folder);
        let mount =
            if file.is_empty() { format!("folder{}", self.number(entry)) } else { tree.digest() };
        let location = join(&join("${in}", &mount), file);
        let name = if is_folder { entry.id.clone() } else { String::new() };
        self.mounts.borrow_mut().insert(mount, (tree, name));
        location
    }
}
