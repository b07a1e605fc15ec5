//! Reading the project: single files, listings and snapshots.

use std::{
    collections::HashMap,
    fs::Metadata,
    io,
    path::{Component, Path, PathBuf},
    sync::atomic::{AtomicBool, Ordering},
    time::SystemTime,
};

use jhost_store::{Entry, Stamp, Store, is_executable, join};

use super::{
    Answer,
    filter::Filter,
    stat_cache::{FileStamp, FileState, Stamps},
};
use crate::{error::Error, events::Diagnostic, graph::FileSet, options::PluginLimits};

pub struct Files<'a> {
    pub root: &'a Path,
    pub store: &'a Store,
    /// The per-user folder, which is never a source even if it lies in the project.
    pub home: &'a Path,
    pub logs: &'a [PathBuf],
    pub untrusted: bool,
    pub limits: PluginLimits,
    pub cancel: &'a AtomicBool,
}

pub type Answered = Result<(Answer, Stamps), Error>;

/// What a listing names.
#[derive(Clone, Copy, PartialEq)]
pub enum Listed {
    Files,
    EmptyFolders,
}

impl Files<'_> {
    pub fn kind(&self, path: &str, unconfined: bool) -> Answered {
        let Some(file) = self.locate(path, unconfined)? else { return Ok(absent()) };
        let stamps = Stamps::from_files(std::slice::from_ref(&file), SystemTime::now());
        let exists = |metadata: Metadata| Answer::Exists { is_folder: metadata.is_dir() };
        Ok((examine(&file)?.map_or(Answer::Absent, exists), stamps))
    }

    pub fn read(&self, path: &str, unconfined: bool) -> Answered {
        self.locate(path, unconfined)?.map_or_else(|| Ok(absent()), |file| self.read_file(file))
    }

    pub fn read_file(&self, file: PathBuf) -> Answered {
        let stamps = Stamps::from_files(std::slice::from_ref(&file), SystemTime::now());
        let Some(metadata) = examine(&file)?.filter(Metadata::is_file) else {
            return Ok((Answer::Absent, stamps));
        };
        self.check_size(&file, metadata.len(), 1)?;
        let (digest, size) = self.store.put_file(&file)?;
        Ok((Answer::Stored(Entry::file(digest, size, false)), stamps))
    }

    pub fn find(&self, files: &FileSet, listed: Listed) -> Answered {
        let mut walk = self.walk(files, None, Some(Vec::new()))?;
        walk.visit_base()?;
        let mut names = match listed {
            Listed::Files => walk.names.unwrap_or_default(),
            Listed::EmptyFolders => walk.empty_folders,
        };
        names.sort_unstable();
        Ok((Answer::Texts(names), walk.stamps))
    }

    /// Stores the files. Those that `earlier` saw as they are now are not read again.
    pub fn snapshot(&self, files: &FileSet, earlier: Option<&Stamps>) -> Answered {
        let mut walk = self.walk(files, earlier, None)?;
        let entry = walk.visit_base()?;
        Ok((entry.map_or(Answer::Absent, Answer::Stored), walk.stamps))
    }

    fn walk<'a>(
        &'a self,
        files: &'a FileSet,
        earlier: Option<&'a Stamps>,
        names: Option<Vec<String>>,
    ) -> Result<Walk<'a>, Error> {
        let base = self.locate(&files.path, files.unconfined)?;
        let base = base.ok_or_else(|| self.leads_outside(&files.path))?;
        let known = earlier.into_iter().flat_map(|stamps| &stamps.files);
        Ok(Walk {
            files: self,
            set: files,
            filter: Filter::new(&files.include, &files.exclude)?,
            earlier: known.map(|file| (file.path.as_str(), file)).collect(),
            began: SystemTime::now(),
            stamps: Stamps { base, ..Stamps::default() },
            entered: Vec::new(),
            bytes: 0,
            names,
            empty_folders: Vec::new(),
        })
    }

    /// Nothing if a confined path is written so as to leave the project; an error if a link does.
    pub fn locate(&self, path: &str, unconfined: bool) -> Result<Option<PathBuf>, Error> {
        let mut located = self.root.to_owned();
        for component in Path::new(path).components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir => drop(located.pop()),
                other => located.push(other),
            }
            if !unconfined && !located.starts_with(self.root) {
                return Ok(None);
            }
        }
        // Even whether something exists behind a link is more than a stranger should learn.
        let existing = || located.ancestors().find_map(|path| path.canonicalize().ok());
        if !unconfined && !existing().is_some_and(|real| real.starts_with(self.root)) {
            return Err(self.leads_outside(path));
        }
        Ok(Some(located))
    }

    /// Sparse files and links that fork let a small checkout hold more than any disk.
    pub fn check_size(&self, base: &Path, bytes: u64, files: usize) -> Result<(), Error> {
        let PluginLimits { output_mib, output_files, .. } = self.limits;
        if self.cancel.load(Ordering::Relaxed) {
            return Err(Error::cancelled());
        }
        if self.untrusted && (bytes >> 20 > output_mib || files as u64 > output_files) {
            let path = base.strip_prefix(self.root).unwrap_or(base).display();
            let message =
                format!("`{path}` holds more than {output_files} files or {output_mib} MiB");
            let hint = "if that is right, raise `output-files` or `output-mib` under [limits] in your own configuration";
            return Err(Diagnostic::error(message).hint(hint).into());
        }
        Ok(())
    }

    fn leads_outside(&self, path: &str) -> Error {
        let hint = if self.untrusted {
            "an untrusted project must hold its own files; build it without --untrusted if you trust it"
        } else {
            "grant the plug-in `outside-project = true` if it should read there"
        };
        Diagnostic::error(format!("`{path}` leads outside the project")).hint(hint).into()
    }
}

