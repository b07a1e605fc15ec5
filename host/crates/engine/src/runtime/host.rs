//! The state of one running task, of which each capability gets a view, and what the task leaves.

use std::sync::Arc;

use jhost_store::Digest;
use rustc_demangle::demangle;
use wasmtime::{
    Engine, GcHeapOutOfMemory, Store, Trap, UpdateDeadline, WasmBacktrace,
    component::{HasData, Linker},
};
use wasmtime_wasi::I32Exit;

use super::{
    Call, Run, Runtime,
    bindings::jhost::build as wit,
    capability::{
        Components, Diagnostics, Effects, Fetch, GraphDraft, Graphs, Messages, Project, Settings,
        TaskMemory, Tasks, ToolRuns, Tools, Trees,
    },
    carried::Parts,
    observer::Observer,
    resources::Resources,
    wasi::Wasi,
};
use crate::{
    cache::{Notes, TaskResult},
    effects::Effect,
    error::{Error, Result},
    events::{Diagnostic, Severity},
    graph::{Graph, Product},
    permissions::Permissions,
    world::Question,
};

const FRAMES_SHOWN: usize = 12;

pub struct Host {
    runtime: Arc<Runtime>,
    component: Digest,
    /// The plug-in without the files that it carries, and those.
    pub parts: Parts,
    pub call: Call,
    pub permissions: Permissions,
    pub resources: Resources,
    pub observer: Observer,
    pub messages: Messages,
    pub wasi: Wasi,
    effects: Vec<Effect>,
    graph: GraphDraft,
    memory: TaskMemory,
    tool_runs: ToolRuns,
}

pub fn add_to_linker(linker: &mut Linker<Host>) -> wasmtime::Result<()> {
    macro_rules! link {
        ($($view:ident by $getter:ident: $($interface:ident),+;)+) => {$({
            struct Data;
            impl HasData for Data {
                type Data<'a> = $view<'a>;
            }
            $(wit::$interface::add_to_linker::<Host, Data>(linker, Host::$getter)?;)+
        })+};
    }
    link! {
        Trees by trees: trees;
        Tasks by tasks: tasks;
        Graphs by graphs: graphs;
        Diagnostics by diagnostics: diagnostics;
        Settings by settings: options, environment, grants;
        Project by project: project;
        Fetch by fetch: fetch;
        Tools by tools: tools;
        Effects by effects: effects;
        Components by components: components;
    }
    Ok(())
}

impl Host {
    pub fn trees(&mut self) -> Trees<'_> {
        Trees { resources: &mut self.resources }
    }

    pub fn tasks(&mut self) -> Tasks<'_> {
        let Self { resources, observer, call, memory, runtime, component, .. } = self;
        let notes = Notes { options: &runtime.options, task: &call.path, component: *component };
        let is_cacheable = &mut observer.is_cacheable;
        Tasks { resources, call, memory, notes, is_cacheable, is_repair: runtime.attempt.is_repair }
    }

    pub fn graphs(&mut self) -> Graphs<'_> {
        let Self { resources, permissions, graph, runtime, .. } = self;
        Graphs {
            resources,
            permissions,
            draft: graph,
            modules: runtime.options.root_module.modules,
        }
    }

    pub fn diagnostics(&mut self) -> Diagnostics<'_> {
        let Self { resources, messages, call, runtime, .. } = self;
        Diagnostics { resources, messages, step: &call.path, sink: &*runtime.sink }
    }

    pub fn settings(&mut self) -> Settings<'_> {
        let Self { resources, permissions, observer, runtime, .. } = self;
        Settings { resources, permissions, observer, preferences: &runtime.options.preferences }
    }

    pub fn project(&mut self) -> Project<'_> {
        let Self { resources, permissions, observer, messages, memory, .. } = self;
        Project {
            resources,
            permissions,
            observer,
            messages,
            project_files: &mut memory.project_files,
        }
    }

    pub fn fetch(&mut self) -> Fetch<'_> {
        let Self { resources, permissions, observer, messages, runtime, .. } = self;
        Fetch { resources, permissions, observer, messages, slots: &runtime.slots }
    }

    pub fn tools(&mut self) -> Tools<'_> {
        Tools {
            resources: &mut self.resources,
            permissions: &self.permissions,
            observer: &mut self.observer,
            runs: &mut self.tool_runs,
            project_files: &mut self.memory.project_files,
            queue: &self.runtime.tools,
            step: &self.call.path,
            component: self.component,
            debug_port: self.runtime.options.debug_port,
        }
    }

    pub fn effects(&mut self) -> Effects<'_> {
        Effects { resources: &mut self.resources, described: &mut self.effects }
    }

    pub fn components(&mut self) -> Components<'_> {
        let Self { resources, permissions, messages, observer, parts, call, runtime, .. } = self;
        Components {
            resources,
            permissions,
            messages,
            is_cacheable: &mut observer.is_cacheable,
            parts: *parts,
            name: &call.plugin,
            loader: runtime,
        }
    }
}

