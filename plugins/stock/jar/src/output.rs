//! The jar being written. Neighbouring entries of the previous jar are copied as one range,
//! which the host moves without the plug-in seeing it.

use std::{collections::BTreeSet, mem::take, ops::Range};

use jhost_archive::{Entry, Packed, Timestamp, Writer, pack};
use jhost_sdk::{Result, Tree, TreeBuilder};

/// Larger files are stored as they are, so that memory stays bounded.
const LARGEST_DEFLATED: u64 = 64 << 20;
const CHUNK: usize = 1 << 20;

pub struct Output<'a> {
    /// Where the jar is, in this tree and in the previous one.
    path: &'a str,
    previous: &'a Tree,
    builder: TreeBuilder,
    writer: Writer,
    executables: BTreeSet<String>,
    /// What is still to be appended: first the bytes, then the range of the previous jar.
    bytes: Vec<u8>,
    reused: Range<u64>,
}

impl<'a> Output<'a> {
    pub fn new(path: &'a str, time: Timestamp, previous: &'a Tree, files: &Tree) -> Self {
        let executables = files.executables().into_iter().collect();
        let (builder, writer) = (TreeBuilder::new(), Writer::new(time));
        Self { path, previous, builder, writer, executables, bytes: Vec::new(), reused: 0..0 }
    }

    pub fn add(&mut self, name: &str, content: &[u8]) -> Result<()> {
        if !self.reused.is_empty() || self.bytes.len() > CHUNK {
            self.flush()?;
        }
        let (packed, data) = pack(content);
        let header = self.header(name, &packed)?;
        self.bytes.extend(header);
        self.bytes.extend_from_slice(&data);
        Ok(())
    }

    pub fn add_file(&mut self, name: &str, files: &Tree, size: u64) -> Result<()> {
        if size <= LARGEST_DEFLATED {
            return self.add(name, &files.read(name)?);
        }
        let starts = (0..size).step_by(CHUNK);
        let packed =
            Packed::stored(starts.map(|start| files.read_range(name, start, CHUNK as u64)))?;
        self.flush()?;
        let header = self.header(name, &packed)?;
        self.builder.append(self.path, header)?;
        self.builder.append_range(self.path, files, name, 0..size)
    }

    /// Takes over an entry of the previous jar, header included: the same configuration
    /// would write the same one again.
    pub fn reuse(&mut self, entry: &Entry) -> Result<()> {
        let header = self.header(&entry.name, &entry.packed)?;
        if self.reused.end != entry.offset {
            self.flush()?;
            self.reused.start = entry.offset;
        }
        self.reused.end = entry.offset + header.len() as u64 + entry.packed.packed_size;
        Ok(())
    }

    pub fn finish(mut self) -> Result<Tree> {
        self.flush()?;
        self.builder.append(self.path, self.writer.finish())?;
        self.builder.finish()
    }

    fn header(&mut self, name: &str, packed: &Packed) -> Result<Vec<u8>> {
        Ok(match self.executables.contains(name) {
            true => self.writer.executable(name, packed)?,
            false => self.writer.entry(name, packed)?,
        })
    }

    fn flush(&mut self) -> Result<()> {
        if !self.bytes.is_empty() {
            self.builder.append(self.path, take(&mut self.bytes))?;
        }
        if !self.reused.is_empty() {
            self.builder.append_range(
                self.path,
                self.previous,
                self.path,
                take(&mut self.reused),
            )?;
        }
        Ok(())
    }
}
