//! One command's view of a project: the flags and both configuration files, made into the
//! engine's options.

mod consent;
mod toolchains;

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
    sync::Arc,
};

use jhost_engine::{Aim, Diagnostic, Error, Options, Origin, Root, Secrets};
use jhost_fetch::ChecksumPolicy;
use jhost_remote::{Address, Settings};
use jhost_tools::Mode;

pub use self::consent::request;
use crate::{
    cli::{self, Flags, Switch, flag},
    config::{self, Config, ConfigFile},
    exit::Result,
};

const AFFECTED: &str = "affected";
/// Credentials are for the fetcher alone. A plug-in that signs by itself may be granted those for that.
const SECRETS: Secrets = Secrets {
    hidden: &["MAVEN_REPOSITORY_TOKEN", "JENESIS_REPOSITORY_TOKEN"],
    by_name_only: &jhost_fetch::SIGNING_VARIABLES,
};

pub struct Invocation {
    pub flags: Flags,
    pub options: Options,
    /// The project's file, then the user's.
    pub files: Arc<[ConfigFile; 2]>,
    pub warnings: Vec<Diagnostic>,
}

impl Invocation {
    pub fn new(mut flags: Flags) -> Result<Self> {
        let root = root(&flags)?;
        let home = config::home()?;
        let user = ConfigFile::of_user().map_err(Error::configuration)?;
        let mode = mode(&flags, &user)?;
        let untrusted = mode == Mode::Untrusted;
        if untrusted && home.starts_with(&root) {
            let error = Diagnostic::error("the cache folder is inside the untrusted project");
            return Err(Error::usage(error.hint("set JHOST_CACHE to a folder outside it")));
        }
        let project = ConfigFile::of_project(&root, untrusted).map_err(Error::configuration)?;
        let mut warnings = flags.complete(&root, untrusted)?;
        let mut config = Config::combine(&user, &project, mode)?;
        warnings.append(&mut config.warnings);
        config.sandbox.environment.extend(flags.env.iter().cloned());
        config.sandbox.limits.time = flags.timeout.or(config.sandbox.limits.time);

        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let fetch = jhost_fetch::Options {
            cache: home.clone(),
            project_root: Some(root.clone()),
            maven_folder: Some(root.join(flags.base()).join(".mvn")),
            offline: flags.offline,
            update: flags.update,
            keep_snapshots: flags.maven.no_snapshot_updates,
            checksums: match (flags.maven.strict_checksums, flags.maven.lax_checksums) {
                (true, _) => Some(ChecksumPolicy::Fail),
                (false, is_lax) => is_lax.then_some(ChecksumPolicy::Warn),
            },
            untrusted,
            repositories: config.repositories,
            trusted_addresses: user.plugin_addresses(),
            settings: flags.settings.clone(),
            global_settings: flags.maven.global_settings.clone(),
            profiles: flags.profiles.clone(),
            properties: if untrusted { &flags.user_properties } else { &flags.properties }.clone(),
            environment: jhost_fetch::Options::process_environment(),
            ..Default::default()
        };
        let mut values = values(&flags, untrusted, cores);
        values.extend(toolchains::declare(&flags, &fetch, &mut config.toolchains)?);
        let checkout =
            (!untrusted).then(|| ("checkout".to_owned(), vec![root.display().to_string()]));
        let options = Options {
            jobs: flags.jobs.map_or(cores, usize::from),
            keep_going: flags.keep_going,
            untrusted,
            verify_incremental: flags.verify_incremental,
            aim: Aim::Build,
            root_module: Root {
                task: "project:root".to_owned(),
                config: config.for_plugins,
                modules: "build",
            },
            plugins: config.plugins,
            secrets: SECRETS,
            values,
            incidental_values: checkout.into_iter().collect(),
            properties: without_secrets(&flags.properties),
            preferences: preferences(&flags),
            debug_port: flags.debug,
            limits: config.limits,
            fetch,
            remote: remote(config.remote, &flags, untrusted, &mut warnings)?,
            sandbox: config.sandbox,
            toolchains: config.toolchains,
            keep_workers: !flags.no_workers,
            logs: logs(&flags, &root),
            target: flags.target.clone(),
            cancel: Arc::default(),
            root,
            home,
        };
        Ok(Self { flags, options, files: Arc::new([project, user]), warnings })
    }

