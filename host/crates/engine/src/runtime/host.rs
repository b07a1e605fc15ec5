//! All that one running task can reach, and all that it leaves behind.

use std::{
    collections::HashSet,
    sync::{Arc, LazyLock},
};

use jhost_store::Digest;
use rustc_demangle::demangle;
use wasmtime::{GcHeapOutOfMemory, Trap, WasmBacktrace, component::ResourceTable};
use wasmtime_wasi::I32Exit;

use super::{
    Call, Run, capability::Conversations, carried::Parts, limits::Meter, shape::Shape, wasi::Wasi,
};
use crate::{
    Diagnostic, Grants,
    cache::Record,
    effects::Effect,
    events::{Fault, Severity},
    graph::Graph,
    plugin::how_to_grant,
    runner::Product,
    session::Session,
    world::{Answer, Fact, Observation, Question},
};

/// How a plug-in says that the fault is in its configuration.
pub const MISCONFIGURED: &str = "invalid configuration";
/// The same for the command line.
const MISUSED: &str = "invalid usage";
const FRAMES_SHOWN: usize = 12;

pub struct Host {
    pub session: Arc<Session>,
    pub component: Digest,
    pub call: Call,
    pub table: ResourceTable,
    pub meter: Meter,
    pub wasi: Wasi,
    pub graph: Graph,
    pub node_names: HashSet<String>,
    pub state: Option<Digest>,
    pub diagnostics: Vec<Diagnostic>,
    pub effects: Vec<Effect>,
    pub commands: Vec<Vec<String>>,
    pub conversations: Conversations,
    /// The last snapshot of the project that the task has taken.
    pub project_files: Option<Digest>,
    /// How to widen the jail, if a tool that failed has met its walls.
    pub tool_hint: Option<String>,
    pub is_cacheable: bool,
    /// Whether the task has looked at its last run.
    pub is_incremental: bool,
    /// The plug-in without the files that it carries, and those.
    pub parts: Parts,
    /// Whether the plug-in is only asked what it offers, and so is granted nothing.
    pub is_inspected: bool,
    /// Whether grants are checked at each call alone. A missing one is then found later, and is the
    /// same mistake in the configuration.
    is_granted_by_task: bool,
    lacks_grant: bool,
    observations: Vec<Observation>,
    asked: HashSet<Observation>,
}

impl Host {
    pub fn new(session: Arc<Session>, component: Digest, call: Call) -> Self {
        Self {
            meter: Meter::new(session.options.limits),
            session,
            component,
            call,
            table: ResourceTable::new(),
            wasi: Wasi::default(),
            graph: Graph::default(),
            node_names: HashSet::new(),
            state: None,
            diagnostics: Vec::new(),
            effects: Vec::new(),
            commands: Vec::new(),
            conversations: Conversations::default(),
            project_files: None,
            tool_hint: None,
            is_cacheable: true,
            is_incremental: false,
            parts: Parts::bare(component),
            is_inspected: false,
            is_granted_by_task: false,
            lacks_grant: false,
            observations: Vec::new(),
            asked: HashSet::new(),
        }
    }

    pub fn grants(&self) -> &Grants {
        static NONE: LazyLock<Grants> = LazyLock::new(Grants::default);
        if self.is_inspected {
            &NONE
        } else {
            &self.session.options.plugins[&self.call.plugin].grants
        }
    }

    /// Asks the world, and makes the result depend on the answer.
    pub fn ask(&mut self, question: Question) -> Result<Arc<Fact>, Fault> {
        let fact = self.session.world.ask(&question).inspect_err(|_| self.is_cacheable = false)?;
        self.observe((question, fact.fingerprint));
        Ok(fact)
    }

    /// Two answers to one question are both kept, so that such a result is never reused.
    pub fn observe(&mut self, observation: Observation) {
        if self.asked.insert(observation.clone()) {
            self.observations.push(observation);
        }
    }

    pub fn check_imports(&mut self, shape: &Shape) -> Result<(), Fault> {
        self.is_granted_by_task = shape.interfaces().any(|name| name == "grants");
        if self.is_granted_by_task { Ok(()) } else { self.require(shape.interfaces()) }
    }

