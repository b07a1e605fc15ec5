//! Files that processors write outside of javac's output folders.

use jhost_build_model::{
    lifecycle::FILES,
    path::{is_in_target, join},
};
use jhost_sdk::{Diagnostic, Entry, Result, Tree, TreeBuilder, effects, options};

use crate::split;

pub struct Strays {
    /// By their paths from the project's root.
    pub written: Tree,
    /// What they were before.
    pub replaced: Vec<Entry>,
}

impl Strays {
    pub fn none() -> Self {
        Self { written: Tree::empty(), replaced: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.written.files().is_empty()
    }

    /// Brings them to the checkout. Later steps do not see build folders there, so what is in one
    /// also goes into the output.
    pub fn deliver(&self, output: &TreeBuilder) -> Result<()> {
        for Entry { path, .. } in self.written.files() {
            if is_in_target(split(&path).0) {
                effects::place(&path, &self.written, &path);
                output.adopt(&join(FILES, &path), &self.written, &path)?;
            } else if options::flag("untrusted") {
                Diagnostic::note(format!("an untrusted build does not write {path}")).emit();
            } else {
                let before = self.replaced.iter().find(|file| file.path == path);
                effects::write(&path, before.map(|file| &*file.digest), &self.written);
            }
        }
        Ok(())
    }
}
