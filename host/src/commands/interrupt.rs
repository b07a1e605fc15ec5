//! Ctrl-C: the first one ends the build in good order, and a second one ends jhost at once.
//! Tools are tied to this process, so neither leaves one running.

use std::{
    io,
    sync::{
        Arc, LazyLock, Once,
        atomic::{AtomicBool, Ordering},
    },
};

use signal_hook::{
    SigId,
    consts::{SIGINT, SIGTERM},
    flag,
};

const SIGNALS: [i32; 2] = [SIGINT, SIGTERM];

/// Whether the next signal ends the process. A handler cannot be taken away again, so outside a
/// build it does what the signal would.
static IS_FATAL: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));

/// Until it is dropped, the first signal sets the flag rather than ending the process.
pub struct Catching(Vec<SigId>);

pub fn catch(cancel: &Arc<AtomicBool>) -> io::Result<Catching> {
    static INSTALLED: Once = Once::new();
    let mut installed = Ok(());
    // The actions of a signal run in the order in which they were added.
    INSTALLED.call_once(|| {
        installed = SIGNALS.into_iter().try_for_each(|signal| {
            flag::register_conditional_default(signal, IS_FATAL.clone())?;
            flag::register(signal, IS_FATAL.clone()).map(drop)
        });
    });
    installed?;
    let actions = SIGNALS.into_iter().map(|signal| flag::register(signal, cancel.clone()));
    let catching = Catching(actions.collect::<io::Result<_>>()?);
    IS_FATAL.store(false, Ordering::SeqCst);
    Ok(catching)
}

impl Drop for Catching {
    fn drop(&mut self) {
        IS_FATAL.store(true, Ordering::SeqCst);
        for action in &self.0 {
            signal_hook::low_level::unregister(*action);
        }
    }
}
