//! Locations in a file, and errors that point at one.

use serde::{Deserialize, Serialize};
use std::{fmt, rc::Rc};

/// Where something stands. Lines and columns count from 1; 0 means unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub file: Rc<str>,
    pub line: u32,
    pub column: u32,
}

impl Location {
    /// A file as a whole.
    pub fn file(file: &str) -> Self {
        Self { file: file.into(), line: 0, column: 0 }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error { location: self.clone(), message: message.into(), hint: None }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(f, "{}", self.file),
            line => write!(f, "{}:{line}:{}", self.file, self.column),
        }
    }
}

/// A fault in a document, and what its author can do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub location: Location,
    pub message: String,
    pub hint: Option<String>,
}

pub(crate) const AMPERSAND_HINT: &str =
    "write `&amp;` for an ampersand, or a character reference such as `&#248;`";

impl Error {
    /// Such a message may quote the text that follows the `&`.
    pub fn is_about_ampersand(&self) -> bool {
        self.hint.as_ref().is_some_and(|hint| hint.starts_with(AMPERSAND_HINT))
    }

    #[must_use]
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, self.message)
    }
}

impl std::error::Error for Error {}
