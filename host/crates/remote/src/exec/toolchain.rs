//! A toolchain that travels in the input root.
//!
//! Some workers make that root `/` and offer nothing else, so the shell, the libraries that it and
//! the toolchain link to, and the UTF-8 locale go along, each at its usual path.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    process::Command,
};

use fs_err as fs;
use jhost_store::{Digest, Entry, Store, TreeBuilder, join};
use jhost_tools::Toolchain;

use super::script::{SHELL, TOOLCHAIN};
use crate::{FOLDER, Result};

const LOCALE: &str = "/usr/lib/locale/C.utf8";
/// Links in an installation may lead in circles.
const MAX_DEPTH: usize = 16;

/// The tree to lay over the input root. It is made once for each build of a toolchain.
pub fn pack(store: &Store, home: &Path, toolchain: &Toolchain) -> Result<Digest> {
    let note = home.join(FOLDER).join(format!("toolchain-{}", toolchain.identity.short()));
    let is_stored = |tree: &Digest| {
        store.has(*tree)
            && store
                .files(*tree)
                .is_ok_and(|files| files.iter().all(|(_, it)| store.has(it.digest)))
    };
    if let Some(tree) = jhost_store::read_record(&note).filter(is_stored) {
        return Ok(tree);
    }
    let mut packer = Packer { store, tree: TreeBuilder::default(), linked: vec![SHELL.into()] };
    packer.add(&toolchain.home, TOOLCHAIN)?;
    let mut system = libraries(&packer.linked);
    system.retain(|library| !library.starts_with(&toolchain.home));
    for file in system.into_iter().chain([SHELL.into(), LOCALE.into()]) {
        packer.add(&file, file.to_string_lossy().trim_start_matches('/'))?;
    }
    let tree = packer.tree.finish(store)?.digest;
    jhost_store::write_record(&note, &tree)?;
    Ok(tree)
}

struct Packer<'a> {
    store: &'a Store,
    tree: TreeBuilder,
    /// Programs and shared libraries.
    linked: Vec<PathBuf>,
}

impl Packer<'_> {
    /// Follows links, and leaves out what dangles or cannot be read.
    fn add(&mut self, file: &Path, path: &str) -> Result<()> {
        if file.is_dir() && path.matches('/').count() < MAX_DEPTH {
            for entry in fs::read_dir(file).into_iter().flatten() {
                let entry = entry?;
                self.add(&entry.path(), &join(path, &entry.file_name().to_string_lossy()))?;
            }
        } else if let (true, Ok(opened)) = (file.is_file(), fs::File::open(file)) {
            let metadata = opened.metadata()?;
            let is_executable = jhost_store::is_executable(&metadata);
            let (digest, size) = self.store.put_stream(opened, metadata.len())?;
            self.tree.insert(self.store, path, Entry::file(digest, size, is_executable))?;
            if is_executable || path.ends_with(".so") {
                self.linked.push(file.to_owned());
            }
        }
        Ok(())
    }
}

/// What `ldd` says that these files need. Without it, the workers must have the libraries.
fn libraries(files: &[PathBuf]) -> BTreeSet<PathBuf> {
    let listing =
        Command::new("ldd").args(files).output().map(|output| output.stdout).unwrap_or_default();
    let listing = String::from_utf8_lossy(&listing);
    let needs = listing.lines().filter(|line| line.starts_with('\t'));
    let paths = needs.filter_map(|line| line.split_whitespace().find(|word| word.starts_with('/')));
    paths.filter(|path| !path.contains("/.")).map(PathBuf::from).collect()
}
