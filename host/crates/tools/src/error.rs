//! Why a tool could not be run. A tool that runs and fails is an [`crate::Outcome`] instead.

use std::io;
use std::time::Duration;

use jhost_jail::{Ending, Limit};

use crate::ToolLimits;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Store(#[from] jhost_store::Error),
    /// A toolchain or one of its programs is unknown or not installed.
    #[error("{0}")]
    Toolchain(String),
    /// The settings ask for something that cannot be done.
    #[error("{0}")]
    Policy(String),
    /// The plug-in asked for something that cannot be done.
    #[error("{0}")]
    Command(String),
    #[error(
        "an untrusted project needs the full jail, and this system's is {0}; \
         docs/security.md says how to enable the rest"
    )]
    WeakJail(crate::Level),
    #[error("`{program}` exceeded its limit of {amount}; `{key}` in `[sandbox.limits]` sets it")]
    Exceeded { program: String, amount: String, key: &'static str },
    #[error("`{program}` was ended after its timeout of {} s", timeout.as_secs())]
    TimedOut { program: String, timeout: Duration },
    #[error("`{program}` could not be run: {reason}")]
    Failed { program: String, reason: String },
    #[error("the build was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn is_limit(&self) -> bool {
        matches!(self, Self::Exceeded { .. } | Self::TimedOut { .. })
    }

    /// The error for a jail that ended too soon. `time` is how long it had.
    pub(crate) fn ended(
        program: &str,
        ending: Ending,
        limits: &ToolLimits,
        time: Duration,
    ) -> Self {
        let program = program.to_owned();
        let (amount, key) = match ending {
            Ending::Exited(code) => {
                return Self::Failed { program, reason: format!("it exited with status {code}") };
            }
            Ending::Failed(reason) => return Self::Failed { program, reason },
            Ending::Stopped => {
                return Self::Failed { program, reason: "it was stopped from outside".to_owned() };
            }
            Ending::Exceeded(Limit::Time) if time < limits.time() => {
                return Self::TimedOut { program, timeout: time };
            }
            Ending::Exceeded(Limit::Time) => (format!("{} s", time.as_secs()), "time"),
            Ending::Exceeded(Limit::Memory) => (format!("{} of memory", limits.memory()), "memory"),
            Ending::Exceeded(Limit::Disk) => (format!("{} on disk", limits.disk()), "disk"),
            Ending::Exceeded(Limit::Processes) => {
                (format!("{} processes and threads", limits.processes()), "processes")
            }
        };
        Self::Exceeded { program, amount, key }
    }

    pub(crate) fn too_much_output(program: &str, limits: &ToolLimits) -> Self {
        Self::Exceeded {
            program: program.to_owned(),
            amount: format!("{} of output", limits.output()),
            key: "output",
        }
    }
}
