//! What a component offers and asks for, found out without granting it anything.

use std::{path::PathBuf, sync::Arc, time::Instant};

use serde::Serialize;

use super::{Call, Code, Exports, Host, TaskKind, limits};
use crate::{
    Event, Grants, Options, Origin, Plugin,
    events::{Fault, Sink},
    session::Session,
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

#[derive(Debug, Serialize)]
pub struct Offer {
    pub name: String,
    pub is_module: bool,
    pub summary: String,
}

struct Silence;

impl Sink for Silence {
    fn emit(&self, _: Event) {}
}

/// Messages call the component `name`. Its compiled form is kept for later builds.
pub fn inspect(options: &Options, name: &str, bytes: &[u8]) -> Result<Inspection, Fault> {
    let mut options = options.clone();
    let ungranted = Plugin { origin: Origin::File(PathBuf::new()), grants: Grants::default() };
    options.plugins.insert(name.to_owned(), ungranted);
    let sink: Arc<dyn Sink> = Arc::new(Silence);
    let session = Arc::new(Session::new(&Arc::new(options), &sink, Instant::now(), false));
    let code = Code { digest: session.store.put(bytes)?, embedded: None };
    let loaded = session.runtime.components.load(&session, name, &code)?;

    let mut offers = Vec::new();
    if let Exports::Plugin(pre) = &loaded.exports {
        let call = Call { plugin: name.to_owned(), ..Call::default() };
        let mut store = limits::limited_store(pre.engine(), Host::new(session, code.digest, call));
        let instance = pre.instantiate(&mut store);
        let answer = instance.and_then(|it| it.jhost_build_plugin().call_offers(&mut store));
        offers = answer.map_err(|error| store.data_mut().explain_trap(error))?;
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
        capabilities: loaded.shape.interfaces().filter(needs_grant).map(str::to_owned).collect(),
        uses_wasi: loaded.shape.uses_wasi(),
    })
}
