//! A run of jhost that goes on while the test acts.

use std::{fs, path::PathBuf, process::Child};

use crate::{Project, wait_until};

/// Dropping it ends jhost.
pub struct Running {
    process: Child,
    log: PathBuf,
}

impl Project {
    pub fn start(&self, args: &[&str]) -> Running {
        let (log, mut jhost) = (self.outside("jhost.log"), self.command(args));
        let file = fs::File::create(&log).unwrap();
        let process = jhost.command.stdout(file.try_clone().unwrap()).stderr(file).spawn().unwrap();
        Running { process, log }
    }
}

impl Running {
    /// What it has printed to either stream.
    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap_or_default()
    }

    #[track_caller]
    pub fn wait_for(&self, text: &str, times: usize) {
        wait_until(text, || self.log().matches(text).count() >= times);
    }

    /// Waits for its end.
    pub fn status(&mut self) -> Option<i32> {
        wait_until("jhost ends", || self.process.try_wait().unwrap().is_some());
        self.process.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        print!("{}", self.log());
    }
}
