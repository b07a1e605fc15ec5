//! Reads and rewrites `module-info.class` (JVMS 4.7.25 to 4.7.27).

use std::collections::{BTreeMap, BTreeSet};

use crate::descriptor::{Descriptor, Package, Provides, Requires};

const MAGIC: &[u8] = &[0xCA, 0xFE, 0xBA, 0xBE];
const UTF8: u8 = 1;
const CLASS: u8 = 7;
const MODULE: u8 = 19;
const PACKAGE: u8 = 20;
/// `ACC_OPEN` on a module, `ACC_TRANSITIVE` on a requirement.
const OPEN_OR_TRANSITIVE: u16 = 0x20;
const STATIC_PHASE: u16 = 0x40;

/// What the `jar` tool would add to a descriptor, and the versions that were resolved.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub version: Option<String>,
    pub main_class: Option<String>,
    /// The versions of required modules, by name. Others keep what the compiler recorded.
    pub requires: BTreeMap<String, String>,
    /// Every package of the module, which saves the JVM a scan of the jar.
    pub packages: Option<BTreeSet<String>>,
}

pub fn read(bytes: &[u8]) -> Result<Descriptor, String> {
    ClassFile::parse(bytes).and_then(|class| class.descriptor()).ok_or_else(damaged)
}

pub fn rewrite(bytes: &[u8], changes: &Changes) -> Result<Vec<u8>, String> {
    let mut class = ClassFile::parse(bytes).ok_or_else(damaged)?;
    let descriptor = class.descriptor().ok_or_else(damaged)?;
    let too_large = || "the module descriptor outgrows the limits of a class file".to_owned();
    class.change(&descriptor, changes).ok_or_else(too_large)?;
    class.to_bytes().ok_or_else(too_large)
}

fn damaged() -> String {
    format!("{} is not a valid module descriptor", crate::CLASS_FILE)
}

struct ClassFile<'a> {
    version: &'a [u8],
    /// Each constant as written, by index. Index 0 and the second half of a wide one are empty.
    pool: Vec<Vec<u8>>,
    /// Flags, the class's name, and the zeros that a module has for everything else.
    middle: &'a [u8],
    attributes: Vec<(u16, Vec<u8>)>,
}

impl<'a> ClassFile<'a> {
    fn parse(bytes: &'a [u8]) -> Option<Self> {
        let mut reader = Reader(bytes.strip_prefix(MAGIC)?);
        let version = reader.take(4)?;
        let (count, mut pool) = (usize::from(reader.u16()?), vec![Vec::new()]);
        while pool.len() < count {
            let tag = *reader.0.first()?;
            let length = match tag {
                UTF8 => 3 + usize::from(Reader(reader.0.get(1..)?).u16()?),
                CLASS | 8 | 16 | MODULE | PACKAGE => 3,
                15 => 4,
                3 | 4 | 9..=12 | 17 | 18 => 5,
                5 | 6 => 9,
                _ => return None,
            };
            pool.push(reader.take(length)?.to_vec());
            if matches!(tag, 5 | 6) {
                pool.push(Vec::new());
            }
        }
        let middle = reader.take(12).filter(|middle| middle.ends_with(&[0; 8]))?;
        let attributes = reader.list(|reader| {
            let name = reader.u16()?;
            let length = u32::from_be_bytes(reader.take(4)?.try_into().ok()?);
            Some((name, reader.take(length as usize)?.to_vec()))
        })?;
        Some(Self { version, pool, middle, attributes })
    }

    fn descriptor(&self) -> Option<Descriptor> {
        let mut reader = Reader(self.attribute("Module")?);
        let name = |tag| move |reader: &mut Reader| self.name(tag, reader.u16()?);
        let version = |reader: &mut Reader| match reader.u16()? {
            0 => Some(None),
            index => self.text(index).map(Some),
        };
        let requires = |reader: &mut Reader| {
            let (name, flags) = (name(MODULE)(reader)?, reader.u16()?);
            let (transitive, is_static) =
                (flags & OPEN_OR_TRANSITIVE != 0, flags & STATIC_PHASE != 0);
            Some(Requires { name, is_static, transitive, version: version(reader)? })
        };
        let package = |reader: &mut Reader| {
            let (package, _flags) = (name(PACKAGE)(reader)?, reader.u16()?);
            Some(Package { name: package, to: reader.list(name(MODULE))? })
        };
        let provides = |reader: &mut Reader| {
            Some(Provides { service: name(CLASS)(reader)?, with: reader.list(name(CLASS))? })
        };
        Some(Descriptor {
            name: name(MODULE)(&mut reader)?,
            open: reader.u16()? & OPEN_OR_TRANSITIVE != 0,
            version: version(&mut reader)?,
            requires: reader.list(requires)?,
            exports: reader.list(package)?,
            opens: reader.list(package)?,
            uses: reader.list(name(CLASS))?,
            provides: reader.list(provides)?,
            main_class: self.attribute("ModuleMainClass").and_then(|a| name(CLASS)(&mut Reader(a))),
        })
    }

