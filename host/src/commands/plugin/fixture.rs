//! One fixture: a folder with `fixture.toml`, `inputs/NAME/` for each input, and `expected/`.

use std::{
    collections::{BTreeMap, BTreeSet},
    io,
    path::{Path, PathBuf},
};

use fs_err as fs;
use jhost_engine::{Diagnostic, Error};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{exit::Result, text};

const FILE: &str = "fixture.toml";
const EXPECTED: &str = "expected";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// One of the plug-in's.
    task: String,
    #[serde(default)]
    config: toml::Table,
    /// The task is to fail, with this in a message.
    pub fails: Option<String>,
    /// The task is to pass, with this in a warning.
    pub warns: Option<String>,
}

pub struct Fixture {
    root: PathBuf,
    /// From the project's root.
    pub folder: String,
    plugin: String,
    /// Names its node and its output.
    id: String,
    pub settings: Settings,
}

impl Fixture {
    /// Every folder in `folder` is one.
    pub fn all(root: &Path, plugin: &str, folder: &str) -> Result<Vec<Self>> {
        let names = names_in(&root.join(folder))?;
        let cases = names.iter().filter(|name| root.join(folder).join(name).is_dir());
        cases.map(|case| Self::read(root, plugin, format!("{folder}/{case}"), case)).collect()
    }

    fn read(root: &Path, plugin: &str, folder: String, case: &str) -> Result<Self> {
        let path = format!("{folder}/{FILE}");
        let text = text::read_project_text(root, &path, false)?.ok_or_else(|| {
            let error = Diagnostic::error(format!("{path} is missing"));
            Error::usage(error.hint("create it, with task = \"NAME\""))
        })?;
        let settings = toml::from_str(&text).map_err(|error| {
            let location =
                text::location_of(&path, &text, error.span().map_or(0, |span| span.start));
            Error::configuration(Diagnostic::error(error.message()).at(location))
        })?;
        let id = format!("{plugin}-{}", case.replace(|c: char| !c.is_alphanumeric(), "-"));
        Ok(Self { root: root.to_owned(), folder, plugin: plugin.to_owned(), id, settings })
    }

    /// Where the output is left, from the project's root.
    pub fn output(&self) -> String {
        format!("target/fixtures/{}", self.id)
    }

    /// The fixture as an entry of `[[steps]]`.
    pub fn as_step(&self) -> Result<Value> {
        let inputs = format!("{}/inputs", self.folder);
        let files: BTreeMap<_, _> = names_in(&self.root.join(&inputs))?
            .into_iter()
            .map(|name| (name.clone(), format!("{inputs}/{name}")))
            .collect();
        Ok(json!({
            "name": self.id,
            "task": format!("{}:{}", self.plugin, self.settings.task),
            "config": self.settings.config,
            "files": files,
            "place": self.output(),
        }))
    }

    pub fn clear_output(&self) -> io::Result<()> {
        remove_folder(&self.root.join(self.output()))
    }

    /// Makes the output the expected one.
    pub fn accept(&self) -> io::Result<()> {
        let (output, expected) = (files_in(&self.root.join(self.output()))?, self.expected());
        remove_folder(&expected)?;
        for (path, bytes) in output {
            let file = expected.join(path);
            fs::create_dir_all(file.parent().unwrap_or(&expected))?;
            fs::write(file, bytes)?;
        }
        Ok(())
    }

    /// One entry for each file in which the output is not as expected.
    pub fn differences(&self) -> io::Result<Vec<String>> {
        let (expected, made) =
            (files_in(&self.expected())?, files_in(&self.root.join(self.output()))?);
        let paths: BTreeSet<_> = expected.keys().chain(made.keys()).collect();
        let compare = |path: &String| match (expected.get(path), made.get(path)) {
            (Some(_), None) => Some(format!("{path} was not made")),
            (None, Some(_)) => Some(format!("{path} was not expected")),
            (Some(expected), Some(made)) if expected != made => Some(format!(
                "{path} differs{}",
                first_difference(expected, made).unwrap_or_default()
            )),
            _ => None,
        };
        Ok(paths.into_iter().filter_map(compare).collect())
    }

    fn expected(&self) -> PathBuf {
        self.root.join(&self.folder).join(EXPECTED)
    }
}

/// Nothing unless both are text.
fn first_difference(expected: &[u8], made: &[u8]) -> Option<String> {
    let lines = |bytes| Some(str::from_utf8(bytes).ok()?.split_inclusive('\n').chain([""]));
    let (index, (expected, made)) =
        lines(expected)?.zip(lines(made)?).enumerate().find(|(_, (a, b))| a != b)?;
    Some(format!(" in line {}\n  expected: {expected:?}\n  made:     {made:?}", index + 1))
}

/// Sorted; none if there is no such folder.
fn names_in(folder: &Path) -> io::Result<BTreeSet<String>> {
    if !folder.is_dir() {
        return Ok(BTreeSet::new());
    }
    fs::read_dir(folder)?
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
        .collect()
}

fn files_in(folder: &Path) -> io::Result<BTreeMap<String, Vec<u8>>> {
    let mut files = BTreeMap::new();
    for name in names_in(folder)? {
        let path = folder.join(&name);
        if path.is_dir() {
            files.extend(
                files_in(&path)?.into_iter().map(|(inner, it)| (format!("{name}/{inner}"), it)),
            );
        } else {
            files.insert(name, fs::read(path)?);
        }
    }
    Ok(files)
}

fn remove_folder(folder: &Path) -> io::Result<()> {
    if folder.exists() { fs::remove_dir_all(folder) } else { Ok(()) }
}
