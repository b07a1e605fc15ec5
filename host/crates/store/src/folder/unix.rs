//! Each name is resolved from the open folder, so that no swap on the way to it has any effect.

use std::{
    ffi::{OsStr, OsString},
    fs::File,
    io,
    os::unix::{ffi::OsStrExt, fs::MetadataExt},
    path::Path,
    time::SystemTime,
};

use rustix::{
    fs::{AtFlags, CWD, FileType, Mode, OFlags, openat},
    io::Errno,
};

use super::{Child, Found, if_present};
use crate::{Stamp, is_executable, objects::set_mode};

const NO_LINK: OFlags = OFlags::NOFOLLOW.union(OFlags::CLOEXEC);
const FOLDER_MODE: u32 = 0o755;

pub struct Folder(File);

impl Folder {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self(fs_err::File::open(path)?.into_file()))
    }

    pub fn names(&self) -> io::Result<Vec<OsString>> {
        let mut names = Vec::new();
        for entry in rustix::fs::Dir::read_from(&self.0)? {
            match entry?.file_name().to_bytes() {
                b"." | b".." => {}
                name => names.push(OsStr::from_bytes(name).to_owned()),
            }
        }
        Ok(names)
    }

    pub fn examine(&self, name: &OsStr) -> io::Result<Option<Found>> {
        let stat = rustix::fs::statat(&self.0, name, AtFlags::SYMLINK_NOFOLLOW);
        Ok(if_present(stat.map_err(Into::into))?.map(|stat| {
            match FileType::from_raw_mode(stat.st_mode) {
                FileType::Directory => Found::Folder,
                FileType::RegularFile => Found::File(Stamp::of_stat(&stat)),
                _ => Found::Other,
            }
        }))
    }

    pub fn child(&self, name: &OsStr) -> io::Result<Child> {
        // Without NONBLOCK, opening a named pipe would wait for ever.
        let file = match openat(&self.0, name, OFlags::NONBLOCK | NO_LINK, Mode::empty()) {
            Err(Errno::LOOP | Errno::NXIO) => return Ok(Child::Other),
            opened => File::from(opened?),
        };
        let metadata = file.metadata()?;
        Ok(if metadata.is_dir() {
            Child::Folder(Self(file))
        } else if metadata.is_file() {
            Child::File { file, size: metadata.len(), executable: is_executable(&metadata) }
        } else {
            Child::Other
        })
    }

    /// Opens a folder, and gives it the usual permissions if it has others.
    pub fn enter(&self, name: &OsStr) -> io::Result<Self> {
        let open = || openat(&self.0, name, OFlags::DIRECTORY | NO_LINK, Mode::empty());
        let folder = File::from(match open() {
            Err(Errno::ACCESS) => self.unlock(name).and_then(|()| open())?,
            opened => opened?,
        });
        if folder.metadata()?.mode() & 0o7777 != FOLDER_MODE {
            set_mode(&folder, FOLDER_MODE)?;
        }
        Ok(Self(folder))
    }

    /// Linux cannot change a mode by name without following a link.
    #[cfg(target_os = "linux")]
    fn unlock(&self, name: &OsStr) -> rustix::io::Result<()> {
        let held =
            openat(&self.0, name, OFlags::PATH | OFlags::DIRECTORY | NO_LINK, Mode::empty())?;
        let path = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&held));
        rustix::fs::chmod(path, Mode::RWXU)
    }

    #[cfg(not(target_os = "linux"))]
    fn unlock(&self, name: &OsStr) -> rustix::io::Result<()> {
        rustix::fs::chmodat(&self.0, name, Mode::RWXU, AtFlags::SYMLINK_NOFOLLOW)
    }

    pub fn create_folder(&self, name: &OsStr) -> io::Result<()> {
        Ok(rustix::fs::mkdirat(&self.0, name, Mode::from_raw_mode(FOLDER_MODE as _))?)
    }

    /// Creates a file that does not exist yet.
    pub fn create_file(&self, name: &OsStr, is_executable: bool) -> io::Result<File> {
        let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | NO_LINK;
        let file = File::from(openat(&self.0, name, flags, Mode::RUSR | Mode::WUSR)?);
        set_mode(&file, if is_executable { 0o755 } else { 0o644 })?;
        Ok(file)
    }

    /// Removes anything but a folder, if it is there.
    pub fn remove(&self, name: &OsStr) -> io::Result<()> {
        let removed = rustix::fs::unlinkat(&self.0, name, AtFlags::empty());
        if_present(removed.map_err(Into::into)).map(drop)
    }

    /// Moves a folder away, if it is there.
    pub fn move_out(&self, name: &OsStr, to: &Path) -> io::Result<()> {
        // Only a folder that may be written to can get another parent.
        let moved =
            self.enter(name).and_then(|_| Ok(rustix::fs::renameat(&self.0, name, CWD, to)?));
        if_present(moved).map(drop)
    }

    pub fn set_modified(&self, time: SystemTime) -> io::Result<()> {
        if self.0.metadata()?.modified()? == time { Ok(()) } else { self.0.set_modified(time) }
    }
}
