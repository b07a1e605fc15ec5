//! The jail on Linux, as seen from outside.
//!
//! ```text
//! caller ── socket ── keeper ── init ── program
//! ```
//!
//! The *keeper* stays outside: it enforces the limits and ends everything as soon as the socket
//! closes, which the kernel does however the caller dies. *Init* exists only with namespaces: it
//! builds the file system and is process 1, so that its end is the end of every process inside.

mod channel;
mod disk;
mod files;
mod inside;
mod keeper;
mod mounts;
mod namespaces;
mod port;
mod processes;
mod syscalls;
mod system_files;
mod usage;
mod watch;

use std::fmt::Display;
use std::io;
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStderr, ChildStdout, Command, Stdio};
use std::sync::Arc;

pub use port::is_listening;
use rustix::process::Signal;
pub use usage::descendants_memory;
pub use watch::{Watch, most_followed};

use crate::{Ending, Level, Spec};

const ROLE: &str = "jail";

/// A running jail. Dropping it ends it.
pub struct Jailed {
    keeper: Child,
    stopper: Stopper,
}

/// Ends a jail from any thread.
#[derive(Clone)]
pub struct Stopper(Arc<UnixStream>);

/// Starts a program in a jail, and returns it with its standard output and error.
pub fn spawn(spec: &Spec, stdin: io::PipeReader) -> io::Result<(Jailed, ChildStdout, ChildStderr)> {
    let (ours, theirs) = UnixStream::pair()?;
    let keeper = crate::helper_command(ROLE)?
        .stdin(OwnedFd::from(theirs))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let mut jailed = Jailed { keeper, stopper: Stopper(Arc::new(ours)) };
    channel::send_start(&jailed.stopper.0, spec, stdin.into())?;
    let (stdout, stderr) = jailed
        .keeper
        .stdout
        .take()
        .zip(jailed.keeper.stderr.take())
        .ok_or(io::ErrorKind::BrokenPipe)?;
    Ok((jailed, stdout, stderr))
}

impl Jailed {
    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    /// Waits until no process of the jail is left. Someone must drain its output meanwhile.
    pub fn wait(self) -> Ending {
        channel::receive(&self.stopper.0)
            .unwrap_or_else(|_| Ending::Failed("the jail was killed".to_owned()))
    }
}

impl Drop for Jailed {
    fn drop(&mut self) {
        self.stopper.stop();
        let _ = self.keeper.wait();
    }
}

impl Stopper {
    pub fn stop(&self) {
        // This fails only if the jail has ended already.
        let _ = self.0.shutdown(Shutdown::Write);
    }
}

/// Becomes a jail's keeper, never to return, if this process was started as one.
pub fn run_if_helper() {
    if crate::is_helper(ROLE) {
        detach();
        keeper::main()
    }
}

/// Cuts a helper off from the terminal and from all descriptors but the standard three.
/// Call it before opening anything.
pub fn detach() {
    let _ = rustix::process::setsid();
    let _ = rustix::thread::set_name(c"jhost");
    let listing = std::fs::read_dir("/proc/self/fd").into_iter().flatten().flatten();
    let open: Vec<i32> =
        listing.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
    for descriptor in open.into_iter().filter(|&descriptor| descriptor > 2) {
        // SAFETY: nothing in this process owns a descriptor yet. The listing's own is closed by now.
        unsafe { libc::close(descriptor) };
    }
}

/// Has an unconfined program asked to end when the thread that starts it does.
pub fn end_with_parent(command: &mut Command) {
    // SAFETY: the closure makes one system call, and neither allocates nor locks.
    unsafe {
        command
            .pre_exec(|| Ok(rustix::process::set_parent_process_death_signal(Some(Signal::TERM))?))
    };
}

/// Lets an unconfined program tidy up, and end.
pub fn ask_to_end(child: &mut Child) -> io::Result<()> {
    Ok(rustix::process::kill_process(rustix::process::Pid::from_child(child), Signal::TERM)?)
}

/// The machine's memory in bytes.
pub fn physical_memory() -> Option<u64> {
    let info = rustix::system::sysinfo();
    (u128::from(info.totalram) * u128::from(info.mem_unit)).try_into().ok()
}

/// Builds a whole jail around no program: some systems let namespaces be created, but not used.
pub(crate) fn probe() -> Level {
    let mut level = Level {
        namespaces: true,
        landlock: files::abi(),
        seccomp: syscalls::available(),
        gaps: vec![],
    };
    if level.landlock == 0 {
        level.gaps.push("the kernel offers no Landlock".to_owned());
    }
    if !level.seccomp {
        level.gaps.push("seccomp filters are not available".to_owned());
    }
    let trial = Spec { level: level.clone(), workdir: "/".into(), ..Spec::default() };
    let refusal = match io::pipe()
        .and_then(|(stdin, _)| spawn(&trial, stdin))
        .map(|(jailed, ..)| jailed.wait())
    {
        Ok(Ending::Exited(0)) => return level,
        Ok(Ending::Failed(reason)) => reason,
        Ok(other) => format!("{other:?}"),
        Err(error) => error.to_string(),
    };
    level.namespaces = false;
    level.gaps.push(format!("namespaces are refused: {refusal}"));
    level
}

pub(crate) fn own_binary() -> io::Result<Command> {
    // Unlike the binary's path, this survives an upgrade in the middle of a build.
    let mut command = crate::helper::bare("/proc/self/exe");
    command.arg0("jhost");
    Ok(command)
}

/// The result of a part of the set-up, with an error that is ready to be shown.
type Setup<T = ()> = Result<T, String>;

trait Doing<T> {
    /// Words an error as "cannot `action`".
    fn doing(self, action: impl Display) -> Setup<T>;
}

impl<T, E: Display> Doing<T> for Result<T, E> {
    fn doing(self, action: impl Display) -> Setup<T> {
        self.map_err(|error| format!("cannot {action}: {error}"))
    }
}

/// Turns the result of a C call into Rust's.
fn checked(result: impl Into<i64>) -> io::Result<i64> {
    match result.into() {
        -1 => Err(io::Error::last_os_error()),
        value => Ok(value),
    }
}
