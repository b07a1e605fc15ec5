//! One jailed worker, and the matching of its answers to the requests of several threads.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use jhost_jail::{Ending, Jailed, Spec, Stopper};
use serde::{Deserialize, Serialize};

use crate::{lock, process};

/// How much of what a worker prints besides its answers is kept, to explain its death.
const TAIL_BYTES: usize = 4096;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Answer(Answer),
    /// The worker was ended for an answer or messages past the limit on output.
    TooLong,
    Died {
        ending: Ending,
        last_words: String,
    },
    /// The only reply that others follow.
    Message(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    pub exit: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A line from the worker: an answer or a message.
#[derive(Deserialize)]
struct Printed {
    id: u64,
    exit: Option<i32>,
    #[serde(default)]
    stdout: String,
    #[serde(default)]
    stderr: String,
    message: Option<String>,
}

struct Waiting {
    replies: Sender<Reply>,
    /// The bytes of its messages so far.
    heard: u64,
}

pub struct Relay {
    state: Arc<Mutex<State>>,
    requests: Sender<String>,
    stopper: Stopper,
    listener: Mutex<Option<JoinHandle<()>>>,
}

#[derive(Default)]
struct State {
    requests: u64,
    waiting: HashMap<u64, Waiting>,
    /// The end of what it has printed besides its answers.
    tail: Vec<u8>,
    /// The reply to everything, once the worker is gone.
    final_reply: Option<Reply>,
}

impl Relay {
    pub fn start(spec: &Spec, longest_answer: u64) -> io::Result<Self> {
        let (stdin, requests) = process::input()?;
        let (jailed, stdout, stderr) = jhost_jail::spawn(spec, stdin)?;
        let (state, stopper) = (Arc::<Mutex<State>>::default(), jailed.stopper());
        let shared = state.clone();
        let listener = thread::Builder::new()
            .spawn(move || listen(&shared, jailed, stdout, stderr, longest_answer))?;
        Ok(Self { state, requests, stopper, listener: Mutex::new(Some(listener)) })
    }

    /// Sends a request, and returns its id. Any messages follow, and then exactly one other reply.
    pub fn submit(&self, args: &[String]) -> (u64, Receiver<Reply>) {
        let (sender, reply) = mpsc::channel();
        let mut state = lock(&self.state);
        if let Some(final_reply) = &state.final_reply {
            let _ = sender.send(final_reply.clone());
            return (0, reply);
        }
        state.requests += 1;
        let id = state.requests;
        state.waiting.insert(id, Waiting { replies: sender, heard: 0 });
        // If the worker no longer reads, its death is the reply.
        let _ = self
            .requests
            .send(format!("{{\"id\":{id},\"args\":{}}}\n", serde_json::Value::from(args)));
        (id, reply)
    }

    /// Sends a message, unless its request has been answered.
    pub fn tell(&self, id: u64, text: &str) {
        let line = format!("{{\"id\":{id},\"message\":{}}}\n", serde_json::Value::from(text));
        if lock(&self.state).waiting.contains_key(&id) {
            let _ = self.requests.send(line);
        }
    }

    pub fn is_alive(&self) -> bool {
        lock(&self.state).final_reply.is_none()
    }

    /// Ends the worker, and waits until it is gone.
    pub fn end(&self) {
        self.stopper.stop();
        if let Some(listener) = lock(&self.listener).take() {
            let _ = listener.join();
        }
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.end();
    }
}

fn listen(
    state: &Mutex<State>,
    jailed: Jailed,
    stdout: impl Read,
    mut stderr: impl Read + Send,
    longest: u64,
) {
    let mut final_reply = thread::scope(|scope| {
        scope.spawn(|| {
            let mut buffer = [0; TAIL_BYTES];
            while let Ok(count @ 1..) = stderr.read(&mut buffer) {
                lock(state).note(&buffer[..count]);
            }
        });
        if deliver_answers(state, stdout, longest) {
            Reply::Died { ending: jailed.wait(), last_words: String::new() }
        } else {
            drop(jailed);
            Reply::TooLong
        }
    });
    let mut state = lock(state);
    if let Reply::Died { last_words, .. } = &mut final_reply {
        *last_words = String::from_utf8_lossy(&state.tail).trim().to_owned();
    }
    for (_, waiting) in state.waiting.drain() {
        let _ = waiting.replies.send(final_reply.clone());
    }
    state.final_reply = Some(final_reply);
}

/// Returns true at the end of the output, and false once a request has had too much of it.
fn deliver_answers(state: &Mutex<State>, stdout: impl Read, longest: u64) -> bool {
    let mut stdout = BufReader::new(stdout);
    loop {
        let mut line = Vec::new();
        match (&mut stdout).take(longest.saturating_add(1)).read_until(b'\n', &mut line) {
            Ok(0) | Err(_) => return true,
            Ok(length) if length as u64 > longest => return false,
            Ok(_) => {}
        }
        let printed = serde_json::from_slice(&line);
        let mut state = lock(state);
        match printed {
            Ok(Printed { id, exit: Some(exit), stdout, stderr, .. }) => {
                if let Some(waiting) = state.waiting.remove(&id) {
                    let _ = waiting.replies.send(Reply::Answer(Answer { exit, stdout, stderr }));
                }
            }
            Ok(Printed { id, message: Some(text), .. }) => {
                let Some(waiting) = state.waiting.get_mut(&id) else { continue };
                waiting.heard += line.len() as u64;
                if waiting.heard > longest {
                    return false;
                }
                let _ = waiting.replies.send(Reply::Message(text));
            }
            // Runtimes print their own warnings here too.
            _ => state.note(&line),
        }
    }
}

impl State {
    fn note(&mut self, printed: &[u8]) {
        self.tail.extend_from_slice(printed);
        self.tail.drain(..self.tail.len().saturating_sub(TAIL_BYTES));
    }
}
