//! The effect `install`: laying a tree over a local repository.

use std::{io::Write, path::Path, time::SystemTime};

use fs_err as fs;
use jhost_store::{Digest, Store};

use super::files::{copy_out, replace_file};
use crate::error::Error;

/// Returns the number of files.
pub fn install(
    store: &Store,
    repository: &Path,
    content: Digest,
    replacing: &[String],
    stamped: &[String],
) -> Result<usize, Error> {
    let files = store.files(content)?;
    let now = jhost_fetch::timestamp(SystemTime::now());
    for (path, entry) in &files {
        let destination = repository.join(path);
        if stamped.contains(path) {
            let text = String::from_utf8_lossy(&store.read(entry.digest)?).replace("${now}", &now);
            replace_file(&destination, false, |file| file.write_all(text.as_bytes()))?;
        } else {
            copy_out(store, *entry, &destination)?;
        }
    }
    // Only now, so that an interruption leaves a reader no gap.
    for folder in replacing {
        jhost_store::check_path(folder)?;
        for entry in fs::read_dir(repository.join(folder)).into_iter().flatten() {
            let entry = entry?;
            let path = jhost_store::join(folder, &entry.file_name().to_string_lossy());
            if entry.file_type()?.is_file() && store.lookup(content, &path)?.is_none() {
                fs::remove_file(entry.path())?;
            }
        }
    }
    Ok(files.len())
}
