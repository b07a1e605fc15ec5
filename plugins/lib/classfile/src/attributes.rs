//! The grammar of the attributes that a compiler reads, as a walk that copies one and renumbers
//! its references to the constant pool.

use crate::reader::{Error, Reader, Result};

/// Far above real use, and far below what would overflow the stack.
const MAX_ANNOTATION_DEPTH: u32 = 256;

/// Maps an index of one pool to an index of another. It is never asked about index 0.
pub(crate) type Renumber<'r> = &'r mut dyn FnMut(u16) -> Result<u16>;

/// Copies the data of an attribute; nothing if it is not one that describes a declaration.
pub(crate) fn copy(name: &[u8], data: &[u8], renumber: Renumber<'_>) -> Result<Option<Vec<u8>>> {
    let mut walk = Walk { from: Reader::new(data), to: Vec::with_capacity(data.len()), renumber };
    match name {
        b"Deprecated" | b"Synthetic" => {}
        b"ConstantValue" | b"Signature" | b"SourceFile" => walk.index()?,
        b"Exceptions" | b"PermittedSubclasses" => walk.table(Walk::index)?,
        b"MethodParameters" => {
            walk.short_table(|walk| walk.index().and_then(|()| walk.verbatim(2)))?
        }
        b"AnnotationDefault" => walk.value(0)?,
        b"RuntimeVisibleAnnotations" | b"RuntimeInvisibleAnnotations" => walk.annotations()?,
        b"RuntimeVisibleParameterAnnotations" | b"RuntimeInvisibleParameterAnnotations" => {
            walk.short_table(Walk::annotations)?;
        }
        b"RuntimeVisibleTypeAnnotations" | b"RuntimeInvisibleTypeAnnotations" => {
            walk.table(Walk::type_annotation)?
        }
        _ => return Ok(None),
    }
    Ok(Some(walk.to))
}

/// The index of each annotation's type in a `Runtime…Annotations` attribute.
pub(crate) fn annotation_types(data: &[u8]) -> Result<Vec<u16>> {
    let mut types = Vec::new();
    Walk { from: Reader::new(data), to: Vec::new(), renumber: &mut Ok }.table(|walk| {
        types.push(walk.from.clone().u16()?);
        walk.annotation(0)
    })?;
    Ok(types)
}

struct Walk<'a, 'r> {
    from: Reader<'a>,
    to: Vec<u8>,
    renumber: Renumber<'r>,
}

impl Walk<'_, '_> {
    fn verbatim(&mut self, length: usize) -> Result<()> {
        self.to.extend_from_slice(self.from.bytes(length)?);
        Ok(())
    }

    fn byte(&mut self) -> Result<u8> {
        self.from.u8().inspect(|&byte| self.to.push(byte))
    }

    fn index(&mut self) -> Result<()> {
        let index = match self.from.u16()? {
            0 => 0,
            index => (self.renumber)(index)?,
        };
        self.to.extend(index.to_be_bytes());
        Ok(())
    }

    fn table(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let count = u16::from_be_bytes([self.byte()?, self.byte()?]);
        (0..count).try_for_each(|_| item(self))
    }

    fn short_table(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        (0..self.byte()?).try_for_each(|_| item(self))
    }

    fn annotations(&mut self) -> Result<()> {
        self.table(|walk| walk.annotation(0))
    }

    fn annotation(&mut self, depth: u32) -> Result<()> {
        self.index()?;
        self.table(|walk| walk.index().and_then(|()| walk.value(depth)))
    }

    fn value(&mut self, depth: u32) -> Result<()> {
        match self.byte()? {
            b'B' | b'C' | b'D' | b'F' | b'I' | b'J' | b'S' | b'Z' | b's' | b'c' => self.index(),
            b'e' => self.index().and_then(|()| self.index()),
            b'@' if depth < MAX_ANNOTATION_DEPTH => self.annotation(depth + 1),
            b'[' if depth < MAX_ANNOTATION_DEPTH => self.table(|walk| walk.value(depth + 1)),
            _ => Err(Error::Malformed("annotation")),
        }
    }

    /// The targets are those of JVMS table 4.7.20-A and -B; none refers to the pool.
    fn type_annotation(&mut self) -> Result<()> {
        match self.byte()? {
            0x13..=0x15 => {}
            0x00 | 0x01 | 0x16 => self.verbatim(1)?,
            0x10..=0x12 | 0x17 | 0x42..=0x46 => self.verbatim(2)?,
            0x47..=0x4b => self.verbatim(3)?,
            0x40 | 0x41 => self.table(|walk| walk.verbatim(6))?,
            _ => return Err(Error::Malformed("type annotation")),
        }
        self.short_table(|type_path| type_path.verbatim(2))?;
        self.annotation(0)
    }
}
