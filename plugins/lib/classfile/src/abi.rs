//! Reduces a class to its ABI: a class file against which javac compiles to the same bytes, and
//! which stays the same when only code changes.

use std::collections::{HashMap, HashSet};

use crate::attributes;
use crate::class::{Attribute, ClassFile, InnerClass, Member, access, put_all};
use crate::pool::{Constant, Pool, decode};
use crate::reader::{Error, Reader, Result, put_count};
use crate::signature;

/// `aconst_null; athrow`.
const STUB_CODE: [u8; 2] = [0x01, 0xbf];
/// The class file version of Java 17.
const SEALED_ENUMS: u16 = 61;

/// The ABI of a class; nothing if no other source file can refer to the class.
///
/// Members keep their order, which decides the order of the bridges in a subclass, and their
/// parameter names, which javac copies into bridges and anonymous classes.
pub fn abi<'a>(class: &ClassFile<'a>) -> Result<Option<ClassFile<'a>>> {
    if class.access & access::MODULE != 0 {
        return Ok(Some(class.clone()));
    }
    let nested = class.inner_classes()?;
    if !is_local(class, &nested)? {
        return Reducer::new(class).reduce(&nested).map(Some);
    }
    // An enum permits the bodies of its constants, and javac opens them to check a switch.
    let is_constant = class.access & access::ENUM != 0 && class.supertypes()? != ["java/lang/Enum"];
    let header = || {
        let (fields, methods, attributes) = Default::default();
        Reducer::new(&ClassFile { fields, methods, attributes, ..class.clone() }).reduce(&[])
    };
    (is_constant && class.major >= SEALED_ENUMS).then(header).transpose()
}

/// What an annotation processor sees of a class: its ABI, and its private members too.
pub fn elements<'a>(class: &ClassFile<'a>) -> Result<Option<ClassFile<'a>>> {
    let nested = class.inner_classes()?;
    if class.access & access::MODULE != 0 || is_local(class, &nested)? {
        return abi(class);
    }
    declarations(class).map(Some)
}

/// A class without its code.
pub(crate) fn declarations<'a>(class: &ClassFile<'a>) -> Result<ClassFile<'a>> {
    Reducer { keeps_private: true, ..Reducer::new(class) }.reduce(&class.inner_classes()?)
}

/// Whether the class, or one around it, is declared inside code.
fn is_local(class: &ClassFile<'_>, nested: &[InnerClass]) -> Result<bool> {
    let mut name = class.name()?;
    for _ in 0..=nested.len() {
        match nested.iter().find(|row| class.pool.name(row.class).is_ok_and(|row| row == name)) {
            None => return Ok(false),
            Some(row) if row.outer == 0 => return Ok(true),
            Some(row) => name = class.pool.name(row.outer)?,
        }
    }
    Err(Error::Malformed("table of inner classes"))
}

/// Copies declarations into a new pool, numbered in order of first use.
pub(crate) struct Reducer<'c, 'a> {
    class: &'c ClassFile<'a>,
    pub pool: Pool<'a>,
    indices: HashMap<Constant<'a>, u16>,
    keeps_private: bool,
}

impl<'c, 'a> Reducer<'c, 'a> {
    pub fn new(class: &'c ClassFile<'a>) -> Self {
        Self { class, pool: Pool::default(), indices: HashMap::new(), keeps_private: false }
    }

