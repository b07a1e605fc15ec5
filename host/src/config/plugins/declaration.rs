//! One `[plugins.NAME]` table, and what may stand in it.

use jhost_engine::{Diagnostic, Grants};
use serde::{Deserialize, Serialize};

use super::EVERY;
use crate::config::ConfigFile;

const ALGORITHM: &str = "SHA-256/";

#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Declaration {
    path: Option<String>,
    pub source: Option<String>,
    url: Option<String>,
    maven: Option<Artifact>,
    pub checksum: Option<String>,
    pub publish: Option<Artifact>,
    pub grants: Option<Grants>,
}

/// Where a plug-in comes from.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Address<'a> {
    Path(&'a str),
    Source(&'a str),
    Url(&'a str),
    Maven(&'a Artifact),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Artifact {
    group: String,
    artifact: String,
    version: String,
}

impl TryFrom<String> for Artifact {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let is_plain = |part: &str| is_name(&part.replace('+', "")) && !part.contains("..");
        match text.split(':').collect::<Vec<_>>()[..] {
            [group, artifact, version] if text.split(':').all(is_plain) => {
                Ok(Self { group: group.into(), artifact: artifact.into(), version: version.into() })
            }
            _ => Err(format!("`{text}` is not of the form GROUP:ARTIFACT:VERSION")),
        }
    }
}

impl Declaration {
    pub fn address(&self) -> Option<Address<'_>> {
        self.addresses().next()
    }

    /// Its key and value, for `jhost plugin list`.
    pub fn origin(&self) -> Option<String> {
        Some(match self.address()? {
            Address::Path(path) => format!("path {path}"),
            Address::Source(folder) => format!("source {folder}"),
            Address::Url(url) => format!("url {url}"),
            Address::Maven(it) => format!("maven {}:{}:{}", it.group, it.artifact, it.version),
        })
    }

    fn addresses(&self) -> impl Iterator<Item = Address<'_>> {
        let addresses = [
            self.path.as_deref().map(Address::Path),
            self.source.as_deref().map(Address::Source),
            self.url.as_deref().map(Address::Url),
            self.maven.as_ref().map(Address::Maven),
        ];
        addresses.into_iter().flatten()
    }

    pub(super) fn check(
        &self,
        name: &str,
        file: &ConfigFile,
        is_users: bool,
    ) -> Result<(), Diagnostic> {
        let found =
            self.objection_to_table(name, is_users).or_else(|| self.objection_to_value(is_users));
        found.map_or(Ok(()), |(word, message, hint)| Err(file.error(word, message).hint(hint)))
    }

    fn objection_to_table<'a>(&self, name: &'a str, is_users: bool) -> Option<Objection<'a>> {
        let has_address = self.address().is_some();
        let (message, hint) = match name {
            EVERY if !is_users || has_address || self.checksum.is_some() => (
                format!("[plugins.\"{EVERY}\"] holds only `grants`, in your own configuration"),
                "name the plug-in",
            ),
            _ if name != EVERY && !is_name(name) => {
                (format!("`{name}` cannot be a plug-in's name"), "use letters, digits and `._-`")
            }
            _ if self.addresses().count() > 1 => (
                format!("the plug-in `{name}` has more than one origin"),
                "keep one of `path`, `source`, `url` and `maven`",
            ),
            _ if self.publish.is_some()
                && (is_users || self.path.is_none() && self.source.is_none()) =>
            {
                (
                    format!("the plug-in `{name}` cannot be published"),
                    "`publish` goes with a project's own `source` or `path`",
                )
            }
            _ => return None,
        };
        Some((name, message, hint))
    }

    fn objection_to_value(&self, is_users: bool) -> Option<Objection<'_>> {
        let checksum = self.checksum.as_deref();
        let (word, message, hint) = match (self.address(), checksum) {
            (_, Some(checksum)) if !is_checksum(checksum) => (
                checksum,
                "this is not a plug-in's checksum",
                "write SHA-256/ and 64 lower-case hex digits, or leave that to `jhost pin`",
            ),
            (Some(Address::Source(folder)), _) if is_users || !is_inside(folder) => (
                folder,
                "`source` is a folder inside a project, named in its jhost.toml",
                "run `jhost plugin build` where the sources are, and use `path`",
            ),
            (Some(Address::Source(_)), Some(checksum)) => {
                (checksum, "a plug-in that is built from `source` has no checksum", "remove it")
            }
            (Some(Address::Path(_)), Some(checksum)) if is_users => {
                (checksum, "a file of your own needs no checksum", "remove it")
            }
            (None, Some(checksum)) if !is_users => {
                (checksum, "this checksum belongs to no file", "add `path`, `url` or `maven`")
            }
            (Some(Address::Url(url)), _) if !names_file(url) => (
                url,
                "this is not the plain URL of a file",
                "write https://HOST/PATH/FILE.wasm, without a query or credentials",
            ),
            _ => return None,
        };
        Some((word, message.to_owned(), hint))
    }
}

/// The word to point at, what is wrong, and what to do.
type Objection<'a> = (&'a str, String, &'static str);

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
}

fn is_checksum(text: &str) -> bool {
    let is_digest = |hex: &str| {
        hex.len() == 64 && hex.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'))
    };
    text.strip_prefix(ALGORITHM).is_some_and(is_digest)
}

fn is_inside(path: &str) -> bool {
    !std::path::Path::new(path).has_root() && path.split('/').all(|name| name != "..")
}

fn names_file(text: &str) -> bool {
    url::Url::parse(text).is_ok_and(|url| {
        matches!(url.scheme(), "https" | "http" | "file")
            && !url.path().ends_with('/')
            && url.username().is_empty()
            && [url.password(), url.query(), url.fragment()].iter().all(Option::is_none)
    })
}
