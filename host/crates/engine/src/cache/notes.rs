//! What a task notes for its next run in the same project, however this one ends.

use std::{io, path::PathBuf};

use jhost_store::Digest;

use super::project_folder;
use crate::Options;

/// The file that names one task's tree of notes.
pub struct Notes(PathBuf);

impl Notes {
    /// No plug-in gets another's, nor those that it made when its tools could reach other things.
    pub fn of(options: &Options, path: &str, component: Digest) -> Self {
        let name = Digest::of_value(&(path, component, options.sandbox.fingerprint())).short();
        Self(project_folder(&options.home, &options.root).join("notes").join(name))
    }

    pub fn read(&self) -> Option<Digest> {
        jhost_store::read_record(&self.0)
    }

    pub fn write(&self, tree: Digest) -> io::Result<()> {
        jhost_store::write_record(&self.0, &tree)
    }
}
