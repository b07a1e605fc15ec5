//! What a component offers and asks for, found out without granting it anything.

use std::sync::Arc;

use jhost_store::Digest;
use serde::Serialize;

use super::{Call, Code, Exports, Host, Offer, Runtime, TaskKind, capability::Loader};
use crate::{
    error::Result,
    permissions::Permissions,
    plugin::{Embedded, Grants},
};

#[derive(Debug, Serialize)]
pub struct Inspection {
    /// Empty for a WASI command, which is one step that answers to any name.
    pub offers: Vec<Offer>,
    /// The version of `jhost:build` that it was built against. A WASI command has none.
    pub interface: Option<String>,
    /// The grants without which it is not run.
    pub capabilities: Vec<String>,
    pub uses_wasi: bool,
}

impl Runtime {
    pub fn inspect(self: &Arc<Self>, name: &str, code: &Code) -> Result<Inspection> {
        let loaded = self.components.load(name, code)?;
        let mut offers = Vec::new();
        if let Exports::Plugin(pre) = &loaded.exports {
            let call = Call { plugin: name.to_owned(), ..Call::default() };
            let (untrusted, secrets) = (self.options.untrusted, self.options.secrets);
            let nothing = Permissions::new(name, Grants::default(), untrusted, secrets);
            let mut host = Host::new(self.clone(), code.digest, call, nothing);
            host.parts = loaded.parts;
            let mut store = host.into_store(pre.engine());
            let instance = pre.instantiate(&mut store);
            let answer = instance.and_then(|it| it.jhost_build_plugin().call_offers(&mut store));
            offers = answer.map_err(|error| store.data_mut().explain_trap(error))?;
            let mut said = store.into_data().messages.diagnostics.into_iter();
            if let Some(error) = said.find(|it| it.is_error()) {
                return Err(error.into());
            }
        }
        let offers = offers.into_iter().map(|offer| Offer {
            name: offer.name,
            is_module: offer.kind == TaskKind::Module,
            summary: offer.summary,
        });
        let needs_grant = |interface: &&str| Grants::default().missing_line(interface).is_some();
        Ok(Inspection {
            offers: offers.collect(),
            interface: loaded.shape.version().map(str::to_owned),
            capabilities: loaded
                .shape
                .interfaces()
                .filter(needs_grant)
                .map(str::to_owned)
                .collect(),
            uses_wasi: loaded.shape.uses_wasi() || matches!(loaded.exports, Exports::Module(_)),
        })
    }
}

impl Loader for Arc<Runtime> {
    fn offers(&self, name: &str, digest: Digest) -> Result<Vec<Offer>> {
        Ok(self.inspect(name, &Code { digest, embedded: None })?.offers)
    }

    fn stock(&self, digest: Digest) -> Option<Embedded> {
        self.components.stock(digest)
    }
}
