//! Reads a zip file through its central directory. Every size and offset in it is distrusted.

use crate::{
    Entry, Error, MANIFEST_PATH, MAX_ENTRY_SIZE, Manifest, OVERFLOW, Packed, Result, ZIP64_FIELD,
    signature,
};

const END_SIZE: usize = 22;
const LOCATOR_SIZE: u64 = 20;
const ZIP64_END_SIZE: u64 = 56;
const LOCAL_HEADER_SIZE: u64 = 30;
const MAX_DIRECTORY_SIZE: u64 = 128 << 20;

/// A file that can be read in parts.
pub trait Source {
    fn size(&self) -> u64;
    /// At most `length` bytes: fewer at the end of the file.
    fn read_range(&self, offset: u64, length: u64) -> std::result::Result<Vec<u8>, String>;
}

impl Source for &[u8] {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn read_range(&self, offset: u64, length: u64) -> std::result::Result<Vec<u8>, String> {
        let clamp = |position: u64| position.min(self.size()) as usize;
        Ok(self[clamp(offset)..clamp(offset.saturating_add(length))].to_vec())
    }
}

/// A source made of a size and a function of offset and length, such as a tree's `read-range`.
pub struct Ranged<F>(pub u64, pub F);

impl<F: Fn(u64, u64) -> std::result::Result<Vec<u8>, String>> Source for Ranged<F> {
    fn size(&self) -> u64 {
        self.0
    }

    fn read_range(&self, offset: u64, length: u64) -> std::result::Result<Vec<u8>, String> {
        (self.1)(offset, length)
    }
}

/// An open archive: its directory is in memory, its data is not.
pub struct Archive<S> {
    source: S,
    entries: Vec<Entry>,
}

impl<S: Source> Archive<S> {
    pub fn open(source: S) -> Result<Self> {
        let directory = Directory::locate(&source)?;
        let bytes = read_exactly(&source, directory.start, directory.size)?;
        let mut fields = Fields(&bytes);
        let mut entries = Vec::new();
        while !fields.0.is_empty() {
            let mut entry = parse_entry(&mut fields).ok_or_else(damaged)?;
            entry.offset = entry.offset.checked_add(directory.prefix).ok_or_else(damaged)?;
            entries.push(entry);
        }
        Ok(Self { source, entries })
    }

    /// In the directory's order.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Of entries with the same name the last counts, as in the JDK.
    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().rfind(|entry| entry.name == name)
    }

    /// The content of an entry, if there is one of that name.
    pub fn read(&self, name: &str) -> Result<Option<Vec<u8>>> {
        self.entry(name).map(|entry| self.read_entry(entry)).transpose()
    }

    pub fn read_entry(&self, entry: &Entry) -> Result<Vec<u8>> {
        self.packed_data(entry)
            .and_then(|data| entry.packed.unpack(data))
            .map_err(|error| Error(format!("cannot read the entry {}: {error}", entry.name)))
    }

    pub fn manifest(&self) -> Result<Option<Manifest>> {
        let is_manifest = |entry: &&Entry| entry.name.eq_ignore_ascii_case(MANIFEST_PATH);
        let Some(entry) = self.entries.iter().rfind(is_manifest) else { return Ok(None) };
        Manifest::parse(&self.read_entry(entry)?)
            .map(Some)
            .map_err(|error| Error(format!("{MANIFEST_PATH}, {error}")))
    }

    fn packed_data(&self, entry: &Entry) -> Result<Vec<u8>> {
        if entry.packed.size.max(entry.packed.packed_size) > MAX_ENTRY_SIZE {
            return Err(Error(format!("it is larger than {} MB", MAX_ENTRY_SIZE >> 20)));
        }
        let header = read_exactly(&self.source, entry.offset, LOCAL_HEADER_SIZE)?;
        let header_size = local_header_size(Fields(&header)).ok_or_else(damaged)?;
        read_exactly(&self.source, entry.offset + header_size, entry.packed.packed_size)
    }
}

struct Directory {
    start: u64,
    size: u64,
    /// Bytes before the archive proper, such as a launch script, which its offsets leave out.
    prefix: u64,
}

