//! How the command ends.

use jhost_engine::{Error, Verdict};

pub const PASSED: u8 = 0;
pub const FAILED: u8 = 1;
pub const MISUSED: u8 = 2;
/// What a shell reports for a command ended by Ctrl-C.
pub const INTERRUPTED: u8 = 130;

/// The exit status of a command that ran to its end, or why it could not.
pub type Result<T = u8, E = Error> = std::result::Result<T, E>;

pub fn status_of(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::Passed => PASSED,
        Verdict::Failed => FAILED,
        Verdict::Misused => MISUSED,
        Verdict::Cancelled => INTERRUPTED,
    }
}
