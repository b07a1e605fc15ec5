//! From the repository that a request names to the endpoints that are really asked.
//!
//! All policy lives here: overrides, mirrors, who gets which credentials, and what an untrusted
//! project may choose.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::OnceLock;

use url::Url;

use crate::maven_home::{MavenHome, wrappers_repository};
use crate::mirror::{self, Mirror};
use crate::repository::{Credentials, Repository, is_external};
use crate::rules::Rules;
use crate::settings::Settings;
use crate::{ConfiguredRepository, Error, Options, RepositoryPolicy, Source};

const CENTRAL: &str = "central";
/// The ids of declared addresses that are no Maven repositories, so that nothing stands in for them.
pub const PLAIN_FOLDERS: [&str; 2] = ["module-list", "plugin"];
/// How plug-ins spell the project's root.
pub const PROJECT_ROOT: &str = "${work}/project";

#[derive(Clone)]
pub enum Endpoint {
    /// The local Maven or module repository.
    Local(PathBuf),
    Repository(Repository),
    /// Nothing is asked, for this reason.
    Closed(String),
    /// Like `Closed`, against the project's wish.
    Refused(String),
}

impl Endpoint {
    /// A mirror follows the rules of the repository that it stands in for.
    fn with_rules(self, rules: Rules) -> Self {
        match self {
            Self::Repository(repository) => Self::Repository(Repository { rules, ..repository }),
            other => other,
        }
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Local(folder) => write!(formatter, "{}", folder.display()),
            Self::Repository(Repository { url, credentials, .. }) if credentials.is_empty() => {
                write!(formatter, "{url}")
            }
            Self::Repository(Repository { url, .. }) => {
                write!(formatter, "{url} (with credentials)")
            }
            Self::Closed(reason) | Self::Refused(reason) => formatter.write_str(reason),
        }
    }
}

pub struct Routes {
    pub settings: Settings,
    maven: Option<MavenHome>,
    mirrors: Vec<Mirror>,
    /// In search order. The last is `central`, which has no endpoint until it is needed.
    known: Vec<(RepositoryPolicy, Option<Endpoint>)>,
    /// The plug-in repositories of the settings. Only Maven's own resolution of plug-ins names them.
    for_plugins: BTreeMap<String, Endpoint>,
    /// `MAVEN_REPOSITORY_URI` is set, and stands in for every repository.
    overridden: bool,
    central: OnceLock<Option<String>>,
    /// What stands for `central` where no Maven is installed.
    wrappers: Option<String>,
    /// If the settings define `central`: the ids of the user's repositories that come before it.
    before_central: Option<Vec<String>>,
    modules: Vec<Repository>,
    local: Option<PathBuf>,
    modules_local: Option<PathBuf>,
}

impl Routes {
    pub fn new(options: &Options) -> Result<Self, Error> {
        let maven = MavenHome::find(options);
        let settings = Settings::read(options, maven.as_ref())?;
        let folder = |property, variable| {
            options.setting(property, variable).map(|(_, folder)| PathBuf::from(folder))
        };
        let local = options.property("maven.repo.local").map(PathBuf::from);
        let local = local
            .or_else(|| folder("jenesis.maven.local", "MAVEN_REPOSITORY_LOCAL"))
            .or_else(|| options.jvm_property("maven.repo.local").map(PathBuf::from))
            .or_else(|| settings.local_repository());
        let modules_local = folder("jenesis.module.local", "JENESIS_REPOSITORY_LOCAL");
        let or_at_home = |folder: Option<PathBuf>, default| {
            std::path::absolute(folder.or_else(|| Some(options.home()?.join(default)))?).ok()
        };
        let overrides = from_variables(options, "jenesis.maven", "MAVEN_REPOSITORY")?;
        let mut routes = Self {
            mirrors: settings.mirrors(),
            known: Vec::new(),
            for_plugins: BTreeMap::new(),
            overridden: !overrides.is_empty(),
            central: OnceLock::new(),
            wrappers: maven.is_none().then(|| wrappers_repository(options)).flatten(),
            before_central: None,
            modules: from_variables(options, "jenesis.module", "JENESIS_REPOSITORY")?,
            local: or_at_home(local, ".m2/repository"),
            modules_local: or_at_home(modules_local, ".jenesis"),
            settings,
            maven,
        };
        if routes.overridden {
            routes.add_overrides(overrides);
        } else {
            routes.add_users_repositories(options)?;
        }
        Ok(routes)
    }

