//! Which source files a change of ABI can affect.
//!
//! javac comes to a class in one of two ways: the file names it, or it occurs in the ABI of a class
//! that javac came to before. A file therefore *reaches* a class if it contains the simple name of
//! that class or of any class whose ABI leads there. A changed member also has to be named, unless
//! javac resolved its class, or an heir of it, as a supertype or as part of an intersection there.

use std::collections::{BTreeMap, BTreeSet};

use jhost_classfile::ClassFile;
use jhost_sdk::Tree;

use super::delta::{Delta, Extent, Origin, abi_of, simple_name};
use super::state::{File, State};
use super::surroundings::dependency_folders;
use super::{Files, Result, class_file, doubt, read_each};
use crate::javac::Javac;
use crate::split;
use crate::survey::Names;

pub struct Reach<'a> {
    javac: &'a Javac<'a>,
    before: &'a State,
    /// The folders of its classes.
    own: Vec<Tree>,
    /// For each class, the internal and simple names of those whose ABI mentions it. Reading every
    /// ABI is the one costly part, and most changes do without it.
    mentions: Option<BTreeMap<String, Vec<(String, String)>>>,
}

impl<'a> Reach<'a> {
    pub fn new(javac: &'a Javac<'a>, before: &'a State) -> Self {
        Self { javac, before, own: javac.class_roots(&before.classes), mentions: None }
    }

    /// Leaves out the files that are `settled` already.
    pub fn affected_by(&mut self, delta: &Delta, settled: &Files) -> Result<Files> {
        let mut affected = Files::new();
        if delta.classes.is_empty() {
            return Ok(affected);
        }
        let before = self.before;
        let files: Vec<_> =
            before.notes.files.iter().filter(|(path, _)| !settled.contains(*path)).collect();
        let folders = dependency_folders(self.javac);
        let (mut added, mut whole, mut with_members, mut members) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (name, change) in &delta.classes {
            if before.notes.jar_packages.contains(split(name).0) {
                return doubt(format!("a jar refers to the package of {}", name.replace('/', ".")));
            }
            let class = (name.as_str(), change.simple_name.as_str());
            match &change.extent {
                Extent::Added if !self.has_namesake(name, change.origin, &folders) => {
                    added.push(class.1)
                }
                Extent::Added | Extent::Whole => whole.push(class),
                Extent::Members { names, .. } => {
                    with_members.push(class);
                    members.extend(names);
                }
            }
        }

        let mut named = added.into_iter().map(String::from).collect::<Vec<_>>();
        named.extend(self.leading_to(&whole, &folders)?);
        let (named, members) = (Names::from_iter(named), Names::from_iter(members));
        let heirs = self.heirs(&with_members, &folders)?;
        let mut naming_members = Vec::new();
        for (path, file) in files {
            if file.names.intersects(&named) || heirs.contains(path) {
                affected.insert(path.clone());
            } else if file.names.intersects(&members) {
                naming_members.push((path, file));
            }
        }
        if !naming_members.is_empty() {
            let owners = Names::from_iter(self.leading_to(&with_members, &folders)?);
            naming_members.retain(|(_, file): &(_, &File)| file.names.intersects(&owners));
            affected.extend(naming_members.into_iter().map(|(path, _)| path.clone()));
        }
        Ok(affected)
    }

    /// Whether a new class may take the place of another with the same full name.
    fn has_namesake(&self, name: &str, origin: Origin, folders: &[Tree]) -> bool {
        let path = class_file(name);
        let copies = folders.iter().chain(&self.own).filter(|folder| folder.contains(&path));
        copies.count() > usize::from(origin == Origin::Dependency)
    }

    /// The simple names of some classes and of all those whose ABI leads to one of them.
    fn leading_to(
        &mut self,
        classes: &[(&str, &str)],
        folders: &[Tree],
    ) -> Result<BTreeSet<String>> {
        if classes.is_empty() {
            return Ok(BTreeSet::new());
        }
        let mentions = match &mut self.mentions {
            Some(mentions) => mentions,
            unread => unread.insert(read_mentions(folders.iter().chain(&self.own))?),
        };
        let (mut seen, mut open) = (BTreeMap::new(), classes.to_vec());
        while let Some((name, simple_name)) = open.pop() {
            if seen.insert(name, simple_name).is_none() {
                open.extend(
                    mentions
                        .get(name)
                        .into_iter()
                        .flatten()
                        .map(|(name, simple)| (&**name, &**simple)),
                );
            }
        }
        Ok(seen.into_values().map(String::from).collect())
    }

    /// The files that inherit from some classes, and the classes through which they do.
    fn heirs(&self, classes: &[(&str, &str)], folders: &[Tree]) -> Result<BTreeSet<String>> {
        if classes.is_empty() {
            return Ok(BTreeSet::new());
        }
        let own = self.before.notes.files.values().flat_map(|file| &file.classes);
        let mut open: Vec<_> =
            own.map(|class| (class.name.clone(), class.supertypes.clone())).collect();
        let files = self.before.notes.files.iter();
        open.extend(files.map(|(path, file)| (path.clone(), file.supertypes.clone())));
        let mut seen: BTreeSet<_> = open.iter().map(|(name, _)| name.clone()).collect();
        let mut subtypes: BTreeMap<String, Vec<String>> = BTreeMap::new();
        while let Some((name, supertypes)) = open.pop() {
            for supertype in supertypes {
                if seen.insert(supertype.clone()) {
                    let path = class_file(&supertype);
                    for folder in folders.iter().filter(|folder| folder.contains(&path)) {
                        let bytes = folder.read(&path)?;
                        let above = ClassFile::parse(&bytes)?
                            .supertypes()?
                            .into_iter()
                            .map(Into::into)
                            .collect();
                        open.push((supertype.clone(), above));
                    }
                }
                subtypes.entry(supertype).or_default().push(name.clone());
            }
        }
        let mut heirs = BTreeSet::new();
        let mut open: Vec<_> = classes.iter().map(|(name, _)| *name).collect();
        while let Some(name) = open.pop() {
            let direct = subtypes.get(name).into_iter().flatten();
            open.extend(direct.filter(|heir| heirs.insert((*heir).clone())).map(String::as_str));
        }
        Ok(heirs)
    }
}

fn read_mentions<'t>(
    folders: impl Iterator<Item = &'t Tree>,
) -> Result<BTreeMap<String, Vec<(String, String)>>> {
    let mut mentions: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for folder in folders {
        let paths: Vec<_> = folder
            .files()
            .into_iter()
            .map(|file| file.path)
            .filter(|path| path.ends_with(".class"))
            .collect();
        read_each(folder, &paths, |_, bytes| {
            let Some(abi) = abi_of(bytes)? else { return Ok(()) };
            let names = (abi.name()?.into_owned(), simple_name(&abi)?);
            for mentioned in abi.pool.classes() {
                mentions.entry(mentioned).or_default().push(names.clone());
            }
            Ok(())
        })?;
    }
    Ok(mentions)
}
