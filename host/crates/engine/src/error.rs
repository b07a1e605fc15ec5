//! Why something could not be done, ready to be shown.

use crate::events::{Diagnostic, Setting};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What must change for a command to pass. Of several errors, the greatest kind counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ErrorKind {
    /// The sources, a tool, a plug-in or the machine.
    Failure,
    Configuration,
    /// The command line.
    Usage,
}

impl ErrorKind {
    /// How the message of a task's error starts.
    pub fn heading(self) -> Option<&'static str> {
        match self {
            Self::Failure => None,
            Self::Configuration => Some("invalid configuration"),
            Self::Usage => Some("invalid usage"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Error {
    pub kind: ErrorKind,
    pub diagnostic: Box<Diagnostic>,
}

impl Error {
    pub fn failure(error: impl ToString) -> Self {
        Diagnostic::error(error).into()
    }

    pub fn configuration(error: impl Into<Self>) -> Self {
        Self { kind: ErrorKind::Configuration, ..error.into() }
    }

    pub fn usage(error: impl Into<Self>) -> Self {
        Self { kind: ErrorKind::Usage, ..error.into() }
    }

    /// A task's error about this key or value of the configuration.
    pub(crate) fn about_setting(key: &str, mut diagnostic: Diagnostic) -> Self {
        diagnostic.setting = Some(Box::new(Setting { key: vec![key.into()], choices: Vec::new() }));
        Self::configuration(diagnostic).with_heading()
    }

    pub(crate) fn with_heading(self) -> Self {
        match self.kind.heading() {
            Some(heading) => self.prefixed(&format!("{heading}: ")),
            None => self,
        }
    }

    /// Puts words before the message, such as the file that it is about.
    pub fn prefixed(mut self, words: &str) -> Self {
        self.diagnostic.message.insert_str(0, words);
        self
    }

    pub(crate) fn cancelled() -> Self {
        Self::failure("the build was cancelled")
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { kind: ErrorKind::Failure, diagnostic: Box::new(diagnostic) }
    }
}

impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::failure(message)
    }
}

impl From<&str> for Error {
    fn from(message: &str) -> Self {
        Self::failure(message)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::StorageFull => {
                Diagnostic::error(error).hint("free some space; `jhost cache gc` may help").into()
            }
            _ => Self::failure(error),
        }
    }
}

impl From<jhost_store::Error> for Error {
    fn from(error: jhost_store::Error) -> Self {
        match error {
            jhost_store::Error::Io(error) => error.into(),
            other => Self::failure(other),
        }
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.diagnostic.message)
    }
}

impl std::error::Error for Error {}
