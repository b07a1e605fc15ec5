//! How one node names another's tree.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::check_name;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reference {
    pub start: Start,
    /// A node, then the names that modules publish. Empty for an input.
    pub names: Vec<String>,
    /// The folder of the tree that is meant; empty for all of it.
    pub folder: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Start {
    /// The graph that holds the reference, or one that many levels above it.
    Up(usize),
    Root,
    /// An input of the module that made the graph.
    Input(String),
}

impl Reference {
    /// Whether it reaches past what the module was given.
    pub fn escapes(&self) -> bool {
        !matches!(self.start, Start::Up(0) | Start::Input(_))
    }
}

impl FromStr for Reference {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (path, folder) = text.split_once('#').unwrap_or((text, ""));
        let invalid = |why: String| format!("invalid reference `{text}`: {why}");
        jhost_store::check_path(folder).map_err(|error| invalid(error.to_string()))?;
        let folder = folder.to_owned();
        if let Some(input) = path.strip_prefix('@') {
            return Ok(Self { start: Start::Input(input.to_owned()), names: Vec::new(), folder });
        }
        let (start, rest) = match path.strip_prefix('/') {
            Some(rest) => (Start::Root, rest),
            None => {
                let rest = path.trim_start_matches("../");
                (Start::Up((path.len() - rest.len()) / "../".len()), rest)
            }
        };
        rest.split('/').try_for_each(check_name).map_err(invalid)?;
        Ok(Self { start, names: rest.split('/').map(str::to_owned).collect(), folder })
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.start {
            Start::Up(levels) => f.write_str(&"../".repeat(*levels))?,
            Start::Root => f.write_str("/")?,
            Start::Input(name) => write!(f, "@{name}")?,
        }
        f.write_str(&self.names.join("/"))?;
        if self.folder.is_empty() { Ok(()) } else { write!(f, "#{}", self.folder) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_print_as_they_were_written() {
        for text in ["a", "a/b#x/y", "../../a", "/all/core/jar", "@sources:src/x#sources"] {
            assert_eq!(text.parse::<Reference>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn only_leading_dots_climb() {
        assert!("../a".parse::<Reference>().unwrap().escapes());
        for text in ["", "..", "a/../b", "/../a", "a#../b", "a//b", "a b"] {
            assert!(text.parse::<Reference>().is_err(), "{text}");
        }
    }
}
