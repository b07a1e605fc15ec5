//! Hands out the copies: the lowest free one first, since its worker is the warmest.

use std::collections::HashMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex};

use jhost_store::Digest;

use super::{Knowledge, Manifest, ProjectCopy};
use crate::folders::{Lock, try_lock};
use crate::run::POLL;
use crate::workers::Site;
use crate::{Command, Error, Result, Tools, lock};

/// Part of each copy's key, so that no manifest of another format is met.
const FORMAT: &str = "copy-v2";

#[derive(Default)]
pub struct Copies {
    /// The copies in which workers of this build live, even while they are idle.
    claims: Mutex<HashMap<Digest, Lock>>,
    shelf: Arc<Shelf>,
}

#[derive(Default)]
struct Shelf {
    /// What this build knows of copies that it has used, and does not hold now.
    known: Mutex<HashMap<Digest, Knowledge>>,
    freed: Condvar,
}

/// Its end tells those who wait in this process that a copy is free. Others find out by trying again.
pub struct Lease(Arc<Shelf>);

impl Lease {
    pub(super) fn keep(&self, key: Digest, knowledge: Knowledge) {
        lock(&self.0.known).insert(key, knowledge);
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.0.freed.notify_all();
    }
}

impl Copies {
    /// Call it once the build's workers are gone.
    pub fn release(&self) {
        lock(&self.claims).clear();
        lock(&self.shelf.known).clear();
    }

    /// What the build's last run there has left, unless another build has changed the manifest since.
    fn knowledge(&self, key: Digest, file: &mut Lock) -> Knowledge {
        let kept = lock(&self.shelf.known).remove(&key);
        kept.filter(|it| it.manifest.as_ref().is_some_and(|manifest| manifest.is_latest(file)))
            .unwrap_or_else(|| Knowledge { manifest: Manifest::load(file), ..Knowledge::default() })
    }

    /// False if another build's worker lives there.
    fn claim(&self, key: Digest, area: &Path) -> Result<bool> {
        let mut claims = lock(&self.claims);
        if !claims.contains_key(&key) {
            claims.extend(try_lock(&area.join("claim"))?.map(|claim| (key, claim)));
        }
        Ok(claims.contains_key(&key))
    }
}

impl Tools {
    /// A copy for a command that has a project. If it is for a worker, and `most_workers` of its
    /// kind are busy, this calls `on_wait` and waits.
    pub fn reserve(
        &self,
        command: &Command,
        most_workers: usize,
        cancel: &AtomicBool,
        on_wait: &mut dyn FnMut(),
    ) -> Result<Option<ProjectCopy>> {
        if command.project.is_none() {
            return Ok(None);
        }
        let (kind, most) = match &command.worker {
            Some(worker) => (Site::keys(self, command, worker)?.0, most_workers.max(1)),
            None => (Digest::of_value(&(self.project_key(), self.checked_level()?)), usize::MAX),
        };
        let needs_claim = command.worker.is_some() && !self.keeps_workers();
        while !cancel.load(Ordering::Relaxed) {
            if let Some(copy) = self.first_free(kind, most, needs_claim)? {
                return Ok(Some(copy));
            }
            on_wait();
            drop(self.copies.shelf.freed.wait_timeout(lock(&self.copies.claims), POLL));
        }
        Err(Error::Cancelled)
    }

    fn first_free(&self, kind: Digest, most: usize, claims: bool) -> Result<Option<ProjectCopy>> {
        let (root, mut busy) = (self.session()?.root.clone(), 0);
        for number in 0usize.. {
            let key = Digest::of_value(&(FORMAT, kind, claims, number));
            let area = root.area(key)?;
            if claims && !self.copies.claim(key, &area)? {
                continue;
            }
            if let Some(mut lock) = try_lock(&area.join("manifest"))? {
                let (knowledge, lease) =
                    (self.copies.knowledge(key, &mut lock), Lease(self.copies.shelf.clone()));
                return Ok(Some(ProjectCopy { key, area, number, knowledge, lock, lease }));
            }
            busy += 1;
            if busy == most {
                break;
            }
        }
        Ok(None)
    }
}
