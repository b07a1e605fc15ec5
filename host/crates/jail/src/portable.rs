//! Systems without a jail: the program gets its own environment and a time limit, and no more.

use std::collections::HashSet;
use std::io;
use std::path::Path;
use std::process::{Child, ChildStderr, ChildStdout, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Ending, Level, Limit, Spec};

const POLL: Duration = Duration::from_millis(5);

/// A running program.
pub struct Jailed {
    child: Child,
    deadline: Option<Instant>,
    stopper: Stopper,
}

/// Ends a program from any thread.
#[derive(Clone, Default)]
pub struct Stopper(Arc<AtomicBool>);

/// Starts a program, and returns it with its standard output and error.
pub fn spawn(spec: &Spec, stdin: io::PipeReader) -> io::Result<(Jailed, ChildStdout, ChildStderr)> {
    let mut command = Command::new(&spec.program);
    command.args(&spec.args).env_clear().envs(spec.env.iter().cloned()).current_dir(&spec.workdir);
    let mut child = command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (stdout, stderr) =
        child.stdout.take().zip(child.stderr.take()).ok_or(io::ErrorKind::BrokenPipe)?;
    let deadline = spec.limits.time.and_then(|time| Instant::now().checked_add(time));
    Ok((Jailed { child, deadline, stopper: Stopper::default() }, stdout, stderr))
}

impl Jailed {
    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    pub fn wait(mut self) -> Ending {
        loop {
            match self.child.try_wait() {
                Ok(Some(status)) => return Ending::Exited(status.code().unwrap_or(128)),
                Err(error) => return Ending::Failed(error.to_string()),
                Ok(None) if self.stopper.0.load(Ordering::Relaxed) => return Ending::Stopped,
                Ok(None) if self.deadline.is_some_and(|end| end < Instant::now()) => {
                    return Ending::Exceeded(Limit::Time);
                }
                Ok(None) => std::thread::sleep(POLL),
            }
        }
    }
}

impl Drop for Jailed {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Stopper {
    pub fn stop(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// What is opened cannot be observed here.
pub enum Watch {}

impl Watch {
    pub fn start<'a>(_: &Path, _: impl Iterator<Item = &'a str>, _: usize) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn opened(&self) -> Option<HashSet<String>> {
        match *self {}
    }
}

pub fn run_if_helper() {}

pub fn detach() {}

pub fn end_with_parent(_: &mut Command) {}

pub fn ask_to_end(child: &mut Child) -> io::Result<()> {
    child.kill()
}

/// There is no telling here.
pub fn is_listening(_: u16) -> bool {
    true
}

pub fn physical_memory() -> Option<u64> {
    None
}

pub(crate) fn probe() -> Level {
    Level {
        gaps: vec![format!("there is no jail for {}", std::env::consts::OS)],
        ..Level::default()
    }
}

pub(crate) fn own_binary() -> io::Result<Command> {
    std::env::current_exe().map(Command::new)
}
