//! One configuration file: the host's tables as types, the rest for plug-ins, and where in the text
//! a mistake stands.

use std::{
    cmp::Reverse,
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use jhost_engine::{
    Diagnostic, Limits,
    events::{Fault, Place, nearest},
};
use jhost_fetch::ConfiguredRepository;
use jhost_tools::Policy;
use serde::Deserialize;
use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

use super::{PROJECT_FILE, plugins::Declaration, text};

/// The newest format that this jhost reads. A file without `version` has format 1.
const FORMAT: u32 = 1;
const DEFAULT_CACHE_LIMIT: u64 = 10 << 30;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct HostTables {
    pub version: Option<u32>,
    pub untrusted: Option<bool>,
    pub sandbox: Policy,
    pub limits: Option<Limits>,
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
    pub fn of_user() -> Result<Self, Fault> {
        let Some(file) = super::user_file() else { return Ok(Self::default()) };
        let name = file.display().to_string();
        let text = text::read_text(&file, &name)?;
        Self::parse(name, file.parent().unwrap_or(Path::new(".")), text.unwrap_or_default())
    }

    pub fn of_project(root: &Path, untrusted: bool) -> Result<Self, Fault> {
        let text = text::read_project_text(root, PROJECT_FILE, untrusted)?;
        Self::parse(PROJECT_FILE.to_owned(), root, text.unwrap_or_default())
    }

    fn parse(name: String, folder: &Path, text: String) -> Result<Self, Fault> {
        let mut file = Self { name, folder: folder.to_owned(), text, ..Self::default() };
        file.for_plugins = toml::from_str(&file.text).map_err(|error| file.syntax_error(&error))?;
        let version = file.for_plugins.get("version").and_then(toml::Value::as_integer);
        if let Some(version) = version.filter(|version| *version != i64::from(FORMAT)) {
            let error =
                file.error("version", format!("this jhost reads format {FORMAT}, not {version}"));
            return Err(error.hint("upgrade jhost".to_owned()).into());
        }
        file.host = toml::from_str(&file.text).map_err(|error| file.syntax_error(&error))?;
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
        Diagnostic { place: self.find(word), ..Diagnostic::error(message) }
    }

    pub fn warning(&self, word: &str, message: impl ToString) -> Diagnostic {
        Diagnostic { place: self.find(word), ..Diagnostic::warning(message) }
    }

    /// Gives a plug-in's complaint about its configuration the place in this file that it quotes.
    /// Where a word occurs more than once, the keys that the complaint also quotes decide.
    pub fn locate(&self, complaint: &Diagnostic) -> Option<Diagnostic> {
        let (subject, _) =
            complaint.message.split_once(", expected").unwrap_or((&complaint.message, ""));
        let words: Vec<_> = quoted(subject).collect();
        let place = (0..words.len()).find_map(|at| self.find_below(words[at], &words[at + 1..]))?;
        Some(with_suggestion(Diagnostic { place: Some(place), ..complaint.clone() }))
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Diagnostic {
        let place = self.place_of(error.span().map_or(0, |span| span.start));
        with_suggestion(Diagnostic {
            place: Some(place),
            ..Diagnostic::error(error.message().trim())
        })
    }

    fn find(&self, word: &str) -> Option<Place> {
        self.find_below(word, &[])
    }

    /// The first occurrence among those that stand below the most of `keys`.
    fn find_below(&self, word: &str, keys: &[&str]) -> Option<Place> {
        let document = DeTable::parse(&self.text).ok()?;
        let mut search = Search { text: &self.text, word, keys, found: Vec::new() };
        search.table(document.get_ref(), 0);
        search.found.into_iter().min().map(|(_, offset)| self.place_of(offset))
    }

    fn place_of(&self, offset: usize) -> Place {
        let before = self.text.get(..offset).unwrap_or(&self.text);
        let line_so_far = before.rsplit('\n').next().unwrap_or_default();
        let (line, column) = (before.matches('\n').count() + 1, line_so_far.chars().count() + 1);
        Place { path: self.name.clone(), line: line as u32, column: column as u32 }
    }
}

struct Search<'a> {
    text: &'a str,
    word: &'a str,
    keys: &'a [&'a str],
    /// For each occurrence: how many of `keys` it stands below, and its offset.
    found: Vec<(Reverse<usize>, usize)>,
}

impl Search<'_> {
    fn table(&mut self, table: &DeTable, below: usize) {
        for (key, value) in table {
            let name: &str = key.get_ref();
            self.found.extend((name == self.word).then(|| (Reverse(below), key.span().start)));
            self.value(value, below + usize::from(self.keys.contains(&name)));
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

/// The words of a message that stand in backticks or double quotes.
fn quoted(message: &str) -> impl Iterator<Item = &str> {
    message.split(['`', '"']).skip(1).step_by(2)
}

/// Turns serde's "unknown field `x`, expected one of …" into a message and a guess.
fn with_suggestion(diagnostic: Diagnostic) -> Diagnostic {
    let message = diagnostic.message.replace("unknown field", "unknown key");
    let Some((subject, choices)) =
        message.split_once(", expected ").filter(|_| message.contains("unknown "))
    else {
        return Diagnostic { message, ..diagnostic };
    };
    let is_top_level = quoted(choices).any(|choice| choice == "layout");
    let known: Vec<_> =
        quoted(choices).chain(HOST_KEYS.into_iter().filter(|_| is_top_level)).collect();
    let hint = match quoted(subject).next().and_then(|typed| nearest(typed, known.iter().copied()))
    {
        Some(guess) => format!("did you mean `{guess}`?"),
        None => format!("the choices are: {}", known.join(", ")),
    };
    Diagnostic { message: subject.to_owned(), ..diagnostic }.hint(hint)
}
