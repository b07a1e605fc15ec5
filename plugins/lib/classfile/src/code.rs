//! Reads the code of methods (JVMS chapter 6), with its constants spelt out.

use std::collections::BTreeSet;

use crate::class::ClassFile;
use crate::pool::Constant;
use crate::reader::{Error, Reader, Result};

/// Dynamic constants may nest, but not in a circle.
const MAX_DEPTH: u32 = 16;
/// Constants that each name the next many times spell out to more than any memory.
const MOST_TEXT: usize = 64 << 20;

const LDC: u8 = 0x12;
const LDC_W: u8 = 0x13;
const DUP: u8 = 0x59;
const IINC: u8 = 0x84;
const TABLESWITCH: u8 = 0xaa;
const LOOKUPSWITCH: u8 = 0xab;
const GETSTATIC: u8 = 0xb2;
const PUTSTATIC: u8 = 0xb3;
const GETFIELD: u8 = 0xb4;
const PUTFIELD: u8 = 0xb5;
const NEWARRAY: u8 = 0xbc;
const ANEWARRAY: u8 = 0xbd;
const WIDE: u8 = 0xc4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    /// Also of a method handle, such as a lambda's.
    Call,
    ReadStatic,
    WriteStatic,
    Read,
    Write,
}

/// A field or method as code names it. `owner` may only inherit it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reference {
    pub access: Access,
    pub owner: String,
    pub name: String,
}

/// What has been read of one or more methods.
#[derive(Debug, Default)]
pub(crate) struct Code {
    /// The same for the same instructions, whatever their lines and their places in the pool.
    pub text: Vec<u8>,
    pub classes: BTreeSet<String>,
    pub references: BTreeSet<Reference>,
    pub writes_arrays: bool,
}

struct Instruction<'a> {
    offset: usize,
    opcode: u8,
    /// Its index into the pool.
    constant: Option<u16>,
    /// The bytes after that.
    operands: &'a [u8],
}

/// A class with its table of bootstrap methods, each of which is a handle and its arguments.
pub(crate) struct Speller<'c> {
    class: &'c ClassFile<'c>,
    bootstraps: Vec<(u16, Vec<u16>)>,
}

impl<'c> Speller<'c> {
    pub fn new(class: &'c ClassFile<'c>) -> Result<Self> {
        let row = |row: &mut Reader| Ok((row.u16()?, row.table(Reader::u16)?));
        let table = class.attribute("BootstrapMethods").map(|it| Reader::new(it).table(row));
        Ok(Self { class, bootstraps: table.transpose()?.unwrap_or_default() })
    }

    /// Adds the data of a `Code` attribute.
    pub fn read(&self, attribute: &[u8], code: &mut Code) -> Result<()> {
        let mut reader = Reader::new(attribute);
        reader.bytes(4)?;
        let length = reader.u32()? as usize;
        let all = instructions(reader.bytes(length)?)?;
        for instruction in &all {
            self.instruction(instruction, &all, code)?;
        }
        code.writes_arrays |= writes_arrays(&Vec::from_iter(all.iter().map(|it| it.opcode)));
        let handler = |handler: &mut Reader| {
            for _ in 0..3 {
                code.text.extend(position(&all, handler.u16()?.into()));
            }
            match handler.u16()? {
                0 => Ok(()),
                caught => self.spell(caught, Access::Call, 0, code),
            }
        };
        reader.table(handler).map(drop)
    }

    fn instruction(&self, one: &Instruction, all: &[Instruction], code: &mut Code) -> Result<()> {
        let Instruction { offset, opcode, constant, operands } = *one;
        // Which of the two javac writes depends on the constants of other methods.
        code.text.push(if opcode == LDC_W { LDC } else { opcode });
        let access = match opcode {
            GETSTATIC => Access::ReadStatic,
            PUTSTATIC => Access::WriteStatic,
            GETFIELD => Access::Read,
            PUTFIELD => Access::Write,
            _ => Access::Call,
        };
        if let Some(index) = constant {
            self.spell(index, access, 0, code)?;
        }
        let target = |distance: i32| position(all, offset as i64 + i64::from(distance));
        match (opcode, operands) {
            (0x99..=0xa8 | 0xc6 | 0xc7, &[high, low]) => {
                code.text.extend(target(i16::from_be_bytes([high, low]).into()));
            }
            (TABLESWITCH | LOOKUPSWITCH | 0xc8 | 0xc9, _) => {
                // Counting from the end leaves out a switch's padding.
                for (index, &word) in operands.as_rchunks().1.iter().enumerate() {
                    let is_target = match opcode {
                        TABLESWITCH => !matches!(index, 1 | 2),
                        _ => index == 0 || index > 1 && index % 2 == 1,
                    };
                    code.text.extend(if is_target {
                        target(i32::from_be_bytes(word))
                    } else {
                        word
                    });
                }
            }
            _ => code.text.extend_from_slice(operands),
        }
        Ok(())
    }