    fn change(&mut self, descriptor: &Descriptor, changes: &Changes) -> Option<()> {
        // The attribute starts with the module, a count, and the requirements, where the module
        // and each requirement are a name, flags and a version of two bytes each.
        let mut module = self.attribute("Module")?.to_vec();
        let required = descriptor.requires.iter().enumerate();
        let required = required.map(|(n, r)| (12 + 6 * n, changes.requires.get(&r.name)));
        for (offset, version) in [(4, changes.version.as_ref())].into_iter().chain(required) {
            if let Some(version) = version {
                let index = self.intern_text(version)?;
                module.get_mut(offset..offset + 2)?.copy_from_slice(&index.to_be_bytes());
            }
        }
        self.set_attribute("Module", module)?;
        if let Some(packages) = &changes.packages {
            let mut list = u16::try_from(packages.len()).ok()?.to_be_bytes().to_vec();
            for package in packages {
                list.extend(self.intern_name(PACKAGE, package)?.to_be_bytes());
            }
            self.set_attribute("ModulePackages", list)?;
        }
        if let Some(class) = &changes.main_class {
            let index = self.intern_name(CLASS, class)?;
            self.set_attribute("ModuleMainClass", index.to_be_bytes().to_vec())?;
        }
        Some(())
    }

    fn to_bytes(&self) -> Option<Vec<u8>> {
        let mut bytes = [MAGIC, self.version].concat();
        bytes.extend(u16::try_from(self.pool.len()).ok()?.to_be_bytes());
        bytes.extend(self.pool.iter().flatten().chain(self.middle));
        bytes.extend(u16::try_from(self.attributes.len()).ok()?.to_be_bytes());
        for (name, content) in &self.attributes {
            bytes.extend(name.to_be_bytes());
            bytes.extend(u32::try_from(content.len()).ok()?.to_be_bytes());
            bytes.extend(content);
        }
        Some(bytes)
    }

    fn position_of(&self, attribute: &str) -> Option<usize> {
        self.attributes.iter().position(|(name, _)| self.text(*name).as_deref() == Some(attribute))
    }

    fn attribute(&self, name: &str) -> Option<&[u8]> {
        Some(&self.attributes[self.position_of(name)?].1)
    }

    fn set_attribute(&mut self, name: &str, content: Vec<u8>) -> Option<()> {
        let attribute = (self.intern_text(name)?, content);
        match self.position_of(name) {
            Some(position) => self.attributes[position] = attribute,
            None => self.attributes.push(attribute),
        }
        Some(())
    }

    fn constant(&self, tag: u8, index: u16) -> Option<&[u8]> {
        self.pool.get(usize::from(index))?.strip_prefix(&[tag])
    }

    fn text(&self, index: u16) -> Option<String> {
        decode(self.constant(UTF8, index)?.get(2..)?)
    }

    fn name(&self, tag: u8, index: u16) -> Option<String> {
        Some(self.text(Reader(self.constant(tag, index)?).u16()?)?.replace('/', "."))
    }

    fn intern(&mut self, constant: Vec<u8>) -> Option<u16> {
        let index = self.pool.iter().position(|known| *known == constant).unwrap_or_else(|| {
            self.pool.push(constant);
            self.pool.len() - 1
        });
        index.try_into().ok()
    }

    fn intern_text(&mut self, text: &str) -> Option<u16> {
        let bytes = encode(text);
        let length = u16::try_from(bytes.len()).ok()?.to_be_bytes();
        self.intern([&[UTF8], &length[..], &bytes].concat())
    }

    fn intern_name(&mut self, tag: u8, name: &str) -> Option<u16> {
        let [high, low] = self.intern_text(&name.replace('.', "/"))?.to_be_bytes();
        self.intern(vec![tag, high, low])
    }
}

/// Class files spell each UTF-16 unit by itself, and zero with two bytes.
fn encode(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for unit in text.encode_utf16() {
        let tail = |shift: u16| 0x80 | (unit >> shift & 0x3f) as u8;
        match unit {
            1..0x80 => bytes.push(unit as u8),
            0 | 0x80..0x800 => bytes.extend([0xc0 | (unit >> 6) as u8, tail(0)]),
            _ => bytes.extend([0xe0 | (unit >> 12) as u8, tail(6), tail(0)]),
        }
    }
    bytes
}

fn decode(bytes: &[u8]) -> Option<String> {
    let (mut reader, mut units) = (Reader(bytes), Vec::with_capacity(bytes.len()));
    while let Some(&[first]) = reader.take(1) {
        let (bits, more) = match first {
            ..0x80 => (first, 0),
            0xc0..0xe0 => (first & 0x1f, 1),
            0xe0..0xf0 => (first & 0x0f, 2),
            _ => return None,
        };
        let tail = reader.take(more)?.iter();
        units.push(tail.fold(u16::from(bits), |unit, byte| unit << 6 | u16::from(byte & 0x3f)));
    }
    String::from_utf16(&units).ok()
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn u16(&mut self) -> Option<u16> {
        Some(u16::from_be_bytes(self.take(2)?.try_into().ok()?))
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.u16()?).map(|_| item(self)).collect()
    }
}
