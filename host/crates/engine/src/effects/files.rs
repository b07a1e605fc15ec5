//! Writing a file so that no reader sees it half done.

use std::{
    io,
    path::{Path, PathBuf},
};

use fs_err as fs;
use jhost_store::{Entry, Kind, Store};

use crate::error::Error;

/// Starts the name of a file that is still being written.
pub const UNFINISHED: &str = ".jhost-unfinished-";

/// A copy, or a reflink where the file system has them: editing it cannot harm the store.
pub fn copy_out(store: &Store, entry: Entry, destination: &Path) -> Result<(), Error> {
    let mut object = std::fs::File::open(store.file(entry.digest)?)?;
    let is_executable = entry.kind == Kind::Executable;
    Ok(replace_file(destination, is_executable, |file| io::copy(&mut object, file).map(drop))?)
}

/// Writes beside the destination and renames, which replaces a link rather than following it.
pub fn replace_file(
    destination: &Path,
    #[cfg_attr(not(unix), expect(unused_variables))] is_executable: bool,
    fill: impl FnOnce(&mut std::fs::File) -> io::Result<()>,
) -> io::Result<()> {
    let folder: PathBuf = destination.parent().unwrap_or(Path::new(".")).to_owned();
    fs::create_dir_all(&folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if is_executable {
        0o777
    } else {
        0o666
    }));
    let mut file = builder.prefix(UNFINISHED).tempfile_in(folder)?;
    let named = |error: io::Error| {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", destination.display()))
    };
    fill(file.as_file_mut()).map_err(named)?;
    file.persist(destination).map(drop).map_err(|refused| named(refused.error))
}
