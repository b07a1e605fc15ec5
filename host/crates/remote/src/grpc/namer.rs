//! Names a blob by a server's hash function, piece by piece.

use jhost_store::Digest;
use sha2::{Digest as _, Sha256};

use super::Function;
use crate::names::Name;

pub struct Namer {
    hasher: Hasher,
    pub size: u64,
}

enum Hasher {
    Blake3(Box<blake3::Hasher>),
    Sha256(Sha256),
}

impl Namer {
    pub fn new(function: Function) -> Self {
        let hasher = match function {
            Function::Blake3 => Hasher::Blake3(Box::default()),
            _ => Hasher::Sha256(Sha256::new()),
        };
        Self { hasher, size: 0 }
    }

    pub fn update(&mut self, bytes: &[u8]) {
        self.size += bytes.len() as u64;
        match &mut self.hasher {
            Hasher::Blake3(hasher) => _ = hasher.update(bytes),
            Hasher::Sha256(hasher) => hasher.update(bytes),
        }
    }

    pub fn finish(self) -> Name {
        let hash = match self.hasher {
            Hasher::Blake3(hasher) => hasher.finalize().into(),
            Hasher::Sha256(hasher) => Digest::from_bytes(hasher.finalize().into()),
        };
        Name { hash, size: self.size }
    }
}