    fn add_overrides(&mut self, overrides: Vec<Repository>) {
        let count = overrides.len();
        for (repository, number) in overrides.into_iter().zip(1..) {
            let id =
                if number == count { CENTRAL.to_owned() } else { format!("repository-{number}") };
            self.add(
                RepositoryPolicy { id, releases: true, snapshots: true },
                Some(Endpoint::Repository(repository)),
            );
        }
    }

    fn add_users_repositories(&mut self, options: &Options) -> Result<(), Error> {
        for configured in &options.repositories {
            let ConfiguredRepository { id, url, releases, snapshots, .. } = configured;
            let credentials = configured_credentials(configured)
                .or_else(|| self.credentials_for_declared(id, url, options));
            let policy = RepositoryPolicy {
                id: id.clone(),
                releases: releases.unwrap_or(true),
                snapshots: snapshots.unwrap_or(true),
            };
            self.add(policy, Some(Endpoint::Repository(Repository::new(id, url, credentials)?)));
        }
        for (policy, url, rules) in self.settings.repositories(options) {
            if policy.id == CENTRAL && self.known.iter().all(|(known, _)| known.id != CENTRAL) {
                self.before_central =
                    Some(self.known.iter().map(|(it, _)| it.id.clone()).collect());
            }
            let endpoint = self.of_settings(&policy.id, &url, options)?;
            self.add(policy, Some(endpoint.with_rules(rules)));
        }
        for (alias, element) in self.settings.plugin_repositories().filter(|_| !options.untrusted) {
            let [id, url] = ["id", "url"].map(|name| element.value(name).unwrap_or_default());
            // Its profile may be inactive, so a fault counts only once it is asked.
            let endpoint = self
                .of_settings(id, url, options)
                .unwrap_or_else(|error| Endpoint::Refused(error.to_string()));
            self.for_plugins.insert(alias, endpoint.with_rules(Rules::of_element(element)));
        }
        self.add(
            RepositoryPolicy { id: CENTRAL.into(), releases: true, snapshots: false },
            self.mirrored(CENTRAL, None, options)?,
        );
        self.known.sort_by_key(|(policy, _)| policy.id == CENTRAL);
        Ok(())
    }

    fn of_settings(&self, id: &str, url: &str, options: &Options) -> Result<Endpoint, Error> {
        let direct = || {
            Repository::new(id, url, self.settings.credentials(id, options))
                .map_or_else(|error| Endpoint::Refused(error.to_string()), Endpoint::Repository)
        };
        Ok(self.mirrored(id, Url::parse(url).ok().as_ref(), options)?.unwrap_or_else(direct))
    }

    /// The first definition of an id counts.
    fn add(&mut self, policy: RepositoryPolicy, endpoint: Option<Endpoint>) {
        if self.known.iter().all(|(known, _)| known.id != policy.id) {
            self.known.push((policy, endpoint));
        }
    }

    pub fn policies(&self) -> Vec<RepositoryPolicy> {
        self.known.iter().map(|(policy, _)| policy.clone()).collect()
    }

