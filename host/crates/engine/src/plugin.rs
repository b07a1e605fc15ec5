//! Plug-ins as the configuration declares them: where each comes from, and what it may do.

use std::{collections::BTreeSet, path::PathBuf};

use jhost_store::Digest;
use serde::{Deserialize, Serialize};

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
    Built(String),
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
    /// Credentials never enter a plug-in, however wide its grant. Those for signing do only if the
    /// grant spells them out, as that of a plug-in that signs by itself would.
    pub fn allows_variable(&self, name: &str) -> bool {
        !matches!(name, "MAVEN_REPOSITORY_TOKEN" | "JENESIS_REPOSITORY_TOKEN")
            && self.environment.iter().any(|pattern| match pattern.strip_suffix('*') {
                Some(prefix) => {
                    name.starts_with(prefix) && !jhost_fetch::SIGNING_VARIABLES.contains(&name)
                }
                None => pattern == name,
            })
    }

    pub fn allows_toolchain(&self, name: &str) -> bool {
        self.tools.contains(jhost_tools::Toolchain::kind_of(name))
    }

    /// For an imported interface of `jhost:build` that is not granted, the line that would grant it.
    pub fn missing_line(&self, interface: &str) -> Option<&'static str> {
        match interface {
            "project" if !self.project => Some("project = true"),
            "environment" if self.environment.is_empty() => Some(r#"environment = ["NAME"]"#),
            "fetch" if !self.fetch => Some("fetch = true"),
            "tools" if self.tools.is_empty() => Some(r#"tools = ["jdk"]"#),
            "effects" if self.effects.is_empty() => Some(r#"effects = ["place"]"#),
            _ => None,
        }
    }
}

/// Tells the user how to grant something that a plug-in lacks.
pub(crate) fn how_to_grant(plugin: &str, lines: &[&str], untrusted: bool) -> String {
    let file = if untrusted { "your own jhost configuration" } else { "jhost.toml" };
    format!("if you trust it, add this to {file}:\n[plugins.{plugin}.grants]\n{}", lines.join("\n"))
}