fn absent() -> (Answer, Stamps) {
    (Answer::Absent, Stamps::default())
}

/// Follows links. Nothing if there is no such file.
fn examine(path: &Path) -> io::Result<Option<Metadata>> {
    use io::ErrorKind::{NotADirectory, NotFound};
    match fs_err::metadata(path) {
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => Ok(None),
        result => result.map(Some),
    }
}

struct Walk<'a> {
    files: &'a Files<'a>,
    set: &'a FileSet,
    filter: std::sync::Arc<Filter>,
    earlier: HashMap<&'a str, &'a FileStamp>,
    began: SystemTime,
    stamps: Stamps,
    /// The real folders behind the links on the way here.
    entered: Vec<PathBuf>,
    /// The size of the files met so far.
    bytes: u64,
    /// Collects paths, if content is not wanted.
    names: Option<Vec<String>>,
    empty_folders: Vec<String>,
}

impl Walk<'_> {
    fn visit_base(&mut self) -> Result<Option<Entry>, Error> {
        self.visit(&self.stamps.base.clone(), "")
    }

    /// Nothing if no wanted file is there.
    fn visit(&mut self, file: &Path, path: &str) -> Result<Option<Entry>, Error> {
        let metadata = examine(file)?;
        let stamp = metadata.as_ref().map(Stamp::of);
        self.bytes = self.bytes.saturating_add(stamp.map_or(0, |stamp| stamp.size));
        let files = self.stamps.files.len() + self.names.as_ref().map_or(0, Vec::len);
        self.files.check_size(&self.stamps.base, self.bytes, files)?;
        let mut content = None;
        let mut entry = None;
        match metadata {
            Some(metadata) if metadata.is_dir() => entry = self.folder(file, path)?,
            Some(metadata)
                if metadata.is_file() && (path.is_empty() || self.filter.admits(path)) =>
            {
                match &mut self.names {
                    Some(names) => names.push(path.to_owned()),
                    None => content = Some(self.store(file, path, &metadata)?),
                }
            }
            _ => {}
        }
        let state = FileState::of(stamp, self.began);
        self.stamps.files.push(FileStamp { path: path.to_owned(), state, content });
        Ok(content.or(entry))
    }

    fn store(&self, file: &Path, path: &str, metadata: &Metadata) -> Result<Entry, Error> {
        let unchanged = |file: &&&FileStamp| file.state.matches(Some(Stamp::of(metadata)));
        if let Some(entry) = self.earlier.get(path).filter(unchanged).and_then(|it| it.content) {
            return Ok(entry);
        }
        let (digest, size) = self.files.store.put_file(file)?;
        Ok(Entry::file(digest, size, is_executable(metadata)))
    }

    fn folder(&mut self, folder: &Path, path: &str) -> Result<Option<Entry>, Error> {
        if folder == self.files.home || (!path.is_empty() && self.filter.prunes(path)) {
            return Ok(None);
        }
        let (mut entries, mut children) = (Vec::new(), fs_err::read_dir(folder)?.peekable());
        if children.peek().is_none() && !path.is_empty() {
            self.empty_folders.push(path.to_owned());
        }
        for child in children {
            let child = child?;
            let (file, kind, name) = (child.path(), child.file_type()?, child.file_name());
            let path = join(path, &name.to_string_lossy());
            let is_wanted = match kind.is_dir() || (kind.is_symlink() && file.is_dir()) {
                true => !self.filter.prunes(&path),
                false => self.filter.admits(&path) && !self.is_log(&file),
            };
            if !is_wanted {
                continue;
            }
            let name = name.into_string().map_err(|_| {
                format!("the name of `{}` is not UTF-8; rename it", join(&self.set.path, &path))
            })?;
            let entry = match (kind.is_symlink(), &mut self.names) {
                (true, _) => self.link(&file, &path)?,
                // A listing depends on the folder alone.
                (false, Some(names)) if kind.is_file() => {
                    names.push(path);
                    None
                }
                _ => self.visit(&file, &path)?,
            };
            entries.extend(entry.map(|entry| (name, entry)));
        }
        Ok((!entries.is_empty()).then(|| self.files.store.put_tree(entries)).transpose()?)
    }

    fn link(&mut self, link: &Path, path: &str) -> Result<Option<Entry>, Error> {
        let Ok(real) = link.canonicalize() else {
            let dangling =
                FileStamp { path: path.to_owned(), state: FileState::Absent, content: None };
            self.stamps.files.push(dangling);
            return Ok(None);
        };
        if !self.set.unconfined && !real.starts_with(self.files.root) {
            return Err(self.files.leads_outside(&join(&self.set.path, path)));
        }
        // A link to a folder that the walk is already in adds no file, only endless names.
        let here = link.parent().and_then(|folder| folder.canonicalize().ok()).unwrap_or_default();
        if self.entered.iter().chain([&here]).any(|folder| folder.starts_with(&real)) {
            return Ok(None);
        }
        self.entered.push(here);
        let entry = self.visit(link, path);
        self.entered.pop();
        entry
    }

    /// `jhost > build.log` must not make every build differ from the last.
    fn is_log(&self, file: &Path) -> bool {
        self.set.include.is_empty()
            && file.parent() == Some(self.files.root)
            && self.files.logs.iter().any(|log| log == file)
    }
}
