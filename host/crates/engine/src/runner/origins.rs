//! Shows a diagnostic about a file of an input at that file's place in the project.
//!
//! No key holds where an input came from, so this is done each time that a diagnostic is shown.

use jhost_store::join;

use super::{Job, Runner};
use crate::{Diagnostic, inputs::Piece};

/// A part of an input that is a snapshot of the project's files.
pub struct Source {
    pub input: String,
    pub piece: Piece,
    /// Where the files are in the piece's tree, and in the project.
    pub place: String,
    pub path: String,
}

impl Runner {
    pub(super) fn in_project(&self, job: &Job, mut diagnostic: Diagnostic) -> Diagnostic {
        if let Some(place) = &mut diagnostic.place {
            let explicit = place.path.strip_prefix("/in/").and_then(|rest| rest.split_once('/'));
            let mut sources = job.sources.iter().rev();
            let found = match explicit {
                Some((input, path)) => (sources.filter(|it| it.input == input))
                    .find_map(|it| self.origin(it, path))
                    .or_else(|| Some(format!("{input}/{path}"))),
                // The plug-in should have meant a path from the root, and may have.
                None => (sources.find_map(|it| self.origin(it, &place.path)))
                    .filter(|_| !self.session.options.root.join(&place.path).exists()),
            };
            place.path = found.unwrap_or(std::mem::take(&mut place.path));
        }
        diagnostic
    }

    fn origin(&self, source: &Source, path: &str) -> Option<String> {
        let path = join(&source.piece.folder, path);
        self.session.store.lookup(source.piece.tree, &path).ok()??;
        let rest = path.strip_prefix(&source.place)?.trim_start_matches('/');
        Some(if rest.is_empty() { source.path.clone() } else { join(&source.path, rest) })
    }
}
