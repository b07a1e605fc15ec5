//! The way to a worker, good for one request.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};

use jhost_jail::Ending;

use super::pool::Pooled;
use super::relay::Reply;
use crate::run::POLL;

pub trait Link: Send {
    /// The folder that holds the worker's `home` and `work`.
    fn private(&self) -> PathBuf;
    /// Sends the request. If the worker cannot be reached, its death is the reply.
    fn ask(&mut self, args: &[String]);
    /// Sends a message, likewise.
    fn tell(&mut self, text: &str);
    /// Nothing if no reply comes within [`POLL`].
    fn hear(&mut self) -> Option<Reply>;
    /// Ends the worker, and waits until it is gone.
    fn end(&mut self);
}

/// The reply of a worker that vanished.
pub fn stopped() -> Reply {
    Reply::Died { ending: Ending::Stopped, last_words: String::new() }
}

/// To a worker of this process.
pub struct Direct {
    pub worker: Arc<Pooled>,
    pub request: Option<(u64, Receiver<Reply>)>,
}

impl Link for Direct {
    fn private(&self) -> PathBuf {
        self.worker.private.path.clone()
    }

    fn ask(&mut self, args: &[String]) {
        self.request = Some(self.worker.relay.submit(args));
    }

    fn tell(&mut self, text: &str) {
        self.request.iter().for_each(|(id, _)| self.worker.relay.tell(*id, text));
    }

    fn hear(&mut self) -> Option<Reply> {
        match self.request.as_ref().map(|(_, replies)| replies.recv_timeout(POLL)) {
            Some(Ok(reply)) => Some(reply),
            Some(Err(RecvTimeoutError::Timeout)) => None,
            Some(Err(RecvTimeoutError::Disconnected)) | None => Some(stopped()),
        }
    }

    fn end(&mut self) {
        self.worker.relay.end();
    }
}
