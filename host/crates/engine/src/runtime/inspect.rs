//! What a component offers and asks for, found out without granting it anything.

use std::{sync::Arc, time::Instant};

use serde::Serialize;

use super::{Call, Code, Exports, Host, TaskKind, limits};
use crate::{
    Event, Grants, Options,
    events::{Fault, Severity, Sink},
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
    let sink: Arc<dyn Sink> = Arc::new(Silence);
    let session = Arc::new(Session::new(&Arc::new(options.clone()), &sink, Instant::now(), false));
    examine(&session, name, &Code { digest: session.store.put(bytes)?, embedded: None })
}

pub(super) fn examine(
    session: &Arc<Session>,
    name: &str,
    code: &Code,
) -> Result<Inspection, Fault> {
    let loaded = session.runtime.components.load(session, name, code)?;
    let mut offers = Vec::new();
    if let Exports::Plugin(pre) = &loaded.exports {
        let call = Call { plugin: name.to_owned(), ..Call::default() };
        let mut host = Host::new(session.clone(), code.digest, call);
        (host.parts, host.is_inspected) = (loaded.parts, true);
        let mut store = limits::limited_store(pre.engine(), host);
        let instance = pre.instantiate(&mut store);
        let answer = instance.and_then(|it| it.jhost_build_plugin().call_offers(&mut store));
        offers = answer.map_err(|error| store.data_mut().explain_trap(error))?;
        let mut said = store.into_data().diagnostics.into_iter();
        if let Some(error) = said.find(|it| it.severity == Severity::Error) {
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
        capabilities: loaded.shape.interfaces().filter(needs_grant).map(str::to_owned).collect(),
        uses_wasi: loaded.shape.uses_wasi() || matches!(loaded.exports, Exports::Module(_)),
    })
}
