//! One configuration file: the host's tables as types, the rest for plug-ins, and where in the text
//! an error stands.

use std::{
    cmp::Reverse,
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use jhost_engine::{
    Diagnostic, Error, PluginLimits,
    events::{Location, Setting},
};
use jhost_fetch::ConfiguredRepository;
use jhost_tools::Policy;
use serde::Deserialize;
use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

use super::{PROJECT_FILE, mismatch::Mismatch, plugins::Declaration};
use crate::text;

/// The newest format that this jhost reads. A file without `version` has format 1.
const FORMAT: u32 = 1;
const DEFAULT_CACHE_LIMIT: u64 = 10 << 30;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct HostTables {
    pub version: Option<u32>,
    pub untrusted: Option<bool>,
    pub sandbox: Policy,
    pub limits: Option<PluginLimits>,
    pub toolchains: BTreeMap<String, PathBuf>,
    pub repositories: Vec<ConfiguredRepository>,
    pub remote: Option<jhost_remote::Settings>,
    pub cache: Option<CacheTable>,
    pub plugins: BTreeMap<String, Declaration>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct CacheTable {
    pub max_size: jhost_tools::Size,
}

const HOST_KEYS: [&str; 9] = [
    "version",
    "untrusted",
    "sandbox",
    "limits",
    "toolchains",
    "repositories",
    "remote",
    "cache",
    "plugins",
];

#[derive(Default)]
pub struct ConfigFile {
    /// As messages call it.
    name: String,
    /// What its relative paths start from.
    pub folder: PathBuf,
    text: String,
    pub host: HostTables,
    pub for_plugins: toml::Table,
}

impl ConfigFile {
    pub fn of_user() -> Result<Self, Error> {
        let Some(file) = super::user_file() else { return Ok(Self::default()) };
        let name = file.display().to_string();
        let text = text::read_text(&file, &name)?;
        Self::parse(name, file.parent().unwrap_or(Path::new(".")), text.unwrap_or_default())
    }

    pub fn of_project(root: &Path, untrusted: bool) -> Result<Self, Error> {
        let text = text::read_project_text(root, PROJECT_FILE, untrusted)?;
        Self::parse(PROJECT_FILE.to_owned(), root, text.unwrap_or_default())
    }

    fn parse(name: String, folder: &Path, text: String) -> Result<Self, Error> {
        let mut file = Self { name, folder: folder.to_owned(), text, ..Self::default() };
        file.for_plugins = toml::from_str(&file.text).map_err(|error| file.syntax_error(&error))?;
        let version = file.for_plugins.get("version").and_then(toml::Value::as_integer);
        if let Some(version) = version.filter(|version| *version != i64::from(FORMAT)) {
            let error =
                file.error("version", format!("this jhost reads format {FORMAT}, not {version}"));
            return Err(error.hint("upgrade jhost").into());
        }
        file.host = toml::from_str(&file.text).map_err(|error| file.type_error(&error))?;
        file.for_plugins.retain(|key, _| !HOST_KEYS.contains(&key));
        Ok(file)
    }

    pub fn toolchains(&self) -> impl Iterator<Item = (String, PathBuf)> {
        self.host.toolchains.iter().map(|(name, home)| (name.clone(), self.folder.join(home)))
    }

    pub fn remote(&self) -> Option<jhost_remote::Settings> {
        let mut remote = self.host.remote.clone()?;
        for address in [&mut remote.cache, &mut remote.exec] {
            *address = address.take().map(|address| address.anchored(&self.folder));
        }
        for file in
            [&mut remote.ca_certificate, &mut remote.client_certificate, &mut remote.client_key]
        {
            *file = file.take().map(|file| self.folder.join(file));
        }
        Some(remote)
    }

    pub fn cache_limit(&self) -> u64 {
        self.host.cache.map_or(DEFAULT_CACHE_LIMIT, |cache| cache.max_size.0)
    }

    /// An error at the first key or text value that is `word`.
    pub fn error(&self, word: &str, message: impl ToString) -> Diagnostic {
        Diagnostic::error(message).at(self.find(word, &[]))
    }

    pub fn warning(&self, word: &str, message: impl ToString) -> Diagnostic {
        Diagnostic::warning(message).at(self.find(word, &[]))
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Diagnostic {
        let offset = error.span().map_or(0, |span| span.start);
        Diagnostic::error(error.message().trim())
            .at(text::location_of(&self.name, &self.text, offset))
    }

    /// For a host's table that is well-formed, but not what it should be.
    fn type_error(&self, error: &toml::de::Error) -> Diagnostic {
        let mut diagnostic = self.syntax_error(error);
        let all = serde_json::to_value(&self.for_plugins).ok();
        if let Some(Mismatch { message, key, choices }) =
            all.and_then(|it| Mismatch::find::<HostTables>(&it))
            // Of several errors, the two may have found different ones.
            && let Some(written) = error.span().and_then(|span| self.text.get(span))
            && key.last().is_some_and(|word| written.contains(word))
            && let Some(hint) = suggest(&Setting { key, choices })
        {
            (diagnostic.message, diagnostic.hint) = (message, Some(hint));
        }
        diagnostic
    }

    /// The first occurrence of `word` among those that stand below the most of `keys`.
    fn find(&self, word: &str, keys: &[String]) -> Option<Location> {
        let document = DeTable::parse(&self.text).ok()?;
        let mut search = Search { text: &self.text, word, keys, found: Vec::new() };
        search.table(document.get_ref(), 0);
        let (_, offset) = search.found.into_iter().min()?;
        Some(text::location_of(&self.name, &self.text, offset))
    }
}

/// Gives a plug-in's error in its configuration a line and a suggestion. Plug-ins get JSON, and know
/// no lines. If the wrong word is not in these files, the line is that of a key above it.
pub fn explain(files: &[ConfigFile], diagnostic: &mut Diagnostic) {
    let Some(mut setting) = diagnostic.setting.take() else { return };
    let key = &setting.key;
    let find =
        |file: &ConfigFile| (0..key.len()).rev().find_map(|at| file.find(&key[at], &key[..at]));
    diagnostic.location = diagnostic.location.take().or_else(|| files.iter().find_map(find));
    // The top level is read half by the host, and half by the root module.
    if setting.choices.iter().any(|choice| choice == "layout") {
        setting.choices.extend(HOST_KEYS.map(str::to_owned));
    }
    diagnostic.hint = diagnostic.hint.take().or_else(|| suggest(&setting));
}

fn suggest(Setting { key, choices }: &Setting) -> Option<String> {
    let typed = key.last().filter(|_| !choices.is_empty())?;
    Some(match jhost_text::suggestion(typed, choices.iter().map(String::as_str)) {
        Some(guess) => format!("did you mean `{guess}`?"),
        None => format!("the choices are: {}", choices.join(", ")),
    })
}

struct Search<'a> {
    text: &'a str,
    word: &'a str,
    keys: &'a [String],
    /// For each occurrence: how many of `keys` it stands below, and its offset.
    found: Vec<(Reverse<usize>, usize)>,
}

impl Search<'_> {
    fn table(&mut self, table: &DeTable, below: usize) {
        for (key, value) in table {
            let name: &str = key.get_ref();
            self.found.extend((name == self.word).then(|| (Reverse(below), key.span().start)));
            self.value(value, below + usize::from(self.keys.iter().any(|key| key == name)));
        }
    }

    fn value(&mut self, value: &Spanned<DeValue>, below: usize) {
        let is_word = match value.get_ref() {
            DeValue::Table(table) => return self.table(table, below),
            DeValue::Array(items) => return items.iter().for_each(|item| self.value(item, below)),
            DeValue::String(string) => string == self.word,
            _ => self.text.get(value.span()) == Some(self.word),
        };
        self.found.extend(is_word.then(|| (Reverse(below), value.span().start)));
    }
}
