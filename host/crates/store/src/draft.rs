//! An object that is written piece by piece, so that it is never in memory as a whole.

use std::io::{self, BufWriter, Write};

use tempfile::NamedTempFile;

use crate::{Digest, Result, Store};

/// BLAKE3 is several times faster on long pieces than on those of a plain copy.
const BUFFER_BYTES: usize = 1 << 17;

/// Unless it is published, it leaves nothing behind.
pub struct Draft<'a> {
    store: &'a Store,
    sink: BufWriter<HashedFile>,
}

struct HashedFile {
    file: NamedTempFile,
    hasher: blake3::Hasher,
}

impl Store {
    pub fn draft(&self) -> Result<Draft<'_>> {
        let file = HashedFile { file: self.temporary()?, hasher: blake3::Hasher::new() };
        Ok(Draft { store: self, sink: BufWriter::with_capacity(BUFFER_BYTES, file) })
    }
}

impl Draft<'_> {
    pub fn publish(self) -> Result<Digest> {
        let HashedFile { file, hasher } = self.sink.into_inner().map_err(io::Error::from)?;
        let digest = hasher.finalize().into();
        self.store.publish(file, digest)?;
        Ok(digest)
    }
}

impl Write for Draft<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

impl Write for HashedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
