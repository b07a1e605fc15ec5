//! `components`: the files that a plug-in carries, and plug-ins that carry others.

use jhost_store::{Digest, TreeBuilder};
use wasmtime::Result;

use super::{Fallible, Messages, Resources, Tree, fallible, trapping, wit};
use crate::{
    error::Error,
    permissions::Permissions,
    plugin::{COMPONENT_FILE, Embedded},
    runtime::{Offer, carried::Parts},
};

pub trait Loader {
    /// Messages call the component `name`.
    fn offers(&self, name: &str, digest: Digest) -> Result<Vec<Offer>, Error>;
    /// The component in the binary that has this digest.
    fn stock(&self, digest: Digest) -> Option<Embedded>;
}

pub struct Components<'a> {
    pub resources: &'a mut Resources,
    pub permissions: &'a Permissions,
    pub messages: &'a mut Messages,
    pub is_cacheable: &'a mut bool,
    pub parts: Parts,
    pub name: &'a str,
    pub loader: &'a dyn Loader,
}

impl wit::components::Host for Components<'_> {
    fn carried(&mut self) -> Result<Tree> {
        Ok(self.resources.table.push(self.parts.files)?)
    }

    fn pack(&mut self, code: Option<Tree>, files: Tree) -> Fallible<Tree> {
        self.permissions.require("tools")?;
        let (store, files) = (&self.resources.store.clone(), self.resources.digest(&files)?);
        let code = match (code, self.loader.stock(self.parts.code)) {
            (Some(tree), _) => match self.component_in(&tree)? {
                Ok(digest) => digest,
                Err(error) => return Ok(Err(error)),
            },
            (None, Some(embedded)) => trapping(store.put(embedded.wasm))?,
            (None, None) => self.parts.code,
        };
        self.resources.charge_for(files, "")?;
        let size = trapping(store.lookup(files, ""))?.map_or(0, |it| it.size);
        self.resources.meter.could_hold(size)?;
        let bytes = trapping(Parts { code, files }.join(store))?;
        self.resources.meter.write(bytes.len() as u64, 1)?;
        let mut packed = TreeBuilder::default();
        trapping(packed.write(store, COMPONENT_FILE, &bytes))?;
        let packed = trapping(packed.finish(store))?.digest;

        let digest = trapping(store.lookup_file(packed, COMPONENT_FILE))?.digest;
        Ok(match self.offers_of(digest) {
            Ok(_) => Ok(self.resources.table.push(packed)?),
            Err(error) => Err(error),
        })
    }

    fn modules(&mut self, code: Tree) -> Fallible<Vec<String>> {
        self.permissions.require("tools")?;
        let offers = self.component_in(&code)?.and_then(|digest| self.offers_of(digest));
        Ok(offers.map(|all| all.into_iter().filter(|it| it.is_module).map(|it| it.name).collect()))
    }
}

impl Components<'_> {
    fn component_in(&self, tree: &Tree) -> Fallible<Digest> {
        let file = self.resources.store.lookup_file(self.resources.digest(tree)?, COMPONENT_FILE);
        fallible(file.map(|file| file.digest))
    }

    fn offers_of(&mut self, digest: Digest) -> Result<Vec<Offer>, String> {
        let offers = self.resources.off_the_clock(|| self.loader.offers(self.name, digest));
        offers.map_err(|error| {
            // It may be a limit on compiling, which no key covers.
            *self.is_cacheable = false;
            self.messages.text_for_task(error)
        })
    }
}
