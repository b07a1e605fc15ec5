//! Paths of files, and class and module paths as the assembler hands them to a step.

use std::collections::BTreeMap;

pub use jhost_text::join;
use serde::{Deserialize, Serialize};

/// One jar or folder of classes, found in one of the step's inputs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PathEntry {
    /// `group:artifact`, or a module's name: how the user refers to it.
    pub id: String,
    /// The input that holds it; empty for a file of the JDK.
    pub input: String,
    /// Its path in that input. A folder may be absent, and is then empty.
    pub path: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Placement {
    ClassPath,
    ModulePath,
}

/// What the user declares once, under `[java]`, for every tool.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct ModuleOptions {
    /// Overrides the default placement of an entry, by its id or its module's name.
    pub placement: BTreeMap<String, Placement>,
    pub add_reads: Vec<String>,
    pub add_exports: Vec<String>,
    pub add_opens: Vec<String>,
}

/// The user's changes to a tool's command line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ArgumentEdits {
    pub add: Vec<String>,
    /// Options to drop, together with their values.
    pub remove: Vec<String>,
    /// New values for options.
    pub replace: BTreeMap<String, String>,
}

/// Whether a folder is one for results, or lies in one. Those are never part of the checkout.
pub fn is_in_target(folder: &str) -> bool {
    folder.split('/').any(|name| name == "target")
}

/// The path of `inner` from `outer`, if it lies inside.
pub fn inside<'a>(outer: &str, inner: &'a str) -> Option<&'a str> {
    jhost_text::below(outer, inner).filter(|rest| !rest.is_empty() && !rest.starts_with("../"))
}

/// A glob for this path alone.
pub fn escape_glob(path: &str) -> String {
    let escaped = |c| r"*?[]{}\!".contains(c).then_some('\\').into_iter().chain([c]);
    path.chars().flat_map(escaped).collect()
}

/// A glob for all that a folder holds.
pub fn all_in(folder: &str) -> String {
    escape_glob(folder) + "/**"
}

/// The folder of a glob that [`all_in`] has made.
pub fn folder_of_glob(glob: &str) -> Option<String> {
    let (mut escaped, mut folder) = (glob.strip_suffix("/**")?.chars(), String::new());
    while let Some(character) = escaped.next() {
        folder.push(if character == '\\' { escaped.next()? } else { character });
    }
    Some(folder)
}

/// Makes any text a node's name. Names as most modules have them stay as they are.
pub fn node_name(text: &str) -> String {
    let encode = |byte: u8| match byte {
        b'/' => ",".into(),
        _ if byte.is_ascii_alphanumeric() || b"._-".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(encode).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_comes_back_from_its_glob() {
        assert_eq!(folder_of_glob(&all_in(r"a[1]/{b}\\!")).unwrap(), r"a[1]/{b}\\!");
    }

    #[test]
    fn the_root_is_a_folder_like_any_other() {
        assert_eq!(
            [inside("", "a/B.java"), inside("a", "a/B.java")],
            [Some("a/B.java"), Some("B.java")]
        );
        assert_eq!([inside("", "../a"), inside("a", "ab/c"), inside("a", "a")], [None; 3]);
    }
}
