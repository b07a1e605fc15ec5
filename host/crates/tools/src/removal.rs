//! Removes what a tool left behind, however deeply nested or locked it is.

use std::fs;
use std::path::Path;

/// Whether a tool may still hold a descriptor of something in the folder.
#[derive(Clone, Copy, PartialEq)]
pub enum Tenant {
    MaybeAlive,
    Gone,
}

/// Removes a folder that no tool can write to directly, as far as possible.
///
/// Each nested folder is moved up into `root` before it is entered. So nothing recurses, and no
/// path passes through a name that a tool could replace with a link.
pub fn remove(root: &Path, tenant: Tenant) {
    let mut pending: Vec<_> = entries(root).map(|entry| entry.path()).collect();
    let prefix = crate::folders::unique_name();
    let mut moved = 0;
    while let Some(path) = pending.pop() {
        if !fs::symlink_metadata(&path).is_ok_and(|metadata| metadata.is_dir()) {
            let _ = fs::remove_file(&path);
            continue;
        }
        unlock(&path);
        for entry in entries(&path) {
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                let _ = fs::remove_file(entry.path());
                continue;
            }
            if tenant == Tenant::Gone {
                unlock(&entry.path());
            }
            moved += 1;
            let raised = root.join(format!("{prefix}-{moved}"));
            pending.extend(fs::rename(entry.path(), &raised).map(|()| raised));
        }
        let _ = fs::remove_dir(&path);
    }
    let _ = fs::remove_dir(root);
}

fn entries(folder: &Path) -> impl Iterator<Item = fs::DirEntry> {
    fs::read_dir(folder).into_iter().flatten().flatten()
}

/// Leaves a folder open to its owner, and to nobody else.
#[cfg(unix)]
pub fn unlock(folder: &Path) {
    let _ = fs::set_permissions(folder, std::os::unix::fs::PermissionsExt::from_mode(0o700));
}

#[cfg(not(unix))]
pub fn unlock(_: &Path) {}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn locked_folders_go_and_the_targets_of_links_stay() {
        let folder = tempfile::tempdir().unwrap();
        let (root, outside) = (folder.path().join("root"), folder.path().join("outside"));
        fs::create_dir_all(root.join("a/b/c")).unwrap();
        fs::create_dir(&outside).unwrap();
        fs::write(outside.join("kept"), "").unwrap();
        symlink(&outside, root.join("link")).unwrap();
        symlink(&outside, root.join("a/b/link")).unwrap();
        fs::set_permissions(root.join("a/b"), PermissionsExt::from_mode(0o0)).unwrap();
        remove(&root, Tenant::Gone);
        assert!(!root.exists());
        assert!(outside.join("kept").exists());
    }
}
