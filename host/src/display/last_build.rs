//! What ran in a project's last build, kept for `jhost explain`.

use std::{
    io,
    path::{Path, PathBuf},
};

use jhost_engine::{
    Event,
    events::{Outcome, Severity},
    project_folder,
};

pub struct LastBuild {
    file: PathBuf,
    lines: Vec<u8>,
}

impl LastBuild {
    pub fn new(home: &Path, root: &Path) -> Self {
        Self { file: project_folder(home, root).join("last-build.jsonl"), lines: Vec::new() }
    }

    /// Nothing if the project has not been built.
    pub fn read(home: &Path, root: &Path) -> Option<Vec<Event>> {
        let text = std::fs::read_to_string(Self::new(home, root).file).ok()?;
        Some(text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect())
    }

    pub fn note(&mut self, event: &Event) {
        let explains = match event {
            Event::Step(report) | Event::Module(report) => report.outcome != Outcome::Cached,
            Event::Diagnostic { diagnostic, .. } => diagnostic.severity == Severity::Detail,
            _ => false,
        };
        if explains && serde_json::to_writer(&mut self.lines, event).is_ok() {
            self.lines.push(b'\n');
        }
    }

    pub fn save(self) -> io::Result<()> {
        // Replacing a file can cost more than the rest of an unchanged build.
        if self.lines.is_empty() && std::fs::metadata(&self.file).is_ok_and(|file| file.len() == 0)
        {
            return Ok(());
        }
        jhost_store::write_atomically(&self.file, &self.lines)
    }
}
