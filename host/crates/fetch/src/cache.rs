//! Downloads on disk: a folder for each repository, and in it each file or a note of its absence.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::NamedTempFile;
use url::Url;

/// A change of format gets a new name.
pub const FOLDER: &str = "downloads-v1";

/// Where one file of one repository is kept.
pub struct CacheEntry {
    folder: PathBuf,
    pub file: PathBuf,
    pub miss: PathBuf,
}

/// What the repository last said about a file, and when.
#[derive(Clone, Copy)]
pub struct Record {
    pub present: bool,
    pub time: SystemTime,
}

impl CacheEntry {
    /// Names are hashed, so that no two paths collide, whatever the file system.
    pub fn new(cache: &Path, repository: &Url, path: &str) -> Self {
        let folder = cache
            .join(FOLDER)
            .join(label(repository.host_str().unwrap_or_default(), repository.as_str()));
        let name = label(path.rsplit('/').next().unwrap_or_default(), path);
        Self { file: folder.join(&name), miss: folder.join(name + ".missing"), folder }
    }

    pub fn record(&self) -> Option<Record> {
        let record = |file: &Path, present| {
            Some(Record { present, time: file.metadata().ok()?.modified().ok()? })
        };
        record(&self.file, true).or_else(|| record(&self.miss, false))
    }

    pub fn temporary(&self) -> io::Result<NamedTempFile> {
        fs_err::create_dir_all(&self.folder)?;
        NamedTempFile::new_in(&self.folder)
    }

    pub fn keep(&self, download: NamedTempFile) -> io::Result<()> {
        download.persist(&self.file)?;
        remove_if_present(&self.miss)
    }

    pub fn keep_miss(&self) -> io::Result<()> {
        self.temporary()?.persist(&self.miss)?;
        remove_if_present(&self.file)
    }
}

/// A file name that is unique to `identity` and hints at it to a person.
fn label(hint: &str, identity: &str) -> String {
    let hint: String = hint
        .chars()
        .filter(|&c| c.is_ascii_alphanumeric() || "._-".contains(c))
        .take(100)
        .collect();
    format!("{hint}-{}", &blake3::hash(identity.as_bytes()).to_hex()[..32])
}

fn remove_if_present(file: &Path) -> io::Result<()> {
    match fs_err::remove_file(file) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result,
    }
}
