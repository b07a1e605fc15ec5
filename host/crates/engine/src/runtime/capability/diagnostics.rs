//! `diagnostics`: messages for the user.

use wasmtime::{Result, component::Resource};

use super::{Host, wit::diagnostics as wit};
use crate::{
    Diagnostic, Event,
    events::{Place, Severity},
};

type Handle = Resource<Diagnostic>;

/// Characters of a progress line that are kept.
const PROGRESS_WIDTH: usize = 200;

impl wit::Host for Host {
    fn progress(&mut self, text: String) -> Result<()> {
        self.hold([&text])?;
        let text = text.chars().take(PROGRESS_WIDTH).collect();
        self.session.emit(Event::Progress { step: self.call.path.clone(), text });
        Ok(())
    }
}

impl wit::HostDiagnostic for Host {
    fn new(&mut self, severity: wit::Severity, message: String) -> Result<Handle> {
        self.hold([&message])?;
        let severity = match severity {
            wit::Severity::Error => Severity::Error,
            wit::Severity::Warning => Severity::Warning,
            wit::Severity::Note => Severity::Note,
            wit::Severity::Detail => Severity::Detail,
        };
        Ok(self.table.push(Diagnostic::new(severity, message))?)
    }

    fn locate(&mut self, diagnostic: Handle, path: String, line: u32, column: u32) -> Result<()> {
        self.hold([&path])?;
        self.table.get_mut(&diagnostic)?.place = Some(Place { path, line, column });
        Ok(())
    }

    fn hint(&mut self, diagnostic: Handle, text: String) -> Result<()> {
        self.hold([&text])?;
        self.table.get_mut(&diagnostic)?.hint = Some(text);
        Ok(())
    }

    fn emit(&mut self, diagnostic: Handle) -> Result<()> {
        let diagnostic = self.table.get(&diagnostic)?.clone();
        let path = diagnostic.place.iter().map(|place| &place.path);
        self.hold(diagnostic.hint.iter().chain([&diagnostic.message]).chain(path))?;
        self.diagnostics.push(diagnostic);
        Ok(())
    }

    fn drop(&mut self, diagnostic: Handle) -> Result<()> {
        self.release(diagnostic)
    }
}
