//! Walks the project as tools get to see it. What a copy cannot or may not hold is left out.

use std::{
    collections::HashMap,
    fs::{self, DirEntry, Metadata},
    io::ErrorKind,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed},
    },
};

use jhost_store::{Entry, MAX_DEPTH, Stamp, is_executable, join};
use rayon::prelude::*;

use super::{View, files::Files, filter::Filter};
use crate::error::Error;

/// Besides hidden ones, the folders that belong to other programs.
const PRIVATE: [&str; 3] = ["node_modules", "bower_components", "__pycache__"];
pub const GIT: &str = ".git";

/// Whether the names in a folder count only for a tool that goes there.
pub fn is_private(name: &str) -> bool {
    name.starts_with('.') || PRIVATE.contains(&name)
}

/// What files held when they had these stamps, by path.
pub type Known = HashMap<String, (Stamp, Entry)>;

/// How closely files are looked at.
#[derive(Clone, Copy)]
pub enum Detail<'a> {
    Names,
    Sizes,
    /// They are stored, unless they are known.
    Contents(&'a Known),
}

pub struct Node {
    pub kind: Kind,
    /// Of what a link leads to. With [`Detail::Names`], only links and folders have one.
    pub stamp: Option<Stamp>,
    pub is_link: bool,
}

pub enum Kind {
    /// With its content, if that is wanted and can be read.
    File(Option<Entry>),
    /// Sorted by name; empty if it was not entered.
    Folder(Vec<(String, Node)>),
    Omitted,
}

pub struct Walk<'a> {
    files: &'a Files<'a>,
    unconfined: bool,
    filter: Arc<Filter>,
    detail: Detail<'a>,
    /// Which folders are not entered, by name.
    skips: fn(&str) -> bool,
    bytes: AtomicU64,
    count: AtomicUsize,
}

impl<'a> Walk<'a> {
    pub fn new(
        files: &'a Files<'a>,
        view: &View,
        detail: Detail<'a>,
        skips: fn(&str) -> bool,
    ) -> Result<Self, Error> {
        let (filter, unconfined) = (Filter::new(&[], &view.exclude)?, view.unconfined);
        Ok(Self { files, unconfined, filter, detail, skips, bytes: 0.into(), count: 0.into() })
    }

    /// Lists the folder at a path from the project's root.
    pub fn list(&self, path: &str) -> Result<Node, Error> {
        let folder = self.files.locate(path, self.unconfined)?;
        let metadata = folder.as_ref().and_then(|folder| fs::metadata(folder).ok());
        let kind = match folder.filter(|_| metadata.as_ref().is_some_and(Metadata::is_dir)) {
            Some(folder) => Kind::Folder(self.children(&folder, path, &[])?),
            None => Kind::Omitted,
        };
        Ok(Node { kind, stamp: metadata.as_ref().map(Stamp::of), is_link: false })
    }

    /// `entered` are the real folders behind the links on the way here.
    fn children(
        &self,
        folder: &Path,
        path: &str,
        entered: &[PathBuf],
    ) -> Result<Vec<(String, Node)>, Error> {
        if path.matches('/').count() + 2 > MAX_DEPTH {
            return Ok(Vec::new());
        }
        let Some(entries) = if_readable(fs::read_dir(folder), folder)? else {
            return Ok(Vec::new());
        };
        let entries = entries.collect::<Result<Vec<_>, _>>()?;
        self.count.fetch_add(entries.len(), Relaxed);
        self.check_size(0)?;
        let children = entries.into_par_iter().filter_map(|entry| {
            let name = entry.file_name().into_string().ok()?;
            let node = self.child(&entry, &name, &join(path, &name), entered).transpose()?;
            Some(node.map(|node| (name, node)))
        });
        let mut children = children.collect::<Result<Vec<_>, _>>()?;
        children.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Ok(children)
    }

