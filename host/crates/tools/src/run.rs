//! One run of a tool from start to end, whether it is a plain tool or a worker.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use jhost_store::{Digest, OutputLimits, TreeBuilder};

use crate::input_folders::InputFolder;
use crate::plain::Plain;
use crate::workers::Request;
use crate::{Command, Error, Original, Outcome, ProjectCopy, Result, Tools, Trace};

/// How soon a cancellation is noticed.
pub const POLL: Duration = Duration::from_millis(25);
/// The exit code of a tool that a limit has ended, as after `SIGKILL`.
pub const KILLED: i32 = 128 + 9;
pub const MOST_FILES: u64 = 1_000_000;

/// Whoever waits for a tool.
pub struct Caller<'a> {
    pub tools: &'a Tools,
    pub cancel: &'a AtomicBool,
    /// Hears of each line as it is printed, except from a worker.
    pub on_stderr_line: &'a mut dyn FnMut(&str),
}

/// A command, and the folders that it has to itself.
pub struct Job {
    pub command: Command,
    pub inputs: InputFolder,
    /// Declared last, so that the next job to get it finds the inputs' folder free too.
    pub copy: Option<ProjectCopy>,
}

/// A tool at work. Dropping it ends the tool, unless it is done.
pub trait Tool: Send {
    fn listen(&mut self, job: &mut Job, caller: &mut Caller) -> Result<Heard>;
    fn send(&mut self, text: &str) -> Result<()>;
    /// Says that nothing more will be sent.
    fn close_input(&mut self) {}
    /// After a limit was broken: makes sure that the tool is gone, and returns what it has left.
    fn remains(&mut self, job: &Job) -> Option<End>;
}

pub enum Heard {
    Message(String),
    End(End),
}

pub struct End {
    pub exit_code: i32,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// Where `${work}` is, for as long as the [`Tool`] lasts.
    pub work: PathBuf,
}

/// A tool that has been started. Dropping it ends the tool.
pub struct Running {
    /// Declared first, so that the tool is gone before its folders are free.
    tool: Option<Box<dyn Tool>>,
    end: Option<Result<End>>,
    exceeded: Option<String>,
    job: Job,
}

impl Running {
    /// Waits for the tool's next message; nothing once it has ended or answered.
    pub fn receive(&mut self, caller: &mut Caller) -> Option<String> {
        let tool = self.tool.as_mut().filter(|_| self.end.is_none())?;
        match tool.listen(&mut self.job, caller) {
            Ok(Heard::Message(text)) => return Some(text),
            Ok(Heard::End(end)) => self.end = Some(Ok(end)),
            Err(error) => {
                let is_tolerated = self.job.command.tolerates_limits && error.is_limit();
                match is_tolerated.then(|| tool.remains(&self.job)).flatten() {
                    Some(end) => {
                        (self.end, self.exceeded) = (Some(Ok(end)), Some(error.to_string()))
                    }
                    None => (self.tool, self.end) = (None, Some(Err(error))),
                }
            }
        }
        None
    }

    /// Whether the tool is already known to have been cut short.
    pub fn has_failed(&self) -> bool {
        matches!(self.end, Some(Err(_))) || self.exceeded.is_some()
    }

    /// Never waits. A tool that has ended does not hear it.
    pub fn send(&mut self, text: &str) -> Result<()> {
        self.tool.as_mut().filter(|_| self.end.is_none()).map_or(Ok(()), |tool| tool.send(text))
    }

    /// Adds files below `${in}/path`.
    pub fn mount(&mut self, tools: &Tools, path: &str, tree: Digest) -> Result<()> {
        self.job.inputs.add(&tools.options.store, path, tree)
    }

    /// Like [`Trace::reads`], so far. A new hard link shows only at the end.
    pub fn reads(&self) -> Option<Vec<Original>> {
        self.job.copy.as_ref().map_or(Some(Vec::new()), ProjectCopy::reads)
    }

    /// Waits for the tool's end, and takes in what it made.
    pub fn finish(mut self, caller: &mut Caller) -> Result<Outcome> {
        self.tool.iter_mut().for_each(|tool| tool.close_input());
        while self.receive(caller).is_some() {}
        let End { exit_code, stdout, stderr, work } =
            self.end.take().unwrap_or(Err(Error::Cancelled))?;
        let tools = caller.tools;
        // The trace comes first, since collecting opens files too.
        let trace = self.trace(tools)?;
        let collected = tools.collect(&self.job.command, &work)?;
        self.job.inputs.record_additions(&tools.options.store)?;
        Ok(Outcome { exit_code, stdout, stderr, collected, trace, exceeded: self.exceeded })
    }

    /// Ends the tool, and tells what it has done so far.
    pub fn abandon(mut self, tools: &Tools) -> Result<Trace> {
        self.tool = None;
        self.trace(tools)
    }

    fn trace(&mut self, tools: &Tools) -> Result<Trace> {
        let Job { command, copy, .. } = &mut self.job;
        copy.as_mut().map_or_else(
            || Ok(Trace::default()),
            |copy| copy.trace(tools, command, self.exceeded.is_some()),
        )
    }
}

impl Tools {
    /// Runs a command to its end, with one worker at most if it has a project.
    pub fn run(
        &self,
        command: &Command,
        purpose: &str,
        cancel: &AtomicBool,
        on_stderr_line: &mut dyn FnMut(&str),
    ) -> Result<Outcome> {
        let copy = self.reserve(command, 1, cancel, &mut || {})?;
        let running = self.start(command, purpose, copy, false)?;
        running.finish(&mut Caller { tools: self, cancel, on_stderr_line })
    }

    /// Starts a command, or has a worker do so, in the copy that [`Self::reserve`] gave for it.
    ///
    /// `purpose` chooses the folder that its inputs are linked into: use the same for the same
    /// command of the same step, and only changed files cost anything. Unless it `converses`, a
    /// plain tool has no input, and its messages are output like any other.
    pub fn start(
        &self,
        command: &Command,
        purpose: &str,
        copy: Option<ProjectCopy>,
        converses: bool,
    ) -> Result<Running> {
        command.check()?;
        let (tool, job): (Box<dyn Tool>, _) = match &command.worker {
            Some(worker) => {
                let (request, job) = Request::start(self, command, worker, purpose, copy)?;
                (Box::new(request), job)
            }
            None => {
                let (plain, job) = Plain::start(self, command, purpose, copy, converses)?;
                (Box::new(plain), job)
            }
        };
        Ok(Running { tool: Some(tool), end: None, exceeded: None, job })
    }

    fn collect(&self, command: &Command, work: &Path) -> Result<Digest> {
        let store = &*self.options.store;
        let mut allowed = OutputLimits { bytes: self.policy().limits.disk().0, files: MOST_FILES };
        let mut builder = TreeBuilder::default();
        for path in &command.collect {
            let folder = store.ingest(work, path, allowed)?;
            allowed.bytes = allowed.bytes.saturating_sub(folder.size);
            allowed.files = allowed.files.saturating_sub(folder.count);
            builder.insert(store, path, folder)?;
        }
        Ok(builder.finish(store)?.digest)
    }

    pub(crate) fn time_for(&self, command: &Command) -> Duration {
        if command.debug_port.is_some() {
            return Duration::MAX;
        }
        command.timeout.unwrap_or(Duration::MAX).min(self.policy().limits.time())
    }

    /// Keeps the folders of different projects and modes apart.
    pub(crate) fn project_key(&self) -> Digest {
        Digest::of_value(&(self.options.project.as_os_str().as_encoded_bytes(), self.policy().mode))
    }
}
