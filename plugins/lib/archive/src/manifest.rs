//! `META-INF/MANIFEST.MF`, by the rules of the JAR file specification.

use crate::{Error, Result};

pub const MANIFEST_PATH: &str = "META-INF/MANIFEST.MF";

const VERSION: &str = "Manifest-Version";
const LINE_BYTES: usize = 72;
const NAME_BYTES: usize = 70;

/// Attributes in order. Their names ignore case.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Attributes(Vec<(String, String)>);

impl Attributes {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// Replaces an attribute in place, or appends it.
    pub fn set(&mut self, name: &str, value: &str) {
        match self.0.iter_mut().find(|(key, _)| key.eq_ignore_ascii_case(name)) {
            Some((_, old)) => *old = value.into(),
            None => self.0.push((name.into(), value.into())),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    pub main: Attributes,
    pub sections: Vec<(String, Attributes)>,
}

impl Manifest {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let mut manifest = Self::default();
        let mut section_ended = false;
        for (number, line) in logical_lines(bytes) {
            if line.is_empty() {
                section_ended = true;
                continue;
            }
            let line = String::from_utf8_lossy(&line);
            let (name, value) = line
                .split_once(':')
                .filter(|(name, _)| is_valid_name(name))
                .ok_or_else(|| Error(format!("line {number}: expected `Name: value`")))?;
            let value = value.strip_prefix(' ').unwrap_or(value);
            if !std::mem::take(&mut section_ended) {
                let open =
                    manifest.sections.last_mut().map_or(&mut manifest.main, |last| &mut last.1);
                open.set(name, value);
            } else if name.eq_ignore_ascii_case("Name") {
                manifest.sections.push((value.into(), Attributes::default()));
            } else {
                return Err(Error(format!("line {number}: a section must start with `Name:`")));
            }
        }
        Ok(manifest)
    }

    /// A main attribute.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.main.get(name)
    }

    /// The section of that name, which is added if need be.
    pub fn section(&mut self, name: &str) -> &mut Attributes {
        let index = self.sections.iter().position(|(key, _)| key == name).unwrap_or_else(|| {
            self.sections.push((name.into(), Attributes::default()));
            self.sections.len() - 1
        });
        &mut self.sections[index].1
    }

    /// The file's content, `Manifest-Version` first.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut text = String::new();
        write_attribute(&mut text, VERSION, self.get(VERSION).unwrap_or("1.0"))?;
        for (name, value) in
            self.main.iter().filter(|(name, _)| !name.eq_ignore_ascii_case(VERSION))
        {
            write_attribute(&mut text, name, value)?;
        }
        text.push_str("\r\n");
        for (section, attributes) in &self.sections {
            write_attribute(&mut text, "Name", section)?;
            for (name, value) in attributes.iter() {
                write_attribute(&mut text, name, value)?;
            }
            text.push_str("\r\n");
        }
        Ok(text.into_bytes())
    }
}

/// Joins continuation lines as bytes, because some tools break lines inside a character.
fn logical_lines(bytes: &[u8]) -> Vec<(usize, Vec<u8>)> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let physical = bytes
        .split(|&byte| byte == b'\n')
        .flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'));
    let mut lines: Vec<(usize, Vec<u8>)> = Vec::new();
    for (index, line) in physical.enumerate() {
        match (line.strip_prefix(b" "), lines.last_mut()) {
            (Some(rest), Some((_, open))) => open.extend(rest),
            _ => lines.push((index + 1, line.to_vec())),
        }
    }
    lines
}

fn is_valid_name(name: &str) -> bool {
    (1..=NAME_BYTES).contains(&name.len())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
}

/// A line break in a value becomes a space: it could otherwise start an attribute of its own.
fn write_attribute(text: &mut String, name: &str, value: &str) -> Result<()> {
    if !is_valid_name(name) {
        return Err(Error(format!(
            "`{name}` cannot name a manifest attribute: use 1 to {NAME_BYTES} letters, digits, `-` and `_`"
        )));
    }
    let mut width = 0;
    for character in format!("{name}: {}", value.replace("\r\n", " ")).chars() {
        if width + character.len_utf8() > LINE_BYTES {
            text.push_str("\r\n ");
            width = 1;
        }
        text.push(if matches!(character, '\r' | '\n' | '\0') { ' ' } else { character });
        width += character.len_utf8();
    }
    text.push_str("\r\n");
    Ok(())
}