impl Host {
    pub fn new(
        runtime: Arc<Runtime>,
        component: Digest,
        call: Call,
        permissions: Permissions,
    ) -> Self {
        Self {
            resources: Resources::new(runtime.attempt.store.clone(), runtime.options.limits),
            observer: Observer::new(runtime.world.clone()),
            parts: Parts::bare(component),
            runtime,
            component,
            call,
            permissions,
            messages: Messages::default(),
            wasi: Wasi::default(),
            effects: Vec::new(),
            graph: GraphDraft::default(),
            memory: TaskMemory::default(),
            tool_runs: ToolRuns::default(),
        }
    }

    /// A store that holds the plug-in to its limits.
    pub fn into_store(mut self, engine: &Engine) -> Store<Self> {
        // Compiling the component is not the plug-in's time.
        self.resources.meter.start();
        let mut store = Store::new(engine, self);
        store.limiter(|host| &mut host.resources.meter);
        store.set_epoch_deadline(1);
        store.epoch_deadline_callback(|mut store| {
            let host = store.data_mut();
            host.resources.meter.tick()?;
            Ok(match host.runtime.attempt.is_cancelled() {
                true => UpdateDeadline::Interrupt,
                false => UpdateDeadline::Continue(1),
            })
        });
        store
    }

    /// Adds the files that a step wrote through WASI to the tree that it returned.
    pub fn complete_output(&self, tree: Digest) -> Result<Digest> {
        let Resources { store, meter, .. } = &self.resources;
        let tree = self.wasi.files.output_over(store, tree)?;
        // Adopting costs nothing, so the size of the whole is checked apart from what was written.
        if let Some(entry) = store.lookup(tree, "")? {
            meter.check_output(entry.size, entry.count - 1)?;
        }
        Ok(tree)
    }

    pub fn take_graph(&mut self) -> Result<Graph> {
        if self.complete_output(Digest::EMPTY_TREE)? != Digest::EMPTY_TREE {
            return Err("a module wrote to /out, but only a step has an output folder".into());
        }
        Ok(std::mem::take(&mut self.graph).finish())
    }

    pub fn explain_trap(&mut self, trap: wasmtime::Error) -> Error {
        if let Some(error) = trap.downcast_ref::<Error>() {
            return error.clone();
        }
        if trap.is::<GcHeapOutOfMemory<()>>() {
            return self.resources.meter.out_of_memory();
        }
        let plugin = &self.call.plugin;
        let printed = self.wasi.console.take().map(|text| format!("\n{text}")).unwrap_or_default();
        if let Some(I32Exit(status)) = trap.downcast_ref() {
            return format!("the plug-in `{plugin}` exited with status {status}{printed}").into();
        }
        let cause = trap
            .downcast_ref::<Trap>()
            .map_or_else(|| trap.root_cause().to_string(), Trap::to_string);
        let frames = trap.downcast_ref::<WasmBacktrace>().map_or(&[][..], WasmBacktrace::frames);
        let names = frames.iter().filter_map(|frame| frame.func_name()).take(FRAMES_SHOWN);
        let trace: String = names.map(|name| format!("\n    at {:#}", demangle(name))).collect();
        let message = format!("the plug-in `{plugin}` crashed: {cause}{trace}{printed}");
        Diagnostic::error(message).hint("this is a bug in the plug-in; tell its author").into()
    }

    /// `product` is nothing if the task has returned an error.
    pub fn finish(self, product: Result<Option<Product>>) -> Run {
        let Self { mut messages, mut observer, mut wasi, mut effects, memory, tool_runs, .. } =
            self;
        messages.diagnostics.splice(..0, wasi.console.take().map(Diagnostic::note));
        // What is taken over from the last run depends on all that it asked, even if this one had
        // no need to ask again.
        if let Some(last) = self.call.previous.filter(|_| memory.is_incremental) {
            observer.observations.extend(last.observations.iter().cloned());
            if let Err(error) = observer.depend_on(Question::Previous) {
                messages.add_error(error);
            }
        }
        let product = messages.conclude(product);
        let mut diagnostics = messages.diagnostics;
        tool_runs.add_hint(&mut diagnostics, &observer.world.tools);
        let is_warning = |it: &&Diagnostic| it.severity == Severity::Warning;
        let result = product.map(|product| TaskResult {
            observations: observer.observations.into_iter().collect(),
            product,
            state: memory.state,
            warnings: diagnostics.iter().filter(is_warning).cloned().collect(),
            effects: std::mem::take(&mut effects),
        });
        Run {
            result,
            diagnostics,
            effects,
            commands: tool_runs.commands,
            is_cacheable: observer.is_cacheable,
            is_incremental: memory.is_incremental,
        }
    }
}
