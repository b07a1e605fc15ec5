//! The `-j` slots: how many tasks, and tools beside them, work at once.

use std::sync::{
    Arc,
    atomic::{AtomicIsize, AtomicUsize, Ordering},
};

use tokio::sync::Notify;

/// Each task that waits holds a thread and a wasm instance.
const MOST_LENT: usize = 16;

pub struct Slots {
    /// Below zero while a task goes on whose slot another has taken meanwhile.
    free: AtomicIsize,
    lent: AtomicUsize,
    freed: Notify,
}

/// Free again when dropped.
pub struct Taken(Arc<Slots>);

/// Taken back when dropped, without waiting: its owner has by then got what others wait for.
pub struct Lent<'a>(&'a Slots);

impl Slots {
    pub fn new(count: usize) -> Arc<Self> {
        let free = AtomicIsize::new(count.try_into().unwrap_or(isize::MAX));
        Arc::new(Self { free, lent: AtomicUsize::new(0), freed: Notify::new() })
    }

    pub fn try_take(self: &Arc<Self>) -> Option<Taken> {
        let one_less = |free| (free > 0).then(|| free - 1);
        self.free.fetch_update(Ordering::SeqCst, Ordering::SeqCst, one_less).ok()?;
        Some(Taken(self.clone()))
    }

    /// Lets others use the slot of a caller that only waits, unless many wait already.
    pub fn lend(&self) -> Option<Lent<'_>> {
        let one_more = |lent| (lent < MOST_LENT).then(|| lent + 1);
        self.lent.fetch_update(Ordering::SeqCst, Ordering::SeqCst, one_more).ok()?;
        self.give();
        Some(Lent(self))
    }

    /// Returns once a slot has been given up since the last call.
    pub async fn freed(&self) {
        self.freed.notified().await;
    }

    fn give(&self) {
        self.free.fetch_add(1, Ordering::SeqCst);
        self.freed.notify_one();
    }
}

impl Drop for Taken {
    fn drop(&mut self) {
        self.0.give();
    }
}

impl Drop for Lent<'_> {
    fn drop(&mut self) {
        self.0.free.fetch_sub(1, Ordering::SeqCst);
        self.0.lent.fetch_sub(1, Ordering::SeqCst);
    }
}
