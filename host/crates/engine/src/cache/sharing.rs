//! The step cache's records in a remote cache.
//!
//! A record is uploaded under two keys. The task's own key gives the latest record, and with it
//! the questions that the task asks. If this machine answers them differently, as with another
//! JDK, a second key made of its own answers gives the record that fits.

use std::sync::Arc;

use jhost_remote::Cache;
use jhost_store::{Digest, decode_record, encode_record};

use super::Record;
use crate::{session::Session, world::Observation};

fn exact_key(key: Digest, observations: &[Observation]) -> Digest {
    Digest::of_value(&(key, observations))
}

pub fn find(remote: &Cache, session: &Session, plugin: &str, key: Digest) -> Option<Record> {
    let Session { world, options, .. } = session;
    // A record gets no answer that its plug-in could not have had.
    let grants = &options.plugins.get(plugin)?.grants;
    let is_allowed = |(question, _): &Observation| question.is_allowed(grants, options.untrusted);
    let get = |key| {
        decode_record(&remote.get(key)?)
            .filter(|it: &Record| it.observations.iter().all(is_allowed))
    };
    let fits = |record: &Record| world.first_outdated(&record.observations).is_none();
    let latest = get(key)?;
    if fits(&latest) {
        return Some(latest);
    }
    let own = |(question, _): Observation| {
        Some((question.clone(), world.ask(&question).ok()?.fingerprint))
    };
    let answers: Vec<_> = latest.observations.into_iter().map(own).collect::<Option<_>>()?;
    get(exact_key(key, &answers)).filter(fits)
}

fn keys(key: Digest, record: &Record) -> Vec<Digest> {
    let exact = (!record.observations.is_empty()).then(|| exact_key(key, &record.observations));
    exact.into_iter().chain([key]).collect()
}

pub fn share(remote: &Arc<Cache>, key: Digest, record: &Record) {
    if let Ok(bytes) = encode_record(record) {
        remote.put(keys(key, record), bytes, record.trees());
    }
}

/// The protocol cannot remove a record, so this overwrites it with what is none.
pub fn retract(remote: &Arc<Cache>, key: Digest, record: &Record) {
    remote.put(keys(key, record), Vec::new(), Vec::new());
}
