//! The environment variables that Maven is given: those that a POM or a filtered file names.
//!
//! The jail hides the environment, and giving Maven all of it would make each step depend on all.

use std::collections::BTreeSet;

use jhost_build_model::maven::{Execution, Properties};
use jhost_sdk::{Entry, Result, Tree, environment, project};

const PREFIX: &str = "env.";
/// Words in the names of the plug-ins that fill in expressions in files.
const FILTERING: [&str; 6] = ["resources", "templating", "assembly", "-war-", "-ear-", "-rar-"];
/// No file with expressions is larger.
const LARGEST: u64 = 1 << 20;

/// Those that are set, as Maven's system properties.
pub fn as_properties<'a>(names: impl IntoIterator<Item = &'a String>) -> Properties {
    let property = |name: &String| Some((format!("{PREFIX}{name}"), environment::variable(name)?));
    names.into_iter().filter_map(property).collect()
}

pub fn filters(execution: &Execution) -> bool {
    FILTERING.iter().any(|word| execution.artifact.contains(word))
}

fn may_be_text(path: &str, size: u64) -> bool {
    size <= LARGEST && !path.ends_with(".class") && !path.ends_with(".jar")
}

/// Those that these files of the checkout name. `made` holds the files that are not the checkout's.
pub fn named_in(files: &[Entry], made: &[Tree]) -> Result<BTreeSet<String>> {
    let mut names = BTreeSet::new();
    for file in files.iter().filter(|file| may_be_text(&file.path, file.size)) {
        let bytes = match made.iter().rfind(|tree| tree.contains(&file.path)) {
            Some(tree) => tree.read(&file.path)?,
            None => project::read(&file.path)?.unwrap_or_default(),
        };
        names.extend(names_in(&String::from_utf8_lossy(&bytes)).map(str::to_owned));
    }
    Ok(names)
}

/// Whatever the delimiters are.
fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let starts = text.match_indices(PREFIX).filter(move |(at, _)| {
        text[..*at].ends_with(|c: char| c.is_ascii_punctuation() && c != '.' && c != '_')
    });
    let names =
        starts.filter_map(move |(at, _)| text[at + PREFIX.len()..].split(|c| !is_name(c)).next());
    names.filter(|name| !name.is_empty())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_follows_a_delimiter() {
        let text = "${env.A} @env.B_1@ #{env.C} process.env.D dotenv.E ${env.}";
        assert_eq!(super::names_in(text).collect::<Vec<_>>(), ["A", "B_1", "C"]);
    }
}
