//! The user's `settings.xml`, laid over the installed Maven's.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::maven_home::MavenHome;
use crate::mirror::Mirror;
use crate::proxy::SettingsProxy;
use crate::repository::Credentials;
use crate::xml::Element;
use crate::{Error, Options, RepositoryPolicy};

pub struct Settings {
    /// Those that exist, in the same order.
    documents: Vec<Element>,
}

impl Settings {
    pub fn read(options: &Options, maven: Option<&MavenHome>) -> Result<Self, Error> {
        let user =
            options.settings.clone().or_else(|| Some(options.home()?.join(".m2/settings.xml")));
        let files: Vec<_> = user.into_iter().chain(maven.map(MavenHome::global_settings)).collect();
        let mut documents = Vec::new();
        for file in &files {
            let invalid = |problem| Error::Settings { file: file.clone(), problem };
            let bytes = match std::fs::read(file) {
                Ok(bytes) => bytes,
                Err(error)
                    if error.kind() == ErrorKind::NotFound
                        && options.settings.as_ref() != Some(file) =>
                {
                    continue;
                }
                Err(error) => return Err(invalid(error.to_string())),
            };
            let mut document = Element::parse(&bytes).map_err(invalid)?;
            document.rewrite_texts(&|text| interpolate(text, options));
            documents.push(document);
        }
        Ok(Self { documents })
    }

    pub fn local_repository(&self) -> Option<PathBuf> {
        self.documents
            .iter()
            .find_map(|document| document.value("localRepository"))
            .map(PathBuf::from)
    }

    pub fn offline(&self) -> bool {
        self.documents.iter().find_map(|document| document.flag("offline")).unwrap_or(false)
    }

    pub fn mirrors(&self) -> Vec<Mirror> {
        let mirror = |element: &Element| Mirror {
            id: id_of(element).to_owned(),
            url: element.value("url").unwrap_or_default().to_owned(),
            mirror_of: element.value("mirrorOf").unwrap_or_default().to_owned(),
            blocked: element.flag("blocked").unwrap_or(false),
        };
        self.merged("mirrors").into_iter().map(mirror).collect()
    }

    pub fn proxies(&self) -> Vec<SettingsProxy> {
        let active =
            self.merged("proxies").into_iter().filter(|proxy| proxy.flag("active").unwrap_or(true));
        let proxy = |element: &Element| {
            Some(SettingsProxy {
                protocol: element.value("protocol").unwrap_or("http").to_lowercase(),
                address: format!(
                    "{}:{}",
                    element.value("host")?,
                    element.value("port").unwrap_or("8080")
                ),
                credentials: login(element),
                non_proxy_hosts: element.value("nonProxyHosts").unwrap_or_default().to_owned(),
            })
        };
        active.filter_map(proxy).collect()
    }

    /// The login and the HTTP headers of the `<server>` with this id.
    pub fn credentials(&self, id: &str) -> Option<Credentials> {
        let server = self.merged("servers").into_iter().find(|server| id_of(server) == id)?;
        let mut credentials = login(server).unwrap_or_default();
        let headers = server
            .child("configuration")
            .map_or(&[][..], |configuration| configuration.items("httpHeaders"));
        let header = |header: &Element| {
            Some((header.value("name")?.to_owned(), header.value("value")?.to_owned()))
        };
        credentials.headers.extend(headers.iter().filter_map(header));
        Some(credentials)
    }

    /// The repositories of the active profiles and their addresses. A later profile's come first.
    pub fn repositories(&self, options: &Options) -> Vec<(RepositoryPolicy, String)> {
        let active =
            self.merged("profiles").into_iter().filter(|profile| self.is_active(profile, options));
        let repository = |element: &Element| {
            let enabled = |kind| {
                element.child(kind).and_then(|policy| policy.flag("enabled")).unwrap_or(true)
            };
            let policy = RepositoryPolicy {
                id: id_of(element).to_owned(),
                releases: enabled("releases"),
                snapshots: enabled("snapshots"),
            };
            (policy, element.value("url").unwrap_or_default().to_owned())
        };
        active.rev().flat_map(|profile| profile.items("repositories")).map(repository).collect()
    }

