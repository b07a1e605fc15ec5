//! `jhost.toml` and the user's own file of the same form, and how the two combine.

mod file;
mod plugins;
// The SDK must stand alone, so the host takes this file from it rather than a crate from both.
#[path = "../../../sdk/rust/src/mismatch.rs"]
mod mismatch;

use std::{collections::BTreeMap, path::PathBuf};

pub use file::{ConfigFile, explain};
use jhost_engine::{Diagnostic, Error, Plugin, PluginLimits};
use jhost_fetch::ConfiguredRepository;
use jhost_tools::{Mode, Policy};
pub use plugins::is_stock;

use crate::exit::Result;

pub const PROJECT_FILE: &str = "jhost.toml";

/// What is in force, from both files.
pub struct Config {
    pub sandbox: Policy,
    pub limits: PluginLimits,
    pub toolchains: BTreeMap<String, PathBuf>,
    pub repositories: Vec<ConfiguredRepository>,
    pub remote: jhost_remote::Settings,
    pub plugins: BTreeMap<String, Plugin>,
    /// The tables that are left to plug-ins, as JSON.
    pub for_plugins: String,
    pub warnings: Vec<Diagnostic>,
}

/// The root module's configuration.
#[derive(serde::Serialize)]
struct ForPlugins {
    #[serde(flatten)]
    tables: toml::Table,
    plugins: serde_json::Value,
}

impl Config {
    pub fn combine(user: &ConfigFile, project: &ConfigFile, mode: Mode) -> Result<Self> {
        let untrusted = mode == Mode::Untrusted;
        let mut warnings = Vec::new();
        let mut sandbox = Policy { mode, ..user.host.sandbox.clone() };
        warnings.extend(
            sandbox
                .widen(project.host.sandbox.clone())
                .map(|text| project.warning("sandbox", text)),
        );
        if project.host.untrusted.is_some() {
            return Err(Error::configuration(
                project.error("untrusted", "only your own configuration decides what is trusted"),
            ));
        }
        let mut repositories = user.host.repositories.clone();
        let has_secret = |it: &ConfiguredRepository| it.password.is_some() || it.token.is_some();
        if project.host.repositories.iter().any(has_secret) {
            let hint = "declare this repository in your own configuration instead".to_owned();
            return Err(Error::configuration(
                project
                    .error("repositories", "a project's file may hold no credentials")
                    .hint(hint),
            ));
        }
        let (mut toolchains, mut limits) = (BTreeMap::new(), user.host.limits);
        if untrusted {
            let asks = [
                ("repositories", !project.host.repositories.is_empty()),
                ("toolchains", !project.host.toolchains.is_empty()),
                ("limits", project.host.limits.is_some()),
                ("remote", project.host.remote.is_some()),
            ];
            let ignored = asks.into_iter().filter(|(_, is_set)| *is_set).map(|(key, _)| key);
            warnings.extend(ignored.map(|key| {
                project.warning(
                    key,
                    format!("the project is untrusted, so its `{key}` setting is ignored"),
                )
            }));
        } else {
            let is_new = |it: &&ConfiguredRepository| {
                user.host.repositories.iter().all(|own| own.id != it.id)
            };
            repositories.extend(project.host.repositories.iter().filter(is_new).cloned());
            toolchains.extend(project.toolchains());
            limits = limits.or(project.host.limits);
        }
        toolchains.extend(user.toolchains());

        if project.host.remote.as_ref().is_some_and(jhost_remote::Settings::has_credentials) {
            let hint = "put the whole [remote] table in your own configuration".to_owned();
            return Err(Error::configuration(
                project.error("remote", "a project's file may hold no credentials").hint(hint),
            ));
        }
        if project.host.cache.is_some() {
            return Err(Error::configuration(project.error(
                "cache",
                "the cache is shared by all projects; set this in your own configuration",
            )));
        }
        // One table or the other, whole: the user's token must not go to an address of the project's.
        let remote =
            user.remote().or_else(|| project.remote().filter(|_| !untrusted)).unwrap_or_default();

        let mut tables = user.for_plugins.clone();
        tables.extend(project.for_plugins.clone());
        let (plugins, described) = plugins::declared(user, project, &sandbox, &mut warnings)?;
        let for_plugins = ForPlugins { tables, plugins: described };
        let for_plugins = serde_json::to_string(&for_plugins).map_err(Error::failure)?;
        Ok(Self {
            sandbox,
            limits: limits.unwrap_or_default(),
            toolchains,
            repositories,
            remote,
            plugins,
            for_plugins,
            warnings,
        })
    }
}

/// The per-user folder: the store, compiled plug-ins, downloads and workers.
pub fn home() -> Result<PathBuf> {
    let platform = match std::env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => variable("HOME").map(|home| home.join("Library/Caches")),
        _ => variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache"))),
    };
    let home = variable("JHOST_CACHE").or_else(|| Some(platform?.join("jhost")));
    let home = home.ok_or_else(|| {
        Error::configuration("there is no home folder; set JHOST_CACHE to a folder for the cache")
    })?;
    if !home.is_dir() {
        let mut builder = std::fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(&home).map_err(|error| {
            let message = format!("cannot create the cache folder {}: {error}", home.display());
            Error::configuration(
                Diagnostic::error(message).hint("set JHOST_CACHE to a folder that you can write"),
            )
        })?;
    }
    Ok(fs_err::canonicalize(home)?)
}

/// Where the user's own configuration is, or would be.
pub fn user_file() -> Option<PathBuf> {
    let folder = variable("XDG_CONFIG_HOME")
        .or_else(|| variable("APPDATA"))
        .or_else(|| Some(variable("HOME")?.join(".config")));
    variable("JHOST_CONFIG").or_else(|| Some(folder?.join("jhost/config.toml")))
}

fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}