    /// Tells plug-ins of the phases and goals that were typed, and returns the selectors.
    pub fn select(&mut self, typed: &[String]) -> Vec<String> {
        if typed.iter().any(|word| cli::releases(word)) && self.options.preferences.remove(AFFECTED)
        {
            let message = "a release needs every test, so --affected leaves none out";
            self.warnings.push(Diagnostic::note(message));
        }
        let tasks = Flags::tasks(typed).into_iter().filter(|(_, values)| !values.is_empty());
        tasks.for_each(|(name, values)| self.set(name, values));
        if ["goal", "pinning"].iter().any(|name| self.options.values.contains_key(*name)) {
            let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
            // No two commands share it, so a task that asks for it always runs.
            let unique = format!("{now}-{}", std::process::id());
            self.options.incidental_values.insert("invocation".to_owned(), vec![unique]);
        }
        if self.flags.quiet && self.options.values.contains_key("goal") {
            self.set("quiet", flag(true));
        }
        let check = self.flags.filter_check(typed).filter(|_| self.has_stock_root());
        self.flags.selectors(typed).into_iter().chain(check).collect()
    }

    /// Whether the graph has the steps that the host knows by name.
    pub fn has_stock_root(&self) -> bool {
        let Options { plugins, root_module, .. } = &self.options;
        let root = root_module.task.split_once(':').and_then(|(plugin, _)| plugins.get(plugin));
        root.is_some_and(|it| matches!(it.origin, Origin::Embedded { .. }))
    }

    /// Sets what plug-ins get from `options.values`.
    pub fn set(&mut self, name: &str, values: impl IntoIterator<Item = String>) {
        self.options.values.insert(name.to_owned(), values.into_iter().collect());
    }
}

pub fn root(flags: &Flags) -> Result<PathBuf> {
    let folder = flags.directory.clone().unwrap_or_else(|| ".".into());
    let root = folder.canonicalize().ok().filter(|root| root.is_dir());
    root.ok_or_else(|| Error::usage(format!("there is no folder `{}`", folder.display())))
}

pub fn is_untrusted(flags: &Flags) -> Result<bool> {
    Ok(mode(flags, &ConfigFile::of_user().map_err(Error::configuration)?)? == Mode::Untrusted)
}

fn mode(flags: &Flags, user: &ConfigFile) -> Result<Mode> {
    let by_default = user.host.untrusted == Some(true) || user.host.sandbox.mode == Mode::Untrusted;
    match (flags.untrusted || (by_default && !flags.trusted), flags.sandbox) {
        (true, Some(Switch::Off)) => {
            let error =
                Diagnostic::error("an untrusted project cannot be built with the sandbox off");
            Err(Error::usage(error.hint("drop --sandbox=off, or say --trusted if you do trust it")))
        }
        (true, _) => Ok(Mode::Untrusted),
        (false, Some(Switch::Off)) => Ok(Mode::Off),
        (false, None) if user.host.sandbox.mode == Mode::Off => Ok(Mode::Off),
        (false, _) => Ok(Mode::Default),
    }
}

