//! The process that starts a jail, watches it from outside and ends it. It has one thread.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsFd, FromRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::process::{Pid, Signal, WaitOptions};

use super::usage::Meter;
use super::{Doing, Setup, channel, checked, inside, namespaces, processes};
use crate::{Ending, Limit, Spec};

pub fn main() -> ! {
    if let Ok(caller) = io::stdin().as_fd().try_clone_to_owned().map(UnixStream::from) {
        let ending = keep(&caller).unwrap_or_else(Ending::Failed);
        // If the caller is gone, nobody wants to know.
        let _ = channel::send(&caller, &ending);
    }
    inside::exit(0)
}

fn keep(caller: &UnixStream) -> Setup<Ending> {
    let (spec, stdin) = channel::receive_start(caller).doing("read the jail's description")?;
    rustix::stdio::dup2_stdin(stdin).doing("pass on standard input")?;
    let signals = Signals::catch().doing("catch signals")?;
    if spec.level.namespaces {
        namespaces::enter_outer()?;
    } else {
        rustix::process::set_child_subreaper(Some(rustix::process::getpid()))
            .doing("adopt orphans")?;
    }

    // Whatever fails before the program runs says so here. Starting the program closes the pipe.
    let (mut failures, report) = io::pipe().doing("create a pipe")?;
    let Some(child) = inside::fork()? else { inside::main(&spec, report) };
    drop(report);
    let mut failure = String::new();
    let ending = match failures.read_to_string(&mut failure) {
        Ok(0) => watch(&spec, child, caller, &signals),
        Ok(_) => Err(failure),
        Err(error) => Err(error).doing("start the program"),
    };
    end_all(&spec, child);
    ending
}

/// Returns when the program ends or has to.
fn watch(spec: &Spec, child: Pid, caller: &UnixStream, signals: &Signals) -> Setup<Ending> {
    let started = Instant::now();
    let mut meter = Meter::new(spec, child);
    loop {
        let remaining =
            spec.limits.time.map_or(Duration::MAX, |time| time.saturating_sub(started.elapsed()));
        if remaining.is_zero() {
            return Ok(Ending::Exceeded(Limit::Time));
        }
        let timeout = Timespec::try_from(meter.due_in().min(remaining)).doing("set a timer")?;
        let mut events =
            [PollFd::new(caller, PollFlags::IN), PollFd::new(&signals.0, PollFlags::IN)];
        rustix::io::retry_on_intr(|| rustix::event::poll(&mut events, Some(&timeout)))
            .doing("wait")?;
        let [hung_up, signalled] = events.map(|event| !event.revents().is_empty());
        if hung_up || (signalled && signals.next().doing("read a signal")? != libc::SIGCHLD) {
            return Ok(Ending::Stopped);
        }
        while let Ok(Some((ended, status))) = rustix::process::wait(WaitOptions::NOHANG) {
            if ended == child {
                let exited = Ending::Exited(inside::exit_code(status));
                return Ok(if meter.disk_overflows(0) {
                    Ending::Exceeded(Limit::Disk)
                } else {
                    exited
                });
            }
        }
        if let Some(limit) = meter.sample_if_due() {
            return Ok(Ending::Exceeded(limit));
        }
    }
}

/// Kills until this process has no child, and therefore no descendant.
fn end_all(spec: &Spec, child: Pid) {
    while let Ok(ended) = rustix::process::wait(WaitOptions::NOHANG) {
        if ended.is_some() {
            continue;
        }
        let victims = if spec.level.namespaces { vec![child] } else { processes::descendants() };
        for victim in victims {
            let _ = rustix::process::kill_process(victim, Signal::KILL);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// The signals that matter to the keeper, as a file to read them from.
struct Signals(File);

impl Signals {
    fn catch() -> io::Result<Self> {
        // SAFETY: the set is initialised before use, and `signalfd` returns a descriptor of our own.
        unsafe {
            let mut set = std::mem::zeroed();
            libc::sigemptyset(&mut set);
            for signal in [libc::SIGCHLD, libc::SIGTERM, libc::SIGINT, libc::SIGHUP] {
                libc::sigaddset(&mut set, signal);
            }
            // Had the caller inherited this signal as ignored, children would vanish without a status.
            libc::signal(libc::SIGCHLD, libc::SIG_DFL);
            checked(libc::sigprocmask(libc::SIG_SETMASK, &set, std::ptr::null_mut()))?;
            let descriptor = libc::signalfd(-1, &set, libc::SFD_CLOEXEC);
            checked(descriptor)?;
            Ok(Self(OwnedFd::from_raw_fd(descriptor).into()))
        }
    }

    fn next(&self) -> io::Result<i32> {
        let mut info = [0; size_of::<libc::signalfd_siginfo>()];
        (&self.0).read_exact(&mut info)?;
        Ok(i32::from_ne_bytes([info[0], info[1], info[2], info[3]]))
    }
}
