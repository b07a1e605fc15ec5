//! Plug-ins as the configuration declares them: where each comes from, and what it may do.

use std::{collections::BTreeSet, path::PathBuf};

use jhost_store::Digest;
use serde::{Deserialize, Serialize};

use crate::graph::Reference;

/// The component's name in the tree that a [`Origin::Built`] plug-in comes from.
pub const COMPONENT_FILE: &str = "plugin.wasm";

#[derive(Clone, Debug, Serialize)]
pub struct Plugin {
    pub origin: Origin,
    pub grants: Grants,
}

#[derive(Clone, Debug, Serialize)]
pub enum Origin {
    Embedded {
        #[serde(skip)]
        code: Embedded,
        digest: Digest,
    },
    File(PathBuf),
    /// Downloaded or compiled by the graph itself: a reference from its root.
    Built(Reference),
}

/// A component in the binary.
#[derive(Clone, Copy, Debug)]
pub struct Embedded {
    pub wasm: &'static [u8],
    /// Empty if jhost's build has not compiled it.
    pub native: &'static [u8],
}

/// What a plug-in may do beyond reading its inputs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Grants {
    /// Read the project's files, and refer to nodes outside its own graph.
    pub project: bool,
    /// With `project`: also read paths that lead out of the project.
    pub outside_project: bool,
    /// Variable names; a final `*` matches any ending.
    pub environment: BTreeSet<String>,
    pub fetch: bool,
    /// Toolchain names.
    pub tools: BTreeSet<String>,
    pub effects: BTreeSet<EffectKind>,
    #[serde(skip)]
    is_narrowed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum EffectKind {
    Place,
    Install,
    Edit,
    Print,
    Launch,
    Deploy,
}

impl EffectKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Place => "place",
            Self::Install => "install",
            Self::Edit => "edit",
            Self::Print => "print",
            Self::Launch => "launch",
            Self::Deploy => "deploy",
        }
    }
}

impl Grants {
    pub fn extend(&mut self, more: &Self) {
        let Self { project, outside_project, environment, fetch, tools, effects, is_narrowed: _ } =
            more.clone();
        self.project |= project;
        self.outside_project |= outside_project;
        self.environment.extend(environment);
        self.fetch |= fetch;
        self.tools.extend(tools);
        self.effects.extend(effects);
    }

    /// For an imported interface of `jhost:build` that is not granted, the line that would grant it.
    pub fn missing_line(&self, interface: &str) -> Option<&'static str> {
        let has_environment = self.is_narrowed || !self.environment.is_empty();
        match interface {
            "project" if !self.project => Some("project = true"),
            "environment" if !has_environment => Some(r#"environment = ["NAME"]"#),
            "fetch" if !self.fetch => Some("fetch = true"),
            "tools" if self.tools.is_empty() => Some(r#"tools = ["jdk"]"#),
            "effects" if self.effects.is_empty() => Some(r#"effects = ["place"]"#),
            _ => None,
        }
    }

    /// Leaves the plug-in only these variables. It may ask for others, and finds them unset.
    pub fn narrow_environment(&mut self, names: impl IntoIterator<Item = String>) {
        if !self.environment.is_empty() {
            (self.environment, self.is_narrowed) = (names.into_iter().collect(), true);
        }
    }
}
