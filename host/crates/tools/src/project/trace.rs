//! Finds out what a tool did in a copy: what it opened from the watch, and the rest from stamps.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsStr;
use std::io::{ErrorKind, Read};
use std::time::Duration;

use jhost_jail::{Ending, Limit, Suspects};
use jhost_store::{Child, Digest, Entry, Folder, Found, MAX_DEPTH, Stamp, join};
use jhost_text::parent;
use serde::{Deserialize, Serialize};

use super::manifest::Manifest;
use crate::run::MOST_FILES;
use crate::{Command, Error, Result, Tools};

/// A file of `${work}/project`, as it was at the start.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Original {
    pub path: String,
    pub entry: Entry,
    pub is_overlay: bool,
}

/// What a tool did in `${work}/project`. All lists are sorted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    /// The files that were opened, linked, changed or taken away; the last may have been read under
    /// another name. Nothing if that could not be observed.
    pub reads: Option<Vec<Original>>,
    /// The folders that were listed, or in which something was opened or changed.
    pub visited: Vec<String>,
    /// New and changed files, and new folders.
    pub written: Digest,
    /// Files and folders.
    pub removed: Vec<String>,
    /// What the written and removed files were.
    pub replaced: Vec<Original>,
    /// What a tree cannot hold: links, special or unreadable files, and names that are not UTF-8.
    pub dropped: Vec<String>,
}

impl Default for Trace {
    fn default() -> Self {
        Self {
            reads: Some(Vec::new()),
            visited: Vec::new(),
            written: Digest::EMPTY_TREE,
            removed: Vec::new(),
            replaced: Vec::new(),
            dropped: Vec::new(),
        }
    }
}

/// Of a tool that a limit has ended, the reports are worth keeping, but not what filled the disk.
const LARGEST_REMAINS: u64 = 16 << 20;

pub fn trace(
    tools: &Tools,
    command: &Command,
    root: &Folder,
    manifest: &Manifest,
    opened: Option<HashSet<String>>,
    suspects: &Suspects,
    is_cut_short: bool,
) -> Result<Trace> {
    let mut scan = Scan {
        tools,
        command,
        manifest,
        suspects,
        remaining: HashSet::from([""]),
        entered: HashSet::from([""]),
        touched: Vec::new(),
        changed: Vec::new(),
        dropped: Vec::new(),
        bytes: 0,
        is_cut_short,
    };
    let written = tools.options.store.put_tree(scan.folder(root, "")?)?.digest;
    let Scan { remaining, entered, touched, changed, mut dropped, .. } = scan;
    let paths = || manifest.present().map(|(path, _)| path.as_str());
    let is_gone = |path: &&str| entered.contains(parent(path)) && !remaining.contains(path);
    let gone: HashSet<_> = paths().filter(is_gone).collect();
    let lies_in_gone =
        |path: &str| path.match_indices('/').any(|(end, _)| gone.contains(&path[..end]));
    let inside = paths().filter(|path| !gone.is_empty() && lies_in_gone(path));
    let mut removed: Vec<_> = inside.chain(gone.iter().copied()).map(str::to_owned).collect();
    removed.sort();
    dropped.sort();
    let all = || opened.iter().flatten().chain(&touched).chain(&changed).chain(&removed);
    let visited: BTreeSet<_> = all().map(|path| folder_of(manifest, path)).collect();
    Ok(Trace {
        reads: opened.as_ref().map(|_| manifest.originals(all())),
        visited: visited.into_iter().map(str::to_owned).collect(),
        written,
        replaced: manifest.originals(changed.iter().chain(&removed)),
        removed,
        dropped,
    })
}

/// The path itself if it was a folder at the start, and otherwise its parent.
fn folder_of<'a>(manifest: &Manifest, path: &'a str) -> &'a str {
    if manifest.folder_at(path).is_some() { path } else { parent(path) }
}

struct Scan<'a> {
    tools: &'a Tools,
    command: &'a Command,
    manifest: &'a Manifest,
    suspects: &'a Suspects,
    /// Of the folders that were there at the start, those that were looked into.
    entered: HashSet<&'a str>,
    /// What in those is still a file, or still a folder.
    remaining: HashSet<&'a str>,
    /// Files with another stamp, as after a new hard link.
    touched: Vec<String>,
    /// New and changed files, and new folders.
    changed: Vec<String>,
    dropped: Vec<String>,
    bytes: u64,
    /// Whether a limit ended the tool.
    is_cut_short: bool,
}

