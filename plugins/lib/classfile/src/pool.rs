//! The constant pool, and the modified UTF-8 in which it holds text.

use std::borrow::Cow;

use crate::reader::{Error, Reader, Result, put_count};

/// One entry of the pool. The `u16` values are indices of other entries; floats are bit patterns.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant<'a> {
    /// Index 0, and the index after a long or a double.
    Unusable,
    Utf8(Cow<'a, [u8]>),
    Integer(u32),
    Float(u32),
    Long(u64),
    Double(u64),
    Class(u16),
    String(u16),
    Field(u16, u16),
    Method(u16, u16),
    InterfaceMethod(u16, u16),
    NameAndType(u16, u16),
    MethodHandle(u8, u16),
    MethodType(u16),
    Dynamic(u16, u16),
    InvokeDynamic(u16, u16),
    Module(u16),
    Package(u16),
}

impl<'a> Constant<'a> {
    fn parse(reader: &mut Reader<'a>) -> Result<Self> {
        Ok(match reader.u8()? {
            1 => {
                let length = reader.u16()?;
                Self::Utf8(reader.bytes(length.into())?.into())
            }
            3 => Self::Integer(reader.u32()?),
            4 => Self::Float(reader.u32()?),
            5 => Self::Long(reader.u64()?),
            6 => Self::Double(reader.u64()?),
            7 => Self::Class(reader.u16()?),
            8 => Self::String(reader.u16()?),
            9 => Self::Field(reader.u16()?, reader.u16()?),
            10 => Self::Method(reader.u16()?, reader.u16()?),
            11 => Self::InterfaceMethod(reader.u16()?, reader.u16()?),
            12 => Self::NameAndType(reader.u16()?, reader.u16()?),
            15 => Self::MethodHandle(reader.u8()?, reader.u16()?),
            16 => Self::MethodType(reader.u16()?),
            17 => Self::Dynamic(reader.u16()?, reader.u16()?),
            18 => Self::InvokeDynamic(reader.u16()?, reader.u16()?),
            19 => Self::Module(reader.u16()?),
            20 => Self::Package(reader.u16()?),
            _ => return Err(Error::Malformed("constant pool")),
        })
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) -> Result<()> {
        let mut put = |tag: u8, body: &[u8]| {
            out.push(tag);
            out.extend_from_slice(body);
        };
        let pair =
            |first: u16, second: u16| (u32::from(first) << 16 | u32::from(second)).to_be_bytes();
        match *self {
            Self::Unusable => {}
            Self::Utf8(ref text) => {
                out.push(1);
                put_count(out, text.len())?;
                out.extend_from_slice(text);
            }
            Self::Integer(bits) => put(3, &bits.to_be_bytes()),
            Self::Float(bits) => put(4, &bits.to_be_bytes()),
            Self::Long(bits) => put(5, &bits.to_be_bytes()),
            Self::Double(bits) => put(6, &bits.to_be_bytes()),
            Self::Class(name) => put(7, &name.to_be_bytes()),
            Self::String(text) => put(8, &text.to_be_bytes()),
            Self::Field(class, member) => put(9, &pair(class, member)),
            Self::Method(class, member) => put(10, &pair(class, member)),
            Self::InterfaceMethod(class, member) => put(11, &pair(class, member)),
            Self::NameAndType(name, descriptor) => put(12, &pair(name, descriptor)),
            Self::MethodHandle(kind, member) => put(15, &pair(kind.into(), member)[1..]),
            Self::MethodType(descriptor) => put(16, &descriptor.to_be_bytes()),
            Self::Dynamic(bootstrap, member) => put(17, &pair(bootstrap, member)),
            Self::InvokeDynamic(bootstrap, member) => put(18, &pair(bootstrap, member)),
            Self::Module(name) => put(19, &name.to_be_bytes()),
            Self::Package(name) => put(20, &name.to_be_bytes()),
        }
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pool<'a>(Vec<Constant<'a>>);

impl Default for Pool<'_> {
    fn default() -> Self {
        Self(vec![Constant::Unusable])
    }
}

