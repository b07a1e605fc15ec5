//! Runs one task in a fresh wasm instance. It decides neither when a task runs, nor whether.

mod capability;
mod carried;
mod components;
mod host;
mod inspect;
mod limits;
mod shape;
mod tool_runs;
mod wasi;

use std::{path::Path, sync::Arc};

use bindings::{FullPluginPre, exports::jhost::build::plugin::TaskKind};
use components::{Components, Exports};
use host::Host;
pub use host::MISCONFIGURED;
pub use inspect::{Inspection, Offer, inspect};
use jhost_store::Digest;
use wasmtime::Store;
use wasmtime_wasi::I32Exit;

use crate::{
    Diagnostic,
    cache::{Past, Record},
    effects::Effect,
    events::{Fault, nearest},
    runner::Product,
    session::Session,
};

mod bindings {
    wasmtime::component::bindgen!({
        world: "full-plugin",
        path: "../../../wit",
        imports: { default: trappable },
        with: {
            "jhost:build/trees.tree": jhost_store::Digest,
            "jhost:build/trees.builder": jhost_store::TreeBuilder,
            "jhost:build/tasks.context": super::capability::Context,
            "jhost:build/graphs.graph": super::capability::GraphHandle,
            "jhost:build/graphs.node": super::capability::NodeHandle,
            "jhost:build/diagnostics.diagnostic": crate::Diagnostic,
            "jhost:build/effects.release": crate::effects::Shipment,
            "jhost:build/fetch.request": jhost_fetch::Request,
            "jhost:build/fetch.response": super::capability::Response,
            "jhost:build/tools.command": super::capability::Command,
            "jhost:build/tools.outcome": jhost_tools::Outcome,
        },
    });
}

/// A component: in the binary, or else in the store.
pub struct Code {
    pub digest: Digest,
    pub embedded: Option<crate::Embedded>,
}

#[derive(Default)]
pub struct Call {
    pub path: String,
    pub plugin: String,
    pub task: String,
    pub config: String,
    pub inputs: Vec<(String, Digest)>,
    pub previous: Option<Arc<Past>>,
}

pub struct Run {
    /// Nothing if the task failed.
    pub record: Option<Record>,
    pub diagnostics: Vec<Diagnostic>,
    /// Those of a task that failed; the others' are in the record.
    pub effects: Vec<Effect>,
    pub commands: Vec<Vec<String>>,
    /// False if the task got past a fault that may not happen again.
    pub is_cacheable: bool,
    /// Whether it built on its last run.
    pub is_incremental: bool,
    pub is_misconfigured: bool,
}

pub struct Runtime {
    components: Components,
}

impl Runtime {
    /// Starts nothing until a task runs.
    pub fn new(home: &Path) -> Self {
        Self { components: Components::new(home) }
    }

    pub fn run(&self, session: &Arc<Session>, code: &Code, call: Call) -> Run {
        let mut host = Host::new(session.clone(), code.digest, call);
        let loaded = self.components.load(session, &host.call.plugin, code);
        let loaded =
            match loaded.and_then(|loaded| host.check_imports(&loaded.shape).map(|()| loaded)) {
                Ok(loaded) => loaded,
                Err(fault) => return Run { is_misconfigured: true, ..host.finish(Err(fault)) },
            };
        host.parts = loaded.parts;
        let mut store = limits::limited_store(loaded.exports.engine(), host);
        let result = match &loaded.exports {
            Exports::Plugin(pre) => run_plugin(pre, &mut store),
            Exports::Command(pre) => run_command(&mut store, |store| {
                let ending = pre.instantiate(&mut *store)?.wasi_cli_run().call_run(store)?;
                ending.map_err(|()| I32Exit(1).into())
            }),
            Exports::Module(pre) => {
                run_command(&mut store, |store| wasi::preview1::start(pre, store))
            }
        };
        let mut host = store.into_data();
        let result = result.map_err(|error| host.explain_trap(error));
        host.end_conversations();
        host.finish(result)
    }
}

/// A command is one step, under whatever name. It takes its arguments from the key `args`.
fn run_command(
    store: &mut Store<Host>,
    start: impl FnOnce(&mut Store<Host>) -> wasmtime::Result<()>,
) -> wasmtime::Result<Product> {
    let host = store.data_mut();
    let config: serde_json::Value = serde_json::from_str(&host.call.config)?;
    let arguments = config.get("args").cloned().map(serde_json::from_value).transpose();
    let mistyped = |_| Fault::from(format!("{MISCONFIGURED}: `args` must be a list of strings"));
    host.wasi.arguments = arguments.map_err(mistyped)?.unwrap_or_default();
    match start(store) {
        Err(error) if !matches!(error.downcast_ref(), Some(I32Exit(0))) => return Err(error),
        _ => {}
    }
    Ok(Product::Tree(store.data().complete_output(Digest::EMPTY_TREE)?))
}

fn run_plugin(pre: &FullPluginPre<Host>, store: &mut Store<Host>) -> wasmtime::Result<Product> {
    let instance = pre.instantiate(&mut *store)?;
    let plugin = instance.jhost_build_plugin();
    let offers = plugin.call_offers(&mut *store)?;
    let Call { task, plugin: name, .. } = &store.data().call;
    let Some(offer) = offers.iter().find(|offer| offer.name == *task) else {
        let names = || offers.iter().map(|offer| offer.name.as_str());
        let hint = match nearest(task, names()) {
            Some(guess) => format!("did you mean `{name}:{guess}`?"),
            None => format!("it offers: {}", names().collect::<Vec<_>>().join(", ")),
        };
        let fault = Diagnostic::error(format!("{MISCONFIGURED}: there is no task `{name}:{task}`"))
            .hint(hint);
        return Err(Fault::from(fault).into());
    };
    let context = store.data_mut().table.push(capability::Context)?;
    Ok(match offer.kind {
        TaskKind::Step => {
            let tree =
                plugin.call_run_step(&mut *store, &offer.name, context)?.map_err(Fault::from)?;
            Product::Tree(store.data().complete_output(*store.data().table.get(&tree)?)?)
        }
        TaskKind::Module => {
            let graph = store.data_mut().table.push(capability::GraphHandle)?;
            plugin
                .call_expand_module(&mut *store, &offer.name, context, graph)?
                .map_err(Fault::from)?;
            if store.data().complete_output(Digest::EMPTY_TREE)? != Digest::EMPTY_TREE {
                let message = "a module wrote to /out, but only a step has an output folder";
                return Err(Fault::from(message.to_owned()).into());
            }
            Product::Graph(Arc::new(store.data_mut().take_graph()))
        }
    })
}
