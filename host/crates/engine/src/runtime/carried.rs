//! The files that a component carries: one custom section for each, after all other sections.

use jhost_store::{Digest, Store, TreeBuilder};
use serde::{Deserialize, Serialize};

use super::shape;

/// Starts the name of such a section. The file's path follows.
const PREFIX: &str = "jhost-file:";
const CUSTOM_SECTION: u8 = 0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Parts {
    /// The component without those sections.
    pub code: Digest,
    pub files: Digest,
}

impl Parts {
    pub fn bare(code: Digest) -> Self {
        Self { code, files: Digest::EMPTY_TREE }
    }

    /// Puts both parts of a component in the store.
    pub fn split(store: &Store, bytes: &[u8]) -> jhost_store::Result<Self> {
        let (mut files, mut end) = (TreeBuilder::default(), bytes.len());
        for section in shape::sections(bytes).unwrap_or_default().into_iter().rev() {
            let file = file_in(section.content).filter(|_| section.id == CUSTOM_SECTION);
            let Some((path, content)) = file else { break };
            files.write(store, path, content)?;
            end = section.start;
        }
        Ok(Self { code: store.put(&bytes[..end])?, files: files.finish(store)?.digest })
    }

    pub fn join(&self, store: &Store) -> jhost_store::Result<Vec<u8>> {
        let mut bytes = store.read(self.code)?;
        for (path, file) in store.files(self.files)? {
            let name = format!("{PREFIX}{path}");
            let content = [sized(name.as_bytes()), store.read(file.digest)?].concat();
            bytes.push(CUSTOM_SECTION);
            bytes.extend(sized(&content));
        }
        Ok(bytes)
    }
}

fn file_in(section: &[u8]) -> Option<(&str, &[u8])> {
    let (name, content) = shape::split_sized(section)?;
    Some((str::from_utf8(name).ok()?.strip_prefix(PREFIX)?, content))
}

/// The bytes after their number as LEB128.
fn sized(bytes: &[u8]) -> Vec<u8> {
    let (mut all, mut size) = (Vec::new(), bytes.len());
    while size >= 0x80 {
        all.push(size as u8 | 0x80);
        size >>= 7;
    }
    [&all, &[size as u8][..], bytes].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_joined_splits_into_the_same_parts() {
        let home = tempfile::tempdir().unwrap();
        let (store, mut files) = (Store::open(home.path()), TreeBuilder::default());
        files.write(&store, "a/b", &[7; 300]).unwrap();
        files.write(&store, "empty", b"").unwrap();
        let code = store.put(b"\0asm\x0d\0\x01\0\0\x02\x01x").unwrap();
        let parts = Parts { code, files: files.finish(&store).unwrap().digest };
        let split = Parts::split(&store, &parts.join(&store).unwrap()).unwrap();
        assert_eq!((split.code, split.files), (parts.code, parts.files));
    }
}
