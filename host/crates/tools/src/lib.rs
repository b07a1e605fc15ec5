//! Runs the programs of a toolchain on trees, in a jail: the host's side of the `tools` capability.
//!
//! Every call blocks. The crate knows no Java: what it knows of a JDK is in `toolchains.toml`.

mod command;
mod confinement;
mod container;
mod debugger;
mod error;
mod fact;
mod folders;
mod grants;
mod input_folders;
mod launch;
mod placeholders;
mod plain;
mod policy;
mod process;
mod project;
mod refusals;
mod removal;
mod run;
mod size;
mod toolchain;
mod user_folders;
pub mod workers;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use command::{Command, Outcome, Project, Worker};
pub use debugger::DebuggerNotice;
pub use error::{Error, Result};
use folders::Session;
pub use jhost_jail::{Level, use_helper};
use jhost_store::{Digest, Store};
pub use launch::{Launch, Surroundings};
pub use placeholders::Placeholders;
pub use policy::{Mode, Policy, ToolLimits};
pub use project::{Original, ProjectCopy, Trace};
pub use run::{Caller, Running};
pub use size::Size;
pub use toolchain::Toolchain;

/// Becomes a jail's keeper or a worker's supervisor, never to return, if this process was started
/// as one. `main` must call this first, before it starts a thread or opens a file.
pub fn run_if_helper() {
    jhost_jail::run_if_helper();
    #[cfg(unix)]
    workers::supervisor::run_if_helper();
}

/// Ends the workers and removes what tools keep between builds, unless a build is using tools now.
pub fn clear(home: &std::path::Path) {
    workers::stop(home, None);
    folders::Root::at(home).clear();
}

pub struct Options {
    /// The per-user folder.
    pub home: PathBuf,
    pub store: Arc<Store>,
    /// The project's root, as an absolute path.
    pub project: PathBuf,
    pub policy: Policy,
    /// Whether workers outlive the build. Those of an untrusted project never do.
    pub keep_workers: bool,
    /// Where toolchains are installed, by name. Others are searched for.
    pub toolchains: BTreeMap<String, PathBuf>,
    pub warn: Box<dyn Fn(&str) + Send + Sync>,
}

/// Runs tools for one project. Share it between threads.
pub struct Tools {
    options: Options,
    toolchains: Mutex<HashMap<String, Arc<Toolchain>>>,
    workers: workers::Pool,
    copies: project::Copies,
    session: Mutex<Option<Arc<Session>>>,
    warned: Mutex<HashSet<String>>,
}

impl Tools {
    /// Touches nothing on disk.
    pub fn new(options: Options) -> Self {
        Self {
            options,
            toolchains: Mutex::default(),
            workers: workers::Pool::default(),
            copies: project::Copies::default(),
            session: Mutex::default(),
            warned: Mutex::default(),
        }
    }

    pub fn policy(&self) -> &Policy {
        &self.options.policy
    }

    /// What the key of a step that may run tools must cover, besides the toolchains' identities.
    pub fn fingerprint(&self) -> Digest {
        self.policy().fingerprint()
    }

    /// Finds a toolchain, without starting it.
    pub fn toolchain(&self, name: &str) -> Result<Arc<Toolchain>> {
        let mut known = lock(&self.toolchains);
        if let Some(toolchain) = known.get(name) {
            return Ok(toolchain.clone());
        }
        let chosen = &self.options.toolchains;
        let toolchain =
            Arc::new(Toolchain::find(name, chosen, &|variable| std::env::var_os(variable))?);
        if self.policy().mode == Mode::Untrusted {
            toolchain.check_outside(&self.options.project)?;
        }
        known.insert(name.to_owned(), toolchain.clone());
        Ok(toolchain)
    }

    /// Ends the workers that do not outlive the build, and removes its temporary folders. Dropping
    /// does the same. Later calls start afresh, and look for toolchains again.
    pub fn finish(&self) {
        self.workers.end();
        self.copies.release();
        lock(&self.session).take();
        lock(&self.toolchains).clear();
    }

    fn warn_once(&self, warning: String) {
        if lock(&self.warned).insert(warning.clone()) {
            (self.options.warn)(&warning);
        }
    }

    fn session(&self) -> Result<Arc<Session>> {
        let mut current = lock(&self.session);
        if let Some(session) = &*current {
            return Ok(session.clone());
        }
        let session = Arc::new(Session::open(
            folders::Root::create(&self.options.home)?,
            &folders::unique_name(),
        )?);
        session.root.sweep();
        Ok(current.insert(session).clone())
    }
}

impl Drop for Tools {
    fn drop(&mut self) {
        self.finish();
    }
}

/// Locks even after another thread's panic: no value here is ever left half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
