//! How the command ends: exit statuses, and errors that stop it outside a build.

use std::process::ExitCode;

use jhost_engine::{Diagnostic, Verdict, events::Fault};

pub const PASSED: u8 = 0;
pub const FAILED: u8 = 1;
pub const MISUSED: u8 = 2;
/// What a shell reports for a command ended by Ctrl-C.
pub const INTERRUPTED: u8 = 130;

/// The exit status of a command that ran to its end, or why it could not.
pub type Result<T = u8> = std::result::Result<T, Stop>;

pub struct Stop {
    pub status: u8,
    pub diagnostic: Box<Diagnostic>,
}

impl Stop {
    /// The command line or a configuration file is wrong.
    pub fn misuse(fault: impl Into<Fault>) -> Self {
        Self { status: MISUSED, diagnostic: fault.into().0 }
    }

    pub fn failure(error: impl ToString) -> Self {
        Fault::from(error.to_string()).into()
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self { status: FAILED, diagnostic: fault.0 }
    }
}

impl From<std::io::Error> for Stop {
    fn from(error: std::io::Error) -> Self {
        Fault::from(error).into()
    }
}

pub fn status_of(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::Passed => PASSED,
        Verdict::Failed => FAILED,
        Verdict::Misused => MISUSED,
        Verdict::Cancelled => INTERRUPTED,
    }
}

pub fn finish(result: Result) -> ExitCode {
    ExitCode::from(result.unwrap_or_else(|stop| {
        crate::display::say(&stop.diagnostic);
        stop.status
    }))
}

pub fn report_panics_as_bugs() {
    std::panic::set_hook(Box::new(|panic| {
        let hint = "nothing is lost; please report this with the command that you ran".to_owned();
        crate::display::say(&Diagnostic::error(format!("jhost has a bug: it {panic}")).hint(hint));
    }));
}
