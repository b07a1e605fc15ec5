//! What ran in a project's last build, kept for `jhost explain`.

use std::{
    io::{self, BufWriter, Seek, Write},
    path::{Path, PathBuf},
};

use jhost_engine::{
    Event,
    events::{Outcome, Severity},
    project_folder,
};
use tempfile::SpooledTempFile;

/// Beyond so many bytes the events wait on disk.
const MOST_IN_MEMORY: usize = 1 << 20;

pub struct LastBuild {
    file: PathBuf,
    lines: BufWriter<SpooledTempFile>,
}

impl LastBuild {
    pub fn new(home: &Path, root: &Path) -> Self {
        let lines = BufWriter::new(SpooledTempFile::new_in(MOST_IN_MEMORY, home));
        Self { file: file(home, root), lines }
    }

    /// Nothing if the project has not been built.
    pub fn read(home: &Path, root: &Path) -> Option<Vec<Event>> {
        let text = std::fs::read_to_string(file(home, root)).ok()?;
        Some(text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect())
    }

    pub fn note(&mut self, event: &Event) {
        let explains = match event {
            Event::Step(report) | Event::Module(report) => report.outcome != Outcome::Cached,
            Event::Diagnostic { diagnostic, .. } => diagnostic.severity == Severity::Detail,
            _ => false,
        };
        if explains && serde_json::to_writer(&mut self.lines, event).is_ok() {
            let _ = self.lines.write_all(b"\n");
        }
    }

    pub fn save(self) -> io::Result<()> {
        let mut lines = self.lines.into_inner()?;
        // Replacing a file can cost more than the rest of an unchanged build.
        if lines.stream_position()? == 0
            && std::fs::metadata(&self.file).is_ok_and(|it| it.len() == 0)
        {
            return Ok(());
        }
        lines.rewind()?;
        jhost_store::write_atomically(&self.file, lines)
    }
}

fn file(home: &Path, root: &Path) -> PathBuf {
    project_folder(home, root).join("last-build.jsonl")
}
