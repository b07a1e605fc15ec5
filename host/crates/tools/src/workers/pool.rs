//! The workers that end with the build.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use jhost_store::Digest;

use super::relay::Relay;
use crate::folders::Temporary;
use crate::{Result, lock};

#[derive(Default)]
pub struct Pool(Mutex<HashMap<Digest, Arc<Pooled>>>);

pub struct Pooled {
    /// Declared first, so that the worker is gone before its folder is removed.
    pub relay: Relay,
    pub private: Temporary,
}

impl Pool {
    /// The living worker for a key, which `start` provides if there is none.
    pub(super) fn get(
        &self,
        key: Digest,
        start: impl FnOnce() -> Result<Pooled>,
    ) -> Result<Arc<Pooled>> {
        let mut workers = lock(&self.0);
        if let Some(worker) = workers.get(&key).filter(|worker| worker.relay.is_alive()) {
            return Ok(worker.clone());
        }
        let worker = Arc::new(start()?);
        workers.insert(key, worker.clone());
        Ok(worker)
    }

    pub fn end_one(&self, key: Digest) {
        lock(&self.0).remove(&key).into_iter().for_each(|worker| worker.relay.end());
    }

    pub fn end(&self) {
        lock(&self.0).drain().for_each(|(_, worker)| worker.relay.end());
    }
}
