//! Real servers of the Remote Execution API, each on a socket in a folder of its own.

use std::{
    fs,
    os::unix::net::UnixStream,
    process::{Child, Command, Stdio},
};

use tempfile::TempDir;

use crate::{dev_home, wait_until};

const BUILDGRID_CONFIG: &str = "
server:
  - !channel { address: 'ADDRESS', insecure-mode: true }
storages:
  - !lru-storage &storage { size: 256MB }
caches:
  - !lru-action-cache &cache { storage: *storage, max-cached-refs: 10000, allow-updates: true }
instances:
  - name: ''
    services:
      - !action-cache { cache: *cache }
      - !cas { storage: *storage }
      - !bytestream { storage: *storage }
thread-pool-size: 16
";

pub struct Server {
    pub address: String,
    process: Child,
    _folder: TempDir,
}

impl Server {
    /// A cache and an executor. Its actions see nothing but their input root, and these folders.
    pub fn buildbox(shown: &[&str]) -> Self {
        let programs = dev_home().join("buildbox/buildstream/subprojects/buildbox");
        Self::start(|address, folder| {
            let mut casd = Command::new(programs.join("buildbox-casd"));
            casd.arg(format!("--bind={address}")).args(["--jobs=2", "--reserved=100M"]);
            casd.arg(format!("--buildbox-run={}", programs.join("buildbox-run").display()));
            casd.args(shown.iter().map(|path| format!("--runner-arg=--bind-mount={path}:{path}")));
            casd.arg(folder.path().join("data")).env("BUILDBOX_STAGER", "copy-or-link");
            casd
        })
    }

    /// A cache only, written independently of the other.
    pub fn buildgrid() -> Self {
        let home = dev_home().join("buildgrid");
        Self::start(|address, folder| {
            let config = folder.path().join("config.yml");
            fs::write(&config, BUILDGRID_CONFIG.replace("ADDRESS", address)).unwrap();
            let mut bgd = Command::new("python3");
            bgd.arg(home.join("bin/bgd"))
                .args(["server", "start"])
                .arg(config)
                .env("PYTHONPATH", &home);
            bgd
        })
    }

    fn start(command: impl FnOnce(&str, &TempDir) -> Command) -> Self {
        let folder = TempDir::new().unwrap();
        let socket = folder.path().join("socket");
        let address = format!("unix:{}", socket.display());
        let started = command(&address, &folder).stdin(Stdio::null()).stdout(Stdio::null()).spawn();
        let mut process = started.expect("the server is missing: run the tests with `./task test`");
        wait_until("the server listens", || {
            assert!(process.try_wait().unwrap().is_none(), "the server has exited");
            UnixStream::connect(&socket).is_ok()
        });
        Self { address, process, _folder: folder }
    }

    pub fn kill(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}