    pub fn reduce(mut self, nested: &[InnerClass]) -> Result<ClassFile<'a>> {
        let class = self.class;
        // A private field matters in one way: it hides an inherited field of the same name.
        let inherits = class.supertypes()? != ["java/lang/Object"];
        let hidden = if self.keeps_private { 0 } else { access::PRIVATE };
        let fields = class.fields.iter().filter(|field| field.access & access::SYNTHETIC == 0);
        let fields = fields.filter(|field| inherits || field.access & hidden == 0);
        let methods = class.methods.iter().filter(|method| match class.pool.bytes(method.name) {
            // Without its superclass's bridges, a subclass would get its own.
            _ if method.access & access::SYNTHETIC != 0 => method.access & access::BRIDGE != 0,
            Ok(b"<clinit>") => false,
            Ok(b"<init>") => true,
            _ => method.access & hidden == 0,
        });
        let mut reduced = ClassFile {
            minor: class.minor,
            major: class.major,
            pool: Pool::default(),
            access: class.access,
            this_class: self.constant(class.this_class)?,
            super_class: self.constant(class.super_class)?,
            interfaces: class
                .interfaces
                .iter()
                .map(|&index| self.constant(index))
                .collect::<Result<_>>()?,
            fields: fields.map(|field| self.member(field)).collect::<Result<_>>()?,
            methods: methods.map(|method| self.member(method)).collect::<Result<_>>()?,
            attributes: self.attributes(&class.attributes)?,
        };
        reduced.attributes.extend(self.record()?);
        reduced.attributes.extend(self.inner_classes(nested)?);
        Ok(ClassFile { pool: self.pool, ..reduced })
    }

    fn constant(&mut self, index: u16) -> Result<u16> {
        if index == 0 {
            return Ok(0);
        }
        let constant = match self.class.pool.get(index)? {
            Constant::Class(name) => Constant::Class(self.text(*name)?),
            Constant::String(text) => Constant::String(self.text(*text)?),
            plain @ (Constant::Utf8(_)
            | Constant::Integer(_)
            | Constant::Float(_)
            | Constant::Long(_)
            | Constant::Double(_)) => plain.clone(),
            _ => return Err(Error::BadConstant(index)),
        };
        self.intern(constant)
    }

    /// Checks the kind first, so that a constant which refers to itself cannot recurse.
    fn text(&mut self, index: u16) -> Result<u16> {
        self.class.pool.bytes(index)?;
        self.constant(index)
    }

    fn intern(&mut self, constant: Constant<'a>) -> Result<u16> {
        if let Some(&index) = self.indices.get(&constant) {
            return Ok(index);
        }
        let index = self.pool.push(constant.clone())?;
        self.indices.insert(constant, index);
        Ok(index)
    }

    fn attribute(&mut self, name: &'static str, data: Vec<u8>) -> Result<Attribute<'a>> {
        Ok(Attribute {
            name: self.intern(Constant::Utf8(name.as_bytes().into()))?,
            data: data.into(),
        })
    }

    fn attributes<'x>(
        &mut self,
        all: impl IntoIterator<Item = &'x Attribute<'x>>,
    ) -> Result<Vec<Attribute<'a>>> {
        let class = self.class;
        let mut kept = Vec::new();
        for attribute in all {
            let name = class.pool.bytes(attribute.name)?;
            if let Some(data) =
                attributes::copy(name, &attribute.data, &mut |index| self.constant(index))?
            {
                kept.push(Attribute { name: self.text(attribute.name)?, data: data.into() });
            }
        }
        Ok(kept)
    }

    pub fn member(&mut self, member: &Member<'_>) -> Result<Member<'a>> {
        let class = self.class;
        let private = member.access & access::PRIVATE != 0 && !self.keeps_private;
        let is_secret = |attribute: &Attribute<'_>| {
            private && class.pool.bytes(attribute.name) == Ok(b"ConstantValue")
        };
        let (name, descriptor) = (self.text(member.name)?, self.text(member.descriptor)?);
        let mut attributes =
            self.attributes(member.attributes.iter().filter(|attribute| !is_secret(attribute)))?;
        if let Some(code) = class.find_attribute(&member.attributes, "Code") {
            attributes.push(self.stub(member, code)?);
        }
        Ok(Member { access: member.access, name, descriptor, attributes })
    }

    /// A body that does nothing but carry the parameters' rows of the local variable table.
    fn stub(&mut self, method: &Member<'_>, code: &[u8]) -> Result<Attribute<'a>> {
        let first_slot = u16::from(method.access & access::STATIC == 0);
        let slots = signature::parameter_slots(self.class.pool.bytes(method.descriptor)?);
        let end_slot =
            u16::try_from(slots + usize::from(first_slot)).map_err(|_| Error::TooLarge)?;
        let mut parameters = local_variables(self.class, code)?;
        parameters
            .retain(|&[start, .., slot]| start == 0 && (first_slot..end_slot).contains(&slot));
        parameters.sort_by_key(|&[.., slot]| slot);

        let mut inner = Vec::new();
        if !parameters.is_empty() {
            let mut table = Vec::new();
            put_count(&mut table, parameters.len())?;
            for [_, _, name, descriptor, slot] in parameters {
                put_all(
                    &mut table,
                    &[0, STUB_CODE.len() as u16, self.text(name)?, self.text(descriptor)?, slot],
                );
            }
            inner.push(self.attribute("LocalVariableTable", table)?);
        }
        let (max_stack, handlers) = (1, 0);
        let mut data = Vec::new();
        put_all(&mut data, &[max_stack, end_slot]);
        data.extend((STUB_CODE.len() as u32).to_be_bytes());
        data.extend(STUB_CODE);
        put_count(&mut data, handlers)?;
        Attribute::write_all(&inner, &mut data)?;
        self.attribute("Code", data)
    }

    fn record(&mut self) -> Result<Option<Attribute<'a>>> {
        let Some(record) = self.class.attribute("Record") else { return Ok(None) };
        let components = Reader::new(record)
            .table(|row| Ok((row.u16()?, row.u16()?, row.table(Attribute::parse)?)))?;
        let mut data = Vec::new();
        put_count(&mut data, components.len())?;
        for (name, descriptor, attributes) in &components {
            put_all(&mut data, &[self.text(*name)?, self.text(*descriptor)?]);
            Attribute::write_all(&self.attributes(attributes)?, &mut data)?;
        }
        self.attribute("Record", data).map(Some)
    }

    /// Keeps the rows for the class's own members and for the classes that the ABI mentions, sorted,
    /// because javac lists them in the order in which the code uses them.
    fn inner_classes(&mut self, nested: &[InnerClass]) -> Result<Option<Attribute<'a>>> {
        if nested.is_empty() {
            return Ok(None);
        }
        let class = self.class;
        let mut mentioned = self.pool.classes();
        let mut rows = Vec::new();
        for row in nested.iter().filter(|row| row.outer != 0) {
            rows.push((class.pool.name(row.class)?, class.pool.name(row.outer)?, row));
        }
        // An outer class's name is a prefix of its member's, so this order meets it later.
        rows.sort_by(|a, b| b.0.cmp(&a.0));
        let own_name = class.name()?;
        rows.retain(|(name, outer, _)| {
            let needed = *outer == own_name || mentioned.contains(&**name);
            if needed {
                mentioned.insert(outer.to_string());
            }
            needed
        });
        if rows.is_empty() {
            return Ok(None);
        }
        let mut data = Vec::new();
        put_count(&mut data, rows.len())?;
        for (_, _, row) in rows.iter().rev() {
            let (class, outer) = (self.constant(row.class)?, self.constant(row.outer)?);
            put_all(&mut data, &[class, outer, self.constant(row.simple_name)?, row.access]);
        }
        self.attribute("InnerClasses", data).map(Some)
    }
}

