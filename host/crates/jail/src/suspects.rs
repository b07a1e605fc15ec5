//! Where, below some folder, something may have changed.

use std::collections::HashSet;

use jhost_text::parent;

/// Folders, as `/`-separated paths of which the empty one is the top.
#[derive(Clone, Debug, Default)]
pub struct Suspects {
    /// With each one, those above it.
    folders: HashSet<String>,
    /// Those in which anything may have changed, at any depth.
    trees: HashSet<String>,
}

impl Suspects {
    pub fn all() -> Self {
        let mut all = Self::default();
        all.add_tree("");
        all
    }

    pub fn add_folder(&mut self, path: &str) {
        for folder in upwards(path) {
            if !self.folders.insert(folder.to_owned()) {
                break;
            }
        }
    }

    pub fn add_tree(&mut self, path: &str) {
        self.add_folder(path);
        self.trees.insert(path.to_owned());
    }

    /// Whether a walk that looks for the changes must enter a folder.
    pub fn include(&self, folder: &str) -> bool {
        self.trees.contains("")
            || self.folders.contains(folder)
            || upwards(folder).any(|it| self.trees.contains(it))
    }
}

/// A path, and the folders above it.
fn upwards(path: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(path), |it| (!it.is_empty()).then(|| parent(it)))
}
