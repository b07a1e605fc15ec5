//! By path, for systems that have no jail, where a tool gains nothing by a swap.

use std::{
    ffi::{OsStr, OsString},
    fs::File,
    io,
    path::{Path, PathBuf},
    time::SystemTime,
};

use fs_err as fs;

use super::{Child, Found, if_present};
use crate::Stamp;

pub struct Folder(PathBuf);

impl Folder {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self(path.to_owned()))
    }

    pub fn names(&self) -> io::Result<Vec<OsString>> {
        fs::read_dir(&self.0)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    pub fn examine(&self, name: &OsStr) -> io::Result<Option<Found>> {
        Ok(if_present(fs::symlink_metadata(self.0.join(name)))?.map(|metadata| match metadata {
            _ if metadata.is_dir() => Found::Folder,
            _ if metadata.is_file() => Found::File(Stamp::of(&metadata)),
            _ => Found::Other,
        }))
    }

    pub fn child(&self, name: &OsStr) -> io::Result<Child> {
        let path = self.0.join(name);
        Ok(match self.examine(name)?.ok_or(io::ErrorKind::NotFound)? {
            Found::Folder => Child::Folder(Self(path)),
            Found::File(Stamp { size, .. }) => {
                Child::File { file: File::open(path)?, size, executable: false }
            }
            Found::Other => Child::Other,
        })
    }

    pub fn enter(&self, name: &OsStr) -> io::Result<Self> {
        match self.child(name)? {
            Child::Folder(folder) => Ok(folder),
            _ => Err(io::ErrorKind::NotADirectory.into()),
        }
    }

    pub fn create_folder(&self, name: &OsStr) -> io::Result<()> {
        fs::create_dir(self.0.join(name))
    }

    pub fn create_file(&self, name: &OsStr, _is_executable: bool) -> io::Result<File> {
        File::create_new(self.0.join(name))
    }

    pub fn remove(&self, name: &OsStr) -> io::Result<()> {
        if_present(fs::remove_file(self.0.join(name))).map(drop)
    }

    pub fn move_out(&self, name: &OsStr, to: &Path) -> io::Result<()> {
        if_present(fs::rename(self.0.join(name), to)).map(drop)
    }

    /// A folder cannot be opened as a file here, so it keeps the clock's time.
    pub fn set_modified(&self, _: SystemTime) -> io::Result<()> {
        Ok(())
    }
}
