//! The helper process that keeps one worker between builds, and lends it out through a socket.
//!
//! It exits when the worker dies or has long been idle, when it is told to, and when its socket or
//! the project disappears.

use std::io::{self, BufRead, BufReader};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use fs_err as fs;
use jhost_jail::Spec;
use jhost_store::Stamp;
use serde::{Deserialize, Serialize};

use super::Status;
use super::relay::{Relay, Reply};
use super::socket::{self, Greeting, Order};
use crate::folders::{Root, Session};
use crate::{confinement, lock};

pub const ROLE: &str = "worker";
/// How often the supervisor looks for a reason to exit.
const TICK: Duration = Duration::from_millis(500);
/// Beyond this number, the workers that have been idle the longest exit.
const MOST_IDLE: usize = 8;

/// All that a supervisor is told.
#[derive(Serialize, Deserialize)]
pub struct Assignment {
    pub spec: Spec,
    pub root: Root,
    /// The name of the session to open, whose folder `spec` takes as the private one.
    pub session: String,
    pub area: PathBuf,
    pub project: PathBuf,
    pub title: String,
    pub idle: Duration,
    /// The bytes that all of the user's workers may hold together.
    pub memory_of_all: u64,
    pub longest_answer: u64,
}

struct Supervisor {
    assignment: Assignment,
    relay: Relay,
    activity: Mutex<Activity>,
    /// Given up on the way out, before the process exits.
    socket_lock: Mutex<Option<SocketLock>>,
    session: Mutex<Option<Session>>,
    /// The connections that wait for the exit.
    waiting_for_exit: Mutex<Vec<UnixStream>>,
    main: thread::Thread,
}

struct Activity {
    requests: u64,
    running: u64,
    last: Instant,
    memory: Option<u64>,
}

/// The sole right to an area's socket.
struct SocketLock {
    socket: PathBuf,
    stamp: Option<Stamp>,
    _lock: fs::File,
}

pub fn run_if_helper() {
    if !jhost_jail::is_helper(ROLE) {
        return;
    }
    jhost_jail::detach();
    let started = socket::receive(&mut io::stdin().lock()).and_then(Supervisor::start);
    let _ = socket::send(io::stdout(), &started.as_ref().map(drop).map_err(ToString::to_string));
    if let Ok(Some(supervisor)) = started {
        supervisor.live();
    }
    std::process::exit(0)
}

impl Supervisor {
    /// Nothing if the area has a supervisor already.
    fn start(assignment: Assignment) -> io::Result<Option<Arc<Self>>> {
        let Some((socket_lock, listener)) = SocketLock::take(&assignment.area)? else {
            return Ok(None);
        };
        let session = Session::open(assignment.root.clone(), &assignment.session)?;
        confinement::furnish(&assignment.root.session_folder(&assignment.session))?;
        let supervisor = Arc::new(Self {
            relay: Relay::start(&assignment.spec, assignment.longest_answer)?,
            assignment,
            activity: Mutex::new(Activity {
                requests: 0,
                running: 0,
                last: Instant::now(),
                memory: None,
            }),
            socket_lock: Mutex::new(Some(socket_lock)),
            session: Mutex::new(Some(session)),
            waiting_for_exit: Mutex::default(),
            main: thread::current(),
        });
        let shared = supervisor.clone();
        thread::Builder::new().spawn(move || {
            for stream in listener.incoming().flatten() {
                let supervisor = shared.clone();
                let _ = thread::Builder::new().spawn(move || supervisor.serve(stream));
            }
        })?;
        Ok(Some(supervisor))
    }

    fn live(&self) {
        let (mut weighed_at, mut weighed_after) = (Instant::now(), 0);
        while self.is_wanted() {
            let Activity { requests, running, .. } = *lock(&self.activity);
            // Only work makes a worker grow, so an idle machine is left in peace.
            if requests > weighed_after && weighed_at.elapsed() >= TICK {
                self.retire_surplus();
                (weighed_at, weighed_after) = (Instant::now(), requests - running);
            }
            thread::park_timeout(TICK);
        }
        self.shut_down();
        // Each request learns how the worker died.
        while lock(&self.activity).running > 0 {
            thread::park_timeout(TICK);
        }
        lock(&self.session).take();
    }