impl Directory {
    fn locate(source: &impl Source) -> Result<Self> {
        let (end, size, offset) = find_end(source)?;
        let (end, size, offset) = find_zip64_end(source, end)?.unwrap_or((end, size, offset));
        if size > MAX_DIRECTORY_SIZE {
            return Err(Error(format!("its directory exceeds {} MB", MAX_DIRECTORY_SIZE >> 20)));
        }
        let start = end.checked_sub(size).ok_or_else(damaged)?;
        Ok(Self { start, size, prefix: start.checked_sub(offset).ok_or_else(damaged)? })
    }
}

/// The position of an end record, and the directory's size and offset as it states them.
type End = (u64, u64, u64);

/// Few archives have a comment after the end record, so a short read is tried first.
fn find_end(source: &impl Source) -> Result<End> {
    for longest_comment in [0, u64::from(u16::MAX)] {
        let start = source.size().saturating_sub(END_SIZE as u64 + longest_comment);
        let tail = read_exactly(source, start, source.size() - start)?;
        let parse = |position: usize| {
            let mut fields = Fields(tail.get(position..)?);
            fields.expect(signature::END)?.take(8)?;
            let end = (start + position as u64, fields.number(4)?, fields.number(4)?);
            (fields.number(2)? <= fields.0.len() as u64).then_some(end)
        };
        if let Some(end) = (0..tail.len()).rev().find_map(parse) {
            return Ok(end);
        }
    }
    Err(Error("it is not a zip file, or it is cut short".into()))
}

fn find_zip64_end(source: &impl Source, end: u64) -> Result<Option<End>> {
    let Some(start) = end.checked_sub(ZIP64_END_SIZE + LOCATOR_SIZE) else { return Ok(None) };
    let bytes = read_exactly(source, start, ZIP64_END_SIZE + LOCATOR_SIZE)?;
    let parse = |mut fields: Fields| {
        fields.expect(signature::ZIP64_END)?.take(36)?;
        let end = (start, fields.number(8)?, fields.number(8)?);
        fields.expect(signature::ZIP64_LOCATOR).map(|_| end)
    };
    Ok(parse(Fields(&bytes)))
}

fn parse_entry(fields: &mut Fields) -> Option<Entry> {
    fields.expect(signature::DIRECTORY_HEADER)?.take(6)?; // versions, flags
    let method = fields.number(2)? as u16;
    fields.take(4)?; // time, date
    let crc = fields.number(4)? as u32;
    let (mut packed_size, mut size) = (fields.number(4)?, fields.number(4)?);
    let (name, extra, comment) = (fields.number(2)?, fields.number(2)?, fields.number(2)?);
    fields.take(8)?; // disk, attributes
    let mut offset = fields.number(4)?;
    let name = String::from_utf8_lossy(fields.take(name)?).into_owned();
    let extra = Fields(fields.take(extra)?);
    fields.take(comment)?;
    if let Some(mut wide) = zip64_field(extra) {
        for value in [&mut size, &mut packed_size, &mut offset] {
            if *value == OVERFLOW {
                *value = wide.number(8)?;
            }
        }
    }
    Some(Entry { name, packed: Packed { method, crc, size, packed_size }, offset })
}

fn zip64_field(mut extra: Fields<'_>) -> Option<Fields<'_>> {
    loop {
        let (id, length) = (extra.number(2)?, extra.number(2)?);
        let data = extra.take(length)?;
        if id == u64::from(ZIP64_FIELD) {
            return Some(Fields(data));
        }
    }
}

fn local_header_size(mut fields: Fields) -> Option<u64> {
    fields.expect(signature::LOCAL_HEADER)?.take(22)?;
    Some(LOCAL_HEADER_SIZE + fields.number(2)? + fields.number(2)?)
}

fn read_exactly(source: &impl Source, offset: u64, length: u64) -> Result<Vec<u8>> {
    if offset.checked_add(length).is_none_or(|end| end > source.size()) {
        return Err(damaged());
    }
    let bytes = source.read_range(offset, length).map_err(Error)?;
    if bytes.len() as u64 == length { Ok(bytes) } else { Err(damaged()) }
}

fn damaged() -> Error {
    Error("the zip file is damaged".into())
}

/// The little-endian fields of a record that are still unread.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn take(&mut self, length: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(length).ok()?)
    }

    fn number(&mut self, width: u64) -> Option<u64> {
        Some(self.take(width)?.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    fn expect(&mut self, signature: u32) -> Option<&mut Self> {
        (self.number(4)? == u64::from(signature)).then_some(self)
    }
}
