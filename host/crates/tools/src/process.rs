//! A jailed program, and what it prints.

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::Duration;

use jhost_jail::{Ending, Jailed, Spec};

use crate::run::POLL;
use crate::{Error, Result, ToolLimits};

#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    Out,
    Err,
}

/// Dropping it ends the program.
pub struct Process {
    jailed: Jailed,
    printed: Receiver<(Stream, Vec<u8>)>,
    time: Duration,
}

impl Process {
    pub fn start(spec: &Spec, stdin: io::PipeReader) -> Result<Self> {
        let (jailed, stdout, stderr) = jhost_jail::spawn(spec, stdin)?;
        let (sender, printed) = mpsc::sync_channel(16);
        forward(Stream::Out, stdout, sender.clone())?;
        forward(Stream::Err, stderr, sender)?;
        Ok(Self { jailed, printed, time: spec.limits.time.unwrap_or_default() })
    }

    /// Waits for the next piece of output; nothing at its end.
    pub fn next(&mut self, cancel: &AtomicBool) -> Result<Option<(Stream, Vec<u8>)>> {
        while !cancel.load(Ordering::Relaxed) {
            match self.printed.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) => {}
                piece => return Ok(piece.ok()),
            }
        }
        Err(Error::Cancelled)
    }

    /// The exit code, once the output has ended.
    pub fn wait(self, program: &str, limits: &ToolLimits) -> Result<i32> {
        match self.jailed.wait() {
            Ending::Exited(code) => Ok(code),
            ending => Err(Error::ended(program, ending, limits, self.time)),
        }
    }
}

/// A standard input, and the way to write to it. A thread does that, since a program that hangs
/// stops reading. Dropping the sender closes the input.
pub fn input() -> io::Result<(io::PipeReader, Sender<String>)> {
    let ((stdin, mut pipe), (sender, queue)) = (io::pipe()?, mpsc::channel::<String>());
    thread::Builder::new()
        .spawn(move || queue.iter().try_for_each(|text| pipe.write_all(text.as_bytes())))?;
    Ok((stdin, sender))
}

/// Sends what a pipe yields, until it ends or nobody listens.
fn forward(
    stream: Stream,
    mut pipe: impl Read + Send + 'static,
    to: SyncSender<(Stream, Vec<u8>)>,
) -> io::Result<()> {
    let reader = move || {
        let mut buffer = vec![0; 64 << 10];
        loop {
            match pipe.read(&mut buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Ok(count @ 1..) if to.send((stream, buffer[..count].to_vec())).is_ok() => {}
                _ => break,
            }
        }
    };
    thread::Builder::new().spawn(reader).map(drop)
}
