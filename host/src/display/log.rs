//! Events as JSON Lines.

use std::{
    io::{self, BufWriter, Write},
    path::Path,
};

use jhost_engine::Event;

pub struct EventLog {
    file: BufWriter<fs_err::File>,
    /// The first failure. It is reported at the end, and does not stop the build.
    result: io::Result<()>,
}

impl EventLog {
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(Self { file: BufWriter::new(fs_err::File::create(path)?), result: Ok(()) })
    }

    pub fn write(&mut self, event: &Event) {
        if self.result.is_ok() {
            self.result = self.try_write(event);
        }
    }

    fn try_write(&mut self, event: &Event) -> io::Result<()> {
        serde_json::to_writer(&mut self.file, event)?;
        self.file.write_all(b"\n")?;
        // Somebody may be following the file, and what comes next can take a while.
        if matches!(event, Event::Started { .. } | Event::Finished { .. }) {
            self.file.flush()
        } else {
            Ok(())
        }
    }

    pub fn close(mut self) -> io::Result<()> {
        self.result.and_then(|()| self.file.flush())
    }
}