impl<'a> Pool<'a> {
    pub(crate) fn parse(reader: &mut Reader<'a>) -> Result<Self> {
        let count = usize::from(reader.u16()?);
        let mut pool = Self::default();
        pool.0.reserve(count);
        while pool.0.len() < count {
            pool.push(Constant::parse(reader)?)?;
        }
        if pool.0.len() == count { Ok(pool) } else { Err(Error::Malformed("constant pool")) }
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) -> Result<()> {
        put_count(out, self.0.len())?;
        self.0.iter().try_for_each(|constant| constant.write(out))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Constant<'a>> {
        self.0.iter()
    }

    pub fn get(&self, index: u16) -> Result<&Constant<'a>> {
        match self.0.get(usize::from(index)) {
            None | Some(Constant::Unusable) => Err(Error::BadConstant(index)),
            Some(constant) => Ok(constant),
        }
    }

    /// The undecoded bytes of a `Utf8` constant.
    pub fn bytes(&self, index: u16) -> Result<&[u8]> {
        match self.get(index)? {
            Constant::Utf8(bytes) => Ok(bytes),
            _ => Err(Error::BadConstant(index)),
        }
    }

    /// The text of a `Utf8` constant. A lone surrogate becomes U+FFFD.
    pub fn utf8(&self, index: u16) -> Result<Cow<'_, str>> {
        self.bytes(index).map(decode)
    }

    /// The text of a `Class` (as `java/lang/Object`), `Module`, `Package` or `String` constant.
    pub fn name(&self, index: u16) -> Result<Cow<'_, str>> {
        match *self.get(index)? {
            Constant::Class(name)
            | Constant::Module(name)
            | Constant::Package(name)
            | Constant::String(name) => self.utf8(name),
            _ => Err(Error::BadConstant(index)),
        }
    }

    /// The index of a constant, which is appended unless the pool has it. Other indices stay valid.
    pub fn add(&mut self, constant: Constant<'a>) -> Result<u16> {
        match (0..=u16::MAX).zip(&self.0).find(|(_, known)| **known == constant) {
            Some((index, _)) => Ok(index),
            None => self.push(constant),
        }
    }

    pub fn add_utf8(&mut self, text: &str) -> Result<u16> {
        self.add(Constant::Utf8(encode(text).into()))
    }

    pub(crate) fn push(&mut self, constant: Constant<'a>) -> Result<u16> {
        let index = u16::try_from(self.0.len()).map_err(|_| Error::TooLarge)?;
        let wide = matches!(constant, Constant::Long(_) | Constant::Double(_));
        self.0.push(constant);
        if wide {
            self.0.push(Constant::Unusable);
        }
        Ok(index)
    }
}

/// Modified UTF-8 differs from UTF-8 only in sequences that UTF-8 forbids.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut units = Vec::with_capacity(bytes.len());
    let mut bytes = bytes.iter().map(|&byte| u16::from(byte));
    while let Some(first) = bytes.next() {
        let mut next = || bytes.next().unwrap_or(0) & 0x3f;
        units.push(match first {
            0..0x80 => first,
            0xc0..0xe0 => (first & 0x1f) << 6 | next(),
            0xe0..0xf0 => (first & 0x0f) << 12 | next() << 6 | next(),
            _ => 0xfffd,
        });
    }
    String::from_utf16_lossy(&units).into()
}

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn modified_utf8_has_no_zero_byte_and_splits_supplementary_characters() {
        assert_eq!(encode("\0"), [0xc0, 0x80]);
        assert_eq!(encode("𐐀"), [0xed, 0xa0, 0x81, 0xed, 0xb0, 0x80]);
        assert_eq!(decode(&encode("a\0ø€𐐀")), "a\0ø€𐐀");
    }

    #[test]
    fn a_long_takes_two_indices_and_a_known_constant_none() {
        let mut pool = Pool::default();
        assert_eq!(pool.add(Constant::Long(7)), Ok(1));
        assert_eq!(pool.add_utf8("x"), Ok(3));
        assert_eq!(pool.add_utf8("x"), Ok(3));
        assert_eq!(pool.get(2), Err(Error::BadConstant(2)));
    }
}
