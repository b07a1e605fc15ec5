//! Everything that a build is told from outside.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::PathBuf,
    sync::{Arc, atomic::AtomicBool},
};

use jhost_store::{Digest, Store};
use jhost_tools::Tools;
use serde::{Deserialize, Serialize};

use crate::{Diagnostic, Event, Plugin, Selector, events::Sink};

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
    /// The module that makes the whole graph, as `plugin:task`, and its configuration as JSON.
    pub root_task: String,
    pub root_config: String,
    pub plugins: BTreeMap<String, Plugin>,
    /// What plug-ins get from `options.values` and `options.property`.
    pub values: BTreeMap<String, Vec<String>>,
    pub properties: BTreeMap<String, String>,
    /// What they get from `options.prefers`.
    pub preferences: BTreeSet<&'static str>,
    /// The loopback port on which a tool may wait for a debugger.
    pub debug_port: Option<u16>,
    pub limits: Limits,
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    Build,
    /// Builds, and lists the project's files on which the result depends.
    Watch,
    /// Finds the graph, and builds only what it takes to unfold it.
    Survey,
}

/// Bounds on one run of a plug-in: `[limits]` in the configuration.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Limits {
    pub memory_mib: u64,
    /// Time spent in wasm; waiting for tools and downloads does not count.
    pub seconds: u64,
    pub output_mib: u64,
    pub output_files: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory_mib: 1024, seconds: 60, output_mib: 4096, output_files: 500_000 }
    }
}

impl Options {
    /// The name of a value that no two commands share. A task that asks for it always runs.
    pub const INVOCATION: &str = "invocation";

    /// The name of the value that says where a trusted project lies.
    pub(crate) const CHECKOUT: &str = "checkout";

    /// Tells one command line from another, whatever the project's files say.
    pub(crate) fn habit(&self, selectors: &[Selector]) -> Digest {
        let mut values = self.values.clone();
        values.remove(Self::INVOCATION);
        Digest::of_value(&(selectors, values, &self.properties))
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
            warn: Box::new(move |text| sink.emit(Event::from_host(Diagnostic::warning(text)))),
        })
    }
}
