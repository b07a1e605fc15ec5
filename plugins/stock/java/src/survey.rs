//! Reads what the worker's `Survey.java` found out during a compilation.

use jhost_classfile::{Reader, Result};
use serde::{Deserialize, Serialize};

pub struct Survey {
    /// Every file that javac parsed.
    pub sources: Vec<Surveyed>,
    /// The packages, as folders, that occur in the declarations that javac read from jars.
    pub jar_packages: Vec<String>,
    /// The classes that were compiled, and that the JDK has too.
    pub namesakes: Vec<String>,
    pub has_syntax_errors: bool,
}

pub struct Surveyed {
    pub path: String,
    /// A hash of everything outside methods.
    pub outline: u64,
    /// With processors or several modules, a hash of the text outside method bodies, comments included.
    pub declarations: u64,
    /// Every identifier that the file uses, and the names of its classes.
    pub names: Names,
    /// The identifiers in the initialisers of its fields.
    pub names_in_constants: Names,
    /// The internal names of the classes that came from it.
    pub classes: Vec<String>,
    /// The classes that javac resolved as supertypes of its classes, and as parts of its
    /// intersection types. [`UNRESOLVED`] stands for one that it did not.
    pub supertypes: Vec<String>,
}

pub const UNRESOLVED: &str = "?";

/// A set of identifiers, as sorted hashes. A collision only makes a file look more dependent.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Names(Vec<u32>);

impl Names {
    fn from_hashes(mut hashes: Vec<u32>) -> Self {
        hashes.sort_unstable();
        hashes.dedup();
        Self(hashes)
    }

    pub fn includes(&self, other: &Self) -> bool {
        other.0.iter().all(|hash| self.0.binary_search(hash).is_ok())
    }

    pub fn intersects(&self, other: &Self) -> bool {
        let (few, many) = if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        few.0.iter().any(|hash| many.0.binary_search(hash).is_ok())
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        Self::from_hashes(names.into_iter().map(|name| hash_code(name.as_ref())).collect())
    }
}

/// Java's `String.hashCode`.
fn hash_code(name: &str) -> u32 {
    name.encode_utf16().fold(0, |hash: u32, unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
}

impl Survey {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let reader = &mut Reader::new(bytes);
        let source = |reader: &mut Reader| {
            Ok(Surveyed {
                path: text(reader)?,
                outline: reader.u64()?,
                declarations: reader.u64()?,
                names: Names::from_hashes(list(reader, Reader::u32)?),
                names_in_constants: Names::from_hashes(list(reader, Reader::u32)?),
                classes: list(reader, internal_name)?,
                supertypes: list(reader, internal_name)?,
            })
        };
        Ok(Self {
            sources: list(reader, source)?,
            jar_packages: list(reader, internal_name)?,
            namesakes: list(reader, internal_name)?,
            has_syntax_errors: reader.u8()? != 0,
        })
    }
}

fn list<'a, T>(
    reader: &mut Reader<'a>,
    item: impl Fn(&mut Reader<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    (0..reader.u32()?).map(|_| item(reader)).collect()
}

fn text(reader: &mut Reader) -> Result<String> {
    let length = reader.u32()?;
    Ok(String::from_utf8_lossy(reader.bytes(length as usize)?).into_owned())
}

fn internal_name(reader: &mut Reader) -> Result<String> {
    Ok(text(reader)?.replace('.', "/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_hash_as_in_java() {
        assert_eq!(hash_code("hello"), 99_162_322);
        assert_eq!(hash_code("polygenelubricants"), i32::MIN as u32);
        assert_eq!(hash_code("𐐀"), 0xd801 * 31 + 0xdc00);
    }
}