    /// The addresses that profiles, active or not, give to a repository with this id.
    pub fn addresses_of(&self, id: &str) -> Vec<&str> {
        let repositories =
            self.merged("profiles").into_iter().flat_map(|profile| profile.items("repositories"));
        repositories
            .filter(|repository| id_of(repository) == id)
            .filter_map(|repository| repository.value("url"))
            .collect()
    }

    /// A `<settings>` document with the profiles' activations and properties, and nothing else.
    pub fn profiles_document(&self) -> String {
        let public = |profile: &Element| {
            let parts = profile
                .children
                .iter()
                .filter(|part| matches!(part.name.as_str(), "id" | "activation" | "properties"));
            Element::named("profile", parts.cloned().collect())
        };
        let profiles =
            Element::named("profiles", self.merged("profiles").into_iter().map(public).collect());
        let active = Element::named("activeProfiles", self.active_profiles().cloned().collect());
        Element::named("settings", vec![profiles, active]).to_xml()
    }

    fn active_profiles(&self) -> impl Iterator<Item = &Element> {
        self.documents.iter().flat_map(|document| document.items("activeProfiles"))
    }

    /// The items of a list. One of the user's hides a global one with the same id.
    fn merged(&self, list: &str) -> Vec<&Element> {
        let mut merged: Vec<&Element> = Vec::new();
        for document in &self.documents {
            let hidden: Vec<_> = merged.iter().map(|item| id_of(item)).collect();
            merged
                .extend(document.items(list).iter().filter(|item| !hidden.contains(&id_of(item))));
        }
        merged
    }

    fn is_active(&self, profile: &Element, options: &Options) -> bool {
        let id = id_of(profile);
        let flags = || options.profiles.iter().flat_map(|flag| flag.split(',')).map(str::trim);
        if flags().any(|flag| flag.strip_prefix(['!', '-']) == Some(id)) {
            return false;
        }
        flags().any(|flag| flag.trim_start_matches(['+', '?']) == id)
            || self.active_profiles().any(|active| active.text == id)
            || profile.child("activation").is_some_and(|activation| activates(activation, options))
    }
}

fn id_of(element: &Element) -> &str {
    element.value("id").unwrap_or("default")
}

fn login(element: &Element) -> Option<Credentials> {
    let password = element.value("password").unwrap_or_default();
    let encrypted = password.starts_with('{') && password.ends_with("=}");
    let username = element.value("username")?;
    Some(if encrypted {
        Credentials { headers: Vec::new(), encrypted }
    } else {
        Credentials::basic(username, password)
    })
}

/// Conditions on the JDK and the system count as met: judging them is a plug-in's work, and a
/// repository too many costs only a request.
fn activates(activation: &Element, options: &Options) -> bool {
    let holds = |condition: &Element| match condition.name.as_str() {
        "property" => property_holds(condition, options),
        "file" => match condition.value("exists") {
            Some(file) => Path::new(file).exists(),
            None => condition.value("missing").is_some_and(|file| !Path::new(file).exists()),
        },
        _ => true,
    };
    let conditions: Vec<_> = activation
        .children
        .iter()
        .filter(|condition| condition.name != "activeByDefault")
        .collect();
    activation.flag("activeByDefault").unwrap_or(false)
        || (!conditions.is_empty() && conditions.into_iter().all(holds))
}

fn property_holds(condition: &Element, options: &Options) -> bool {
    let name = condition.value("name").unwrap_or_default();
    let actual = lookup(name.trim_start_matches('!'), options);
    match condition.value("value") {
        Some(value) => {
            (actual.as_deref() == Some(value.trim_start_matches('!'))) != value.starts_with('!')
        }
        None => actual.is_some() != name.starts_with('!'),
    }
}

fn lookup(name: &str, options: &Options) -> Option<String> {
    let builtin = || match name.strip_prefix("env.") {
        Some(variable) => options.environment.get(variable).cloned(),
        None if name == "user.home" => options.home().map(|home| home.display().to_string()),
        None => None,
    };
    options.properties.get(name).cloned().or_else(builtin)
}

/// Replaces each `${name}` that is known, and leaves the others, as Maven does.
fn interpolate(text: &str, options: &Options) -> String {
    let mut pieces = text.split("${");
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once('}').and_then(|(name, rest)| Some((lookup(name, options)?, rest))) {
            Some((value, rest)) => result.extend([value.as_str(), rest]),
            None => result.extend(["${", piece]),
        }
    }
    result
}
