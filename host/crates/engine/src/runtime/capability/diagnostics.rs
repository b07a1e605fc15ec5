//! `diagnostics`: messages for the user, and whether they fail the task.

use wasmtime::{Result, component::Resource};

use super::{Resources, wit::diagnostics as wit};
use crate::{
    error::{Error, ErrorKind},
    events::{Diagnostic, Event, Location, Severity, Sink},
    runtime::text_errors,
};

/// Any diagnostic may turn out to be an error, so each is kept with a kind.
type Handle = Resource<Error>;

/// Characters of a progress line that are kept.
const PROGRESS_WIDTH: usize = 200;
/// Each diagnostic is searched for all of them.
const MOST_HINTS: usize = 16;

/// All that one task has said.
#[derive(Default)]
pub struct Messages {
    pub diagnostics: Vec<Diagnostic>,
    /// The greatest among its errors.
    error: Option<ErrorKind>,
    errors_are_reported: bool,
    /// The host's errors that went to the task as text, each with its hint.
    hints: Vec<(String, String)>,
}

impl Messages {
    /// The text of an error of the host's. If the task repeats it, the hint is added again.
    pub fn text_for_task(&mut self, error: Error) -> String {
        let Diagnostic { message, hint, .. } = *error.diagnostic;
        if let Some(entry) = hint.map(|hint| (message.clone(), hint))
            && self.hints.len() < MOST_HINTS
            && !self.hints.contains(&entry)
        {
            self.hints.push(entry);
        }
        message
    }

    fn add_emitted(&mut self, mut emitted: Error) {
        let is_repeated = |(text, _): &&(String, _)| emitted.diagnostic.message.contains(text);
        if let Some((_, hint)) = self.hints.iter().find(is_repeated) {
            emitted.diagnostic.add_hint(hint);
        }
        match emitted.kind {
            _ if !emitted.diagnostic.is_error() => self.diagnostics.push(*emitted.diagnostic),
            ErrorKind::Failure => self.add_error(text_errors::classify(emitted)),
            ErrorKind::Configuration | ErrorKind::Usage => self.add_error(emitted.with_heading()),
        }
    }

    /// The error that a task has returned.
    pub fn add_returned(&mut self, text: String) {
        if !self.errors_are_reported && !text_errors::means_reported(&text) {
            self.add_emitted(text.into());
        }
    }

    pub fn add_error(&mut self, error: Error) {
        self.error = self.error.max(Some(error.kind));
        self.diagnostics.push(*error.diagnostic);
    }

    /// A task fails if it traps, returns an error or has emitted one.
    pub fn conclude<T>(&mut self, ending: Result<Option<T>, Error>) -> Result<T, ErrorKind> {
        match (ending, self.error) {
            (Ok(Some(product)), None) => return Ok(product),
            (Ok(None), None) => self.add_error("the plug-in failed without saying why".into()),
            (Ok(_), Some(_)) => {}
            (Err(error), _) => self.add_error(error),
        }
        Err(self.error.unwrap_or(ErrorKind::Failure))
    }
}

pub struct Diagnostics<'a> {
    pub resources: &'a mut Resources,
    pub messages: &'a mut Messages,
    pub step: &'a str,
    pub sink: &'a dyn Sink,
}

impl Diagnostics<'_> {
    fn draft(&mut self, handle: &Handle) -> Result<&mut Diagnostic> {
        Ok(&mut self.resources.table.get_mut(handle)?.diagnostic)
    }
}

impl wit::Host for Diagnostics<'_> {
    fn progress(&mut self, text: String) -> Result<()> {
        self.resources.hold([&text])?;
        let text = text.chars().take(PROGRESS_WIDTH).collect();
        self.sink.emit(Event::Progress { step: Some(self.step.to_owned()), text });
        Ok(())
    }

    fn errors_reported(&mut self) -> Result<()> {
        self.messages.errors_are_reported = true;
        Ok(())
    }
}

impl wit::HostDiagnostic for Diagnostics<'_> {
    fn new(&mut self, severity: wit::Severity, message: String) -> Result<Handle> {
        self.resources.hold([&message])?;
        let severity = match severity {
            wit::Severity::Error => Severity::Error,
            wit::Severity::Warning => Severity::Warning,
            wit::Severity::Note => Severity::Note,
            wit::Severity::Detail => Severity::Detail,
        };
        Ok(self.resources.table.push(Diagnostic::new(severity, message).into())?)
    }

    fn locate(&mut self, handle: Handle, path: String, line: u32, column: u32) -> Result<()> {
        self.resources.hold([&path])?;
        self.draft(&handle)?.location = Some(Location { path, line, column });
        Ok(())
    }

    fn hint(&mut self, handle: Handle, text: String) -> Result<()> {
        self.resources.hold([&text])?;
        self.draft(&handle)?.hint = Some(text);
        Ok(())
    }

    fn classify(&mut self, handle: Handle, kind: wit::ErrorKind) -> Result<()> {
        self.resources.table.get_mut(&handle)?.kind = match kind {
            wit::ErrorKind::Failure => ErrorKind::Failure,
            wit::ErrorKind::Configuration => ErrorKind::Configuration,
            wit::ErrorKind::Usage => ErrorKind::Usage,
        };
        Ok(())
    }

    fn key(&mut self, handle: Handle, path: Vec<String>) -> Result<()> {
        self.resources.hold(&path)?;
        self.draft(&handle)?.setting.get_or_insert_default().key = path;
        Ok(())
    }

    fn choices(&mut self, handle: Handle, words: Vec<String>) -> Result<()> {
        self.resources.hold(&words)?;
        self.draft(&handle)?.setting.get_or_insert_default().choices = words;
        Ok(())
    }

    fn emit(&mut self, handle: Handle) -> Result<()> {
        let mut emitted = self.resources.table.get(&handle)?.clone();
        // The cache does not keep a key, so a warning would lose its line when it is repeated.
        if !emitted.diagnostic.is_error() {
            emitted.diagnostic.setting = None;
        }
        let Diagnostic { message, location, hint, setting, .. } = &*emitted.diagnostic;
        let words = setting.iter().flat_map(|it| it.key.iter().chain(&it.choices));
        let path = location.iter().map(|it| &it.path);
        self.resources.hold(hint.iter().chain([message]).chain(path).chain(words))?;
        self.messages.add_emitted(emitted);
        Ok(())
    }

    fn drop(&mut self, handle: Handle) -> Result<()> {
        self.resources.release(handle)
    }
}
