//! Everything that the fetcher is told from outside.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;

use crate::ChecksumPolicy;

#[derive(Clone, Default)]
pub struct Options {
    /// The per-user folder. Downloads go into a subfolder.
    pub cache: PathBuf,
    /// What `${work}/project` stands for in the address of a declared repository.
    pub project_root: Option<PathBuf>,
    /// The project's `.mvn`, which need not exist.
    pub maven_folder: Option<PathBuf>,
    pub offline: bool,
    /// `-U`: ask again for whatever can change.
    pub update: bool,
    /// `-nsu`: a snapshot that is here already does not expire.
    pub keep_snapshots: bool,
    /// In place of each repository's own.
    pub checksums: Option<ChecksumPolicy>,
    /// The project may choose no repository, and sees nothing of the user's settings.
    pub untrusted: bool,
    /// Those of the user's own config file.
    pub repositories: Vec<ConfiguredRepository>,
    /// Folders of plug-ins that the user's own config names. They may be declared when `untrusted`.
    pub trusted_addresses: Vec<String>,
    /// `-s`: replaces `~/.m2/settings.xml`.
    pub settings: Option<PathBuf>,
    /// `-gs`: replaces the installed Maven's.
    pub global_settings: Option<PathBuf>,
    /// `-P`, for the profiles of the settings.
    pub profiles: Vec<String>,
    /// `-D`. When `untrusted`, these must not come from the project.
    pub properties: BTreeMap<String, String>,
    /// The environment: the fetcher reads no other. See [`Options::process_environment`].
    pub environment: BTreeMap<String, String>,
    pub patience: Patience,
    pub progress: Option<Listener>,
}

type Listener = Arc<dyn Fn(Progress) + Send + Sync>;

/// A repository in the user's config file. The id `central` replaces Maven Central.
#[derive(Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConfiguredRepository {
    pub id: String,
    pub url: String,
    pub username: Option<String>,
    pub password: Option<String>,
    /// A bearer token, or a whole `Authorization` value such as `Basic …`.
    pub token: Option<String>,
    pub releases: Option<bool>,
    pub snapshots: Option<bool>,
}

impl std::fmt::Debug for ConfiguredRepository {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("ConfiguredRepository").field("id", &self.id).finish_non_exhaustive()
    }
}

/// How long to bear with a server.
#[derive(Clone, Copy, Debug)]
pub struct Patience {
    pub attempts: u32,
    /// The pause before the second attempt. Each further one doubles it.
    pub first_pause: Duration,
    /// The same for a server that says that it is busy. Each further attempt adds it again.
    pub busy_pause: Duration,
    /// The most that a `Retry-After` is waited for.
    pub longest_pause: Duration,
    /// Silence after which an attempt is given up, as the connection may be dead.
    pub stall: Duration,
    /// The same for the attempt after that, which is the last: a server may be fetching the file.
    pub longest_stall: Duration,
}

impl Default for Patience {
    fn default() -> Self {
        Self {
            attempts: 4,
            first_pause: Duration::from_millis(250),
            busy_pause: Duration::from_secs(5),
            longest_pause: Duration::from_secs(300),
            stall: Duration::from_secs(20),
            longest_stall: Duration::from_secs(1800),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Progress {
    Downloading {
        url: String,
    },
    Downloaded {
        url: String,
        bytes: u64,
    },
    Retrying {
        url: String,
        problem: String,
        pause: Duration,
    },
    /// Something that the user should be told. Each text comes once.
    Warning(String),
}

impl Options {
    /// This process's variables, without those that are not Unicode.
    pub fn process_environment() -> BTreeMap<String, String> {
        std::env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
            .collect()
    }

    pub(crate) fn variable(&self, name: &str) -> Option<&str> {
        self.environment.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    pub(crate) fn property(&self, name: &str) -> Option<&str> {
        self.properties.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// A setting that has a `-D` name and a variable, and which of the two gave it.
    pub(crate) fn setting<'a>(
        &'a self,
        property: &'a str,
        variable: &'a str,
    ) -> Option<(&'a str, &'a str)> {
        let from_property = self.property(property).map(|value| (property, value));
        from_property.or_else(|| self.variable(variable).map(|value| (variable, value)))
    }

    pub(crate) fn home(&self) -> Option<PathBuf> {
        self.variable("HOME").or_else(|| self.variable("USERPROFILE")).map(PathBuf::from)
    }

    /// The real files of each program of that name. A relative entry of the PATH does not count,
    /// as it would let the project supply one of its own.
    pub(crate) fn on_path(&self, program: &str) -> impl Iterator<Item = PathBuf> {
        let folders = std::env::split_paths(self.variable("PATH").unwrap_or_default());
        let files = folders.filter(|folder| folder.is_absolute()).map(move |it| it.join(program));
        files.filter(|file| file.is_file()).filter_map(|file| file.canonicalize().ok())
    }

    /// A file in a trusted project's `.mvn`.
    pub(crate) fn maven_file(&self, name: &str) -> Option<String> {
        let folder = self.maven_folder.as_ref().filter(|_| !self.untrusted)?;
        Some(String::from_utf8_lossy(&std::fs::read(folder.join(name)).ok()?).into_owned())
    }

    pub(crate) fn report(&self, progress: Progress) {
        if let Some(listener) = &self.progress {
            listener(progress);
        }
    }
}
