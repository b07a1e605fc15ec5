//! One jailed worker, and the matching of its answers to the requests of several threads.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use jhost_jail::{Ending, Jailed, Spec, Stopper};
use serde::{Deserialize, Serialize};

use crate::lock;

/// How much of what a worker prints besides its answers is kept, to explain its death.
const LAST_WORDS: usize = 4096;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Answer(Answer),
    /// The worker was ended for an answer past the limit on output.
    TooLong,
    Died {
        ending: Ending,
        last_words: String,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    id: u64,
    pub exit: i32,
    #[serde(default)]
    pub stdout: String,
    #[serde(default)]
    pub stderr: String,
}

pub struct Relay {
    state: Arc<Mutex<State>>,
    /// A thread of its own does the writing, since a worker that hangs stops reading.
    requests: Sender<String>,
    stopper: Stopper,
    listener: Mutex<Option<JoinHandle<()>>>,
}

#[derive(Default)]
struct State {
    requests: u64,
    waiting: HashMap<u64, Sender<Reply>>,
    last_words: Vec<u8>,
    /// The reply to everything, once the worker is gone.
    epitaph: Option<Reply>,
}

impl Relay {
    pub fn start(spec: &Spec, longest_answer: u64) -> io::Result<Self> {
        let (stdin, mut to_worker) = io::pipe()?;
        let (jailed, stdout, stderr) = jhost_jail::spawn(spec, stdin)?;
        let (state, stopper) = (Arc::<Mutex<State>>::default(), jailed.stopper());
        let (requests, queue) = mpsc::channel::<String>();
        thread::Builder::new().spawn(move || {
            queue.iter().try_for_each(|line| to_worker.write_all(line.as_bytes()))
        })?;
        let shared = state.clone();
        let listener = thread::Builder::new()
            .spawn(move || listen(&shared, jailed, stdout, stderr, longest_answer))?;
        Ok(Self { state, requests, stopper, listener: Mutex::new(Some(listener)) })
    }

    /// Sends a request. Exactly one reply follows.
    pub fn submit(&self, args: &[String]) -> Receiver<Reply> {
        let (sender, reply) = mpsc::channel();
        let mut state = lock(&self.state);
        if let Some(epitaph) = &state.epitaph {
            let _ = sender.send(epitaph.clone());
            return reply;
        }
        state.requests += 1;
        let id = state.requests;
        state.waiting.insert(id, sender);
        // If the worker no longer reads, its death is the reply.
        let _ = self
            .requests
            .send(format!("{{\"id\":{id},\"args\":{}}}\n", serde_json::Value::from(args)));
        reply
    }

    pub fn is_alive(&self) -> bool {
        lock(&self.state).epitaph.is_none()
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
    let mut epitaph = thread::scope(|scope| {
        scope.spawn(|| {
            let mut buffer = [0; LAST_WORDS];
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
    if let Reply::Died { last_words, .. } = &mut epitaph {
        *last_words = String::from_utf8_lossy(&state.last_words).trim().to_owned();
    }
    for (_, waiting) in state.waiting.drain() {
        let _ = waiting.send(epitaph.clone());
    }
    state.epitaph = Some(epitaph);
}

/// Returns true at the end of the output, and false at a line that is too long.
fn deliver_answers(state: &Mutex<State>, stdout: impl Read, longest: u64) -> bool {
    let mut stdout = BufReader::new(stdout);
    loop {
        let mut line = Vec::new();
        match (&mut stdout).take(longest.saturating_add(1)).read_until(b'\n', &mut line) {
            Ok(0) | Err(_) => return true,
            Ok(length) if length as u64 > longest => return false,
            Ok(_) => {}
        }
        // Runtimes print their own warnings here too.
        match serde_json::from_slice::<Answer>(&line) {
            Ok(answer) => drop(
                lock(state)
                    .waiting
                    .remove(&answer.id)
                    .map(|waiting| waiting.send(Reply::Answer(answer))),
            ),
            Err(_) => lock(state).note(&line),
        }
    }
}

impl State {
    fn note(&mut self, printed: &[u8]) {
        self.last_words.extend_from_slice(printed);
        self.last_words.drain(..self.last_words.len().saturating_sub(LAST_WORDS));
    }
}