    /// Not every component has had its imports checked, so calls check again.
    pub fn require<'a>(
        &mut self,
        interfaces: impl IntoIterator<Item = &'a str>,
    ) -> Result<(), Fault> {
        let missing = interfaces
            .into_iter()
            .filter_map(|name| Some((name, self.grants().missing_line(name)?)));
        let (names, lines): (Vec<_>, Vec<_>) = missing.unzip();
        if names.is_empty() {
            Ok(())
        } else {
            self.lacks_grant = self.is_granted_by_task;
            Err(self.not_granted(&format!("`{}`", names.join("` and `")), &lines))
        }
    }

    pub fn not_granted(&self, what: &str, lines: &[&str]) -> Fault {
        let plugin = &self.call.plugin;
        let hint = how_to_grant(plugin, lines, self.session.options.untrusted);
        Diagnostic::error(format!("the plug-in `{plugin}` needs {what}, which it is not granted"))
            .hint(hint)
            .into()
    }

    /// Adds the files that a step wrote through WASI to the tree that it returned.
    pub fn complete_output(&self, tree: Digest) -> Result<Digest, Fault> {
        let tree = self.wasi.files.output_over(&self.session.store, tree)?;
        // Adopting costs nothing, so the size of the whole is checked apart from what was written.
        if let Some(entry) = self.session.store.lookup(tree, "")? {
            self.meter.check_output(entry.size, entry.count - 1)?;
        }
        Ok(tree)
    }

    pub fn take_graph(&mut self) -> Graph {
        let mut graph = std::mem::take(&mut self.graph);
        if graph.outputs.is_empty() {
            graph.outputs = graph.published.values().flatten().cloned().collect();
        }
        graph
    }

    pub fn explain_trap(&mut self, error: wasmtime::Error) -> Fault {
        if let Some(fault) = error.downcast_ref::<Fault>() {
            return fault.clone();
        }
        if error.is::<GcHeapOutOfMemory<()>>() {
            return self.meter.out_of_memory();
        }
        let plugin = &self.call.plugin;
        let printed = self.wasi.console.take().map(|text| format!("\n{text}")).unwrap_or_default();
        if let Some(I32Exit(status)) = error.downcast_ref() {
            return format!("the plug-in `{plugin}` exited with status {status}{printed}").into();
        }
        let cause = error
            .downcast_ref::<Trap>()
            .map_or_else(|| error.root_cause().to_string(), Trap::to_string);
        let frames = error.downcast_ref::<WasmBacktrace>().map_or(&[][..], WasmBacktrace::frames);
        let names = frames.iter().filter_map(|frame| frame.func_name()).take(FRAMES_SHOWN);
        let trace: String = names.map(|name| format!("\n    at {:#}", demangle(name))).collect();
        let message = format!("the plug-in `{plugin}` crashed: {cause}{trace}{printed}");
        Diagnostic::error(message)
            .hint("this is a bug in the plug-in; tell its author".to_owned())
            .into()
    }

    pub fn finish(mut self, result: Result<Product, Fault>) -> Run {
        let printed = self.wasi.console.take().map(|text| Diagnostic::new(Severity::Note, text));
        self.diagnostics.splice(..0, printed);
        // What is taken over from the last run depends on all that it asked, even if this one had
        // no need to ask again.
        if let Some(past) = self.call.previous.clone().filter(|_| self.is_incremental) {
            past.observations.iter().for_each(|observation| self.observe(observation.clone()));
            self.observe((Question::Previous, Answer::Absent.fingerprint()));
        }
        let Self { mut diagnostics, mut effects, observations, state, commands, .. } = self;
        let is_error = |diagnostic: &Diagnostic| diagnostic.severity == Severity::Error;
        // A plug-in that has emitted its errors returns an empty one.
        let product = result.map_err(|Fault(fault)| match fault.message.is_empty() {
            true if diagnostics.iter().any(is_error) => {}
            true => diagnostics.push(Diagnostic::error("the plug-in failed without saying why")),
            false => diagnostics.push(*fault),
        });
        let product = product.ok().filter(|_| !diagnostics.iter().any(is_error));
        let mut errors = diagnostics.iter().filter(|it| is_error(it) && !commands.is_empty());
        let hint = errors.find_map(|error| self.session.world.tools.hint(&error.message));
        if let (Some(last), Some(hint)) =
            (diagnostics.iter_mut().rfind(|it| is_error(it)), hint.or(self.tool_hint))
        {
            last.hint = Some(last.hint.take().map_or(hint.clone(), |own| format!("{own}\n{hint}")));
        }
        let record = product.map(|product| Record {
            observations,
            product,
            state,
            warnings: diagnostics
                .iter()
                .filter(|it| it.severity == Severity::Warning)
                .cloned()
                .collect(),
            effects: std::mem::take(&mut effects),
        });
        let is_misconfigured = self.lacks_grant
            || diagnostics.iter().any(|it| {
                is_error(it)
                    && [MISCONFIGURED, MISUSED].iter().any(|start| it.message.starts_with(start))
            });
        Run {
            record,
            diagnostics,
            effects,
            commands,
            is_cacheable: self.is_cacheable,
            is_incremental: self.is_incremental,
            is_misconfigured,
        }
    }
}
