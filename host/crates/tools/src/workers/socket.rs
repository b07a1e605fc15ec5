//! The conversation with a supervisor, in JSON Lines: its greeting, one order, messages either
//! way, and one last reply.
//!
//! Hanging up on an order to run ends the worker. So it stops however the build is interrupted.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::Shutdown;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Status;
use super::link::{Link, stopped};
use super::relay::Reply;
use super::supervisor::{self, Assignment};
use crate::folders::{Root, children};
use crate::run::POLL;
use crate::{Result, lock};

pub const NAME: &str = "socket";
/// The longest socket path that every system accepts.
const LONGEST_PATH: usize = 100;
/// How long a supervisor may take over anything but a request.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Serialize, Deserialize)]
pub struct Greeting {
    pub status: Status,
    pub work: PathBuf,
}

#[derive(Serialize, Deserialize)]
pub enum Order {
    Run(Vec<String>),
    Stop,
    /// Follows `Run`.
    Message(String),
    /// Stop, unless a request has come meanwhile.
    Retire,
}

/// A connection on which the greeting has arrived.
pub struct Line {
    pub status: Status,
    work: PathBuf,
    stream: BufReader<UnixStream>,
    /// The part of a reply that has arrived.
    partial: Vec<u8>,
}

/// Connects to an area's supervisor, which is started first if there is none.
pub fn reach(area: &Path, assignment: &dyn Fn() -> Result<Assignment>) -> Result<Line> {
    static STARTING: Mutex<()> = Mutex::new(());
    let started = Instant::now();
    let mut starting = None;
    loop {
        match Line::connect(area) {
            Ok(line) => return Ok(line),
            Err(error) if started.elapsed() > PATIENCE => return Err(error.into()),
            Err(_) if starting.is_none() => starting = Some(lock(&STARTING)),
            Err(_) => start(&assignment()?)?,
        }
    }
}

/// Returns when the supervisor listens, or has found another in its place.
fn start(assignment: &Assignment) -> io::Result<()> {
    let mut command = jhost_jail::helper_command(supervisor::ROLE)?;
    let mut child = command
        .current_dir("/")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let (stdin, stdout) =
        child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
    std::thread::Builder::new().spawn(move || child.wait())?;
    send(stdin, assignment)?;
    receive::<Result<(), String>>(&mut BufReader::new(stdout))?.map_err(io::Error::other)
}

pub fn connect_to_all(root: &Root) -> impl Iterator<Item = Line> + use<> {
    children(&root.areas()).filter_map(|area| Line::connect(&area).ok())
}

/// Calls `open` with a path to an area's socket that fits into a socket address.
pub fn with_address<T>(area: &Path, open: impl FnOnce(PathBuf) -> io::Result<T>) -> io::Result<T> {
    let path = area.join(NAME);
    if path.as_os_str().len() <= LONGEST_PATH || !cfg!(target_os = "linux") {
        return open(path);
    }
    let folder = fs_err::File::open(area)?;
    open(format!("/proc/self/fd/{}/{NAME}", folder.as_raw_fd()).into())
}

pub fn send(mut sink: impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    sink.write_all(&line)?;
    sink.flush()
}

pub fn receive<T: DeserializeOwned>(source: &mut impl BufRead) -> io::Result<T> {
    let mut line = String::new();
    source.read_line(&mut line)?;
    Ok(serde_json::from_str(&line)?)
}

impl Line {
    pub fn connect(area: &Path) -> io::Result<Self> {
        let stream = with_address(area, UnixStream::connect)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let mut stream = BufReader::new(stream);
        let Greeting { status, work } = receive(&mut stream)?;
        Ok(Self { status, work, stream, partial: Vec::new() })
    }

    /// Returns once the supervisor has exited, which closes the connection.
    pub fn stop(mut self) -> Status {
        let _ = send(self.stream.get_ref(), &Order::Stop)
            .and_then(|()| self.stream.read_to_end(&mut Vec::new()));
        self.status
    }

    pub fn retire(self) {
        let _ = send(self.stream.get_ref(), &Order::Retire);
    }
}

impl Link for Line {
    fn private(&self) -> PathBuf {
        self.work.parent().unwrap_or(&self.work).to_owned()
    }

    fn ask(&mut self, args: &[String]) {
        let stream = self.stream.get_ref();
        let _ = stream.set_read_timeout(Some(POLL));
        let _ = send(stream, &Order::Run(args.to_vec()));
    }

    fn tell(&mut self, text: &str) {
        let _ = send(self.stream.get_ref(), &Order::Message(text.to_owned()));
    }

    fn hear(&mut self) -> Option<Reply> {
        match self.stream.read_until(b'\n', &mut self.partial) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => None,
            _ => {
                let line = std::mem::take(&mut self.partial);
                Some(serde_json::from_slice(&line).unwrap_or_else(|_| stopped()))
            }
        }
    }

    fn end(&mut self) {
        let stream = self.stream.get_ref();
        let _ = stream.set_read_timeout(Some(PATIENCE)).and(stream.shutdown(Shutdown::Write));
        // The supervisor closes its end once the worker is gone.
        let _ = io::copy(&mut self.stream, &mut io::sink());
    }
}
