//! The step cache's results in a remote cache.
//!
//! A result is uploaded under two keys. The task's own key gives the latest result, and with it
//! the questions that the task asks. If this machine answers them differently, as with another
//! JDK, a second key made of its own answers gives the result that fits.

use std::sync::Arc;

use jhost_remote::Cache;
use jhost_store::{Digest, decode_record, encode_record};

use super::TaskResult;
use crate::{
    permissions::Permissions,
    world::{Observation, World},
};

fn exact_key(key: Digest, observations: &[Observation]) -> Digest {
    Digest::of_value(&(key, observations))
}

pub fn find(
    remote: &Cache,
    world: &World,
    permissions: &Permissions,
    key: Digest,
) -> Option<TaskResult> {
    // A result gets no answer that its plug-in could not have had.
    let is_allowed = |(question, _): &Observation| question.is_allowed(permissions);
    let get = |key| {
        decode_record(&remote.get(key)?)
            .filter(|it: &TaskResult| it.observations.iter().all(is_allowed))
    };
    let fits = |result: &TaskResult| world.first_outdated(&result.observations).is_none();
    let latest = get(key)?;
    if fits(&latest) {
        return Some(latest);
    }
    let own =
        |(question, _): Observation| Some((question.clone(), world.fingerprint(&question).ok()?));
    let answers: Vec<_> = latest.observations.into_iter().map(own).collect::<Option<_>>()?;
    get(exact_key(key, &answers)).filter(fits)
}

fn keys(key: Digest, result: &TaskResult) -> Vec<Digest> {
    let exact = (!result.observations.is_empty()).then(|| exact_key(key, &result.observations));
    exact.into_iter().chain([key]).collect()
}

pub fn share(remote: &Arc<Cache>, key: Digest, result: &TaskResult) {
    if let Ok(bytes) = encode_record(result) {
        remote.put(keys(key, result), bytes, result.trees());
    }
}

/// The protocol cannot remove a result, so this overwrites it with what is none.
pub fn retract(remote: &Arc<Cache>, key: Digest, result: &TaskResult) {
    remote.put(keys(key, result), Vec::new(), Vec::new());
}
