//! The one stream from which all display, logs and reports are made.

use serde::{Deserialize, Serialize};

/// Receives events from any thread, in the order in which they happen.
pub trait Sink: Send + Sync {
    fn emit(&self, event: Event);

    /// A message of the host's own.
    fn say(&self, diagnostic: Diagnostic) {
        self.emit(Event::Diagnostic { step: None, cached: false, diagnostic });
    }

    /// A new message about a step.
    fn say_of(&self, step: &str, diagnostic: Diagnostic) {
        self.emit(Event::Diagnostic { step: Some(step.to_owned()), cached: false, diagnostic });
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum Event {
    /// A step or module was not in the cache, and is now running.
    Started {
        step: String,
    },
    Progress {
        /// Nothing for the host's own work, such as downloads.
        #[serde(with = "step_name")]
        step: Option<String>,
        text: String,
    },
    Diagnostic {
        /// Nothing if the message is the host's own.
        #[serde(with = "step_name")]
        step: Option<String>,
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
    #[serde(rename = "place")]
    pub location: Option<Location>,
    pub hint: Option<String>,
    /// For an error in the configuration. Only the command has its files, and can find the line.
    #[serde(skip)]
    pub setting: Option<Box<Setting>>,
}

/// A key or value of the configuration.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setting {
    /// Some of the keys that lead to it, outermost first, and then the key or value itself.
    pub key: Vec<String>,
    /// The words that could stand in its place.
    pub choices: Vec<String>,
}

/// A path from the project's root. Lines and columns count from 1; 0 means unknown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Location {
    pub path: String,
    pub line: u32,
    pub column: u32,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl ToString) -> Self {
        Self { severity, message: message.to_string(), location: None, hint: None, setting: None }
    }

    pub fn error(message: impl ToString) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl ToString) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub fn note(message: impl ToString) -> Self {
        Self::new(Severity::Note, message)
    }

    pub fn at(self, location: impl Into<Option<Location>>) -> Self {
        Self { location: location.into(), ..self }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Adds a line to the hint.
    pub fn add_hint(&mut self, more: &str) {
        self.hint = Some(match &self.hint {
            Some(hint) => format!("{hint}\n{more}"),
            None => more.to_owned(),
        });
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The released form of a missing step is the empty name.
mod step_name {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(step: &Option<String>, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(step.as_deref().unwrap_or_default())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
        String::deserialize(from).map(|step| Some(step).filter(|step| !step.is_empty()))
    }
}
