//! From the folder or the POM that a command starts in to the project that it belongs to.
//!
//! Only `<module>`s outside profiles count, as no POM has been evaluated yet.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use jhost_engine::{Diagnostic, Error};
use jhost_xml::Element;

pub const POM: &str = "pom.xml";
const OWN_CONFIG: &str = "jhost.toml";
/// A folder with one of these is no part of the Maven project around it.
const OWN_BUILD: [&str; 3] = [OWN_CONFIG, ".jenesis.build", ".jenesis.skip"];
const MAVEN_FOLDER: &str = ".mvn";
/// How many entries are looked at, to tell a folder of a Maven project from a project of its own.
const MOST_ENTRIES: usize = 20_000;

/// Paths from the project's root.
#[derive(Clone, Default)]
pub struct Reactor {
    /// The POM that lists all others.
    pub top: String,
    /// The POM that the user means, with the modules that it lists.
    pub start: String,
    /// Whether that is a module which lists no others, not even in a profile.
    pub is_leaf: bool,
    /// Maven's `multiModuleProjectDirectory`, which holds `.mvn`.
    pub base: String,
}

/// How far the project may reach beyond the folder that the command starts in.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Folder,
    /// To the POM above it, and the modules that this one lists.
    Module,
    /// Also to the POMs that list that one.
    Reactor,
}

/// Returns the project's root too. Nothing if it is no Maven project. `start` is a real path.
pub fn find(start: &Path, reach: Reach) -> Result<Option<(PathBuf, Reactor)>, Error> {
    let start = match reach {
        _ if start.is_file() => Some(start.to_owned()),
        Reach::Folder => Some(start.join(POM)).filter(|pom| pom.is_file()),
        _ => nearest(start),
    };
    let Some(start) = start else { return Ok(None) };
    let mut chain = vec![start.clone()];
    while reach == Reach::Reactor
        && let Some(next) =
            chain.last().and_then(|pom| aggregator(pom)).filter(|it| !chain.contains(it))
    {
        chain.push(next);
    }
    let top = chain.pop().unwrap_or_default();
    let own = folder(&top);
    let root = if reach == Reach::Folder { own } else { around_all_modules(&top) };
    if root != own && own.join(OWN_CONFIG).exists() {
        let message = format!("{} lists modules outside its folder", top.display());
        let hint = format!("move {OWN_CONFIG} to {}, which holds them all", root.display());
        return Err(Diagnostic::error(message).hint(hint).into());
    }
    let mut above = own.ancestors().take_while(|it| it.starts_with(root));
    let base = above.find(|it| it.join(MAVEN_FOLDER).is_dir()).unwrap_or(own);
    let inside = |path: &Path| {
        let names =
            path.strip_prefix(root).unwrap_or(path).iter().map(|name| name.to_string_lossy());
        names.collect::<Vec<_>>().join("/")
    };
    let is_leaf = start != top && read(&start).is_some_and(|project| !has_modules(&project));
    let reactor = Reactor { top: inside(&top), start: inside(&start), is_leaf, base: inside(base) };
    Ok(Some((root.to_owned(), reactor)))
}

/// The POM in a folder or above it, unless the folder belongs to another kind of project.
fn nearest(start: &Path) -> Option<PathBuf> {
    let is_marked = |folder: &Path| OWN_BUILD.iter().any(|marker| folder.join(marker).exists());
    let top = start.ancestors().find(|it| it.join(POM).is_file() || is_marked(it))?;
    let pom = Some(top.join(POM)).filter(|pom| pom.is_file())?;
    let is_part = || {
        let is_usual = ["src", "target"].iter().any(|name| start.starts_with(top.join(name)));
        has_same_owner(&pom, start) && (is_usual || !may_hold_descriptor(start))
    };
    (top == start || is_part()).then_some(pom)
}

fn may_hold_descriptor(folder: &Path) -> bool {
    let (mut pending, mut seen) = (vec![folder.to_owned()], 0);
    while let Some(folder) = pending.pop() {
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            seen += 1;
            if seen > MOST_ENTRIES || entry.file_name() == "module-info.java" {
                return true;
            }
            pending.extend(entry.file_type().is_ok_and(|it| it.is_dir()).then(|| entry.path()));
        }
    }
    false
}

/// The POM that lists this one: in a folder above it, or its parent.
fn aggregator(pom: &Path) -> Option<PathBuf> {
    let own = folder(pom);
    if own.join(OWN_CONFIG).exists() {
        return None;
    }
    let parent = || pom_at(own, read(pom)?.child("parent")?.value("relativePath")?);
    let above = own.ancestors().skip(1).filter_map(|folder| pom_at(folder, POM));
    let mut candidates = above.chain(std::iter::once_with(parent).flatten());
    candidates.find(|other| has_same_owner(other, pom) && modules(other).iter().any(|it| it == pom))
}

/// The innermost folder that holds a POM and all its modules. Never one that holds the user's
/// home folder, since tests can read all of a project.
fn around_all_modules(top: &Path) -> &Path {
    let all = with_all_modules(top);
    let home = std::env::home_dir().and_then(|home| home.canonicalize().ok());
    let is_narrow = |it: &&Path| {
        it.parent().is_some() && !home.as_ref().is_some_and(|home| home.starts_with(it))
    };
    let around = folder(top).ancestors().find(|it| all.iter().all(|pom| pom.starts_with(it)));
    around.filter(is_narrow).unwrap_or(folder(top))
}

pub fn with_all_modules(top: &Path) -> BTreeSet<PathBuf> {
    let (mut all, mut pending) = (BTreeSet::new(), vec![top.to_owned()]);
    while let Some(pom) = pending.pop() {
        if all.insert(pom.clone()) {
            pending.extend(modules(&pom));
        }
    }
    all
}

pub fn artifact_id(pom: &Path) -> Option<String> {
    read(pom)?.value("artifactId").map(str::to_owned)
}

fn modules(pom: &Path) -> Vec<PathBuf> {
    let Some(project) = read(pom) else { return Vec::new() };
    let listed = project.child("modules").into_iter().flat_map(|list| &list.children);
    listed.filter_map(|module| pom_at(folder(pom), &module.text)).collect()
}

fn has_modules(project: &Element) -> bool {
    let profiles = project.child("profiles").into_iter().flat_map(|list| &list.children);
    profiles.chain([project]).any(|owner| owner.child("modules").is_some())
}

/// A POM by its folder or by itself. Links stay as they are: a linked module lies where its link is.
fn pom_at(from: &Path, path: &str) -> Option<PathBuf> {
    let mut full = from.to_owned();
    for name in path.split(['/', '\\']).filter(|name| !matches!(*name, "" | ".")) {
        if name == ".." {
            full.pop();
        } else {
            full.push(name);
        }
    }
    [full.join(POM), full].into_iter().find(|file| file.is_file())
}

/// The layout reports a POM that cannot be read.
fn read(pom: &Path) -> Option<Element> {
    Some(jhost_xml::parse(POM, &std::fs::read(pom).ok()?).ok()?.root)
}

fn folder(pom: &Path) -> &Path {
    pom.parent().unwrap_or(pom)
}

/// Anybody can leave a POM in a shared folder such as `/tmp`.
#[cfg(unix)]
fn has_same_owner(one: &Path, other: &Path) -> bool {
    let owner =
        |path: &Path| path.metadata().ok().map(|it| std::os::unix::fs::MetadataExt::uid(&it));
    owner(one) == owner(other)
}

#[cfg(not(unix))]
fn has_same_owner(_: &Path, _: &Path) -> bool {
    true
}
