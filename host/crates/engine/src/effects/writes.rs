//! The effects `write`, `edit` and `add-lines`: creating, changing and deleting the project's own files.

use std::{
    collections::{HashMap, HashSet},
    io::{self, Write},
    path::{Path, PathBuf},
};

use fs_err as fs;
use jhost_store::{Digest, Entry, Kind, Store, check_path, is_executable};

use super::{Effect, WRITTEN_FILE, files::replace_file};
use crate::{error::Error, options::Options};

/// All the writes of one build.
pub struct Writes<'a> {
    options: &'a Options,
    store: &'a Store,
    /// The files that already are what their last write makes them. Earlier writes would not fit.
    settled: HashSet<&'a str>,
}

impl<'a> Writes<'a> {
    /// Fails, before anything is changed, if one of the paths may not be written.
    pub fn plan(
        options: &'a Options,
        store: &'a Store,
        effects: impl Iterator<Item = &'a Effect>,
    ) -> Result<Self, Error> {
        let mut last = HashMap::new();
        for effect in effects {
            match effect {
                Effect::Write { path, content, .. } => drop(last.insert(path.as_str(), *content)),
                Effect::Edit { path, .. } | Effect::AddLines { path, .. } => {
                    drop(locate(options, path)?)
                }
                _ => {}
            }
        }
        let mut settled = HashSet::new();
        for (path, content) in last {
            let wanted = store.lookup(content, WRITTEN_FILE)?;
            if content_of(&locate(options, path)?)? == wanted {
                settled.insert(path);
            }
        }
        Ok(Self { options, store, settled })
    }

    /// Says what was done, if anything.
    pub fn add_lines(&self, path: &str, lines: &[String]) -> Result<Option<String>, Error> {
        let file = locate(self.options, path)?;
        let mut text = if file.exists() { fs::read_to_string(&file)? } else { String::new() };
        let present: HashSet<_> = text.lines().map(str::trim).collect();
        let missing = Vec::from_iter(lines.iter().filter(|line| !present.contains(line.trim())));
        if missing.is_empty() {
            return Ok(None);
        }
        let end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        if !text.is_empty() && !text.ends_with('\n') {
            text += end;
        }
        text.extend(missing.iter().map(|line| format!("{line}{end}")));
        rewrite(&file, text.as_bytes())?;
        Ok(Some(format!("updated {path}")))
    }

    /// Says what was done, if anything.
    pub fn write(
        &self,
        path: &str,
        before: Option<Digest>,
        content: Digest,
    ) -> Result<Option<String>, Error> {
        if self.settled.contains(path) {
            return Ok(None);
        }
        let Self { options, store, .. } = self;
        let file = locate(options, path)?;
        let (present, wanted) = (content_of(&file)?, store.lookup(content, WRITTEN_FILE)?);
        if present == wanted {
            return Ok(None);
        }
        if present.map(|entry| entry.digest) != before {
            return Err(changed_meanwhile(path));
        }
        let Some(wanted) = wanted else {
            // Of a link, it is the link that goes.
            fs::remove_file(options.root.join(path))?;
            return Ok(Some(format!("removed {path}")));
        };
        let is_same_kind = present.is_some_and(|present| present.kind == wanted.kind);
        let permissions = is_same_kind.then(|| fs::metadata(&file)).transpose()?;
        let mut object = std::fs::File::open(store.file(wanted.digest)?)?;
        replace_file(&file, wanted.kind == Kind::Executable, |new| {
            io::copy(&mut object, new)?;
            permissions.map_or(Ok(()), |old| new.set_permissions(old.permissions()))?;
            new.sync_all()
        })?;
        Ok(Some(format!("{} {path}", if present.is_some() { "updated" } else { "created" })))
    }

    /// Says what was done, if anything.
    pub fn edit(&self, path: &str, before: Digest, after: &[u8]) -> Result<Option<String>, Error> {
        let file = locate(self.options, path)?;
        let present = fs::read(&file)?;
        if present == after {
            return Ok(None);
        }
        if Digest::of(&present) != before {
            return Err(changed_meanwhile(path));
        }
        rewrite(&file, after)?;
        Ok(Some(format!("updated {path}")))
    }
}

/// A file that is there keeps its permissions.
fn rewrite(file: &Path, bytes: &[u8]) -> io::Result<()> {
    let before = fs::metadata(file).ok();
    replace_file(file, false, |new| {
        new.write_all(bytes)?;
        before.map_or(Ok(()), |old| new.set_permissions(old.permissions()))?;
        new.sync_all()
    })
}

fn changed_meanwhile(path: &str) -> Error {
    format!("`{path}` changed during the build, and is left as it is; run this again").into()
}

/// Where a path really leads, if a file may be written there.
fn locate(options: &Options, path: &str) -> Result<PathBuf, Error> {
    check_path(path)?;
    let refuse = |why: &str| Error::from(format!("cannot write `{path}`: {why}"));
    let mut real = options.root.clone();
    for name in path.split('/') {
        real.push(name);
        if real.is_symlink() {
            real = real.canonicalize().map_err(|_| refuse("a link on the way leads nowhere"))?;
        }
        let inside =
            real.strip_prefix(&options.root).ok().filter(|_| !real.starts_with(&options.home));
        let inside = inside.ok_or_else(|| refuse("it leads outside the project"))?;
        // Hooks and settings there are programs that the user runs outside any jail.
        if inside.iter().chain([name.as_ref()]).any(|name| name.eq_ignore_ascii_case(".git")) {
            return Err(refuse("nothing is written in `.git`"));
        }
    }
    Ok(real)
}

/// Nothing if no file is there.
fn content_of(file: &Path) -> io::Result<Option<Entry>> {
    let Some(metadata) = fs::metadata(file).ok().filter(|it| it.is_file()) else { return Ok(None) };
    let digest = Digest::of_reader(fs::File::open(file)?)?;
    Ok(Some(Entry::file(digest, metadata.len(), is_executable(&metadata))))
}
