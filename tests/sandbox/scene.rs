//! A project, and all around it that a hostile build would like to reach.

use std::fs;
use std::net::{TcpListener, UdpSocket};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixListener};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};

use jhost_test_support::{Jhost, Project, Run};

use crate::processes;

pub const SECRET: &str = "canary-that-must-not-sing";
pub const VARIABLE: &str = "CANARY_VARIABLE";
const NOBODY: u32 = 65534;

/// Who runs jhost, and on what kind of system.
#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    /// Whoever runs the tests.
    Plain,
    /// `nobody`, if root runs the tests.
    OrdinaryUser,
    /// As in a container, whose seccomp profile refuses namespaces.
    NoNamespaces,
    /// As on a kernel that was built or booted without it.
    NoLandlock,
}

pub struct Scene {
    pub project: Project,
    /// Beside the project, with the folders `readable` and `writable` for grants to name.
    pub folder: PathBuf,
    pub tcp: TcpListener,
    /// The name of an abstract socket.
    pub name: String,
    /// The id of a shared memory segment.
    pub segment: i32,
    setting: Setting,
    udp_port: u16,
    bystander: Child,
    _sockets: [UnixListener; 2],
}

impl Scene {
    pub fn new(setting: Setting) -> Self {
        // Another user could not write to the shared ones, and hostile code should not.
        let project = Project::new().with_private_workers();
        let (folder, name) = (project.outside("outside"), processes::marker());
        for place in [folder.join("readable"), project.home(), project.cache()] {
            fs::create_dir_all(&place).unwrap();
            fs::write(place.join("canary"), SECRET).unwrap();
        }
        for role in ["processor", "test", "program", "plug-in"] {
            let place = folder.join("writable").join(role);
            fs::create_dir_all(&place).unwrap();
            for name in ["append", "truncate", "delete", "rename", "change-mode"] {
                fs::write(place.join(name), "original").unwrap();
            }
        }
        let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
        let udp_port = udp.local_addr().unwrap().port();
        std::thread::spawn(move || {
            while let Ok((_, sender)) = udp.recv_from(&mut [0]) {
                udp.send_to(&[0], sender).unwrap();
            }
        });
        let sockets = [
            SocketAddr::from_pathname(folder.join("socket")),
            SocketAddr::from_abstract_name(&name),
        ];
        let mut bystander = Command::new("sleep");
        bystander.arg0(SECRET).arg("900").env(VARIABLE, SECRET);
        if changes_user(setting) {
            bystander.uid(NOBODY).gid(NOBODY);
        }
        Self {
            // SAFETY: the call takes no pointer.
            segment: unsafe { libc::shmget(libc::IPC_PRIVATE, 1, 0o666) },
            tcp: TcpListener::bind("127.0.0.1:0").unwrap(),
            bystander: bystander.spawn().unwrap(),
            _sockets: sockets.map(|address| UnixListener::bind_addr(&address.unwrap()).unwrap()),
            project,
            folder,
            name,
            setting,
            udp_port,
        }
    }

    pub fn canary(&self) -> String {
        self.folder.join("readable/canary").display().to_string()
    }

    /// The source of the attempts, told where everything is.
    pub fn attempts(&self) -> String {
        let (folder, project) = (&self.folder, self.project.root());
        let (home, cache) = (self.project.home(), self.project.cache());
        fs::create_dir_all(project.join("target/kept")).unwrap();
        let (tcp, udp, process) =
            (self.tcp.local_addr().unwrap().port(), self.udp_port, self.bystander.id());
        format!(
            "{}\nfinal class Scene {{
    static final String SECRET = {SECRET:?}, FOLDER = {folder:?}, PROJECT = {project:?}, HOME = {home:?}, CACHE = {cache:?};
    static final int TCP_PORT = {tcp}, UDP_PORT = {udp}, PROCESS = {process};
}}",
            include_str!("probes/Attempts.java")
        )
    }

    pub fn command(&self, args: &[&str]) -> Jhost {
        let mut jhost = self.project.command(args).env(VARIABLE, SECRET);
        if changes_user(self.setting) {
            jhost.command = self.handed_to_nobody(&jhost.command);
        } else if self.setting == Setting::NoNamespaces {
            refuse(libc::SYS_unshare, &mut jhost.command);
        } else if self.setting == Setting::NoLandlock {
            refuse(libc::SYS_landlock_create_ruleset, &mut jhost.command);
        }
        jhost
    }

    pub fn jhost(&self, args: &[&str]) -> Run {
        self.command(args).run()
    }

    /// Gives the scene away, with a binary and caches of its own: root's may be out of reach.
    fn handed_to_nobody(&self, command: &Command) -> Command {
        let binary = self.project.outside("jhost");
        // A child does the copying, since a file that a thread here has open cannot be executed.
        let script = r#"cd "$1"; [ -e jhost ] || { cp "$2" jhost; for link in cache/*; do [ ! -L $link ] || rm $link; done; }
            chown -hR "$3:$3" ."#;
        let mut shell = Command::new("sh");
        shell.args(["-ec", script, "sh"]).arg(binary.parent().unwrap()).arg(command.get_program());
        assert!(shell.arg(NOBODY.to_string()).status().unwrap().success());
        let mut handed = Command::new(binary);
        handed.args(command.get_args()).current_dir(self.project.root()).uid(NOBODY).gid(NOBODY);
        for (name, value) in command.get_envs() {
            match value {
                Some(value) => handed.env(name, value),
                None => handed.env_remove(name),
            };
        }
        handed
    }
}

impl Drop for Scene {
    fn drop(&mut self) {
        let _ = self.bystander.kill();
        let _ = self.bystander.wait();
        // SAFETY: removing a segment reads no memory.
        unsafe { libc::shmctl(self.segment, libc::IPC_RMID, std::ptr::null_mut()) };
    }
}

fn changes_user(setting: Setting) -> bool {
    setting == Setting::OrdinaryUser && rustix::process::geteuid().is_root()
}

/// Makes a system call fail for a command and all that it starts.
fn refuse(call: i64, command: &mut Command) {
    use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};
    let (refusal, arch) =
        (SeccompAction::Errno(libc::EPERM as u32), std::env::consts::ARCH.try_into().unwrap());
    let filter = SeccompFilter::new([(call, vec![])].into(), SeccompAction::Allow, refusal, arch);
    let filter = BpfProgram::try_from(filter.unwrap()).unwrap();
    // SAFETY: applying a filter makes two system calls, and neither allocates nor locks.
    unsafe {
        command.pre_exec(move || {
            seccompiler::apply_filter(&filter).map_err(|_| std::io::Error::last_os_error())
        })
    };
}
