//! Runs small Python programs through the tools library, with jhost's binary as the helper.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use jhost_store::{Digest, Store, TreeBuilder};
use jhost_tools::{Command, Options, Outcome, Result, Tools};
use tempfile::TempDir;

/// A per-user folder and a project.
pub struct Rig {
    pub home: PathBuf,
    pub project: PathBuf,
    pub store: Arc<Store>,
    _folder: TempDir,
}

impl Rig {
    pub fn new() -> Self {
        jhost_tools::use_helper(jhost_test_support::binary());
        let folder = TempDir::new().unwrap();
        // Longer than a socket's address can be.
        let (home, project) =
            (folder.path().join("home-".repeat(25)), folder.path().join("project"));
        std::fs::create_dir(&project).unwrap();
        Self { store: Arc::new(Store::open(&home)), home, project, _folder: folder }
    }

    /// What one build would have, given a `[sandbox]` table.
    pub fn tools(&self, policy: &str) -> Tools {
        self.tools_in(&self.project, policy, true)
    }

    pub fn tools_in(&self, project: &Path, policy: &str, keep_workers: bool) -> Tools {
        Tools::new(Options {
            home: self.home.clone(),
            store: self.store.clone(),
            project: project.to_owned(),
            policy: toml::from_str(policy).unwrap(),
            keep_workers,
            toolchains: Default::default(),
            warn: Box::new(|warning| panic!("unexpected warning: {warning}")),
        })
    }

    pub fn tree(&self, files: &[(&str, &str)]) -> Digest {
        let mut builder = TreeBuilder::default();
        for (path, text) in files {
            builder.write(&self.store, path, text.as_bytes()).unwrap();
        }
        builder.finish(&self.store).unwrap().digest
    }

    /// How many processes have, or had, a temporary folder that is still there.
    pub fn sessions(&self) -> usize {
        let entries = std::fs::read_dir(self.home.join("tools/sessions")).unwrap();
        entries.filter(|entry| entry.as_ref().unwrap().path().is_dir()).count()
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        jhost_tools::workers::stop(&self.home, None);
    }
}

pub fn python(script: &str, args: &[&str]) -> Command {
    let args = ["-c", script].iter().chain(args).map(|&arg| arg.to_owned()).collect();
    Command { toolchain: "python".into(), program: "python".into(), args, ..Command::default() }
}

pub fn run(tools: &Tools, command: &Command) -> Result<Outcome> {
    tools.run(command, "slot", &AtomicBool::new(false), &mut |_| {})
}

/// The standard output of a command that must succeed.
#[track_caller]
pub fn printed(tools: &Tools, command: &Command) -> String {
    let outcome = run(tools, command).unwrap();
    assert_eq!(outcome.exit_code, 0, "{}", String::from_utf8_lossy(&outcome.stderr));
    String::from_utf8(outcome.stdout).unwrap().trim_end().to_owned()
}

/// Asserts that a command cannot be run to its end, for a reason that contains `expected`.
#[track_caller]
pub fn assert_refused(tools: &Tools, command: &Command, expected: &str) {
    let reason = run(tools, command).unwrap_err().to_string();
    assert!(reason.contains(expected), "{reason}");
}
