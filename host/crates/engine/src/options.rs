//! Everything that a build is told from outside.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
    sync::{Arc, atomic::AtomicBool},
};

use jhost_store::{Digest, Store};
use jhost_tools::Tools;
use serde::{Deserialize, Serialize};

use crate::{
    events::{Diagnostic, Sink},
    graph::Selector,
    permissions::{Permissions, Secrets},
    plugin::Plugin,
};

/// In the per-user folder.
pub(crate) const PROJECTS: &str = "projects-v1";

#[derive(Clone)]
pub struct Options {
    /// The project's folder, canonical.
    pub root: PathBuf,
    /// The per-user folder, absolute.
    pub home: PathBuf,
    pub jobs: usize,
    pub keep_going: bool,
    pub untrusted: bool,
    /// Builds each result that rests on an earlier one again without it, and compares the two.
    pub verify_incremental: bool,
    pub aim: Aim,
    pub root_module: Root,
    pub plugins: BTreeMap<String, Plugin>,
    pub secrets: Secrets,
    /// What plug-ins get from `options.values` and `options.property`.
    pub values: BTreeMap<String, Vec<String>>,
    pub properties: BTreeMap<String, String>,
    /// Further values, which do not tell one command from another.
    pub incidental_values: BTreeMap<String, Vec<String>>,
    /// What they get from `options.prefers`.
    pub preferences: BTreeSet<&'static str>,
    /// The loopback port on which a tool may wait for a debugger.
    pub debug_port: Option<u16>,
    pub limits: PluginLimits,
    pub fetch: jhost_fetch::Options,
    pub remote: jhost_remote::Settings,
    pub sandbox: jhost_tools::Policy,
    /// Where toolchains are installed, by name. Others are searched for.
    pub toolchains: BTreeMap<String, PathBuf>,
    pub keep_workers: bool,
    /// Logs that this command writes, which must not count as changes to the project.
    pub logs: Vec<PathBuf>,
    /// From the root: where results go that steps place in its `target`.
    pub target: Option<PathBuf>,
    /// Set from any thread to end the build early.
    pub cancel: Arc<AtomicBool>,
}

/// The module that makes the whole graph.
#[derive(Clone, Serialize)]
pub struct Root {
    /// `plugin:task`.
    pub task: String,
    /// JSON.
    pub config: String,
    /// The node under which the selector `+name` looks.
    pub modules: &'static str,
}

/// What the user has asked for.
pub struct Request {
    pub selectors: Vec<Selector>,
    /// What this command may not do, whatever a plug-in is granted, each with a hint.
    pub refusals: BTreeMap<Action, String>,
}

/// The effects that can need the user's word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Install,
    Edit,
    Write,
    Launch,
    Deploy,
    Bundle,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    Build,
    /// Builds, and lists the project's files on which the result depends.
    Watch,
    /// Finds the graph, and builds only what it takes to unfold it.
    Survey,
}

/// Bounds on one run of a plug-in, and on compiling it: `[limits]` in the configuration.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct PluginLimits {
    pub memory_mib: u64,
    /// Time spent in wasm; waiting for tools and downloads does not count.
    pub seconds: u64,
    pub output_mib: u64,
    pub output_files: u64,
    /// For turning a component into native code.
    pub compile_seconds: u64,
    pub compile_memory_mib: u64,
}

impl Default for PluginLimits {
    fn default() -> Self {
        Self {
            memory_mib: 1024,
            seconds: 60,
            output_mib: 4096,
            output_files: 500_000,
            compile_seconds: 600,
            compile_memory_mib: 4096,
        }
    }
}

impl Options {
    /// Tells one command line from another, whatever the project's files say.
    pub(crate) fn command_digest(&self, selectors: &[Selector]) -> Digest {
        Digest::of_value(&(selectors, &self.values, &self.properties))
    }

    pub(crate) fn project_folder(&self) -> PathBuf {
        project_folder(&self.home, &self.root)
    }

    /// An unknown plug-in may do nothing.
    pub(crate) fn permissions(&self, plugin: &str) -> Permissions {
        let grants = self.plugins.get(plugin).map(|it| it.grants.clone()).unwrap_or_default();
        Permissions::new(plugin, grants, self.untrusted, self.secrets)
    }

    /// The tools of this project, with warnings going to the sink.
    pub fn tools(&self, store: Arc<Store>, sink: Arc<dyn Sink>) -> Tools {
        Tools::new(jhost_tools::Options {
            home: self.home.clone(),
            store,
            project: self.root.clone(),
            policy: self.sandbox.clone(),
            keep_workers: self.keep_workers,
            toolchains: self.toolchains.clone(),
            warn: Box::new(move |text| sink.say(Diagnostic::warning(text))),
        })
    }
}

/// Where the host keeps what it knows of one project.
pub fn project_folder(home: &Path, root: &Path) -> PathBuf {
    home.join(PROJECTS).join(Digest::of(root.as_os_str().as_encoded_bytes()).short())
}