    fn spell(&self, index: u16, access: Access, depth: u32, code: &mut Code) -> Result<()> {
        if depth > MAX_DEPTH || code.text.len() > MOST_TEXT {
            return Err(Error::BadConstant(index));
        }
        let pool = &self.class.pool;
        let constant = pool.get(index)?;
        let (tag, parts) = match *constant {
            Constant::Class(name) => {
                let text = pool.utf8(name)?;
                let element = text.strip_suffix(';').and_then(|array| array.split_once('L'));
                code.classes.insert(element.map_or(&*text, |(_, class)| class).to_owned());
                (b'C', vec![name])
            }
            Constant::String(text) => (b'S', vec![text]),
            Constant::MethodType(text) => (b'T', vec![text]),
            Constant::NameAndType(name, descriptor) => (b'N', vec![name, descriptor]),
            Constant::Field(class, member)
            | Constant::Method(class, member)
            | Constant::InterfaceMethod(class, member) => {
                if let Constant::NameAndType(name, _) = *pool.get(member)? {
                    let (owner, name) = (pool.name(class)?.into(), pool.utf8(name)?.into());
                    code.references.insert(Reference { access, owner, name });
                }
                (b'M', vec![class, member])
            }
            Constant::MethodHandle(kind, member) => (kind, vec![member]),
            Constant::Dynamic(row, member) | Constant::InvokeDynamic(row, member) => {
                let row = self.bootstraps.get(usize::from(row));
                let (handle, arguments) = row.ok_or(Error::BadConstant(index))?;
                (b'D', [&[member, *handle], &arguments[..]].concat())
            }
            _ => return constant.write(&mut code.text),
        };
        code.text.push(tag);
        parts.into_iter().try_for_each(|part| self.spell(part, access, depth + 1, code))
    }
}

fn instructions(bytes: &[u8]) -> Result<Vec<Instruction<'_>>> {
    let (mut rest, mut all) = (Reader::new(bytes), Vec::new());
    while !rest.is_empty() {
        let (offset, opcode) = (bytes.len() - rest.len(), rest.u8()?);
        let constant = match opcode {
            LDC => Some(rest.u8()?.into()),
            LDC_W | 0x14 | 0xb2..=0xbb | 0xbd | 0xc0 | 0xc1 | 0xc5 => Some(rest.u16()?),
            _ => None,
        };
        let operands = rest.bytes(operands(opcode, offset, rest.clone())?)?;
        all.push(Instruction { offset, opcode, constant, operands });
    }
    Ok(all)
}

/// An offset as a count of instructions, which stays the same when one of them grows wider.
fn position(all: &[Instruction], offset: i64) -> [u8; 4] {
    (all.partition_point(|it| (it.offset as i64) < offset) as u32).to_be_bytes()
}

/// Whether any store does more than fill a new array, as an initializer or a call with variable
/// arguments does. Each element of those starts with a copy of the array and a constant index.
fn writes_arrays(opcodes: &[u8]) -> bool {
    let is_store = |opcode: &u8| matches!(opcode, 0x4f..=0x56);
    let starts_element = |it: &&[u8]| {
        (matches!(it[0], NEWARRAY | ANEWARRAY) || is_store(&it[0]))
            && matches!(it[1..], [DUP, 0x03..=0x08 | 0x10 | 0x11])
    };
    opcodes.iter().filter(|it| is_store(it)).count()
        > opcodes.windows(3).filter(starts_element).count()
}

/// How many bytes follow an instruction at `offset`, after its index into the pool if it has one.
fn operands(opcode: u8, offset: usize, mut rest: Reader) -> Result<usize> {
    Ok(match opcode {
        0x10 | 0x15..=0x19 | 0x36..=0x3a | 0xa9 | 0xbc | 0xc5 => 1,
        0x11 | IINC | 0x99..=0xa8 | 0xb9 | 0xba | 0xc6 | 0xc7 => 2,
        0xc8 | 0xc9 => 4,
        WIDE if rest.u8()? == IINC => 5,
        WIDE => 3,
        TABLESWITCH | LOOKUPSWITCH => {
            let head = 3 - offset % 4 + 4;
            rest.bytes(head)?;
            let first = rest.u32()?;
            let words = match opcode {
                TABLESWITCH => u64::from(rest.u32()?.wrapping_sub(first)) + 3,
                _ => u64::from(first) * 2 + 1,
            };
            usize::try_from(head as u64 + 4 * words).map_err(|_| Error::Truncated)?
        }
        _ => 0,
    })
}
