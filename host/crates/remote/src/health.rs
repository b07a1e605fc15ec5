//! Giving up on a remote: once, with one warning, for the rest of the build.

use std::{
    fmt::Display,
    sync::atomic::{AtomicBool, Ordering},
};

use crate::Warn;

pub struct Health {
    /// Such as "the remote cache grpc://host".
    subject: String,
    warn: Warn,
    is_down: AtomicBool,
    refuses_writes: AtomicBool,
}

impl Health {
    pub fn new(subject: String, warn: Warn) -> Self {
        Self {
            subject,
            warn,
            is_down: AtomicBool::new(false),
            refuses_writes: AtomicBool::new(false),
        }
    }

    pub fn is_up(&self) -> bool {
        !self.is_down.load(Ordering::Relaxed)
    }

    pub fn takes_writes(&self) -> bool {
        self.is_up() && !self.refuses_writes.load(Ordering::Relaxed)
    }

    pub fn give_up(&self, why: &dyn Display) {
        if !self.is_down.swap(true, Ordering::Relaxed) {
            (self.warn)(format!("going on without {}: {why}", self.subject));
        }
    }

    /// A remote that is full or read-only can still be read.
    pub fn give_up_writing(&self, why: &dyn Display) {
        if !self.refuses_writes.swap(true, Ordering::Relaxed) && self.is_up() {
            (self.warn)(format!("not uploading to {}: {why}", self.subject));
        }
    }
}
