//! Measures a folder that a jailed program is changing, without following a link out of it.

use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;

use rustix::fs::{AtFlags, CWD, Dir, FileType, Mode, OFlags};

/// What even an empty file counts as, so that a limit on bytes also bounds the number of files.
const SMALLEST_FILE: u64 = 4096;
/// Anything nested more deeply counts as endless.
const DEEPEST: usize = 500;

/// The bytes that a folder's content takes on disk. What vanishes meanwhile counts as nothing.
pub fn usage(folder: &Path) -> u64 {
    usage_within(CWD, folder, DEEPEST).unwrap_or(0)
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
