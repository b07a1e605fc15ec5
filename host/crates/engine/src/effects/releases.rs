//! The effect `deploy`: releases that leave the machine, or are signed to do so.

use std::{collections::BTreeMap, time::SystemTime};

use jhost_fetch::Release;
use jhost_store::Store;

use super::{Destination, Effect, StagedRelease, place_report};
use crate::{
    error::{Error, Result},
    events::{Diagnostic, Sink},
    options::Options,
    world::World,
};

/// Those of one build, with their files in the store.
#[derive(Default)]
pub struct Releases {
    /// Each with its repository's id and address.
    uploads: Vec<(Release, String, String)>,
    bundles: BTreeMap<String, Vec<Release>>,
}

impl Releases {
    /// Fails, before anything is changed, if a file is missing.
    pub fn plan<'a>(store: &Store, effects: impl Iterator<Item = &'a Effect>) -> Result<Self> {
        let mut all = Self::default();
        for effect in effects {
            let Effect::Release(staged, destination) = effect else { continue };
            let release = in_store(store, staged)?;
            match destination.clone() {
                Destination::Repository { id, url } => all.uploads.push((release, id, url)),
                Destination::Bundle(path) => all.bundles.entry(path).or_default().push(release),
            }
        }
        Ok(all)
    }

    pub fn carry_out(&self, options: &Options, world: &World, sink: &dyn Sink) -> Result<()> {
        for (path, releases) in &self.bundles {
            let bundle = world.repositories()?.fetcher.bundle(releases).map_err(Error::failure)?;
            place_report(options, path, &bundle)?;
            sink.say(Diagnostic::note(format!("wrote {path}")));
        }
        if !self.uploads.is_empty() {
            let now = jhost_fetch::timestamp(SystemTime::now());
            let done = world.transfer(world.repositories()?.fetcher.deploy(&self.uploads, &now))?;
            for release in done.map_err(Error::failure)? {
                sink.say(Diagnostic::note(format!("deployed {release}")));
            }
        }
        Ok(())
    }
}

fn in_store(store: &Store, StagedRelease { release, content }: &StagedRelease) -> Result<Release> {
    let mut release = release.clone();
    for file in &mut release.files {
        let path = file.path.to_string_lossy();
        let entry = store.lookup(*content, &path)?.filter(|entry| !entry.is_folder());
        let entry = entry.ok_or_else(|| format!("there is no file `{path}` to release"))?;
        // What is published cannot be taken back, so each is checked against its digest.
        store.read(entry.digest)?;
        file.path = store.file(entry.digest)?;
    }
    Ok(release)
}
