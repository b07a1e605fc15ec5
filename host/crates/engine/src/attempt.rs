//! One try at a build. A try that meets damage in the store ends, and a second one repairs it.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use jhost_store::Store;

#[derive(Clone)]
pub struct Attempt {
    /// When the first try began.
    pub began: Instant,
    /// Whether it is the second: nothing cached is then used without being read through first.
    pub is_repair: bool,
    pub cancel: Arc<AtomicBool>,
    pub store: Arc<Store>,
}

impl Attempt {
    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed) || self.needs_repair()
    }

    pub fn needs_repair(&self) -> bool {
        !self.is_repair && self.store.saw_damage()
    }
}

pub fn milliseconds(duration: Duration) -> f64 {
    duration.as_micros() as f64 / 1000.0
}