impl<'a> Scan<'a> {
    /// What is new or changed in a folder.
    fn folder(&mut self, folder: &Folder, at: &str) -> Result<Vec<(String, Entry)>> {
        if at.matches('/').count() >= MAX_DEPTH {
            return Err(jhost_store::Error::TooLarge(format!("{MAX_DEPTH} nested folders")).into());
        }
        let mut entries = Vec::new();
        for raw in folder.names()? {
            let name = raw.to_string_lossy();
            let path = join(at, &name);
            let is_utf8 = raw == *name;
            let known = self.manifest.folder_at(&path);
            if let Some(known) = known
                && is_utf8
                && !self.suspects.include(&path)
            {
                self.remaining.insert(known);
                continue;
            }
            let entry = match folder.examine(&raw)? {
                None => None,
                Some(Found::Folder) if is_utf8 => self.subfolder(folder, &raw, path, known)?,
                Some(Found::File(stamp)) if is_utf8 => self.file(folder, &raw, path, stamp)?,
                Some(_) => self.leave_out(path)?,
            };
            entries.extend(entry.map(|entry| (name.into_owned(), entry)));
        }
        Ok(entries)
    }

    /// `known` is the manifest's own copy of the path, if the folder was there at the start.
    fn subfolder(
        &mut self,
        parent: &Folder,
        name: &OsStr,
        path: String,
        known: Option<&'a str>,
    ) -> Result<Option<Entry>> {
        let folder = match parent.enter(name) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            entered => entered?,
        };
        let entries = self.folder(&folder, &path)?;
        match known {
            Some(known) => {
                self.remaining.insert(known);
                self.entered.insert(known);
                if entries.is_empty() {
                    return Ok(None);
                }
            }
            None => {
                self.changed.push(path);
                self.charge(0)?;
            }
        }
        Ok(Some(self.tools.options.store.put_tree(entries)?))
    }

    fn file(
        &mut self,
        parent: &Folder,
        name: &OsStr,
        path: String,
        stamp: Stamp,
    ) -> Result<Option<Entry>> {
        let before = self.manifest.at(&path).filter(|(_, item)| !item.entry.is_folder());
        if let Some((known, item)) = before {
            if item.stamp != Some(stamp) {
                self.touched.push(path.clone());
            } else if self.manifest.can_trust(stamp) {
                self.remaining.insert(known);
                return Ok(None);
            }
        }
        let (file, size, executable) = match parent.child(name) {
            Ok(Child::File { file, size, executable }) => (file, size, executable),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) if error.kind() != ErrorKind::PermissionDenied => return Err(error.into()),
            _ => return self.leave_out(path),
        };
        self.remaining.extend(before.map(|(known, _)| known.as_str()));
        let before = before.map(|(_, item)| item.entry);
        let room = self.tools.policy().limits.disk().0.saturating_sub(self.bytes);
        if self.is_cut_short && size > room.min(LARGEST_REMAINS) {
            self.changed.push(path);
            return self.charge(0).map(|()| None);
        }
        self.charge(size.saturating_sub(before.map_or(0, |entry| entry.size)))?;
        let (digest, size) = self.tools.options.store.put_stream(file.take(size), size)?;
        let entry = Some(Entry::file(digest, size, executable)).filter(|now| Some(*now) != before);
        self.changed.extend(entry.map(|_| path));
        Ok(entry)
    }

    fn leave_out(&mut self, path: String) -> Result<Option<Entry>> {
        self.dropped.push(path);
        self.charge(0).map(|()| None)
    }

    /// Counts what the tool has added.
    fn charge(&mut self, bytes: u64) -> Result<()> {
        let limits = &self.tools.policy().limits;
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > limits.disk().0 {
            let ending = Ending::Exceeded(Limit::Disk);
            return Err(Error::ended(&self.command.program, ending, limits, Duration::ZERO));
        }
        if (self.changed.len() + self.dropped.len()) as u64 > MOST_FILES {
            return Err(jhost_store::Error::TooLarge(format!("{MOST_FILES} files")).into());
        }
        Ok(())
    }
}
