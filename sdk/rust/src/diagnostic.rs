//! Messages for the user, and errors, which are messages that end the task.

use std::fmt;

pub use crate::wit::diagnostics::progress;
use crate::wit::diagnostics::{self as wit, ErrorKind, Severity};

pub type Result<T, E = Error> = std::result::Result<T, E>;

pub(crate) const REPORTED: &str = "it failed with the errors above";

#[derive(Clone, Debug)]
#[must_use = "call `emit`, or return it as an error"]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    location: Option<(String, u32, u32)>,
    hint: Option<String>,
    /// Nothing for a plain failure.
    misuse: Option<Box<Misuse>>,
}

#[derive(Clone, Debug)]
struct Misuse {
    kind: ErrorKind,
    key: Vec<String>,
    choices: Vec<String>,
}

impl Diagnostic {
    /// Fails the task once it returns. Emit several to report more than the first fault.
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    /// An error in `jhost.toml`, which is shown at its line. `key` is some of the keys that lead to
    /// the wrong key or value, outermost first, and then that itself.
    pub fn invalid_config(key: &[&str], message: impl Into<String>) -> Self {
        Self::misuse(ErrorKind::Configuration, key, message.into())
    }

    /// An error in the command line.
    pub fn invalid_usage(message: impl Into<String>) -> Self {
        Self::misuse(ErrorKind::Usage, &[], message.into())
    }

    fn misuse(kind: ErrorKind, key: &[&str], message: String) -> Self {
        let misuse = Misuse { kind, key: crate::strings(key), choices: Vec::new() };
        Self { misuse: Some(Box::new(misuse)), ..Self::error(message) }
    }

    /// For [`Self::invalid_config`]: the words that could stand there. The host suggests the nearest.
    pub fn choices(mut self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        if let Some(misuse) = &mut self.misuse {
            misuse.choices = crate::strings(words);
        }
        self
    }

    /// Shown again whenever the cached result is used.
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    /// Shown when the task runs.
    pub fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message.into())
    }

    /// Shown by `-v` and `jhost explain`.
    pub fn detail(message: impl Into<String>) -> Self {
        Self::new(Severity::Detail, message.into())
    }

    fn new(severity: Severity, message: String) -> Self {
        Self { severity, message, location: None, hint: None, misuse: None }
    }

    /// A path from the project's root, or `/in/INPUT/PATH` for a file of an input.
    /// Lines and columns count from 1; 0 means unknown.
    pub fn at(self, path: impl Into<String>, line: u32, column: u32) -> Self {
        Self { location: Some((path.into(), line, column)), ..self }
    }

    /// What the user can do about it.
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn emit(&self) {
        let diagnostic = wit::Diagnostic::new(self.severity, &self.message);
        if let Some((path, line, column)) = &self.location {
            diagnostic.locate(path, *line, *column);
        }
        if let Some(hint) = &self.hint {
            diagnostic.hint(hint);
        }
        if let Some(Misuse { kind, key, choices }) = self.misuse.as_deref() {
            diagnostic.classify(*kind);
            diagnostic.key(key);
            diagnostic.choices(choices);
        }
        diagnostic.emit();
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Why a task failed. `?` makes one from a [`Diagnostic`], a string, or anything else that displays.
#[derive(Debug)]
pub struct Error(Option<Box<Diagnostic>>);

impl Error {
    /// Short for [`Diagnostic::invalid_config`] with a hint.
    pub fn invalid_config(
        key: &[&str],
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Self {
        Diagnostic::invalid_config(key, message).hint(hint).into()
    }

    /// The message alone, for an error that becomes a part of another.
    pub fn into_message(self) -> String {
        self.0.map_or_else(|| REPORTED.to_owned(), |diagnostic| diagnostic.message)
    }

    /// Ends a task that has already emitted its errors.
    pub fn reported() -> Self {
        Self(None)
    }

    /// Nothing if the errors were already emitted.
    pub fn into_diagnostic(self) -> Option<Diagnostic> {
        self.0.map(|diagnostic| *diagnostic)
    }
}

impl<E: fmt::Display + 'static> From<E> for Error {
    fn from(error: E) -> Self {
        let diagnostic = (&error as &dyn std::any::Any).downcast_ref::<Diagnostic>().cloned();
        Self(Some(Box::new(diagnostic.unwrap_or_else(|| Diagnostic::error(error.to_string())))))
    }
}
