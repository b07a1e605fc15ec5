//! `[remote]` in the configuration.

use std::{
    collections::BTreeMap, fmt, num::NonZeroUsize, path::PathBuf, str::FromStr, time::Duration,
};

use serde::{Deserialize, Serialize};

/// A year, in seconds. Multiples of a far longer one would overflow a clock.
const LONGEST_TIMEOUT: u64 = 365 * 24 * 60 * 60;

#[derive(Clone, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Settings {
    pub cache: Option<Address>,
    /// Also the cache, if no other is named.
    pub exec: Option<Address>,
    pub read_only: bool,
    pub instance: String,
    /// Seconds that the server may stay silent.
    pub timeout: Option<u64>,

    /// Sent as `authorization: Bearer …`.
    pub token: Option<String>,
    pub headers: BTreeMap<String, String>,
    /// PEM files: an authority to trust beside the system's, and this client's own identity.
    pub ca_certificate: Option<PathBuf>,
    pub client_certificate: Option<PathBuf>,
    pub client_key: Option<PathBuf>,

    /// Tool runs on the farm at once.
    pub jobs: Option<NonZeroUsize>,
    pub platform: BTreeMap<String, String>,
    /// Where toolchains are on the workers, by name. Others travel with each action.
    pub toolchains: BTreeMap<String, String>,
}

impl Settings {
    pub fn cache_address(&self) -> Option<&Address> {
        self.cache.as_ref().or(self.exec.as_ref())
    }

    pub fn has_credentials(&self) -> bool {
        self.token.is_some() || !self.headers.is_empty() || self.client_key.is_some()
    }

    /// How many tool runs the farm takes beside this machine's own work.
    pub fn farm_jobs(&self) -> usize {
        self.exec.as_ref().map_or(0, |_| self.jobs.map_or(16, usize::from))
    }

    pub(crate) fn patience(&self) -> Duration {
        Duration::from_secs(self.timeout.unwrap_or(10).clamp(1, LONGEST_TIMEOUT))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub enum Address {
    /// `host:port`.
    Grpc {
        authority: String,
        tls: bool,
    },
    Socket(PathBuf),
    Folder(PathBuf),
}

impl Address {
    /// Makes a path that was written in a file start at that file's folder.
    pub fn anchored(self, folder: &std::path::Path) -> Self {
        match self {
            Self::Socket(path) => Self::Socket(folder.join(path)),
            Self::Folder(path) => Self::Folder(folder.join(path)),
            grpc @ Self::Grpc { .. } => grpc,
        }
    }
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let path = |rest: &str| PathBuf::from(rest.strip_prefix("//").unwrap_or(rest));
        let grpc =
            |rest: &str, tls| match rest.strip_prefix("//").map(|it| it.trim_end_matches('/')) {
                Some(authority)
                    if !authority.is_empty() && !authority.contains(['/', '@', ' ']) =>
                {
                    Ok(Self::Grpc { authority: authority.to_owned(), tls })
                }
                _ => Err("write grpc://HOST:PORT; an instance and credentials go under [remote]"
                    .to_owned()),
            };
        match text.split_once(':') {
            Some(("grpc", rest)) => grpc(rest, false),
            Some(("grpcs", rest)) => grpc(rest, true),
            Some(("unix", rest)) => Ok(Self::Socket(path(rest))),
            Some(("file", rest)) => Ok(Self::Folder(path(rest))),
            _ if text.is_empty() || text.contains("://") => {
                Err("write grpc://HOST:PORT, grpcs://HOST:PORT, unix:SOCKET or a folder's path"
                    .to_owned())
            }
            _ => Ok(Self::Folder(text.into())),
        }
    }
}

impl TryFrom<String> for Address {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Grpc { authority, tls } => {
                write!(f, "grpc{}://{authority}", if *tls { "s" } else { "" })
            }
            Self::Socket(path) => write!(f, "unix:{}", path.display()),
            Self::Folder(path) => path.display().fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_timeout_fits_a_clock() {
        let settings = Settings { timeout: Some(u64::MAX), ..Settings::default() };
        assert!(std::time::Instant::now().checked_add(settings.patience() * 10).is_some());
    }
}
