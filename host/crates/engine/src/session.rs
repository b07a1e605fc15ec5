//! What all the jobs of one attempt at a build share.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Instant,
};

use jhost_remote::{Cache, Remote};
use jhost_store::Store;
use tokio::sync::Semaphore;

use crate::{
    Diagnostic, Event, Options, events::Sink, runtime::Runtime, slots::Slots, world::World,
};

pub(crate) struct Session {
    pub options: Arc<Options>,
    pub store: Arc<Store>,
    pub world: World,
    pub runtime: Runtime,
    pub remote: Remote,
    /// One for each of `-j`, and for each tool run that the farm takes.
    pub slots: Arc<Slots>,
    /// One permit for each of `-j`, for tools on this machine.
    pub local_tools: Arc<Semaphore>,
    /// One permit, since there is one port.
    pub debugger: Arc<Semaphore>,
    /// After damage to the store: nothing cached is used without being read through first.
    pub wary: bool,
    pub began: Instant,
    pub sink: Arc<dyn Sink>,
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
            local_tools: Arc::new(Semaphore::new(options.jobs.max(1))),
            debugger: Arc::new(Semaphore::new(1)),
            world: World::new(options, &store, sink, wary),
            runtime: Runtime::new(&options.home),
            slots: Slots::new(options.jobs.max(1) + options.remote.farm_jobs()),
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
