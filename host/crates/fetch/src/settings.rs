//! The user's `settings.xml`, laid over the installed Maven's.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::maven_home::MavenHome;
use crate::mirror::Mirror;
use crate::proxy::SettingsProxy;
use crate::repository::{Credentials, basic_login};
use crate::rules::Rules;
use crate::xml::Element;
use crate::{Error, Options, PASSPHRASE_PROPERTY, RepositoryPolicy, passwords};

/// Maven's switch for servers that hide their files instead of asking for a login.
pub const PREEMPTIVE: &str = "aether.connector.http.preemptiveAuth";

pub struct Settings {
    /// The user's and then the global one, as far as they exist.
    documents: Vec<Element>,
}

impl Settings {
    pub fn read(options: &Options, maven: Option<&MavenHome>) -> Result<Self, Error> {
        let user =
            options.settings.clone().or_else(|| Some(options.home()?.join(".m2/settings.xml")));
        let global =
            options.global_settings.clone().or_else(|| maven.map(MavenHome::global_settings));
        let files: Vec<_> = user.into_iter().chain(global).collect();
        let is_named = |file| {
            [&options.settings, &options.global_settings].map(Option::as_ref).contains(&Some(file))
        };
        let mut documents = Vec::new();
        for file in &files {
            documents.extend(read_document(file, is_named(file), options)?);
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

    pub fn proxies(&self, options: &Options) -> Vec<SettingsProxy> {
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
                credentials: login(element, options),
                non_proxy_hosts: element.value("nonProxyHosts").unwrap_or_default().to_owned(),
            })
        };
        active.filter_map(proxy).collect()
    }

    /// The login and the HTTP headers of the `<server>` with this id.
    pub fn credentials(&self, id: &str, options: &Options) -> Option<Credentials> {
        let server = self.merged("servers").into_iter().find(|server| id_of(server) == id)?;
        let mut credentials = login(server, options).unwrap_or_default();
        if options.jvm_property(PREEMPTIVE).is_some_and(|value| value == "true") {
            credentials
                .headers
                .extend(credentials.login.take().map(|it| ("Authorization".into(), it)));
        }
        let headers = server
            .child("configuration")
            .map_or(&[][..], |configuration| configuration.items("httpHeaders"));
        let header = |header: &Element| {
            Some((header.value("name")?.to_owned(), header.value("value")?.to_owned()))
        };
        credentials.headers.extend(headers.iter().filter_map(header));
        Some(credentials)
    }

    /// As written: in an active profile, or in the `<server>` that is named after it or the key.
    pub fn passphrase(&self, key: Option<&str>, options: &Options) -> Option<&str> {
        let ids = self.active_ids(options);
        let active =
            self.merged("profiles").into_iter().filter(|it| ids.iter().any(|id| id == id_of(it)));
        let is_meant = |it: &&Element| [key, Some(PASSPHRASE_PROPERTY)].contains(&it.value("id"));
        let servers = self.merged("servers").into_iter().filter(|it| it.value("id").is_some());
        (active.rev().find_map(|it| it.child("properties")?.value(PASSPHRASE_PROPERTY)))
            .or_else(|| servers.filter(is_meant).find_map(|server| server.value("passphrase")))
    }

    /// The repositories of the active profiles and their addresses. A later profile's come first.
    pub fn repositories(&self, options: &Options) -> Vec<(RepositoryPolicy, String, Rules)> {
        let ids = self.active_ids(options);
        let active =
            self.merged("profiles").into_iter().filter(|it| ids.iter().any(|id| id == id_of(it)));
        let repository = |element: &Element| {
            let enabled = |kind| {
                element.child(kind).and_then(|policy| policy.flag("enabled")).unwrap_or(true)
            };
            let policy = RepositoryPolicy {
                id: id_of(element).to_owned(),
                releases: enabled("releases"),
                snapshots: enabled("snapshots"),
            };
            (
                policy,
                element.value("url").unwrap_or_default().to_owned(),
                Rules::of_element(element),
            )
        };
        active.rev().flat_map(|profile| profile.items("repositories")).map(repository).collect()
    }

    /// The `<pluginRepository>` elements of all profiles, each with the id under which plug-ins know it.
    pub fn plugin_repositories(&self) -> impl Iterator<Item = (String, &Element)> {
        self.merged("profiles").into_iter().flat_map(plugin_repositories_of)
    }

    /// The addresses that profiles, active or not, give to a repository of either kind with this id.
    pub fn addresses_of(&self, id: &str) -> Vec<&str> {
        self.merged("profiles")
            .into_iter()
            .flat_map(|profile| {
                [profile.items("repositories"), profile.items("pluginRepositories")]
            })
            .flatten()
            .filter(|repository| id_of(repository) == id)
            .filter_map(|repository| repository.value("url"))
            .collect()
    }

    /// A `<settings>` document with the profiles' activations and properties, and their plug-in
    /// repositories without addresses.
    pub fn profiles_document(&self) -> String {
        let public = |profile: &Element| {
            let parts = profile
                .children
                .iter()
                .filter(|part| matches!(part.name.as_str(), "id" | "activation" | "properties"));
            let mut parts: Vec<_> = parts.cloned().collect();
            for part in &mut parts {
                part.children.retain(|property| property.name != PASSPHRASE_PROPERTY);
            }
            let repositories = Vec::from_iter(plugin_repositories_of(profile).map(without_address));
            if !repositories.is_empty() {
                parts.push(Element::named("pluginRepositories", repositories));
            }
            Element::named("profile", parts)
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

    /// Judged by the rules that the layout applies to the profiles' properties.
    fn active_ids(&self, options: &Options) -> Vec<String> {
        // The layout reports a fault in them, to those whom it concerns.
        let settings = jhost_pom::read_settings(&self.profiles_document()).unwrap_or_default();
        let flags =
            options.profiles.iter().flat_map(|flag| flag.split(',')).map(|id| id.trim().to_owned());
        let activator = jhost_pom::Activator {
            exists: &|path| options.project_root.clone().unwrap_or_default().join(path).exists(),
            matches_regex: &|pattern, text| {
                regex_lite::Regex::new(&format!("^(?:{pattern})$"))
                    .is_ok_and(|it| it.is_match(text))
            },
            selected: &flags.chain(settings.active_profiles).collect::<Vec<_>>(),
            property: &|name| options.system_property(name),
            dir: Some(""),
        };
        let active = settings
            .profiles
            .chunks(1)
            .flat_map(|one| activator.in_settings(one).unwrap_or_default());
        active.map(|profile| profile.id.clone()).collect()
    }
}

/// One of the user's files for Maven. Only one that the user has named must exist.
pub fn read_document(
    file: &Path,
    is_named: bool,
    options: &Options,
) -> Result<Option<Element>, Error> {
    let invalid = |problem| Error::Settings { file: file.to_owned(), problem };
    let bytes = match std::fs::read(file) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == ErrorKind::NotFound && !is_named => return Ok(None),
        Err(error) => return Err(invalid(error.to_string())),
    };
    let mut document = Element::parse(&bytes).map_err(invalid)?;
    document.rewrite_texts(&|text| interpolate(text, options));
    Ok(Some(document))
}

