//! As much of the zip format as moving entries between jars takes, without recompressing them.

use std::borrow::Cow;

use jhost_sdk::Result;

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY_HEADER: &[u8] = b"PK\x01\x02";
const END: &[u8] = b"PK\x05\x06";
const STORED: u16 = 0;
const VERSION: u16 = 20;
const UTF8_NAMES: u16 = 1 << 11;
/// Midnight on 1 February 1980, for every entry, so that the jar is reproducible.
const TIME: [u16; 2] = [0, 0x41];

pub struct Entry<'a> {
    pub name: String,
    pub crc: u32,
    method: u16,
    size: u32,
    packed: &'a [u8],
}

impl<'a> Entry<'a> {
    pub fn stored(name: &str, content: &'a [u8]) -> Self {
        let (crc, size) = (crc32fast::hash(content), content.len() as u32);
        Self { name: name.to_owned(), crc, method: STORED, size, packed: content }
    }

    pub fn content(&self) -> Result<Cow<'a, [u8]>> {
        if self.method == STORED {
            return Ok(self.packed.into());
        }
        Ok(miniz_oxide::inflate::decompress_to_vec(self.packed)?.into())
    }
}

/// Nothing if the archive is damaged, or needs zip64.
pub fn read(zip: &[u8]) -> Option<Vec<Entry<'_>>> {
    let bytes = |at: usize, length: usize| zip.get(at..)?.get(..length);
    let short = |at| Some(u16::from_le_bytes(bytes(at, 2)?.try_into().ok()?) as usize);
    let long = |at| Some(u32::from_le_bytes(bytes(at, 4)?.try_into().ok()?) as usize);
    let end = zip.windows(END.len()).rposition(|window| window == END)?;
    let count = short(end + 10).filter(|count| *count < usize::from(u16::MAX))?;
    let (mut at, mut entries) = (long(end + 16)?, Vec::new());
    for _ in 0..count {
        bytes(at, 4).filter(|signature| *signature == DIRECTORY_HEADER)?;
        let local = long(at + 42).filter(|local| bytes(*local, 4) == Some(LOCAL_HEADER))?;
        entries.push(Entry {
            name: String::from_utf8_lossy(bytes(at + 46, short(at + 28)?)?).into_owned(),
            crc: long(at + 16)? as u32,
            method: short(at + 10)? as u16,
            size: long(at + 24)? as u32,
            packed: bytes(local + 30 + short(local + 26)? + short(local + 28)?, long(at + 20)?)?,
        });
        at += 46 + short(at + 28)? + short(at + 30)? + short(at + 32)?;
    }
    Some(entries)
}

#[derive(Default)]
pub struct Writer {
    entries: Vec<u8>,
    directory: Vec<u8>,
    count: usize,
}

impl Writer {
    pub fn add(&mut self, Entry { name, crc, method, size, packed }: &Entry) {
        // Both headers hold these fields.
        let shared = [
            [VERSION, UTF8_NAMES, *method, TIME[0], TIME[1]].map(u16::to_le_bytes).concat(),
            [*crc, packed.len() as u32, *size].map(u32::to_le_bytes).concat(),
            [name.len() as u16, 0].map(u16::to_le_bytes).concat(),
        ]
        .concat();
        let (name, offset) = (name.as_bytes(), (self.entries.len() as u32).to_le_bytes());
        let version = VERSION.to_le_bytes();
        self.entries.extend([LOCAL_HEADER, &shared, name, packed].concat());
        self.directory
            .extend([DIRECTORY_HEADER, &version, &shared, &[0; 10], &offset, name].concat());
        self.count += 1;
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        let count =
            u16::try_from(self.count).map_err(|_| "the jar would have over 65,535 entries")?;
        let counts = [0, 0, count, count].map(u16::to_le_bytes).concat();
        let places = [self.directory.len(), self.entries.len()].map(|it| (it as u32).to_le_bytes());
        Ok([&self.entries, &self.directory, END, &counts, &places.concat(), &[0; 2]].concat())
    }
}