    fn is_wanted(&self) -> bool {
        let Activity { requests, running, last, .. } = *lock(&self.activity);
        // A worker that dies at once still owes its first caller the reason.
        let is_useful = self.relay.is_alive() || (requests == 0 && last.elapsed() < 10 * TICK);
        is_useful
            && (running > 0 || last.elapsed() < self.assignment.idle)
            && self.assignment.project.exists()
            && lock(&self.socket_lock).as_ref().is_some_and(SocketLock::is_intact)
    }

    /// Makes way for a successor, and ends the worker.
    fn shut_down(&self) {
        lock(&self.socket_lock).take();
        self.relay.end();
        self.main.unpark();
    }

    /// Keeps the workers that are busy, and then the latest used, as far as number and memory allow.
    fn retire_surplus(&self) {
        let memory = jhost_jail::descendants_memory();
        lock(&self.activity).memory = memory;
        let mut all = Vec::from_iter(socket::connect_to_all(&self.assignment.root));
        all.sort_by_key(|line| (line.status.idle_seconds, line.status.pid != std::process::id()));
        let (mut idle, mut held) = (0, 0);
        for line in all {
            let (is_idle, memory) =
                (line.status.idle_seconds.is_some(), line.status.memory.unwrap_or(0));
            if is_idle && (idle == MOST_IDLE || held + memory > self.assignment.memory_of_all) {
                line.retire();
            } else {
                (idle, held) = (idle + usize::from(is_idle), held + memory);
            }
        }
    }

    fn serve(&self, stream: UnixStream) -> io::Result<()> {
        socket::send(&stream, &self.greeting())?;
        let mut orders = BufReader::new(&stream);
        match socket::receive(&mut orders)? {
            Order::Run(args) => self.run(&stream, &mut orders, &args),
            Order::Message(_) => {}
            Order::Retire => {
                // Held meanwhile, so that no request starts on a worker that is about to end.
                let activity = lock(&self.activity);
                if activity.running == 0 && activity.requests > 0 {
                    self.shut_down();
                }
            }
            Order::Stop => {
                lock(&self.waiting_for_exit).push(stream);
                self.shut_down();
            }
        }
        Ok(())
    }

    fn greeting(&self) -> Greeting {
        let Assignment { project, title, root, session, .. } = &self.assignment;
        let Activity { requests, running, last, memory } = *lock(&self.activity);
        let idle_seconds = (running == 0).then(|| last.elapsed().as_secs());
        let status = Status {
            pid: std::process::id(),
            project: project.clone(),
            title: title.clone(),
            requests,
            idle_seconds,
            memory,
        };
        Greeting { status, work: root.session_folder(session).join("work") }
    }

    fn run(&self, stream: &UnixStream, orders: &mut impl BufRead, args: &[String]) {
        {
            let mut activity = lock(&self.activity);
            activity.requests += 1;
            activity.running += 1;
        }
        let ((id, replies), answered) = (self.relay.submit(args), &AtomicBool::new(false));
        thread::scope(|scope| {
            scope.spawn(move || {
                for reply in replies {
                    if !matches!(reply, Reply::Message(_)) {
                        answered.store(true, Ordering::SeqCst);
                        // The caller's retry must not find this supervisor again.
                        if !self.relay.is_alive() {
                            self.shut_down();
                        }
                    }
                    let _ = socket::send(stream, &reply);
                }
            });
            // This ends when the caller hangs up.
            while let Ok(Order::Message(text)) = socket::receive(orders) {
                self.relay.tell(id, &text);
            }
            if !answered.load(Ordering::SeqCst) {
                self.shut_down();
            }
        });
        let mut activity = lock(&self.activity);
        activity.running -= 1;
        activity.last = Instant::now();
        self.main.unpark();
    }
}

impl SocketLock {
    fn take(area: &Path) -> io::Result<Option<(Self, UnixListener)>> {
        let lock = fs::File::create(area.join("supervisor.lock"))?;
        match lock.file().try_lock() {
            Err(std::fs::TryLockError::WouldBlock) => return Ok(None),
            locked => locked?,
        }
        let socket = area.join(socket::NAME);
        let _ = fs::remove_file(&socket);
        let listener = socket::with_address(area, UnixListener::bind)?;
        Ok(Some((Self { stamp: Stamp::at(&socket), socket, _lock: lock }, listener)))
    }

    fn is_intact(&self) -> bool {
        Stamp::at(&self.socket) == self.stamp
    }
}

impl Drop for SocketLock {
    fn drop(&mut self) {
        if self.is_intact() {
            let _ = fs::remove_file(&self.socket);
        }
    }
}