    /// Plug-ins name `central` after the project's repositories. One of the settings comes before them.
    pub fn in_order<'a>(&self, sources: &'a [Source]) -> Vec<&'a Source> {
        let mut sources = Vec::from_iter(sources);
        if let Some(before) = &self.before_central {
            let is_early = |id: &String| before.contains(id) || self.local_folder(id).is_some();
            sources.sort_by_key(|it| (!is_early(&it.id), it.id != CENTRAL));
        }
        sources
    }

    pub fn local_folder(&self, id: &str) -> Option<&PathBuf> {
        match id {
            "local" => self.local.as_ref(),
            "modules-local" => self.modules_local.as_ref(),
            _ => None,
        }
    }

    pub fn endpoints(&self, source: &Source, options: &Options) -> Result<Vec<Endpoint>, Error> {
        match (source.id.as_str(), &source.url) {
            (id, Some(_)) if self.overridden && !PLAIN_FOLDERS.contains(&id) => {
                Ok(self.known.iter().filter_map(|(_, endpoint)| endpoint.clone()).collect())
            }
            (id, _) if let Some(endpoint) = self.for_plugins.get(id) => Ok(vec![endpoint.clone()]),
            (id, Some(url)) => Ok(vec![self.declared(id, url, options)?]),
            (id @ ("local" | "modules-local"), None) => {
                Ok(self.local_folder(id).cloned().map(Endpoint::Local).into_iter().collect())
            }
            ("modules", None) if self.modules.is_empty() => Ok(vec![Endpoint::Closed(
                "no remote module repository: JENESIS_REPOSITORY_URI is not set".into(),
            )]),
            ("modules", None) => {
                Ok(self.modules.iter().cloned().map(Endpoint::Repository).collect())
            }
            (id, None) => Ok(vec![self.named(id, options)?]),
        }
    }

    fn named(&self, id: &str, options: &Options) -> Result<Endpoint, Error> {
        match self.known.iter().find(|(policy, _)| policy.id == id) {
            Some((_, Some(endpoint))) => Ok(endpoint.clone()),
            Some((_, None)) => {
                let url = self
                    .central
                    .get_or_init(|| self.maven.as_ref()?.central())
                    .as_ref()
                    .or(self.wrappers.as_ref())
                    .ok_or(Error::NoRepository)?;
                Repository::new(CENTRAL, url, self.settings.credentials(CENTRAL, options))
                    .map(Endpoint::Repository)
            }
            None => Ok(Endpoint::Closed(format!("`{id}`, which is not one of your repositories"))),
        }
    }

    fn declared(&self, id: &str, address: &str, options: &Options) -> Result<Endpoint, Error> {
        if PLAIN_FOLDERS.contains(&id) && options.trusted_addresses.iter().any(|own| own == address)
        {
            return Repository::new(id, address, None).map(Endpoint::Repository);
        }
        // The user's definition of an id beats the project's, so an id cannot redirect credentials.
        let is_users = self
            .known
            .iter()
            .any(|(policy, endpoint)| policy.id == id && (endpoint.is_some() || options.untrusted));
        if is_users {
            let endpoint = self.named(id, options)?;
            // Then the user has only a mirror of it, and the rules are still the project's.
            let is_mirrored = id == CENTRAL && self.before_central.is_none() && !options.untrusted;
            return Ok(if is_mirrored {
                endpoint.with_rules(Rules::of_address(address))
            } else {
                endpoint
            });
        }
        if options.untrusted {
            return Ok(Endpoint::Refused(format!(
                "the repository `{id}` is not used: an untrusted project cannot choose one"
            )));
        }
        let address = with_project_root(address, options);
        let rules = Rules::of_address(&address);
        if !PLAIN_FOLDERS.contains(&id)
            && let Some(endpoint) =
                self.mirrored(id, Url::parse(&address).ok().as_ref(), options)?
        {
            return Ok(endpoint.with_rules(rules));
        }
        Ok(
            match Repository::new(
                id,
                &address,
                self.credentials_for_declared(id, &address, options),
            ) {
                Err(error) => Endpoint::Refused(error.to_string()),
                Ok(Repository { url, .. }) if is_insecure(&url, options) => {
                    Endpoint::Refused(format!(
                        "the repository `{id}` ({url}) is not used: plain HTTP needs a mirror, or an entry in your own config"
                    ))
                }
                Ok(repository) => Endpoint::Repository(repository).with_rules(rules),
            },
        )
    }

    /// A repository to deploy to. As in Maven, no mirror stands in for it.
    pub fn destination(
        &self,
        id: &str,
        address: &str,
        options: &Options,
    ) -> Result<Repository, Error> {
        let address = match address.trim().strip_prefix("file:") {
            Some(path) if !path.starts_with(['/', '$']) => format!("file:{PROJECT_ROOT}/{path}"),
            _ => address.to_owned(),
        };
        let address = with_project_root(&address, options);
        let is_meant =
            |it: &&ConfiguredRepository| it.id == id && origin(&it.url) == origin(&address);
        let credentials = (options.repositories.iter().filter(is_meant))
            .find_map(configured_credentials)
            .or_else(|| self.credentials_for_declared(id, &address, options));
        Repository::new(id, &address, credentials)
    }

    /// A `<server>` whose id the settings tie to an address of their own serves only that address.
    fn credentials_for_declared(
        &self,
        id: &str,
        address: &str,
        options: &Options,
    ) -> Option<Credentials> {
        let mirrors =
            self.mirrors.iter().filter(|mirror| mirror.id == id).map(|mirror| mirror.url.as_str());
        let mut addresses = mirrors.chain(self.settings.addresses_of(id)).peekable();
        let is_meant =
            addresses.peek().is_none() || addresses.any(|own| origin(own) == origin(address));
        self.settings.credentials(id, options).filter(|_| is_meant)
    }

    fn mirrored(
        &self,
        id: &str,
        url: Option<&Url>,
        options: &Options,
    ) -> Result<Option<Endpoint>, Error> {
        let Some(mirror) = mirror::select(&self.mirrors, id, url) else { return Ok(None) };
        Ok(Some(if mirror.blocked {
            Endpoint::Refused(format!(
                "the repository `{id}` is not used: the mirror `{}` of settings.xml blocks it",
                mirror.id
            ))
        } else {
            Endpoint::Repository(Repository::new(
                &mirror.id,
                &mirror.url,
                self.settings.credentials(&mirror.id, options),
            )?)
        }))
    }

    /// All that decides where a request goes, without credentials.
    pub fn summary(&self) -> String {
        let address = |endpoint: &Option<Endpoint>| match endpoint {
            Some(Endpoint::Repository(Repository { url, rules, .. })) => format!("{url} {rules:?}"),
            Some(_) => String::new(),
            None => format!("{:?}", self.maven.as_ref().map(MavenHome::folder)),
        };
        let public = |url: &str| {
            Repository::new("", url, None).ok().map(|repository| repository.url.to_string())
        };
        let for_plugins = self.for_plugins.values().map(|it| address(&Some(it.clone())));
        let known: Vec<_> =
            self.known.iter().map(|(policy, endpoint)| (policy, address(endpoint))).collect();
        let mirrors: Vec<_> = self
            .mirrors
            .iter()
            .map(|mirror| (&mirror.mirror_of, public(&mirror.url), mirror.blocked))
            .collect();
        let modules: Vec<_> =
            self.modules.iter().map(|repository| repository.url.as_str()).collect();
        let central = (self.wrappers.as_deref().map(public), &self.before_central);
        let all =
            (known, central, mirrors, modules, self.overridden, &self.local, &self.modules_local);
        format!("{all:?}{}", String::from_iter(for_plugins))
    }
}

