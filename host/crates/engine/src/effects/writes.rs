//! The effects `write` and `add-lines`: creating, changing and deleting the project's own files.

use std::{
    collections::{HashMap, HashSet},
    io::{self, Write},
    path::{Path, PathBuf},
};

use fs_err as fs;
use jhost_store::{Digest, Entry, Kind, check_path, is_executable};

use super::{Effect, replace_file};
use crate::{Diagnostic, Options, events::Fault, session::Session};

/// The name of the new content in an effect's tree.
pub const WRITTEN_FILE: &str = "content";
/// The option that has values if the user has named a goal of a tool.
const GOAL: &str = "goal";

/// A stranger's project can wire any step into the default build, so this needs the user's word.
pub fn check_named(options: &Options, step: &str, path: &str) -> Result<(), Fault> {
    if options.values.get(GOAL).is_some_and(|goals| !goals.is_empty()) {
        return Ok(());
    }
    let message = format!("`{step}` wants to write `{path}`, which you did not ask for");
    let hint = "under --untrusted only a goal that you name, as `prefix:goal`, does that";
    Err(Diagnostic::error(message).hint(hint.to_owned()).into())
}

/// All the writes of one build.
pub struct Writes<'a> {
    session: &'a Session,
    /// The files that already are what their last write makes them. Earlier writes would not fit.
    settled: HashSet<&'a str>,
}

impl<'a> Writes<'a> {
    /// Fails, before anything is changed, if one of the paths may not be written.
    pub fn plan(
        session: &'a Session,
        effects: impl Iterator<Item = &'a Effect>,
    ) -> Result<Self, Fault> {
        let mut last = HashMap::new();
        for effect in effects {
            if let Effect::Write { path, content, .. } = effect {
                last.insert(path.as_str(), *content);
            }
        }
        let mut settled = HashSet::new();
        for (path, content) in last {
            let wanted = session.store.lookup(content, WRITTEN_FILE)?;
            if content_of(&locate(&session.options, path)?)? == wanted {
                settled.insert(path);
            }
        }
        Ok(Self { session, settled })
    }

    /// Says what was done, if anything.
    pub fn add_lines(&self, path: &str, lines: &[String]) -> Result<Option<String>, Fault> {
        let file = locate(&self.session.options, path)?;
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
        replace_file(&file, false, |new| new.write_all(text.as_bytes()).and(new.sync_all()))?;
        Ok(Some(format!("updated {path}")))
    }

    /// Says what was done, if anything.
    pub fn carry_out(
        &self,
        path: &str,
        before: Option<Digest>,
        content: Digest,
    ) -> Result<Option<String>, Fault> {
        if self.settled.contains(path) {
            return Ok(None);
        }
        let Session { options, store, .. } = self.session;
        let file = locate(options, path)?;
        let (present, wanted) = (content_of(&file)?, store.lookup(content, WRITTEN_FILE)?);
        if present == wanted {
            return Ok(None);
        }
        if present.map(|entry| entry.digest) != before {
            let message =
                format!("`{path}` changed during the build, and is left as it is; run this again");
            return Err(message.into());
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
}

/// Where a path really leads, if a file may be written there.
fn locate(options: &Options, path: &str) -> Result<PathBuf, Fault> {
    check_path(path)?;
    let refuse = |why: &str| Fault::from(format!("cannot write `{path}`: {why}"));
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
