//! Brings a copy to what a run starts with, whatever was left in it, and writes only what differs.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{self, Read};
use std::sync::Arc;
use std::time::SystemTime;

use jhost_jail::Suspects;
use jhost_store::{Child, Digest, Entry, Folder, Found, Kind, Stamp, Store, join};

use super::manifest::{Item, Manifest};
use crate::folders::{Session, Temporary, unique_name};
use crate::{Project, Result};

/// Takes things out of a copy. Folders are only moved, and removed later, out of any tool's sight.
pub struct Trash {
    session: Arc<Session>,
    folder: Option<Temporary>,
}

impl Trash {
    pub fn new(session: Arc<Session>) -> Self {
        Self { session, folder: None }
    }

    pub fn take(&mut self, from: &Folder, name: &OsStr) -> io::Result<()> {
        if from.examine(name)? != Some(Found::Folder) {
            return from.remove(name);
        }
        let folder = self.folder.take().map_or_else(|| self.session.temporary(), Ok)?;
        from.move_out(name, &self.folder.insert(folder).path.join(unique_name()))
    }
}

/// The last run in a copy, and where anything may have changed since it was prepared.
pub struct Earlier {
    pub overlay: Digest,
    pub suspects: Suspects,
}

/// Looks at the whole copy, unless an `earlier` run had the same files below its overlay. Returns the
/// paths that it has looked at, each with whether it is a folder's.
pub fn restore(
    store: &Store,
    root: &Folder,
    project: &Project,
    earlier: Option<Earlier>,
    manifest: &mut Manifest,
    trash: &mut Trash,
) -> Result<Vec<(String, bool)>> {
    let suspects = Suspects::default();
    let mut work = Restoration { store, project, suspects, manifest, trash, seen: Vec::new() };
    match earlier {
        Some(Earlier { overlay, suspects }) => {
            work.suspects = suspects;
            [overlay, project.overlay].into_iter().try_for_each(|tree| work.doubt("", tree))?;
        }
        None => work.manifest.leave_out(|_| true),
    }
    let own = Some(project.files).filter(|_| !project.removed.contains(""));
    work.folder(root, "", own, Some(project.overlay))?;
    if work.manifest.is_dirty {
        work.manifest.checked = Some(SystemTime::now());
    }
    Ok(work.seen)
}

/// What the project and the overlay have under one name.
type Layers = (Option<Entry>, Option<Entry>);

struct Restoration<'a> {
    store: &'a Store,
    project: &'a Project,
    /// A folder that is present and not among them is right as it is.
    suspects: Suspects,
    manifest: &'a mut Manifest,
    trash: &'a mut Trash,
    seen: Vec<(String, bool)>,
}

impl Restoration<'_> {
    /// Has all that an overlay touches looked at again.
    fn doubt(&mut self, path: &str, overlay: Digest) -> Result<()> {
        for (name, entry) in &self.store.tree(overlay)?.entries {
            let path = join(path, name);
            self.manifest.items.get_mut(&path).into_iter().for_each(|item| item.is_present = false);
            if entry.is_folder() {
                self.doubt(&path, entry.digest)?;
            }
        }
        Ok(())
    }

    fn folder(
        &mut self,
        folder: &Folder,
        path: &str,
        own: Option<Digest>,
        overlay: Option<Digest>,
    ) -> Result<()> {
        let tree = |digest: Option<Digest>| self.store.tree(digest.unwrap_or(Digest::EMPTY_TREE));
        let (lower, upper) = (tree(own)?, tree(overlay)?);
        let mut wanted = BTreeMap::<&str, Layers>::new();
        let removed = &self.project.removed;
        for (name, entry) in &lower.entries {
            if removed.is_empty() || !removed.contains(&join(path, name)) {
                wanted.entry(name).or_default().0 = Some(*entry);
            }
        }
        for (name, entry) in &upper.entries {
            wanted.entry(name).or_default().1 = Some(*entry);
        }
        for name in folder.names()? {
            if name.to_str().is_none_or(|name| !wanted.contains_key(name)) {
                self.trash.take(folder, &name)?;
            }
        }
        for (name, layers) in &wanted {
            self.child(folder, name.as_ref(), &join(path, name), *layers)?;
        }
        self.seen.push((path.to_owned(), true));
        let digest = Digest::of_value(&wanted.keys().collect::<Vec<_>>());
        let names = Entry { kind: Kind::Folder, size: 0, count: 1, digest };
        Ok(folder.set_modified(self.manifest.want(path, names, own.is_none()).time())?)
    }

    fn child(&mut self, parent: &Folder, name: &OsStr, path: &str, layers: Layers) -> Result<()> {
        let (own, overlay) = layers;
        if self.manifest.folder_at(path).is_some() && !self.suspects.include(path) {
            return Ok(());
        }
        let found = parent.examine(name)?;
        if let Some(file) = overlay.or(own).filter(|entry| !entry.is_folder()) {
            if own.is_some_and(|entry| entry.is_folder()) {
                let hidden = format!("{path}/");
                self.manifest.leave_out(|path| path.starts_with(&hidden));
            }
            self.seen.push((path.to_owned(), false));
            let item = self.manifest.want(path, file, overlay.is_some());
            if !self.is_intact(parent, name, item, found) {
                if found.is_some() {
                    self.trash.take(parent, name)?;
                }
                let stamp = Some(self.write(parent, name, item)?);
                self.manifest.set(path, Item { stamp, ..item });
            }
            return Ok(());
        }
        if found != Some(Found::Folder) {
            parent.remove(name)?;
            parent.create_folder(name)?;
        }
        let tree = |entry: Option<Entry>| entry.filter(Entry::is_folder).map(|it| it.digest);
        self.folder(&parent.enter(name)?, path, tree(own), tree(overlay))
    }

    fn is_intact(
        &mut self,
        parent: &Folder,
        name: &OsStr,
        item: Item,
        found: Option<Found>,
    ) -> bool {
        let Some(stamp) = item.stamp.filter(|stamp| found == Some(Found::File(*stamp))) else {
            return false;
        };
        if self.manifest.can_trust(stamp) {
            return true;
        }
        self.manifest.is_dirty = true;
        let Ok(Child::File { file, size, executable }) = parent.child(name) else { return false };
        Digest::of_reader(file.take(stamp.size))
            .is_ok_and(|digest| Entry::file(digest, size, executable) == item.entry)
    }

    /// Always a new file: a tool may still have the old one open, or linked elsewhere.
    fn write(&self, parent: &Folder, name: &OsStr, item: Item) -> Result<Stamp> {
        let mut object = fs_err::File::open(self.store.file(item.entry.digest)?)?;
        let mut file = parent.create_file(name, item.entry.kind == Kind::Executable)?;
        io::copy(object.file_mut(), &mut file)?;
        file.set_modified(item.time())?;
        Ok(Stamp::of(&file.metadata()?))
    }
}