fn origin(address: &str) -> Option<url::Origin> {
    Url::parse(address).ok().map(|url| url.origin())
}

fn is_insecure(url: &Url, options: &Options) -> bool {
    url.scheme() == "http"
        && is_external(url)
        && options.property("jenesis.repository.insecure") != Some("true")
}

/// Expands `file:${work}/project/…`, with any number of slashes after the colon.
fn with_project_root(address: &str, options: &Options) -> String {
    let expand = || {
        let rest = address
            .trim()
            .strip_prefix("file:")?
            .trim_start_matches('/')
            .strip_prefix(PROJECT_ROOT)?;
        let root = Url::from_directory_path(options.project_root.as_ref()?).ok()?;
        Some(format!("{root}{}", rest.trim_start_matches('/')))
    };
    expand().unwrap_or_else(|| address.to_owned())
}

fn configured_credentials(repository: &ConfiguredRepository) -> Option<Credentials> {
    let login = || {
        Some(Credentials::basic(
            repository.username.as_ref()?,
            repository.password.as_deref().unwrap_or_default(),
        ))
    };
    repository.token.as_deref().map(Credentials::token).or_else(login)
}

/// The repositories that `<variables>_URI` or `-D<properties>.uri` lists, with the matching token.
fn from_variables(
    options: &Options,
    properties: &str,
    variables: &str,
) -> Result<Vec<Repository>, Error> {
    let setting = |suffix: &str| {
        let (property, variable) =
            (format!("{properties}.{suffix}"), format!("{variables}_{}", suffix.to_uppercase()));
        options
            .setting(&property, &variable)
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
    };
    let Some((name, list)) = setting("uri") else { return Ok(Vec::new()) };
    if list.contains('|') {
        return Err(Error::Configuration(format!(
            "{name}: entries limited by `|` are not supported; list plain URLs"
        )));
    }
    let token = setting("token").map(|(_, token)| Credentials::token(&token));
    list.split(',').map(|url| Repository::new(&name, url, token.clone())).collect()
}
