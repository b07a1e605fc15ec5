//! Tells the user when a debugger can attach.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};

use crate::run::POLL;

/// Speaks once a tool listens on its port, unless it is dropped before that.
pub struct DebuggerNotice {
    _waiting: Sender<()>,
}

impl DebuggerNotice {
    pub fn start(port: u16, say: impl FnOnce(String) + Send + 'static) -> io::Result<Self> {
        let (_waiting, dropped) = mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            while dropped.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if jhost_jail::is_listening(port) {
                    return say(format!("waiting for a debugger on 127.0.0.1:{port}"));
                }
            }
        })?;
        Ok(Self { _waiting })
    }
}
