//! Writes zip files whose bytes depend on nothing but names, contents and one timestamp.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Error, MANIFEST_PATH, OVERFLOW, Packed, Result, Timestamp, ZIP64_FIELD, pack, signature,
};

const VERSION_DEFLATE: u16 = 20;
const VERSION_ZIP64: u16 = 45;
const MADE_ON_UNIX: u16 = 3 << 8;
const UTF8_NAMES: u16 = 1 << 11;
const FILE_ATTRIBUTES: u32 = 0o100_644 << 16;
const EXECUTABLE_ATTRIBUTES: u32 = 0o100_755 << 16;
const FOLDER_ATTRIBUTES: u32 = 0o040_755 << 16 | 0x10;
/// An empty extra field on the first entry, by which tools tell a jar from other zip files.
const JAR_MARKER: [u8; 4] = [0xFE, 0xCA, 0, 0];

/// Lays out an archive, while the caller moves the data.
///
/// The archive is each entry's header followed by its data, then what `finish` returns.
/// No header but the first depends on its position, so runs of entries can be copied between archives.
pub struct Writer {
    time: Timestamp,
    directory: Vec<u8>,
    count: u64,
    position: u64,
}

impl Writer {
    pub fn new(time: Timestamp) -> Self {
        Self { time, directory: Vec::new(), count: 0, position: 0 }
    }

    /// Records the next entry, and returns its header. A folder's name ends in `/`.
    pub fn entry(&mut self, name: &str, packed: &Packed) -> Result<Vec<u8>> {
        let attributes = if name.ends_with('/') { FOLDER_ATTRIBUTES } else { FILE_ATTRIBUTES };
        self.entry_with(name, packed, attributes)
    }

    /// The same for a file that is executable. Its header does not differ.
    pub fn executable(&mut self, name: &str, packed: &Packed) -> Result<Vec<u8>> {
        self.entry_with(name, packed, EXECUTABLE_ATTRIBUTES)
    }

    fn entry_with(&mut self, name: &str, packed: &Packed, attributes: u32) -> Result<Vec<u8>> {
        if name.len() > usize::from(u16::MAX) {
            return Err(Error(format!("the name {name:.60}… is too long for a zip file")));
        }
        let marker: &[u8] = if self.count == 0 { &JAR_MARKER } else { &[] };
        let sizes: &[u64] = if is_huge(packed) { &[packed.size, packed.packed_size] } else { &[] };
        let offset: &[u64] = if self.position >= OVERFLOW { &[self.position] } else { &[] };

        let extra = [marker, &zip64_field(sizes)].concat();
        let header = Record::new(signature::LOCAL_HEADER)
            .bytes(&self.shared_fields(name, packed, &extra, !sizes.is_empty()))
            .bytes(name.as_bytes())
            .bytes(&extra);

        let wide = [sizes, offset].concat();
        let extra = [marker, &zip64_field(&wide)].concat();
        let listing = Record::new(signature::DIRECTORY_HEADER)
            .u16(MADE_ON_UNIX | VERSION_ZIP64)
            .bytes(&self.shared_fields(name, packed, &extra, !wide.is_empty()))
            .bytes(&[0; 6]) // comment length, disk, internal attributes
            .u32(attributes)
            .capped(self.position)
            .bytes(name.as_bytes())
            .bytes(&extra);

        self.directory.extend(listing.0);
        self.count += 1;
        self.position += header.0.len() as u64 + packed.packed_size;
        Ok(header.0)
    }

    /// The central directory and the end records.
    pub fn finish(self) -> Vec<u8> {
        let size = self.directory.len() as u64;
        let count = u16::try_from(self.count).unwrap_or(u16::MAX);
        let mut tail = Record(self.directory);
        if count == u16::MAX || size.max(self.position) >= OVERFLOW {
            tail = tail.u32(signature::ZIP64_END).u64(44); // the length of the record's rest
            tail = tail.u16(VERSION_ZIP64).u16(VERSION_ZIP64).bytes(&[0; 8]); // disks
            tail = tail.u64(self.count).u64(self.count).u64(size).u64(self.position);
            tail = tail.u32(signature::ZIP64_LOCATOR).u32(0).u64(self.position + size).u32(1);
        }
        tail = tail.u32(signature::END).bytes(&[0; 4]); // disks
        tail.u16(count).u16(count).capped(size).capped(self.position).u16(0).0
    }

    /// What the local header and the directory both say about an entry.
    fn shared_fields(&self, name: &str, packed: &Packed, extra: &[u8], zip64: bool) -> Vec<u8> {
        let size = |value: u64| if is_huge(packed) { OVERFLOW } else { value };
        Record(Vec::with_capacity(26))
            .u16(if zip64 { VERSION_ZIP64 } else { VERSION_DEFLATE })
            .u16(UTF8_NAMES)
            .u16(packed.method)
            .u16(self.time.time)
            .u16(self.time.date)
            .u32(packed.crc)
            .capped(size(packed.packed_size))
            .capped(size(packed.size))
            .u16(name.len() as u16)
            .u16(extra.len() as u16)
            .0
    }
}

/// The entries of a jar with these files: the manifest, which streaming readers expect first,
/// then the files and their folders by name.
pub fn jar_order<'a>(files: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let mut names = BTreeSet::new();
    for file in files {
        names.insert(file);
        for (slash, _) in file.trim_end_matches('/').rmatch_indices('/') {
            if !names.insert(&file[..=slash]) {
                break;
            }
        }
    }
    let first: Vec<_> =
        ["META-INF/", MANIFEST_PATH].into_iter().filter(|name| names.remove(name)).collect();
    first.into_iter().chain(names).collect()
}

/// A whole jar in memory, for small ones.
pub fn write_jar(files: &BTreeMap<String, Vec<u8>>, time: Timestamp) -> Result<Vec<u8>> {
    let mut writer = Writer::new(time);
    let mut jar = Vec::new();
    for name in jar_order(files.keys().map(String::as_str)) {
        let (packed, data) = files.get(name).map(|content| pack(content)).unwrap_or_default();
        jar.extend(writer.entry(name, &packed)?);
        jar.extend_from_slice(&data);
    }
    jar.extend(writer.finish());
    Ok(jar)
}

fn is_huge(packed: &Packed) -> bool {
    packed.size.max(packed.packed_size) >= OVERFLOW
}

fn zip64_field(values: &[u64]) -> Vec<u8> {
    if values.is_empty() {
        return Vec::new();
    }
    let field = Record(Vec::new()).u16(ZIP64_FIELD).u16(8 * values.len() as u16);
    values.iter().fold(field, |field, &value| field.u64(value)).0
}

/// Little-endian fields, appended in turn.
struct Record(Vec<u8>);

impl Record {
    fn new(signature: u32) -> Self {
        Self(Vec::with_capacity(160)).u32(signature)
    }

    fn bytes(mut self, bytes: &[u8]) -> Self {
        self.0.extend_from_slice(bytes);
        self
    }

    fn u16(self, value: u16) -> Self {
        self.bytes(&value.to_le_bytes())
    }

    fn u32(self, value: u32) -> Self {
        self.bytes(&value.to_le_bytes())
    }

    fn u64(self, value: u64) -> Self {
        self.bytes(&value.to_le_bytes())
    }

    /// A 32-bit field whose larger values are in a zip64 record.
    fn capped(self, value: u64) -> Self {
        self.u32(value.min(OVERFLOW) as u32)
    }
}
