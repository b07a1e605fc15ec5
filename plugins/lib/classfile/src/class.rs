//! The structure of a class file. Attributes stay as bytes until somebody asks for them.

use std::borrow::Cow;

use crate::attributes;
use crate::pool::Pool;
use crate::reader::{Error, Reader, Result, put_count};

const MAGIC: u32 = 0xcafe_babe;

/// Access flags of classes and members.
pub mod access {
    pub const PUBLIC: u16 = 0x0001;
    pub const PRIVATE: u16 = 0x0002;
    pub const PROTECTED: u16 = 0x0004;
    pub const STATIC: u16 = 0x0008;
    pub const FINAL: u16 = 0x0010;
    pub const BRIDGE: u16 = 0x0040;
    pub const INTERFACE: u16 = 0x0200;
    pub const ABSTRACT: u16 = 0x0400;
    pub const SYNTHETIC: u16 = 0x1000;
    pub const ANNOTATION: u16 = 0x2000;
    pub const ENUM: u16 = 0x4000;
    pub const MODULE: u16 = 0x8000;
}

/// A parsed class file. Names and types are indices into its `pool`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClassFile<'a> {
    pub minor: u16,
    pub major: u16,
    pub pool: Pool<'a>,
    pub access: u16,
    pub this_class: u16,
    /// 0 for `java.lang.Object` and for a module.
    pub super_class: u16,
    pub interfaces: Vec<u16>,
    pub fields: Vec<Member<'a>>,
    pub methods: Vec<Member<'a>>,
    pub attributes: Vec<Attribute<'a>>,
}

/// A field or a method.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member<'a> {
    pub access: u16,
    pub name: u16,
    pub descriptor: u16,
    pub attributes: Vec<Attribute<'a>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute<'a> {
    pub name: u16,
    pub data: Cow<'a, [u8]>,
}

/// A row of the `InnerClasses` attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InnerClass {
    pub class: u16,
    /// 0 for a local or anonymous class.
    pub outer: u16,
    /// 0 for an anonymous class.
    pub simple_name: u16,
    /// The flags as declared, among them `STATIC` and `PRIVATE`.
    pub access: u16,
}

