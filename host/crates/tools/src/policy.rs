//! What tools may reach and use up: the `[sandbox]` table of the settings.

use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::time::Duration;

use jhost_store::Digest;
use serde::{Deserialize, Serialize};

use crate::Size;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    /// The strongest jail that the system offers. The project may widen it.
    #[default]
    #[serde(alias = "on")]
    Default,
    /// The full jail or no build. Only the user grants anything.
    Untrusted,
    /// Tools are free, but for the limits.
    Off,
}

/// Paths start at the project's root, or with `~/` at the user's home.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Policy {
    pub mode: Mode,
    pub network: bool,
    pub read: Vec<PathBuf>,
    pub write: Vec<PathBuf>,
    /// Names of environment variables. A final `*` stands for any ending.
    pub environment: Vec<String>,
    /// Unix sockets that tools may connect to.
    pub sockets: Vec<PathBuf>,
    pub limits: ToolLimits,
}

/// Bounds on one tool and all that it starts. The methods of the same names fill in the defaults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct ToolLimits {
    /// In seconds.
    pub time: Option<NonZeroU64>,
    pub memory: Option<Size>,
    /// Processes and threads.
    pub processes: Option<NonZeroU64>,
    /// Standard output and error together.
    pub output: Option<Size>,
    pub disk: Option<Size>,
    /// The seconds after which a worker without work exits.
    pub worker_idle: Option<NonZeroU64>,
    /// Of all the user's workers together. Idle ones exit to keep to it.
    pub workers_memory: Option<Size>,
}

impl Policy {
    /// Adds a project's `[sandbox]` table to the user's, whose mode must be final.
    /// Returns a warning if the project asks for something that is not its to decide.
    pub fn widen(&mut self, project: Self) -> Option<String> {
        if self.mode == Mode::Untrusted {
            let asks = Self { mode: Mode::Default, ..project } != Self::default()
                || project.mode == Mode::Off;
            return asks.then(|| {
                "the project is untrusted, so its `[sandbox]` table is ignored".to_owned()
            });
        }
        self.network |= project.network;
        self.read.extend(project.read);
        self.write.extend(project.write);
        self.environment.extend(project.environment);
        self.sockets.extend(project.sockets);
        self.limits = self.limits.or(project.limits);
        (project.mode != Mode::Default && project.mode != self.mode).then(|| {
            "a project's `sandbox.mode` is ignored: set it in the user's config or on the command line".to_owned()
        })
    }

    /// Covers the mode, the grants as written and the values of the granted variables.
    /// Limits are left out: they can fail a tool, but not change what a successful one makes.
    pub fn fingerprint(&self) -> Digest {
        Digest::of_value(&(
            Self { limits: ToolLimits::default(), ..self.clone() },
            self.granted_environment(),
        ))
    }

    /// Whether `environment` names a variable.
    pub fn grants_variable(&self, name: &str) -> bool {
        self.environment.iter().any(|grant| {
            grant.strip_suffix('*').map_or(grant == name, |start| name.starts_with(start))
        })
    }

    pub(crate) fn granted_environment(&self) -> BTreeMap<String, String> {
        user_environment().filter(|(name, _)| self.grants_variable(name)).collect()
    }
}

pub(crate) fn user_environment() -> impl Iterator<Item = (String, String)> {
    std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
}

impl ToolLimits {
    pub fn time(&self) -> Duration {
        Duration::from_secs(self.time.map_or(3600, u64::from))
    }

    pub fn memory(&self) -> Size {
        self.memory.unwrap_or_else(|| quarters_of_memory(3))
    }

    pub fn workers_memory(&self) -> Size {
        self.workers_memory.unwrap_or_else(|| quarters_of_memory(2))
    }

    pub fn processes(&self) -> u64 {
        self.processes.map_or(4096, u64::from)
    }

    pub fn output(&self) -> Size {
        self.output.unwrap_or(Size(128 << 20))
    }

    pub fn disk(&self) -> Size {
        self.disk.unwrap_or(Size(8 << 30))
    }

    pub fn worker_idle(&self) -> Duration {
        Duration::from_secs(self.worker_idle.map_or(1800, u64::from))
    }

    fn or(self, other: Self) -> Self {
        Self {
            time: self.time.or(other.time),
            memory: self.memory.or(other.memory),
            processes: self.processes.or(other.processes),
            output: self.output.or(other.output),
            disk: self.disk.or(other.disk),
            worker_idle: self.worker_idle.or(other.worker_idle),
            workers_memory: self.workers_memory.or(other.workers_memory),
        }
    }
}

/// Of the machine's, in whole MiB.
fn quarters_of_memory(count: u64) -> Size {
    Size(((jhost_jail::physical_memory().unwrap_or(8 << 30) / 4 * count) >> 20) << 20)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn policy(text: &str) -> Policy {
        toml::from_str(text).unwrap()
    }

    #[test]
    fn a_project_widens_the_jail_but_cannot_open_it_or_lift_the_users_limits() {
        let mut user = policy("read = ['/a']\nlimits.time = 5");
        let warning = user.widen(policy(
            "mode = 'off'\nnetwork = true\nread = ['b']\nlimits = { time = 9, disk = '1G' }",
        ));
        assert!(warning.unwrap().contains("sandbox.mode"));
        assert_eq!(
            user,
            policy("network = true\nread = ['/a', 'b']\nlimits = { time = 5, disk = '1G' }")
        );
    }

    #[test]
    fn an_untrusted_project_grants_nothing() {
        let mut user = policy("mode = 'untrusted'");
        assert_eq!(user.widen(Policy::default()), None);
        assert!(user.widen(policy("network = true\nlimits.time = 9999")).is_some());
        assert_eq!(user, policy("mode = 'untrusted'"));
    }

    #[test]
    fn the_fingerprint_covers_grants_and_not_limits() {
        let plain = Policy::default().fingerprint();
        assert_eq!(policy("limits.time = 5").fingerprint(), plain);
        for text in [
            "mode = 'off'",
            "mode = 'untrusted'",
            "network = true",
            "read = ['a']",
            "environment = ['A*']",
        ] {
            assert_ne!(policy(text).fingerprint(), plain, "{text}");
        }
    }

    #[test]
    fn variables_are_granted_by_name_or_prefix() {
        let granted = policy("environment = ['CI', 'AWS_*']");
        let names = ["CI", "CI_TOKEN", "AWS_REGION", "AWS"];
        assert_eq!(names.map(|name| granted.grants_variable(name)), [true, false, true, false]);
    }
}
