//! The one stream from which all display, logs and reports are made.

use serde::{Deserialize, Serialize};

/// Receives events from any thread, in the order in which they happen.
pub trait Sink: Send + Sync {
    fn emit(&self, event: Event);
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum Event {
    /// A step or module was not in the cache, and is now running.
    Started {
        step: String,
    },
    Progress {
        step: String,
        text: String,
    },
    Diagnostic {
        /// Empty if the message is the host's own.
        step: String,
        /// Whether it comes from an earlier run.
        cached: bool,
        #[serde(flatten)]
        diagnostic: Diagnostic,
    },
    Step(Report),
    Module(Report),
    /// A file came over the network.
    Download {
        url: String,
        bytes: u64,
    },
    /// A result is in the user's `target` folder.
    Placed {
        step: String,
        path: String,
        changed: bool,
    },
    Finished {
        success: bool,
        duration_ms: f64,
    },
}

impl Event {
    /// A message of the host's own.
    pub fn from_host(diagnostic: Diagnostic) -> Self {
        Self::Diagnostic { step: String::new(), cached: false, diagnostic }
    }
}

/// How a step or module ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub step: String,
    pub outcome: Outcome,
    /// `plugin:task`.
    pub task: String,
    /// Since the build began.
    pub start_ms: f64,
    pub duration_ms: f64,
    /// The nodes that it read or waited for. Left out when nothing at all has changed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub needs: Vec<String>,
    /// Why it ran.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reasons: Vec<String>,
    /// The tools that it ran: each program with its arguments.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub commands: Vec<Vec<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Executed,
    Cached,
    Remote,
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    Error,
    Warning,
    Note,
    Detail,
}

/// A message for the user. Its text may come from a stranger: escape it before showing it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub place: Option<Place>,
    pub hint: Option<String>,
}

/// A path from the project's root. Lines and columns count from 1; 0 means unknown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub path: String,
    pub line: u32,
    pub column: u32,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl ToString) -> Self {
        Self { severity, message: message.to_string(), place: None, hint: None }
    }

    pub fn error(message: impl ToString) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl ToString) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub fn hint(self, hint: impl Into<Option<String>>) -> Self {
        Self { hint: hint.into(), ..self }
    }
}

/// Why the host could not do something, ready to be shown.
#[derive(Clone, Debug)]
pub struct Fault(pub Box<Diagnostic>);

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(diagnostic))
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Diagnostic::error(message).into()
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        let is_full = error.kind() == std::io::ErrorKind::StorageFull;
        let hint = is_full.then(|| "free some space; `jhost cache gc` may help".to_owned());
        Diagnostic::error(error).hint(hint).into()
    }
}

impl From<jhost_store::Error> for Fault {
    fn from(error: jhost_store::Error) -> Self {
        match error {
            jhost_store::Error::Io(error) => error.into(),
            other => other.to_string().into(),
        }
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.message)?;
        self.0.hint.iter().try_for_each(|hint| write!(f, "\nhint: {hint}"))
    }
}

impl std::error::Error for Fault {}

/// The candidate that a mistyped name most likely meant.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let scored =
        candidates.into_iter().map(|name| (strsim::damerau_levenshtein(typed, name), name));
    let plausible = |(distance, name): &(usize, &str)| {
        *distance <= typed.len().max(name.len()).div_ceil(3) || name.contains(typed)
    };
    scored.filter(plausible).min().map(|(_, name)| name)
}
