//! Messages for the user, and errors, which are messages that end the task.

use std::fmt;

pub use crate::wit::diagnostics::progress;
use crate::wit::diagnostics::{self as wit, Severity};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug)]
#[must_use = "call `emit`, or return it as an error"]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    place: Option<(String, u32, u32)>,
    hint: Option<String>,
}

impl Diagnostic {
    /// Fails the task once it returns. Emit several to report more than the first fault.
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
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
        Self { severity, message, place: None, hint: None }
    }

    /// A path from the project's root, or `/in/INPUT/PATH` for a file of an input.
    /// Lines and columns count from 1; 0 means unknown.
    pub fn at(self, path: impl Into<String>, line: u32, column: u32) -> Self {
        Self { place: Some((path.into(), line, column)), ..self }
    }

    /// What the user can do about it.
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn emit(&self) {
        let diagnostic = wit::Diagnostic::new(self.severity, &self.message);
        if let Some((path, line, column)) = &self.place {
            diagnostic.locate(path, *line, *column);
        }
        if let Some(hint) = &self.hint {
            diagnostic.hint(hint);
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