/// Adds the flags to the configuration. What an untrusted build makes never leaves this machine.
fn remote(
    mut remote: Settings,
    flags: &Flags,
    untrusted: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Settings> {
    let here = std::env::current_dir()?;
    let typed = |address: &Option<Address>| address.clone().map(|address| address.anchored(&here));
    remote.cache = typed(&flags.remote_cache).or(remote.cache);
    remote.exec = typed(&flags.remote_exec).or(remote.exec);
    remote.read_only |= flags.remote_read_only || untrusted;
    if let Some(Address::Folder(folder)) = &remote.exec {
        let error =
            Diagnostic::error(format!("the folder {} cannot run anything", folder.display()));
        return Err(Error::usage(error.hint("remote execution needs grpc://, grpcs:// or unix:")));
    }
    if untrusted && remote.exec.take().is_some() {
        warnings
            .push(Diagnostic::warning("an untrusted project is not sent to the remote executor"));
    }
    let is_on_network = |address: &Address| matches!(address, Address::Grpc { .. });
    remote.cache.take_if(|address| flags.offline && is_on_network(address));
    remote.exec.take_if(|address| flags.offline && is_on_network(address));
    Ok(remote)
}

/// Credentials are for the fetcher alone.
fn without_secrets(properties: &BTreeMap<String, String>) -> BTreeMap<String, String> {
    let mut properties = properties.clone();
    for name in ["jenesis.maven.token", "jenesis.module.token", jhost_fetch::PASSPHRASE_PROPERTY] {
        properties.remove(name);
    }
    properties
}

fn preferences(flags: &Flags) -> BTreeSet<&'static str> {
    let all = [
        (AFFECTED, flags.affected),
        ("watch", flags.watch),
        ("stop-at-failure", flags.stop_at_failure),
    ];
    all.into_iter().filter_map(|(name, is_set)| is_set.then_some(name)).collect()
}

fn values(flags: &Flags, untrusted: bool, cores: usize) -> BTreeMap<String, Vec<String>> {
    let kernel = std::fs::read_to_string("/proc/sys/kernel/osrelease").ok();
    let values = [
        ("test", flags.test.clone()),
        ("skip-tests", flag(flags.skip_tests || cli::defines_skip_tests(flags))),
        ("skip-by-property", flag(!flags.skip_tests && cli::defines_skip_tests(flags))),
        ("profile", flags.profiles.clone()),
        ("layout", flags.layout.iter().cloned().collect()),
        ("variant", flags.variant.clone()),
        ("role", flags.role.clone()),
        ("strict-pins", flag(flags.strict_pins)),
        ("untrusted", flag(untrusted)),
        ("offline", flag(flags.offline)),
        ("os", vec![std::env::consts::OS.to_owned()]),
        ("arch", vec![std::env::consts::ARCH.to_owned()]),
        ("os-version", kernel.iter().map(|release| release.trim().to_owned()).collect()),
        ("cores", vec![cores.to_string()]),
    ];
    // Left out unless given, so that other commands stay the same as before.
    let rare = [
        ("no-maven-plugins", flag(flags.no_maven_plugins)),
        ("coverage", flag(flags.coverage)),
        (
            "pom",
            flags.reactor.iter().map(|it| it.top.clone()).filter(|it| it != cli::POM).collect(),
        ),
        (
            "maven-base",
            Some(flags.base().to_owned()).into_iter().filter(|it| !it.is_empty()).collect(),
        ),
        // Like every variable, these are hidden from an untrusted project.
        ("maven-opts", if untrusted { Vec::new() } else { cli::maven_opts() }),
        ("jvm-variables", if untrusted { Vec::new() } else { cli::jvm_variables() }),
        ("projects", flags.modules()),
        ("also-make", flag(flags.also_make && !flags.projects.is_empty())),
    ];
    let port = || flags.debug.iter().map(u16::to_string).collect();
    let rare = rare.into_iter().chain(flags.debugged.iter().map(|option| (*option, port())));
    let rare = rare.filter(|(_, values)| !values.is_empty());
    values.into_iter().chain(rare).map(|(name, values)| (name.to_owned(), values)).collect()
}

/// The files in the project's folder that receive this command's output.
fn logs(flags: &Flags, root: &Path) -> Vec<PathBuf> {
    let in_real_folder = |file: &PathBuf| {
        let file = std::path::absolute(file).ok()?;
        Some(file.parent()?.canonicalize().ok()?.join(file.file_name()?))
    };
    let streams = ["/proc/self/fd/1", "/proc/self/fd/2"]
        .into_iter()
        .filter_map(|fd| std::fs::read_link(fd).ok());
    let files = flags.events.iter().filter_map(in_real_folder).chain(streams);
    let mut logs: Vec<_> = files.filter(|file| file.parent() == Some(root)).collect();
    logs.dedup();
    logs
}
