//! Runs one task in a fresh wasm instance. It decides neither when a task runs, nor whether.

mod call;
mod capability;
mod carried;
mod compiler;
mod components;
mod host;
mod inspect;
mod limits;
mod observer;
mod resources;
mod shape;
mod text_errors;
mod tool_queue;
mod wasi;

use std::sync::Arc;

use bindings::{FullPluginPre, exports::jhost::build::plugin::TaskKind};
pub use call::{Call, Code, Offer, Run};
pub use compiler::run_if_helper;
use components::{Components, Exports};
use host::Host;
pub use inspect::Inspection;
use jhost_remote::Farm;
use jhost_store::Digest;
use tool_queue::ToolQueue;
use wasmtime::Store;
use wasmtime_wasi::I32Exit;

use crate::{
    attempt::Attempt,
    error::Error,
    events::{Diagnostic, Sink},
    graph::Product,
    options::Options,
    slots::Slots,
    world::World,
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
            "jhost:build/diagnostics.diagnostic": crate::error::Error,
            "jhost:build/effects.release": crate::effects::StagedRelease,
            "jhost:build/fetch.request": jhost_fetch::Request,
            "jhost:build/fetch.response": crate::world::query::Download,
            "jhost:build/tools.command": super::capability::Command,
            "jhost:build/tools.outcome": jhost_tools::Outcome,
        },
    });
}

/// What the tasks of one attempt share. Each capability is lent only its part.
pub struct Runtime {
    pub options: Arc<Options>,
    pub attempt: Attempt,
    pub world: Arc<World>,
    pub sink: Arc<dyn Sink>,
    /// One for each of `-j`, and for each tool run that the farm takes.
    pub slots: Arc<Slots>,
    tools: ToolQueue,
    components: Components,
}

impl Runtime {
    /// Starts nothing until a task runs.
    pub fn new(
        options: Arc<Options>,
        attempt: Attempt,
        sink: Arc<dyn Sink>,
        farm: Option<Arc<Farm>>,
    ) -> Arc<Self> {
        let world = Arc::new(World::new(&options, &attempt, &sink));
        let slots = Slots::new(options.jobs.max(1) + options.remote.farm_jobs());
        Arc::new(Self {
            tools: ToolQueue::new(&world, &attempt, &sink, &slots, farm, options.jobs),
            components: Components::new(&options, &attempt, &sink),
            options,
            attempt,
            world,
            sink,
            slots,
        })
    }

    pub fn run(self: &Arc<Self>, code: &Code, call: Call) -> Run {
        let permissions = self.options.permissions(&call.plugin);
        let mut host = Host::new(self.clone(), code.digest, call, permissions);
        let loaded = self.components.load(&host.call.plugin, code).and_then(|loaded| {
            host.permissions.check_imports(&Vec::from_iter(loaded.shape.interfaces()))?;
            Ok(loaded)
        });
        let loaded = match loaded {
            Ok(loaded) => loaded,
            Err(error) => return host.finish(Err(error)),
        };
        host.parts = loaded.parts;
        let mut store = host.into_store(loaded.exports.engine());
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
        host.tools().end_conversations();
        host.finish(result)
    }
}

/// A command is one step, under whatever name. It takes its arguments from the key `args`.
fn run_command(
    store: &mut Store<Host>,
    start: impl FnOnce(&mut Store<Host>) -> wasmtime::Result<()>,
) -> wasmtime::Result<Option<Product>> {
    let host = store.data_mut();
    let config: serde_json::Value = serde_json::from_str(&host.call.config)?;
    let arguments = config.get("args").cloned().map(serde_json::from_value).transpose();
    let mistyped =
        |_| Error::about_setting("args", Diagnostic::error("`args` must be a list of strings"));
    host.wasi.arguments = arguments.map_err(mistyped)?.unwrap_or_default();
    match start(store) {
        Err(error) if !matches!(error.downcast_ref(), Some(I32Exit(0))) => return Err(error),
        _ => {}
    }
    Ok(Some(Product::Tree(store.data().complete_output(Digest::EMPTY_TREE)?)))
}

/// Nothing if the task returns an error, which is then among its diagnostics.
fn run_plugin(
    pre: &FullPluginPre<Host>,
    store: &mut Store<Host>,
) -> wasmtime::Result<Option<Product>> {
    let instance = pre.instantiate(&mut *store)?;
    let plugin = instance.jhost_build_plugin();
    let offers = plugin.call_offers(&mut *store)?;
    let call = &store.data().call;
    let offer = offers.iter().find(|offer| offer.name == call.task);
    let offer =
        offer.ok_or_else(|| unknown_task(call, offers.iter().map(|it| &*it.name).collect()))?;
    let context = store.data_mut().resources.table.push(capability::Context)?;
    let returned = match offer.kind {
        TaskKind::Step => match plugin.call_run_step(&mut *store, &offer.name, context)? {
            Ok(tree) => {
                let host = store.data();
                Ok(Product::Tree(host.complete_output(host.resources.digest(&tree)?)?))
            }
            Err(text) => Err(text),
        },
        TaskKind::Module => {
            let graph = store.data_mut().resources.table.push(capability::GraphHandle)?;
            match plugin.call_expand_module(&mut *store, &offer.name, context, graph)? {
                Ok(()) => Ok(Product::Graph(Arc::new(store.data_mut().take_graph()?))),
                Err(text) => Err(text),
            }
        }
    };
    Ok(returned.map_err(|text| store.data_mut().messages.add_returned(text)).ok())
}

fn unknown_task(Call { plugin, task, .. }: &Call, offered: Vec<&str>) -> Error {
    let hint = match jhost_text::suggestion(task, offered.iter().copied()) {
        Some(guess) => format!("did you mean `{plugin}:{guess}`?"),
        None => format!("it offers: {}", offered.join(", ")),
    };
    let name = format!("{plugin}:{task}");
    Error::about_setting(&name, Diagnostic::error(format!("there is no task `{name}`")).hint(hint))
}
