//! Builds the jail's file system: an empty root with only the bound paths in it.

use std::fs::{self, File};
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use libc::{MOUNT_ATTR_NODEV, MOUNT_ATTR_NOEXEC, MOUNT_ATTR_NOSUID, MOUNT_ATTR_RDONLY};
use rustix::fs::{CWD, FileType};
use rustix::mount::{
    MountFlags, MountPropagationFlags, MoveMountFlags, OpenTreeFlags, UnmountFlags,
};

use super::namespaces::ID;
use super::{Doing, Setup, checked, system_files};
use crate::{Access, Bind, HOME, Spec, USER};

const DEVICE_LINKS: [(&str, &str); 5] = [
    ("/dev/fd", "/proc/self/fd"),
    ("/dev/stdin", "/proc/self/fd/0"),
    ("/dev/stdout", "/proc/self/fd/1"),
    ("/dev/stderr", "/proc/self/fd/2"),
    ("/dev/shm", crate::TEMPORARY),
];

/// A copy of a part of the outer file system, on its way into the new root.
struct Graft {
    tree: OwnedFd,
    target: PathBuf,
}

/// Replaces this process's file system. All is taken from the old root before it is left, and put
/// in place afterwards, so that no link on the way to a target can lead outside.
pub fn build(spec: &Spec) -> Setup {
    rustix::mount::mount_change("/", MountPropagationFlags::PRIVATE | MountPropagationFlags::REC)
        .doing("make the mounts private")?;
    let mut links: Vec<(PathBuf, PathBuf)> =
        DEVICE_LINKS.map(|(link, to)| (link.into(), to.into())).into();
    let mut binds = Vec::new();
    for path in system_files::readable(spec.network) {
        match fs::read_link(path) {
            Ok(to) if path.parent() == Some(Path::new("/")) => links.push((path.to_owned(), to)),
            _ => binds.push(Bind::in_place(path, Access::Read)),
        }
    }
    binds.extend(spec.binds.iter().cloned());

    let mut grafts = Vec::new();
    for bind in without_redundant(binds) {
        let read_only = if bind.access == Access::Write { 0 } else { MOUNT_ATTR_RDONLY };
        grafts.push(Graft::take(&bind.source, bind.target, MOUNT_ATTR_NODEV | read_only)?);
    }
    for device in system_files::DEVICES.iter().map(Path::new).filter(|device| device.exists()) {
        grafts.push(Graft::take(device, device.to_owned(), MOUNT_ATTR_NOEXEC | MOUNT_ATTR_RDONLY)?);
    }

    enter_empty_root()?;
    furnish(&links).doing("fill the new root")?;
    grafts.iter().try_for_each(|graft| {
        graft.attach().doing(format_args!("mount {}", graft.target.display()))
    })
}

/// Makes the root and `/proc` read-only.
pub fn seal() -> Setup {
    ["/", "/proc"].into_iter().try_for_each(|path| {
        File::open(path)
            .and_then(|mount| set_attributes(mount.as_fd(), MOUNT_ATTR_RDONLY, 0))
            .doing(format_args!("make {path} read-only"))
    })
}

/// Orders binds so that outer ones come first, and drops those that an outer one already shows.
fn without_redundant(mut binds: Vec<Bind>) -> Vec<Bind> {
    binds.sort_by(|a, b| a.target.cmp(&b.target));
    let mut kept: Vec<Bind> = Vec::new();
    for bind in binds {
        let outer = kept.iter().rev().find(|outer| bind.target.starts_with(&outer.target));
        let shown = outer.is_some_and(|outer| {
            let in_place = outer.source == outer.target && bind.source == bind.target;
            in_place && (outer.access == Access::Write || bind.access != Access::Write)
        });
        if !shown {
            kept.push(bind);
        }
    }
    kept
}

