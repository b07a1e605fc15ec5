//! A change to the world, as a step describes it.

use jhost_fetch::Release;
use jhost_store::Digest;
use jhost_tools::Surroundings;
use serde::{Deserialize, Serialize};

use crate::{
    error::Result,
    events::Diagnostic,
    options::{Action, Request},
    plugin::EffectKind,
};

/// The name of the new content in the tree of an [`Effect::Write`].
pub const WRITTEN_FILE: &str = "content";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Effect {
    Place {
        destination: String,
        content: Digest,
        path: String,
    },
    Install {
        repository: String,
        content: Digest,
        replacing: Vec<String>,
        stamped: Vec<String>,
    },
    Edit {
        path: String,
        before: Digest,
        after: Vec<u8>,
    },
    Print(String),
    Launch(Program),
    /// `content` holds [`WRITTEN_FILE`], or is empty if the file is to go.
    Write {
        path: String,
        before: Option<Digest>,
        content: Digest,
    },
    LaunchIn(Surroundings),
    Sweep(String),
    Release(StagedRelease, Destination),
    AddLines {
        path: String,
        lines: Vec<String>,
    },
}

/// A program to start on the user's terminal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Program {
    pub toolchain: String,
    pub name: String,
    pub args: Vec<String>,
    pub content: Digest,
}

/// A release whose files are paths in a tree.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StagedRelease {
    pub release: Release,
    pub content: Digest,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Destination {
    Repository {
        id: String,
        url: String,
    },
    /// A path in a `target` folder.
    Bundle(String),
}

impl Effect {
    /// Fails if this is something that the command may not do.
    pub(super) fn check_consent(&self, step: &str, request: &Request) -> Result<()> {
        let unasked = |verb: &str| format!("{verb}, which you did not ask for");
        let forbidden = |verb: &str| format!("{verb} a release, which this command may not");
        let (action, what) = match self {
            Self::Place { .. } | Self::Sweep(_) | Self::Print(_) => return Ok(()),
            Self::Install { .. } => (Action::Install, unasked("install")),
            Self::Edit { .. } | Self::AddLines { .. } => (Action::Edit, unasked("edit")),
            Self::Write { path, .. } => (Action::Write, unasked(&format!("write `{path}`"))),
            Self::Launch(_) | Self::LaunchIn(_) => (Action::Launch, unasked("launch")),
            Self::Release(_, Destination::Repository { .. }) => {
                (Action::Deploy, forbidden("deploy"))
            }
            Self::Release(_, Destination::Bundle(_)) => (Action::Bundle, forbidden("bundle")),
        };
        match request.refusals.get(&action) {
            Some(hint) => {
                Err(Diagnostic::error(format!("`{step}` wants to {what}")).hint(hint).into())
            }
            None => Ok(()),
        }
    }

    pub fn content(&self) -> Option<Digest> {
        match self {
            Self::Place { content, .. }
            | Self::Install { content, .. }
            | Self::Write { content, .. } => Some(*content),
            Self::Launch(program) => Some(program.content),
            Self::Release(release, _) => Some(release.content),
            Self::Edit { .. }
            | Self::AddLines { .. }
            | Self::Print(_)
            | Self::LaunchIn(_)
            | Self::Sweep(_) => None,
        }
    }

    pub(super) fn kind(&self) -> EffectKind {
        match self {
            Self::Place { .. } | Self::Sweep(_) => EffectKind::Place,
            Self::Release(..) => EffectKind::Deploy,
            Self::Install { .. } => EffectKind::Install,
            Self::Edit { .. } | Self::Write { .. } | Self::AddLines { .. } => EffectKind::Edit,
            Self::Print(_) => EffectKind::Print,
            Self::Launch(_) | Self::LaunchIn(_) => EffectKind::Launch,
        }
    }
}
