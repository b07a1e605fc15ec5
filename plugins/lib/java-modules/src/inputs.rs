//! The little that this crate needs to see of a step's inputs.

use jhost_build_model::path::{PathEntry, join};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    File { size: u64 },
    Folder,
}

pub trait Inputs {
    fn stat(&self, input: &str, path: &str) -> Option<Found>;

    fn read_range(
        &self,
        input: &str,
        path: &str,
        offset: u64,
        length: u64,
    ) -> Result<Vec<u8>, String>;

    /// Every file below a folder, relative to it.
    fn files(&self, input: &str, folder: &str) -> Vec<String>;

    /// Where the tool finds an entry. By default each input is mounted under its own name.
    fn location(&self, entry: &PathEntry) -> String {
        match entry.input.as_str() {
            "" => join("${toolchain}", &entry.path),
            input => join(&join("${in}", input), &entry.path),
        }
    }

    /// Nothing if there is no such file.
    fn read(&self, input: &str, path: &str) -> Result<Option<Vec<u8>>, String> {
        match self.stat(input, path) {
            Some(Found::File { size }) => self.read_range(input, path, 0, size).map(Some),
            _ => Ok(None),
        }
    }
}
