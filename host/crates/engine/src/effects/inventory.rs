//! The record of the files that each step has put in `target` folders.

use std::{
    collections::BTreeMap,
    io,
    path::{Path, PathBuf},
};

use jhost_store::{Digest, Folder};
use serde::{Deserialize, Serialize};

use crate::world::FileState;

/// In a project's notes.
pub const PLACED_FILE: &str = "placed";

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Placed {
    pub digest: Digest,
    pub state: FileState,
}

/// What one step has placed.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct StepFiles {
    /// The command that last reached the step.
    pub command: Option<Digest>,
    /// By path from the project's root.
    pub files: BTreeMap<String, Placed>,
    /// Of the effects that these files fulfil. It is stored after all steps' files, where readers of the
    /// first format do not look.
    #[serde(skip)]
    pub effects: Option<Digest>,
}

/// By step.
pub type Inventory = BTreeMap<String, StepFiles>;

impl StepFiles {
    /// Whether no file has been touched since it was last seen to be right.
    pub fn is_intact(&self, locate: impl Fn(&str) -> PathBuf) -> bool {
        // To look a name up in an open folder costs a third of what a whole path does.
        let mut open: Option<(&str, Option<Folder>)> = None;
        self.files.iter().all(|(path, placed)| {
            let (parent, name) = path.rsplit_once('/').unwrap_or(("", path));
            open.take_if(|(folder, _)| *folder != parent);
            let (_, folder) =
                open.get_or_insert_with(|| (parent, Folder::open(&locate(parent).join("")).ok()));
            let stamp = folder.as_ref().and_then(|folder| folder.stamp_of_file(name));
            stamp.is_some() && placed.state.matches(stamp)
        })
    }
}

pub fn read(file: &Path) -> Inventory {
    let bytes = std::fs::read(file).unwrap_or_default();
    let (mut inventory, effects): (Inventory, Vec<_>) = jhost_store::decode_record(&bytes)
        .unwrap_or_else(|| (jhost_store::decode_record(&bytes).unwrap_or_default(), Vec::new()));
    inventory
        .values_mut()
        .zip(effects)
        .for_each(|(step_files, effects)| step_files.effects = effects);
    inventory
}

pub fn write(file: &Path, inventory: &BTreeMap<&String, &StepFiles>) -> io::Result<()> {
    let effects: Vec<_> = inventory.values().map(|step_files| step_files.effects).collect();
    jhost_store::write_record(file, &(inventory, effects))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_formats_are_read_by_both_readers() {
        let (folder, step) = (tempfile::tempdir().unwrap(), "jar".to_owned());
        let file = folder.path().join(PLACED_FILE);
        let placed = Placed { digest: Digest::of(b"a"), state: FileState::TooNew };
        let first =
            StepFiles { files: [("target/a".into(), placed)].into(), ..StepFiles::default() };
        let second = StepFiles { effects: Some(Digest::of(b"b")), ..first.clone() };
        write(&file, &[(&step, &second)].into()).unwrap();
        assert!(read(&file)[&step] == second);
        let as_first: Inventory = jhost_store::read_record(&file).unwrap();
        jhost_store::write_record(&file, &as_first).unwrap();
        assert!(read(&file)[&step] == first);
    }
}
