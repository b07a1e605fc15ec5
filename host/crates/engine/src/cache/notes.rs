//! What a task notes for its next run in the same project, however this one ends.

use std::{io, path::PathBuf};

use jhost_store::Digest;

use crate::options::Options;

/// Names one task's tree of notes.
pub struct Notes<'a> {
    pub options: &'a Options,
    /// Its path in the graph.
    pub task: &'a str,
    pub component: Digest,
}

impl Notes<'_> {
    pub fn read(&self) -> Option<Digest> {
        jhost_store::read_record(&self.file())
    }

    pub fn write(&self, tree: Digest) -> io::Result<()> {
        jhost_store::write_record(&self.file(), &tree)
    }

    /// No plug-in gets another's, nor those that it made when its tools could reach other things.
    fn file(&self) -> PathBuf {
        let Self { options, task, component } = self;
        let name = Digest::of_value(&(task, component, options.sandbox.fingerprint())).short();
        options.project_folder().join("notes").join(name)
    }
}
