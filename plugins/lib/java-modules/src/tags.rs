//! The build settings in a module's Javadoc: `@jhost.*`, or its synonym `@jenesis.*`.

use serde::{Deserialize, Serialize};

use crate::descriptor::is_qualified_name;
use crate::pin::{MAIN_GROUP, Pin, Target, segment};
use crate::source::{ModuleSource, Position, SyntaxError, Tag};

pub const PREFIXES: [&str; 2] = ["jhost.", "jenesis."];
/// The tags that jhost acts on.
pub const NAMES: [&str; 9] =
    ["release", "main", "test", "pin", "alias", "plugin", "exclude", "bom", "attach"];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tags {
    pub release: Option<u32>,
    pub main: Option<String>,
    /// The module under test; empty if the tag names none.
    pub test: Option<String>,
    /// Every pin as written, guarded ones included; see [`crate::pin::select`].
    pub pins: Vec<(Pin, Tag)>,
    pub aliases: Vec<Alias>,
    /// Each with the name of its compiler, or else [`PROCESSOR`].
    pub plugins: Vec<(String, Reference)>,
    /// A required module, and a `group:artifact` that it is not to bring.
    pub exclusions: Vec<(String, String, Position)>,
    pub boms: Vec<(Bom, Position)>,
    /// Java agents, each with its options.
    pub agents: Vec<(Reference, String)>,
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

/// The group of the pins of annotation processors.
pub const PROCESSOR: &str = "plugin";

/// A module or an artifact, without a version.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reference {
    pub target: Target,
    pub classifier: String,
    pub line: u32,
}

/// A bill of materials: versions that apply unless a pin says otherwise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bom {
    /// The name of a file of the project, for whose entries `pin` gives only the group and the guard.
    pub file: Option<String>,
    /// Its version may be empty.
    pub pin: Pin,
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
            "plugin" => {
                let (group, token) = value.split_once(' ').unwrap_or((PROCESSOR, value));
                self.plugins.push((group.into(), reference(token, tag)?));
            }
            "exclude" => {
                let usage = "expected `<module> <groupId>/<artifactId>…`";
                let (module, artifacts) = value.split_once(' ').ok_or(usage)?;
                for artifact in artifacts.split(' ') {
                    if artifact.split('/').map(segment).collect::<Result<Vec<_>, _>>()?.len() != 2 {
                        return Err(usage.into());
                    }
                    self.exclusions.push((
                        java_name(module, "module")?,
                        artifact.replace('/', ":"),
                        tag.at,
                    ));
                }
            }
            "bom" => self.boms.push((bom(value)?, tag.at)),
            "attach" => {
                let (token, options) = value.split_once(' ').unwrap_or((value, ""));
                self.agents.push((reference(token, tag)?, options.into()));
            }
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

/// Reads a pin whose token may start with its repository, as `maven/…` does, and so lack a group.
pub fn pin_in_group(group: &str, text: &str) -> Result<Pin, String> {
    let token = text.split(' ').next().unwrap_or_default();
    let lacks_group =
        matches!(token.split('/').collect::<Vec<_>>()[..], ["module", _] | ["maven", _, _, ..]);
    let pin = Pin::parse(&if lacks_group { format!("{MAIN_GROUP}/{text}") } else { text.into() })?;
    Ok(if pin.group == MAIN_GROUP { Pin { group: group.into(), ..pin } } else { pin })
}

fn reference(token: &str, tag: &Tag) -> Result<Reference, String> {
    if token.is_empty() || token.contains(' ') {
        return Err("expected a module's name, or `<groupId>/<artifactId>`".into());
    }
    let Pin { target, classifier, .. } = pin_in_group(MAIN_GROUP, &format!("{token} 0"))?;
    Ok(Reference { target, classifier, line: tag.at.line })
}

fn bom(value: &str) -> Result<Bom, String> {
    let (text, guard) = value.split_at(value.find('[').unwrap_or(value.len()));
    let (group, name) = text.trim().rsplit_once('/').unwrap_or((MAIN_GROUP, text.trim()));
    if name.starts_with("pin-") && name.ends_with(".properties") {
        let pin = Pin::parse(&format!("{group}/module/bom 0 {guard}"))?;
        return Ok(Bom { file: Some(segment(name)?.into()), pin });
    }
    let pin = match text.trim().contains(' ') {
        true => pin_in_group(MAIN_GROUP, value)?,
        false => Pin {
            version: String::new(),
            ..pin_in_group(MAIN_GROUP, &format!("{text} 0 {guard}"))?
        },
    };
    Ok(Bom { file: None, pin })
}
