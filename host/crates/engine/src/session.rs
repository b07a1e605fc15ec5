//! What all the jobs of one attempt at a build share.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Instant,
};

use jhost_remote::{Cache, Remote};
use jhost_store::Store;
use jhost_tools::{Command, Outcome};
use tokio::sync::Semaphore;

use crate::{Diagnostic, Event, Options, events::Sink, runtime::Runtime, world::World};

pub(crate) struct Session {
    pub options: Arc<Options>,
    pub store: Arc<Store>,
    pub world: World,
    pub runtime: Runtime,
    pub remote: Remote,
    /// One permit for each of `-j`, and for each tool run that the farm takes.
    pub slots: Arc<Semaphore>,
    /// One permit for each of `-j`, for tools on this machine.
    local_tools: Semaphore,
    /// After damage to the store: nothing cached is used without being read through first.
    pub wary: bool,
    pub began: Instant,
    sink: Arc<dyn Sink>,
}

impl Session {
    pub fn new(options: &Arc<Options>, sink: &Arc<dyn Sink>, began: Instant, wary: bool) -> Self {
        let store = Arc::new(Store::open(&options.home));
        let warner = sink.clone();
        let warn = move |text| warner.emit(Event::from_host(Diagnostic::warning(text)));
        let remote = Remote::new(&options.remote, &options.home, &store, Arc::new(warn));
        if let Some(cache) = remote.cache.as_ref().filter(|_| !wary) {
            cache.back(&store);
        }
        Self {
            remote,
            local_tools: Semaphore::new(options.jobs.max(1)),
            world: World::new(options, &store, sink, wary),
            runtime: Runtime::new(&options.home),
            slots: Arc::new(Semaphore::new(options.jobs.max(1) + options.remote.farm_jobs())),
            options: options.clone(),
            sink: sink.clone(),
            store,
            wary,
            began,
        }
    }

    /// The remote cache, unless it may be where the damage came from.
    pub fn remote_to_read(&self) -> Option<&Cache> {
        self.remote.cache.as_deref().filter(|_| !self.wary)
    }

    /// Runs a tool on the farm if there is one that will, and else here.
    pub fn run_tool(
        &self,
        command: &Command,
        slot: &str,
        on_stderr_line: &mut dyn FnMut(&str),
    ) -> jhost_tools::Result<Outcome> {
        let (tools, cancel) = (&self.world.tools, &self.options.cancel);
        if let Some(farm) = &self.remote.farm
            && let Some(outcome) =
                farm.run(command, &*tools.toolchain(&command.toolchain)?, tools.policy(), cancel)
        {
            return Ok(outcome);
        }
        // Only a farm that has failed makes more tools come here at once than there are permits.
        let _permit = loop {
            match self.local_tools.try_acquire() {
                Ok(permit) => break permit,
                Err(_) => std::thread::sleep(std::time::Duration::from_millis(10)),
            }
        };
        tools.run(command, slot, cancel, on_stderr_line)
    }

    pub fn emit(&self, event: Event) {
        self.sink.emit(event);
    }

    pub fn is_cancelled(&self) -> bool {
        self.options.cancel.load(Ordering::Relaxed) || self.must_start_over()
    }

    /// Whether this attempt has met damage that a wary one can repair.
    pub fn must_start_over(&self) -> bool {
        !self.wary && self.store.saw_damage()
    }
}

pub(crate) fn milliseconds(duration: std::time::Duration) -> f64 {
    duration.as_micros() as f64 / 1000.0
}
