//! Ctrl-C: the first one ends the build in good order, and a second one ends jhost at once.
//! Tools are tied to this process, so neither leaves one running.

use std::sync::{Arc, atomic::AtomicBool};

/// Until it is dropped, a signal sets the flag rather than ending the process.
pub struct Catching;

#[cfg(unix)]
pub use unix::catch;

#[cfg(not(unix))]
pub fn catch(_: &Arc<AtomicBool>) -> Catching {
    Catching
}

#[cfg(unix)]
mod unix {
    use std::sync::atomic::{AtomicPtr, Ordering};

    use super::*;

    static FLAG: AtomicPtr<AtomicBool> = AtomicPtr::new(std::ptr::null_mut());

    pub fn catch(flag: &Arc<AtomicBool>) -> Catching {
        // Never released, as a handler may be reading it. That is one byte for each build.
        FLAG.store(Arc::into_raw(flag.clone()).cast_mut(), Ordering::SeqCst);
        handle_with(on_signal as extern "C" fn(libc::c_int) as libc::sighandler_t);
        Catching
    }

    impl Drop for Catching {
        fn drop(&mut self) {
            handle_with(libc::SIG_DFL);
        }
    }

    extern "C" fn on_signal(_: libc::c_int) {
        // SAFETY: the pointer is null, or came from an `Arc` that is never released.
        if let Some(flag) = unsafe { FLAG.load(Ordering::SeqCst).as_ref() } {
            flag.store(true, Ordering::SeqCst);
        }
        handle_with(libc::SIG_DFL);
    }

    fn handle_with(handler: libc::sighandler_t) {
        for signal in [libc::SIGINT, libc::SIGTERM] {
            // SAFETY: the handler only stores to an atomic and calls `signal`, which a handler may.
            unsafe { libc::signal(signal, handler) };
        }
    }
}
