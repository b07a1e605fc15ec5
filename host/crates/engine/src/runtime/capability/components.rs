//! `components`: the files that a plug-in carries, and plug-ins that carry others.

use std::time::Instant;

use jhost_store::{Digest, TreeBuilder};
use wasmtime::Result;

use super::{Fallible, Host, Tree, fallible, trapping, wit};
use crate::{
    COMPONENT_FILE,
    runtime::{Code, carried::Parts, components, inspect},
};

impl wit::components::Host for Host {
    fn carried(&mut self) -> Result<Tree> {
        Ok(self.table.push(self.parts.files)?)
    }

    fn pack(&mut self, code: Option<Tree>, files: Tree) -> Fallible<Tree> {
        self.require(["tools"])?;
        let (session, files) = (self.session.clone(), self.digest(&files)?);
        let store = &session.store;
        let code = match (code, components::stock(&session, self.parts.code)) {
            (Some(tree), _) => {
                match fallible(store.lookup_file(self.digest(&tree)?, COMPONENT_FILE))? {
                    Ok(file) => file.digest,
                    Err(mistake) => return Ok(Err(mistake)),
                }
            }
            (None, Some(embedded)) => trapping(store.put(embedded.wasm))?,
            (None, None) => self.parts.code,
        };
        self.charge_for(files, "")?;
        self.meter.could_hold(trapping(store.lookup(files, ""))?.map_or(0, |it| it.size))?;
        let (bytes, mut packed) =
            (trapping(Parts { code, files }.join(store))?, TreeBuilder::default());
        self.meter.write(bytes.len() as u64, 1)?;
        trapping(packed.write(store, COMPONENT_FILE, &bytes))?;
        let packed = trapping(packed.finish(store))?.digest;

        let digest = trapping(store.lookup_file(packed, COMPONENT_FILE))?.digest;
        Ok(match self.offers_of(digest) {
            Ok(_) => Ok(self.table.push(packed)?),
            Err(mistake) => Err(mistake),
        })
    }

    fn modules(&mut self, code: Tree) -> Fallible<Vec<String>> {
        self.require(["tools"])?;
        let file = fallible(self.session.store.lookup_file(self.digest(&code)?, COMPONENT_FILE))?;
        let offers = file.and_then(|file| self.offers_of(file.digest));
        Ok(offers.map(|all| all.into_iter().filter(|it| it.is_module).map(|it| it.name).collect()))
    }
}

impl Host {
    fn offers_of(&mut self, digest: Digest) -> Result<Vec<inspect::Offer>, String> {
        let (began, code) = (Instant::now(), Code { digest, embedded: None });
        let inspection = inspect::examine(&self.session, &self.call.plugin, &code);
        self.meter.excuse(began);
        inspection.map(|it| it.offers).map_err(|fault| fault.0.message)
    }
}
