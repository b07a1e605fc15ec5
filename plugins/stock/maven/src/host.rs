//! The [`World`] as the host shows it.

use jhost_pom::{Answer, Error, Settings, Source, Wanted, paths};
use jhost_resolver::{Host, Range, Remote, Version};
use jhost_sdk::{EntryKind, fetch, options, project};

use crate::{layout::World, portable::BUILD_TIME};

pub struct Live<'a> {
    pub remote: Remote<'a>,
    host: &'a dyn Host,
}

impl<'a> Live<'a> {
    pub fn new(host: &'a dyn Host) -> Self {
        Self { remote: Remote::new(host), host }
    }
}

impl Source for Live<'_> {
    fn pom(&self, wanted: Wanted<'_>) -> Result<Answer, String> {
        self.remote.pom(wanted)
    }

    fn user_property(&self, name: &str) -> Option<String> {
        self.host.user_property(name)
    }

    fn system_property(&self, name: &str) -> Option<String> {
        match name {
            "maven.build.timestamp" | "build.timestamp" => Some(BUILD_TIME.to_owned()),
            "user.name" => {
                self.system_property("env.USER").or_else(|| self.system_property("env.USERNAME"))
            }
            _ => self.host.system_property(name),
        }
    }

    fn file(&self, path: &str) -> Result<Option<Vec<u8>>, String> {
        let read = || match project::kind(path)? {
            Some(EntryKind::File) => project::read(path),
            _ => Ok(None),
        };
        read().map_err(|error| {
            error.into_diagnostic().map(|reason| reason.to_string()).unwrap_or_default()
        })
    }

    fn exists(&self, path: &str) -> bool {
        !path.starts_with(paths::JAVA_HOME) && project::kind(path).is_ok_and(|kind| kind.is_some())
    }

    fn in_range(&self, range: &str, version: &str) -> bool {
        range.parse::<Range>().is_ok_and(|range| range.contains(&Version::new(version)))
    }
}

impl World for Live<'_> {
    fn fetch_pending(&self) {
        self.remote.fetch_pending();
    }

    fn settings(&self) -> Result<Settings, Error> {
        jhost_pom::read_settings(&fetch::settings_profiles())
    }

    fn user_properties(&self, prefix: &str) -> Vec<(String, String)> {
        options::properties(prefix)
    }

    fn options(&self, name: &str) -> Vec<String> {
        options::values(name)
    }
}
