//! The keeper's child: builds the jail around itself, gives up its privileges and runs the program.

use std::convert::Infallible;
use std::io::{PipeWriter, Write};
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Pid, Resource, Rlimit, Signal, WaitOptions, WaitStatus};
use rustix::thread::{CapabilitySet, CapabilitySets};

use super::port::Forward;
use super::{Doing, Setup, checked, files, mounts, namespaces, syscalls};
use crate::Spec;

/// How far past a limit the kernel steps in. The keeper should notice first, and name the limit.
const BACKSTOP_FACTOR: u64 = 2;

/// Runs the program, or writes to `report` why not.
pub fn main(spec: &Spec, mut report: PipeWriter) -> ! {
    let failure = match prepare(spec) {
        Ok(Some(program)) => {
            drop(report);
            reap_until(program)
        }
        Ok(None) => {
            let Err(failure) = execute(spec);
            failure
        }
        Err(failure) => failure,
    };
    let _ = report.write_all(failure.as_bytes());
    exit(127)
}

/// Returns the program's process to init, and nothing to that process itself.
fn prepare(spec: &Spec) -> Setup<Option<Pid>> {
    rustix::process::set_parent_process_death_signal(Some(Signal::KILL))
        .doing("tie the jail to its keeper")?;
    // Should the machine run out of memory between two samples, the kernel starts here.
    let _ = std::fs::write("/proc/self/oom_score_adj", "500");
    if !spec.level.namespaces {
        return Ok(None);
    }
    let forward = spec.port.filter(|_| !spec.network).map(Forward::listen).transpose()?;
    namespaces::enter_inner(spec.network)?;
    mounts::build(spec)?;
    if let Some(processes) = spec.limits.processes {
        namespaces::cap_processes(processes.saturating_mul(BACKSTOP_FACTOR));
    }
    mounts::seal()?;
    let program = fork()?;
    forward.filter(|_| program.is_some()).map(Forward::serve).transpose()?;
    Ok(program)
}

fn reap_until(program: Pid) -> ! {
    loop {
        match rustix::process::wait(WaitOptions::empty()) {
            Ok(Some((ended, status))) if ended == program => exit(exit_code(status)),
            Ok(_) | Err(rustix::io::Errno::INTR) => {}
            Err(_) => exit(127),
        }
    }
}

fn execute(spec: &Spec) -> Setup<Infallible> {
    // A session of its own keeps signals to the program's group away from the keeper.
    rustix::process::setsid().doing("start a session")?;
    reset_signals();
    std::env::set_current_dir(&spec.workdir)
        .doing(format_args!("enter {}", spec.workdir.display()))?;
    lower(Resource::Core, 0)?;
    if let Some(disk) = spec.limits.disk {
        lower(Resource::Fsize, disk.saturating_mul(BACKSTOP_FACTOR))?;
    }
    if spec.level.confines_files() || spec.level.seccomp {
        drop_privileges()?;
    }
    if spec.level.landlock > 0 {
        files::restrict(spec)?;
    }
    if spec.level.seccomp {
        syscalls::restrict(spec)?;
    }
    // The trial jail has no program.
    if spec.program.as_os_str().is_empty() {
        exit(0)
    }
    let error = Command::new(&spec.program)
        .args(&spec.args)
        .env_clear()
        .envs(spec.env.iter().cloned())
        .exec();
    Err(error).doing(format_args!("start {}", spec.program.display()))
}

fn lower(resource: Resource, limit: u64) -> Setup {
    let limit = Some(
        rustix::process::getrlimit(resource).maximum.map_or(limit, |maximum| maximum.min(limit)),
    );
    rustix::process::setrlimit(resource, Rlimit { current: limit, maximum: limit })
        .doing("set a limit")
}

/// Leaves even root without capabilities, and without a way to regain them.
fn drop_privileges() -> Setup {
    rustix::thread::set_no_new_privs(true).doing("forbid new privileges")?;
    let none = CapabilitySet::empty();
    rustix::thread::set_capabilities(
        None,
        CapabilitySets { effective: none, permitted: none, inheritable: none },
    )
    .doing("drop capabilities")
}

fn reset_signals() {
    // SAFETY: the set is initialised before use, and no handler is installed.
    unsafe {
        let mut none = std::mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::sigprocmask(libc::SIG_SETMASK, &none, std::ptr::null_mut());
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM] {
            libc::signal(signal, libc::SIG_DFL);
        }
    }
}

/// Returns the child to the parent, and nothing to the child.
pub fn fork() -> Setup<Option<Pid>> {
    // SAFETY: a helper starts no thread before its last fork, so the child inherits no lock that is held.
    let child = unsafe { libc::fork() };
    checked(child).doing("start a process")?;
    Ok(Pid::from_raw(child))
}

pub fn exit(code: i32) -> ! {
    // SAFETY: ends the process, which has nothing to flush.
    unsafe { libc::_exit(code) }
}

pub fn exit_code(status: WaitStatus) -> i32 {
    status.exit_status().unwrap_or_else(|| 128 + status.terminating_signal().unwrap_or(0))
}