impl<'a> ClassFile<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let reader = &mut Reader::new(bytes);
        if reader.u32() != Ok(MAGIC) {
            return Err(Error::NotAClassFile);
        }
        let class = Self {
            minor: reader.u16()?,
            major: reader.u16()?,
            pool: Pool::parse(reader)?,
            access: reader.u16()?,
            this_class: reader.u16()?,
            super_class: reader.u16()?,
            interfaces: reader.table(Reader::u16)?,
            fields: reader.table(Member::parse)?,
            methods: reader.table(Member::parse)?,
            attributes: reader.table(Attribute::parse)?,
        };
        if reader.is_empty() { Ok(class) } else { Err(Error::Malformed("end")) }
    }

    /// The inverse of [`parse`](Self::parse).
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut out = MAGIC.to_be_bytes().to_vec();
        put_all(&mut out, &[self.minor, self.major]);
        self.pool.write(&mut out)?;
        put_all(&mut out, &[self.access, self.this_class, self.super_class]);
        put_count(&mut out, self.interfaces.len())?;
        put_all(&mut out, &self.interfaces);
        for members in [&self.fields, &self.methods] {
            put_count(&mut out, members.len())?;
            for member in members {
                put_all(&mut out, &[member.access, member.name, member.descriptor]);
                Attribute::write_all(&member.attributes, &mut out)?;
            }
        }
        Attribute::write_all(&self.attributes, &mut out)?;
        Ok(out)
    }

    /// The internal name, such as `java/util/Map$Entry`.
    pub fn name(&self) -> Result<Cow<'_, str>> {
        self.pool.name(self.this_class)
    }

    pub fn super_name(&self) -> Result<Option<Cow<'_, str>>> {
        (self.super_class != 0).then(|| self.pool.name(self.super_class)).transpose()
    }

    /// The superclass, then the interfaces.
    pub fn supertypes(&self) -> Result<Vec<Cow<'_, str>>> {
        let indices = [&self.super_class].into_iter().chain(&self.interfaces);
        indices.filter(|&&index| index != 0).map(|&index| self.pool.name(index)).collect()
    }

    /// The data of one of the class's own attributes.
    pub fn attribute(&self, name: &str) -> Option<&[u8]> {
        self.find_attribute(&self.attributes, name)
    }

    /// The data of one of `attributes`, which belong to the class or to a member of it.
    pub fn find_attribute<'b>(
        &self,
        attributes: &'b [Attribute<'_>],
        name: &str,
    ) -> Option<&'b [u8]> {
        let found = attributes
            .iter()
            .find(|attribute| self.pool.bytes(attribute.name) == Ok(name.as_bytes()));
        found.map(|attribute| &*attribute.data)
    }

    /// Replaces or adds an attribute of the class.
    pub fn set_attribute(&mut self, name: &str, data: Vec<u8>) -> Result<()> {
        let attribute = Attribute { name: self.pool.add_utf8(name)?, data: data.into() };
        match self
            .attributes
            .iter_mut()
            .find(|known| self.pool.bytes(known.name) == Ok(name.as_bytes()))
        {
            Some(known) => *known = attribute,
            None => self.attributes.push(attribute),
        }
        Ok(())
    }

    /// Every nested class that this class declares, is, or refers to.
    pub fn inner_classes(&self) -> Result<Vec<InnerClass>> {
        let Some(data) = self.attribute("InnerClasses") else { return Ok(Vec::new()) };
        Reader::new(data).table(|row| {
            Ok(InnerClass {
                class: row.u16()?,
                outer: row.u16()?,
                simple_name: row.u16()?,
                access: row.u16()?,
            })
        })
    }

    /// How this class is nested in another; nothing if it is a top-level class.
    pub fn nesting(&self) -> Result<Option<InnerClass>> {
        let name = self.name()?;
        Ok(self
            .inner_classes()?
            .into_iter()
            .find(|row| self.pool.name(row.class).is_ok_and(|row| row == name)))
    }

    /// The internal names of the run-time annotations among the `attributes` of the class or a member.
    pub fn annotations(&self, attributes: &[Attribute<'_>]) -> Result<Vec<String>> {
        let Some(data) = self.find_attribute(attributes, "RuntimeVisibleAnnotations") else {
            return Ok(Vec::new());
        };
        let name = |descriptor| {
            let descriptor = self.pool.utf8(descriptor)?;
            let name = descriptor.strip_prefix('L').and_then(|name| name.strip_suffix(';'));
            name.map(str::to_owned).ok_or(Error::Malformed("annotation"))
        };
        attributes::annotation_types(data)?.into_iter().map(name).collect()
    }
}

impl<'a> Member<'a> {
    fn parse(reader: &mut Reader<'a>) -> Result<Self> {
        Ok(Self {
            access: reader.u16()?,
            name: reader.u16()?,
            descriptor: reader.u16()?,
            attributes: reader.table(Attribute::parse)?,
        })
    }
}

impl<'a> Attribute<'a> {
    pub(crate) fn parse(reader: &mut Reader<'a>) -> Result<Self> {
        let (name, length) = (reader.u16()?, reader.u32()?);
        Ok(Self { name, data: reader.bytes(length as usize)?.into() })
    }

    pub(crate) fn write_all(attributes: &[Self], out: &mut Vec<u8>) -> Result<()> {
        put_count(out, attributes.len())?;
        for attribute in attributes {
            out.extend(attribute.name.to_be_bytes());
            out.extend(
                u32::try_from(attribute.data.len()).map_err(|_| Error::TooLarge)?.to_be_bytes(),
            );
            out.extend_from_slice(&attribute.data);
        }
        Ok(())
    }
}

pub(crate) fn put_all(out: &mut Vec<u8>, values: &[u16]) {
    out.extend(values.iter().flat_map(|value| value.to_be_bytes()));
}
