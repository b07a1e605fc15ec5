//! The classes and resources of the project that lie on a test JVM's paths.

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet, HashMap},
    rc::Rc,
};

use jhost_archive::{Archive, Source};
use jhost_classfile::{Behaviour, ClassFile, Method};
use jhost_sdk::{EntryKind, Result, Tree};

pub const CLASS_SUFFIX: &str = ".class";

pub struct Code {
    /// Holds each folder or jar under its number, the one that wins first.
    pub tree: Tree,
    roots: Vec<ClassRoot>,
    parsed: RefCell<HashMap<String, Option<Rc<Behaviour>>>>,
    lineages: RefCell<HashMap<String, Lineage>>,
}

/// A class and its supertypes, as far as they are the project's, the nearest first.
pub type Lineage = Rc<[(String, Rc<Behaviour>)]>;

pub enum ClassRoot {
    Folder(Tree),
    Jar(Archive<File>),
}

pub struct File {
    tree: Tree,
    path: String,
    size: u64,
}

impl Source for File {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_range(&self, offset: u64, length: u64) -> Result<Vec<u8>, String> {
        let bytes = self.tree.read_range(&self.path, offset, length);
        bytes.map_err(|_| format!("cannot read {}", self.path))
    }
}

impl ClassRoot {
    /// What is absent, or is no jar, holds nothing: the JVM passes over it too.
    pub fn open(tree: &Tree, path: &str) -> Self {
        let file = tree.stat(path).filter(|entry| entry.kind == EntryKind::File);
        let file = file.map(|it| File { tree: tree.clone(), path: path.into(), size: it.size });
        let jar = file.and_then(|file| Archive::open(file).ok());
        jar.map_or_else(|| Self::Folder(tree.subtree(path)), Self::Jar)
    }

    pub fn files(&self) -> Vec<String> {
        match self {
            Self::Folder(tree) => tree.files().into_iter().map(|file| file.path).collect(),
            Self::Jar(jar) => {
                let files = jar.entries().iter().filter(|entry| !entry.is_folder());
                files.map(|entry| entry.name.clone()).collect()
            }
        }
    }

    pub fn read(&self, path: &str) -> Option<Vec<u8>> {
        match self {
            Self::Folder(tree) if tree.contains(path) => tree.read(path).ok(),
            Self::Folder(_) => None,
            Self::Jar(jar) => jar.read(path).ok().flatten(),
        }
    }

    /// The files that differ between two versions of a root.
    pub fn differences(&self, earlier: &Self) -> BTreeSet<String> {
        fn checksums(jar: &Archive<File>) -> BTreeMap<&str, (u32, u64)> {
            let entries = jar.entries().iter().filter(|entry| !entry.is_folder());
            entries.map(|it| (&*it.name, (it.packed.crc, it.packed.size))).collect()
        }
        match (self, earlier) {
            (Self::Folder(now), Self::Folder(then)) => {
                now.changes_since(then).into_iter().map(|change| change.path).collect()
            }
            (Self::Jar(now), Self::Jar(then)) => {
                let (now, then) = (checksums(now), checksums(then));
                let names = now.keys().chain(then.keys());
                names.filter(|it| now.get(*it) != then.get(*it)).map(|it| (*it).into()).collect()
            }
            _ => self.files().into_iter().chain(earlier.files()).collect(),
        }
    }
}

impl Code {
    pub fn new(tree: Tree, roots: usize) -> Self {
        let roots = (0..roots).map(|number| ClassRoot::open(&tree, &number.to_string())).collect();
        Self { tree, roots, parsed: RefCell::default(), lineages: RefCell::default() }
    }

    pub fn roots(&self) -> &[ClassRoot] {
        &self.roots
    }

    pub fn files(&self) -> BTreeSet<String> {
        self.roots.iter().flat_map(ClassRoot::files).collect()
    }

    /// By its internal name. Nothing for a class that is not the project's, or cannot be read.
    pub fn class(&self, name: &str) -> Option<Rc<Behaviour>> {
        if let Some(known) = self.parsed.borrow().get(name) {
            return known.clone();
        }
        let file = format!("{name}{CLASS_SUFFIX}");
        let bytes = self.roots.iter().find_map(|root| root.read(&file));
        let class = bytes.and_then(|bytes| behaviour(&bytes)).map(Rc::new);
        self.parsed.borrow_mut().insert(name.to_owned(), class.clone());
        class
    }

    /// By `package/Class.name`.
    pub fn method(&self, member: &str) -> Option<Rc<Method>> {
        let (class, name) = split(member);
        self.class(class)?.methods.get(name).cloned()
    }

    pub fn lineage(&self, name: &str) -> Lineage {
        if let Some(known) = self.lineages.borrow().get(name) {
            return known.clone();
        }
        let mut found = Vec::from_iter(self.class(name).map(|class| (name.to_owned(), class)));
        let mut next = 0;
        while let Some((_, class)) = found.get(next).cloned() {
            for name in &class.supertypes {
                if found.iter().all(|(known, _)| known != name) {
                    found.extend(self.class(name).map(|class| (name.clone(), class)));
                }
            }
            next += 1;
        }
        self.lineages.borrow_mut().entry(name.to_owned()).or_insert(found.into()).clone()
    }
}

pub fn behaviour(bytes: &[u8]) -> Option<Behaviour> {
    Behaviour::of(&ClassFile::parse(bytes).ok()?).ok()
}

/// The class and the name of a member.
pub fn split(member: &str) -> (&str, &str) {
    member.rsplit_once('.').unwrap_or((member, ""))
}
