//! A command with a copy of the project, for a farm, which can only take and return folders.

use jhost_store::{Digest, Result, Store, TreeBuilder};
use jhost_tools::{Command, Original, Outcome, Project, Trace};

const FOLDER: &str = "project";
/// Its settings can hold passwords, so it stays on this machine.
const GIT: &str = ".git";

pub struct Flattened {
    pub command: Command,
    start: Digest,
    overlay: Digest,
    collect: Vec<String>,
}

impl Flattened {
    pub fn new(store: &Store, command: &Command, project: &Project) -> Result<Self> {
        let mut files = TreeBuilder::default();
        files.adopt(store, "", project.files, "")?;
        for path in project.removed.iter().map(String::as_str).chain([GIT]) {
            files.remove(store, path)?;
        }
        files.adopt(store, "", project.overlay, "")?;
        let start = files.finish(store)?.digest;
        let mut flat = Command { project: None, ..command.clone() };
        flat.copies.insert(0, (FOLDER.to_owned(), start));
        flat.collect.retain(|path| !path.starts_with(&format!("{FOLDER}/")));
        flat.collect.push(FOLDER.to_owned());
        Ok(Self {
            command: flat,
            start,
            overlay: project.overlay,
            collect: command.collect.clone(),
        })
    }

    /// Tells what was written by comparing. What was read is not known, so all counts as read.
    pub fn restore(&self, store: &Store, outcome: Outcome) -> Result<Outcome> {
        let (mut written, mut collected) = (TreeBuilder::default(), TreeBuilder::default());
        let mut trace = Trace { reads: None, ..Trace::default() };
        for change in store.diff(self.start, store.subtree(outcome.collected, FOLDER)?)? {
            match change.after {
                Some(entry) => written.insert(store, &change.path, entry)?,
                None => trace.removed.push(change.path.clone()),
            }
            if let Some(entry) = change.before {
                let is_overlay = store.lookup(self.overlay, &change.path)?.is_some();
                trace.replaced.push(Original { path: change.path, entry, is_overlay });
            }
        }
        for path in &self.collect {
            collected.adopt(store, path, outcome.collected, path)?;
        }
        trace.written = written.finish(store)?.digest;
        Ok(Outcome { collected: collected.finish(store)?.digest, trace, ..outcome })
    }
}