/// The rows of a `Code` attribute's `LocalVariableTable`: start, length, name, descriptor and slot.
fn local_variables(class: &ClassFile<'_>, code: &[u8]) -> Result<Vec<[u16; 5]>> {
    let mut reader = Reader::new(code);
    reader.bytes(4)?;
    let length = reader.u32()?;
    reader.bytes(length as usize)?;
    reader.table(|handler| handler.bytes(8))?;
    let attributes = reader.table(Attribute::parse)?;
    let Some(table) = class.find_attribute(&attributes, "LocalVariableTable") else {
        return Ok(Vec::new());
    };
    Reader::new(table).table(|row| Ok([row.u16()?, row.u16()?, row.u16()?, row.u16()?, row.u16()?]))
}

impl Pool<'_> {
    /// Every class that the pool names, directly or in a descriptor or signature. Text that only
    /// looks like a descriptor adds names of no class.
    pub fn classes(&self) -> HashSet<String> {
        let mut classes = HashSet::new();
        for constant in self.iter() {
            match constant {
                Constant::Class(name) => {
                    classes.extend(self.utf8(*name).map(|name| name.into_owned()))
                }
                Constant::Utf8(text) if text.contains(&b';') => {
                    classes.extend(signature::classes(&decode(text)))
                }
                _ => {}
            }
        }
        classes
    }
}