/// An id of its own keeps each apart from a `<repository>` of the same id at another address.
fn plugin_repositories_of(profile: &Element) -> impl Iterator<Item = (String, &Element)> {
    let alias = |it| (format!("{}.plugins.{}", id_of(profile), id_of(it)), it);
    profile.items("pluginRepositories").iter().map(alias)
}

fn without_address((alias, repository): (String, &Element)) -> Element {
    let values = [("id", &*alias), ("url", "https://settings.invalid/")];
    let mut public = Element::with_values("pluginRepository", &values);
    let policies = ["releases", "snapshots"].into_iter().filter_map(|kind| repository.child(kind));
    public.children.extend(policies.cloned());
    public
}

fn id_of(element: &Element) -> &str {
    element.value("id").unwrap_or("default")
}

fn login(element: &Element, options: &Options) -> Option<Credentials> {
    let username = element.value("username")?;
    Some(match passwords::plain(element.value("password").unwrap_or_default(), options) {
        Ok(password) => {
            Credentials { login: Some(basic_login(username, &password)), ..Credentials::default() }
        }
        Err(problem) => Credentials { undecrypted: Some(problem), ..Credentials::default() },
    })
}

/// Replaces each `${name}` that is known, and leaves the others, as Maven does.
fn interpolate(text: &str, options: &Options) -> String {
    let mut pieces = text.split("${");
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece
            .split_once('}')
            .and_then(|(name, rest)| Some((options.settings_property(name)?, rest)))
        {
            Some((value, rest)) => result.extend([value.as_str(), rest]),
            None => result.extend(["${", piece]),
        }
    }
    result
}