    /// Nothing if it is excluded, or gone.
    fn child(
        &self,
        entry: &DirEntry,
        name: &str,
        path: &str,
        entered: &[PathBuf],
    ) -> Result<Option<Node>, Error> {
        let Ok(found) = entry.file_type() else { return Ok(None) };
        let is_link = found.is_symlink();
        let metadata = match self.detail {
            _ if is_link => fs::metadata(entry.path()).ok(),
            Detail::Names if found.is_file() => None,
            _ => entry.metadata().ok(),
        };
        let found = metadata.as_ref().map_or(found, Metadata::file_type);
        let is_excluded = match found.is_dir() {
            true => self.filter.prunes(path) || entry.path() == self.files.home,
            // `jhost > build.log` must not make every build differ from the last.
            false => {
                !self.filter.admits(path)
                    || (name == path && self.files.logs.contains(&entry.path()))
            }
        };
        if is_excluded {
            return Ok(None);
        }
        let entered =
            if is_link { self.follow(&entry.path(), entered) } else { Some(entered.to_vec()) };
        let kind = match entered {
            Some(_) if found.is_file() => {
                Kind::File(self.content(entry, path, metadata.as_ref())?)
            }
            Some(_) if found.is_dir() && (self.skips)(name) => Kind::Folder(Vec::new()),
            Some(entered) if found.is_dir() => {
                Kind::Folder(self.children(&entry.path(), path, &entered)?)
            }
            _ => Kind::Omitted,
        };
        Ok(Some(Node { kind, stamp: metadata.as_ref().map(Stamp::of), is_link }))
    }

    /// What is entered behind a link; nothing if it must not be followed.
    fn follow(&self, link: &Path, entered: &[PathBuf]) -> Option<Vec<PathBuf>> {
        let (real, here) = (link.canonicalize().ok()?, link.parent()?.canonicalize().ok()?);
        let entered = [entered, &[here]].concat();
        let is_allowed = self.unconfined || real.starts_with(self.files.root);
        // A link to a folder that the walk is already in adds no file, only endless names.
        let is_circular = entered.iter().any(|folder| folder.starts_with(&real));
        (is_allowed && !is_circular && !real.starts_with(self.files.home)).then_some(entered)
    }

    fn content(
        &self,
        entry: &DirEntry,
        path: &str,
        metadata: Option<&Metadata>,
    ) -> Result<Option<Entry>, Error> {
        let (Detail::Contents(known), Some(metadata)) = (self.detail, metadata) else {
            return Ok(None);
        };
        self.check_size(metadata.len())?;
        if let Some((_, entry)) = known.get(path).filter(|it| it.0 == Stamp::of(metadata)) {
            return Ok(Some(*entry));
        }
        let path = entry.path();
        let Some(file) = if_readable(fs::File::open(&path), &path)? else { return Ok(None) };
        let (digest, size) = self.files.store.put_stream(file, metadata.len())?;
        Ok(Some(Entry::file(digest, size, is_executable(metadata))))
    }

    fn check_size(&self, more: u64) -> Result<(), Error> {
        let bytes = self.bytes.fetch_add(more, Relaxed).saturating_add(more);
        self.files.check_size(Path::new("."), bytes, self.count.load(Relaxed))
    }
}

/// Nothing if it is closed to the user, or gone. Other faults may pass, and must not be cached.
pub fn if_readable<T>(opened: std::io::Result<T>, path: &Path) -> Result<Option<T>, Error> {
    use ErrorKind::{InvalidFilename, NotFound, PermissionDenied};
    match opened {
        Ok(opened) => Ok(Some(opened)),
        Err(error) if matches!(error.kind(), NotFound | PermissionDenied | InvalidFilename) => {
            Ok(None)
        }
        Err(error) => Err(format!("cannot read {}: {error}", path.display()).into()),
    }
}

impl Node {
    /// What a copy has names for.
    pub fn children(&self) -> impl Iterator<Item = &(String, Node)> {
        self.all_children().iter().filter(|(_, node)| !matches!(node.kind, Kind::Omitted))
    }

    fn all_children(&self) -> &[(String, Node)] {
        if let Kind::Folder(children) = &self.kind { children } else { &[] }
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.kind, Kind::Folder(_))
    }

    pub fn at(&self, path: &str) -> Option<&Self> {
        path.split('/').filter(|name| !name.is_empty()).try_fold(self, |node, name| {
            let children = node.all_children();
            let index = children.binary_search_by(|(other, _)| other.as_str().cmp(name)).ok()?;
            Some(&children[index].1)
        })
    }

    /// Shows this and everything below it, with their paths.
    pub fn visit(&self, path: &str, see: &mut impl FnMut(&str, &Self)) {
        see(path, self);
        self.all_children().iter().for_each(|(name, node)| node.visit(&join(path, name), see));
    }
}
