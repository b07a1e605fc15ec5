//! Systems without a jail: the program gets its own environment and a time limit, and no more.

use std::collections::HashSet;
use std::io;
use std::path::Path;
use std::process::{Child, ChildStderr, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::{Ending, Level, Limit, Spec};

const POLL: Duration = Duration::from_millis(5);

/// A running program.
pub struct Jailed {
    /// Callers wait only once the program's pipes have closed, so another thread must end it.
    supervisor: Option<JoinHandle<Ending>>,
    stopper: Stopper,
}

/// Ends a program from any thread.
#[derive(Clone, Default)]
pub struct Stopper(Arc<AtomicBool>);

/// Starts a program, and returns it with its standard output and error.
pub fn spawn(spec: &Spec, stdin: io::PipeReader) -> io::Result<(Jailed, ChildStdout, ChildStderr)> {
    let mut command = Command::new(&spec.program);
    command.args(&spec.args).env_clear().envs(spec.env.iter().cloned()).current_dir(&spec.workdir);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (stdout, stderr) =
        child.stdout.take().zip(child.stderr.take()).ok_or(io::ErrorKind::BrokenPipe)?;
    let deadline = spec.limits.time.and_then(|time| Instant::now().checked_add(time));
    let stopper = Stopper::default();
    let (program, shared) = (Program(child), stopper.clone());
    let supervisor =
        std::thread::Builder::new().spawn(move || program.supervise(deadline, &shared))?;
    Ok((Jailed { supervisor: Some(supervisor), stopper }, stdout, stderr))
}

/// Dropping it ends the program, and on Unix all that it has started, which may hold its pipes.
struct Program(Child);

impl Program {
    fn supervise(mut self, deadline: Option<Instant>, stopper: &Stopper) -> Ending {
        loop {
            match self.0.try_wait() {
                Ok(Some(status)) => return Ending::Exited(exit_code(status)),
                Err(error) => return Ending::Failed(error.to_string()),
                Ok(None) if stopper.0.load(Ordering::Relaxed) => return Ending::Stopped,
                Ok(None) if deadline.is_some_and(|end| end < Instant::now()) => {
                    return Ending::Exceeded(Limit::Time);
                }
                Ok(None) => std::thread::sleep(POLL),
            }
        }
    }
}

/// 128 plus the signal, if one ended the program.
pub fn exit_code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}

impl Drop for Program {
    fn drop(&mut self) {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Jailed {
    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    pub fn wait(mut self) -> Ending {
        let ending = self.supervisor.take().and_then(|thread| thread.join().ok());
        ending.unwrap_or_else(|| Ending::Failed("the program's supervisor has failed".to_owned()))
    }
}

impl Drop for Jailed {
    fn drop(&mut self) {
        self.stopper.stop();
        self.supervisor.take().map(JoinHandle::join);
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

    pub fn follow(&self, _: &Path, _: &[(String, bool)]) -> io::Result<()> {
        match *self {}
    }

    pub fn suspects(&self) -> Option<crate::Suspects> {
        match *self {}
    }

    pub fn take_suspects(&self) -> Option<crate::Suspects> {
        match *self {}
    }
}

pub fn most_followed() -> usize {
    0
}

pub fn run_if_helper() {}

pub fn detach() {}

pub fn end_with_parent(_: &mut Command) {}

pub fn ask_to_end(child: &mut Child) -> io::Result<()> {
    child.kill()
}

/// By trying to take the port for an instant, since a connection would count as the debugger's.
pub fn is_listening(port: u16) -> bool {
    std::net::TcpListener::bind((std::net::Ipv4Addr::LOCALHOST, port)).is_err()
}

pub fn descendants_memory() -> Option<u64> {
    None
}

pub fn physical_memory() -> Option<u64> {
    None
}

pub(crate) fn probe() -> Level {
    Level {
        gaps: vec![match std::env::consts::OS {
            "linux" => "JHOST_JAIL turns it off".to_owned(),
            system => format!("there is no jail for {system}"),
        }],
        ..Level::default()
    }
}

pub(crate) fn own_binary() -> io::Result<Command> {
    std::env::current_exe().map(crate::helper::bare)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::Limits;

    /// Reads to the end before it waits, as the callers do.
    fn ending_of(script: &str, time: Option<Duration>, is_stopped: bool) -> Ending {
        let spec = Spec {
            level: Level::default(),
            program: "/bin/sh".into(),
            args: vec!["-c".into(), script.into()],
            env: vec![("PATH".into(), "/usr/bin:/bin".into())],
            workdir: "/".into(),
            binds: Vec::new(),
            network: true,
            port: None,
            socket_folder: None,
            limits: Limits { time, ..Limits::default() },
            metered: Vec::new(),
            stocked: None,
        };
        let (jailed, stdout, _stderr) = spawn(&spec, io::pipe().unwrap().0).unwrap();
        if is_stopped {
            jailed.stopper().stop();
        }
        assert_eq!(io::read_to_string(stdout).unwrap(), "");
        jailed.wait()
    }

    #[test]
    fn the_exit_code_tells_the_signal() {
        assert_eq!(ending_of("kill -KILL $$", None, false), Ending::Exited(128 + 9));
    }

    #[test]
    fn a_limit_a_stop_and_an_exit_each_end_all_that_holds_the_pipes() {
        let late = "(sleep 20; echo late) &";
        let waiting = format!("{late} wait");
        let limit = Some(Duration::from_millis(50));
        assert!(matches!(ending_of(&waiting, limit, false), Ending::Exceeded(Limit::Time)));
        assert!(matches!(ending_of(&waiting, None, true), Ending::Stopped));
        assert!(matches!(ending_of(&format!("{late} exit 3"), None, false), Ending::Exited(3)));
    }
}
