//! The build settings in a module's Javadoc: `@jhost.*`, or its synonym `@jenesis.*`.

use serde::{Deserialize, Serialize};

use crate::descriptor::is_qualified_name;
use crate::pin::{Pin, Target};
use crate::source::{ModuleSource, SyntaxError, Tag};

pub const PREFIXES: [&str; 2] = ["jhost.", "jenesis."];
/// The tags that jhost acts on.
pub const NAMES: [&str; 5] = ["release", "main", "test", "pin", "alias"];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tags {
    pub release: Option<u32>,
    pub main: Option<String>,
    /// The module under test; empty if the tag names none.
    pub test: Option<String>,
    /// Every pin as written, guarded ones included; see [`crate::pin::select`].
    pub pins: Vec<(Pin, Tag)>,
    pub aliases: Vec<Alias>,
    /// Tags with one of the prefixes that mean nothing to jhost.
    pub unknown: Vec<Tag>,
}

/// `@jhost.alias <module> <groupId>/<artifactId>[/<type>[/<classifier>]]`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alias {
    pub module: String,
    pub target: Target,
    pub classifier: String,
}

impl Tags {
    pub fn of(source: &ModuleSource) -> Result<Self, SyntaxError> {
        let mut tags = Self::default();
        for tag in source.doc.iter().flat_map(|doc| &doc.tags) {
            if let Some(name) = PREFIXES.iter().find_map(|prefix| tag.name.strip_prefix(prefix)) {
                tags.add(name, tag).map_err(|problem| SyntaxError {
                    at: tag.at,
                    message: format!("in `@{}`: {problem}", tag.name),
                })?;
            }
        }
        Ok(tags)
    }

    fn add(&mut self, name: &str, tag: &Tag) -> Result<(), String> {
        let value = tag.value.as_str();
        match name {
            "release" => {
                let wrong = |_| format!("`{value}` is not a Java release, such as 17");
                set_once(&mut self.release, value.parse().map_err(wrong)?)?;
            }
            "main" => set_once(&mut self.main, java_name(value, "class")?)?,
            "test" if value.is_empty() => set_once(&mut self.test, String::new())?,
            "test" => set_once(&mut self.test, java_name(value, "module")?)?,
            "pin" => self.pins.push((Pin::parse(value)?, tag.clone())),
            "alias" => self.aliases.push(alias(value)?),
            _ => self.unknown.push(tag.clone()),
        }
        Ok(())
    }
}

fn set_once<T>(slot: &mut Option<T>, value: T) -> Result<(), String> {
    slot.replace(value).map_or(Ok(()), |_| Err("the tag is given twice".into()))
}

fn java_name(value: &str, what: &str) -> Result<String, String> {
    if is_qualified_name(value) {
        Ok(value.into())
    } else {
        Err(format!("`{value}` is not the name of a {what}"))
    }
}

fn alias(value: &str) -> Result<Alias, String> {
    let usage = || "expected `<module> <groupId>/<artifactId>[/<type>[/<classifier>]]`".to_owned();
    let (module, coordinates) = value.split_once(' ').ok_or_else(usage)?;
    let pin = Pin::parse(&format!("main/maven/{coordinates} 0")).map_err(|_| usage())?;
    let module = java_name(module, "module")?;
    Ok(Alias { module, target: pin.target, classifier: pin.classifier })
}
