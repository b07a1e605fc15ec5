//! A plain folder as the remote cache, for CI systems that save and restore one.

use std::{
    collections::BTreeMap,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use jhost_store::{Digest, Store, write_shared};

use crate::{Error, Result, cache::Manifest, names::Name};

pub struct Folder<'a>(pub &'a Path);

impl Folder<'_> {
    pub fn manifest(&self, key: Digest) -> Result<Option<Vec<u8>>> {
        self.read("results", key)
    }

    /// Stores the files, and returns the digests that they turn out to have.
    pub fn download(
        &self,
        store: &Store,
        names: impl Iterator<Item = Name>,
    ) -> Result<BTreeMap<Name, Digest>> {
        let keep = |name: Name| {
            Ok((name, store.put(&self.read("files", name.hash)?.ok_or(Error::Evicted)?)?))
        };
        names.map(keep).collect()
    }

    /// The files go first, so that a reader never finds a result without them.
    pub fn put(&self, store: &Store, keys: &[Digest], manifest: &Manifest) -> Result<()> {
        for (digest, _) in &manifest.files {
            if self.read("files", *digest)?.is_none_or(|bytes| Digest::of(&bytes) != *digest) {
                write_shared(&self.path("files", *digest), &store.read(*digest)?)?;
            }
        }
        let bytes = jhost_store::encode_record(manifest)?;
        Ok(keys.iter().try_for_each(|key| write_shared(&self.path("results", *key), &bytes))?)
    }

    fn read(&self, kind: &str, digest: Digest) -> Result<Option<Vec<u8>>> {
        match fs_err::read(self.path(kind, digest)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            result => Ok(Some(result?)),
        }
    }

    fn path(&self, kind: &str, digest: Digest) -> PathBuf {
        digest.path_in(&self.0.join("jhost-v1").join(kind))
    }
}