fn enter_empty_root() -> Setup {
    // Any folder will do as the place to start from. This one exists on every system.
    let inert = MountFlags::NOSUID | MountFlags::NODEV | MountFlags::NOEXEC;
    rustix::mount::mount("tmpfs", "/dev", "tmpfs", inert, c"mode=755").doing("create a root")?;
    std::env::set_current_dir("/dev")
        .and_then(|()| fs::create_dir("proc"))
        .doing("enter the new root")?;
    // The kernel allows a new `/proc` only while the old one is in sight.
    rustix::mount::mount("proc", "proc", "proc", inert, None).doing("mount /proc")?;
    rustix::process::pivot_root(".", ".").doing("change the root")?;
    rustix::mount::unmount(".", UnmountFlags::DETACH).doing("leave the old root")?;
    std::env::set_current_dir("/").doing("enter the new root")
}

/// Writes what runtimes need to find the user's name, the home folder and `localhost`.
fn furnish(links: &[(PathBuf, PathBuf)]) -> io::Result<()> {
    fs::create_dir("/dev")?;
    fs::create_dir("/etc")?;
    fs::write("/etc/passwd", format!("{USER}:x:{ID}:{ID}::{HOME}:/bin/sh\n"))?;
    fs::write("/etc/group", format!("{USER}:x:{ID}:\n"))?;
    fs::write("/etc/hosts", "127.0.0.1 localhost\n::1 localhost\n")?;
    fs::write("/etc/nsswitch.conf", "passwd: files\ngroup: files\nhosts: files dns\n")?;
    links.iter().try_for_each(|(link, to)| symlink(to, link))
}

impl Graft {
    fn take(source: &Path, target: PathBuf, attributes: u64) -> Setup<Self> {
        let flags = OpenTreeFlags::OPEN_TREE_CLONE
            | OpenTreeFlags::OPEN_TREE_CLOEXEC
            | OpenTreeFlags::AT_RECURSIVE;
        let tree = rustix::mount::open_tree(CWD, source, flags)
            .doing(format_args!("bind {}", source.display()))?;
        set_attributes(tree.as_fd(), attributes | MOUNT_ATTR_NOSUID, libc::AT_RECURSIVE)
            .doing(format_args!("restrict {}", source.display()))?;
        Ok(Self { tree, target })
    }

    fn attach(&self) -> io::Result<()> {
        if FileType::from_raw_mode(rustix::fs::fstat(&self.tree)?.st_mode).is_dir() {
            fs::create_dir_all(&self.target)?;
        } else if !self.target.exists() {
            self.target.parent().map(fs::create_dir_all).transpose()?;
            File::create(&self.target)?;
        }
        let flags = MoveMountFlags::MOVE_MOUNT_F_EMPTY_PATH | MoveMountFlags::MOVE_MOUNT_T_SYMLINKS;
        Ok(rustix::mount::move_mount(&self.tree, "", CWD, &self.target, flags)?)
    }
}

fn set_attributes(mount: BorrowedFd, attributes: u64, flags: i32) -> io::Result<()> {
    let change =
        libc::mount_attr { attr_set: attributes, attr_clr: 0, propagation: 0, userns_fd: 0 };
    let flags = flags | libc::AT_EMPTY_PATH;
    // SAFETY: the path and `change` outlive the call, and the size is that of `change`.
    let result = unsafe {
        libc::syscall(
            libc::SYS_mount_setattr,
            mount.as_raw_fd(),
            c"".as_ptr(),
            flags,
            &change,
            size_of_val(&change),
        )
    };
    checked(result).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bind_is_dropped_only_if_an_outer_one_gives_as_much() {
        let binds = vec![
            Bind::in_place("/data/out", Access::Write),
            Bind::in_place("/data/in", Access::Read),
            Bind::in_place("/data", Access::Read),
            Bind::in_place("/database", Access::Read),
            Bind::in_place("/tmp/granted", Access::Read),
            Bind { source: "/cache/private".into(), target: "/tmp".into(), access: Access::Write },
        ];
        let targets: Vec<_> =
            without_redundant(binds).into_iter().map(|bind| bind.target).collect();
        assert_eq!(
            targets,
            ["/data", "/data/out", "/database", "/tmp", "/tmp/granted"].map(PathBuf::from)
        );
    }
}
