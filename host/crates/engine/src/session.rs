//! What all the jobs of one attempt at a build share.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Instant,
};

use jhost_store::Store;
use tokio::sync::Semaphore;

use crate::{Event, Options, events::Sink, runtime::Runtime, world::World};

pub(crate) struct Session {
    pub options: Arc<Options>,
    pub store: Arc<Store>,
    pub world: World,
    pub runtime: Runtime,
    /// One permit for each of `-j`.
    pub slots: Arc<Semaphore>,
    /// After damage to the store: nothing cached is used without being read through first.
    pub wary: bool,
    pub began: Instant,
    sink: Arc<dyn Sink>,
}

impl Session {
    pub fn new(options: &Arc<Options>, sink: &Arc<dyn Sink>, began: Instant, wary: bool) -> Self {
        let store = Arc::new(Store::open(&options.home));
        Self {
            world: World::new(options, &store, sink, wary),
            runtime: Runtime::new(&options.home),
            slots: Arc::new(Semaphore::new(options.jobs.max(1))),
            options: options.clone(),
            sink: sink.clone(),
            store,
            wary,
            began,
        }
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
