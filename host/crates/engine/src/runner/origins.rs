//! Shows a diagnostic about a file of an input where that file lies in the project.
//!
//! No key holds where an input came from, so this is done each time that a diagnostic is shown.

use std::path::Path;

use jhost_store::{Store, join};

use crate::{events::Diagnostic, scheduler::Source};

pub struct Origins<'a> {
    pub store: &'a Store,
    pub root: &'a Path,
    pub sources: &'a [Source],
}

impl Origins<'_> {
    pub fn relocate(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        if let Some(location) = &mut diagnostic.location
            && let Some(path) = self.in_project(&location.path)
        {
            location.path = path;
        }
        diagnostic
    }

    fn in_project(&self, path: &str) -> Option<String> {
        let mut sources = self.sources.iter().rev();
        match path.strip_prefix("/in/").and_then(|rest| rest.split_once('/')) {
            Some((input, path)) => {
                let found =
                    sources.filter(|it| it.input == input).find_map(|it| self.origin(it, path));
                found.or_else(|| Some(format!("{input}/{path}")))
            }
            // The plug-in should have meant a path from the root, and may have.
            None => sources
                .find_map(|it| self.origin(it, path))
                .filter(|_| !self.root.join(path).exists()),
        }
    }

    fn origin(&self, source: &Source, path: &str) -> Option<String> {
        let path = join(&source.piece.folder, path);
        self.store.lookup(source.piece.tree, &path).ok()??;
        Some(join(&source.path, path.strip_prefix(&source.prefix)?.trim_start_matches('/')))
    }
}
