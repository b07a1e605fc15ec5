//! Gives the jail its own users, processes, mounts, IPC, host name and network.

use std::fs;
use std::io;
use std::os::fd::AsRawFd;

use rustix::net::{AddressFamily, SocketType};
use rustix::process::{Resource, Rlimit};

use super::{Doing, Setup, checked};

/// The user and group inside, whoever runs the build. It is not 0, so that nothing there is root.
pub const ID: u32 = 1000;

/// Once process ids have wrapped around, the kernel hands out none below this.
const RESERVED_IDS: u64 = 300;

/// The keeper's part: a user namespace for itself, and a process namespace for its next child.
pub fn enter_outer() -> Setup {
    let (user, group) = (rustix::process::geteuid().as_raw(), rustix::process::getegid().as_raw());
    unshare(libc::CLONE_NEWUSER | libc::CLONE_NEWPID).doing("create a user namespace")?;
    fs::write("/proc/self/setgroups", "deny").doing("fix the groups")?;
    fs::write("/proc/self/uid_map", format!("{ID} {user} 1")).doing("map the user")?;
    fs::write("/proc/self/gid_map", format!("{ID} {group} 1")).doing("map the group")
}

/// Init's part: the namespaces that the keeper must stay out of.
pub fn enter_inner(share_network: bool) -> Setup {
    let network = if share_network { 0 } else { libc::CLONE_NEWNET };
    unshare(libc::CLONE_NEWNS | libc::CLONE_NEWIPC | libc::CLONE_NEWUTS | network)
        .doing("create namespaces")?;
    rustix::system::sethostname(b"localhost").doing("set the host name")?;
    if share_network { Ok(()) } else { raise_loopback().doing("start the loopback interface") }
}

/// Has the kernel refuse more processes and threads than this, as far as it can.
pub fn cap_processes(count: u64) {
    let release = rustix::system::uname().release().to_string_lossy().into_owned();
    let version: Vec<u32> =
        release.split(['.', '-']).take(2).filter_map(|part| part.parse().ok()).collect();
    // Earlier kernels count the user's processes outside as well. Root is exempt in all.
    if version.as_slice() >= [5, 14].as_slice() {
        let _ = rustix::process::setrlimit(
            Resource::Nproc,
            Rlimit { current: Some(count), maximum: Some(count) },
        );
    }
    // This binds root too. In earlier kernels it is one setting for the whole machine.
    if version.as_slice() >= [6, 14].as_slice() {
        let _ =
            fs::write("/proc/sys/kernel/pid_max", count.saturating_add(RESERVED_IDS).to_string());
    }
}

fn unshare(namespaces: i32) -> io::Result<i64> {
    // SAFETY: takes no pointer, and the descriptor table is not among the things unshared.
    checked(unsafe { libc::unshare(namespaces) })
}

fn raise_loopback() -> io::Result<()> {
    let socket = rustix::net::socket(AddressFamily::INET, SocketType::DGRAM, None)?;
    // SAFETY: `ifreq` is plain data, for which zeroes are valid, and it outlives the call.
    unsafe {
        let mut request: libc::ifreq = std::mem::zeroed();
        request.ifr_name[..2].copy_from_slice(&b"lo".map(|byte| byte as libc::c_char));
        request.ifr_ifru.ifru_flags = (libc::IFF_UP | libc::IFF_RUNNING) as libc::c_short;
        checked(libc::ioctl(socket.as_raw_fd(), libc::SIOCSIFFLAGS as _, &request)).map(drop)
    }
}
