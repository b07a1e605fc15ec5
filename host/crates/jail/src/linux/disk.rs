//! Measures a folder that a jailed program is changing, without following a link out of it.

use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;

use rustix::fs::{AtFlags, CWD, Dir, FileType, Mode, OFlags};

use crate::Stocked;

/// What even an empty file counts as, so that a limit on bytes also bounds the number of files.
const SMALLEST_FILE: u64 = 4096;
/// Anything nested more deeply counts as endless.
const DEEPEST: usize = 500;

/// The bytes that a folder's content takes on disk. What vanishes meanwhile counts as nothing.
pub fn usage(folder: &Path) -> u64 {
    usage_within(CWD, folder, DEEPEST).unwrap_or(0)
}

/// Follows what is added to a stocked folder. A walk through it takes long, and looks to a
/// [`super::Watch`] like the program's own, so it waits until the file system has filled up notably.
pub struct Additions<'a> {
    stocked: &'a Stocked,
    /// The file system's use at the last look.
    used: Option<u64>,
    /// How much that has risen since the last walk, whatever was freed in between.
    risen: u64,
    bytes: u64,
}

impl<'a> Additions<'a> {
    pub fn new(stocked: &'a Stocked) -> Self {
        Self { stocked, used: file_system_use(&stocked.folder), risen: 0, bytes: 0 }
    }

    /// Whether more than `room` has been added.
    pub fn exceed(&mut self, room: u64) -> bool {
        let before = std::mem::replace(&mut self.used, file_system_use(&self.stocked.folder));
        let rise = before.zip(self.used).map_or(u64::MAX, |(old, new)| new.saturating_sub(old));
        self.risen = self.risen.saturating_add(rise);
        if self.bytes.saturating_add(self.risen) > room {
            // The caller may be filling or emptying the folder meanwhile.
            let (before, bytes) = (self.allowance(), usage(&self.stocked.folder));
            (self.bytes, self.risen) = (bytes.saturating_sub(before.max(self.allowance())), 0);
        }
        self.bytes > room
    }

    fn allowance(&self) -> u64 {
        let bytes = std::fs::read(&self.stocked.allowance).unwrap_or_default();
        bytes.try_into().map_or(0, u64::from_le_bytes)
    }
}

/// Nothing if the file system does not tell.
fn file_system_use(folder: &Path) -> Option<u64> {
    let stat = rustix::fs::statvfs(folder).ok().filter(|stat| stat.f_blocks > 0)?;
    let bytes = stat.f_blocks.saturating_sub(stat.f_bfree).saturating_mul(stat.f_frsize);
    let files = stat.f_files.saturating_sub(stat.f_ffree);
    Some(bytes.saturating_add(files.saturating_mul(SMALLEST_FILE)))
}

fn usage_within(
    parent: BorrowedFd,
    name: impl rustix::path::Arg,
    depth: usize,
) -> rustix::io::Result<u64> {
    let Some(depth) = depth.checked_sub(1) else { return Ok(u64::MAX) };
    let folder =
        rustix::fs::openat(parent, name, OFlags::DIRECTORY | OFlags::NOFOLLOW, Mode::empty())?;
    let mut bytes: u64 = 0;
    for entry in Dir::read_from(&folder)?.flatten() {
        let name = entry.file_name();
        if name == c"." || name == c".." {
            continue;
        }
        let Ok(stat) = rustix::fs::statat(&folder, name, AtFlags::SYMLINK_NOFOLLOW) else {
            continue;
        };
        bytes = bytes.saturating_add((stat.st_blocks as u64 * 512).max(SMALLEST_FILE));
        if FileType::from_raw_mode(stat.st_mode).is_dir() {
            bytes = bytes.saturating_add(usage_within(folder.as_fd(), name, depth).unwrap_or(0));
        }
    }
    Ok(bytes)
}
