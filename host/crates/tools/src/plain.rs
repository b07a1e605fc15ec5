//! A tool that runs once, in a jail of its own.

use std::collections::VecDeque;
use std::io;
use std::mem::take;
use std::path::PathBuf;
use std::sync::mpsc::Sender;

use jhost_jail::Access;
use jhost_store::{Digest, Linking};

use crate::confinement::{self, INPUTS, WORK};
use crate::folders::Temporary;
use crate::input_folders::InputFolder;
use crate::placeholders::Placeholders;
use crate::process::{self, Process, Stream};
use crate::run::{End, Heard, Job, KILLED, Tool};
use crate::{Caller, Command, Error, ProjectCopy, Result, Tools};

/// Starts a line of standard output that is a message.
const MESSAGE: &[u8] = b"jhost-message: ";

pub struct Plain {
    /// Declared first, so that the tool is gone before its folder is removed.
    process: Option<Process>,
    input: Option<Sender<String>>,
    converses: bool,
    messages: VecDeque<String>,
    stdout: Lines,
    stderr: Lines,
    /// All bytes so far, with those of messages.
    printed: u64,
    placeholders: Placeholders,
    work: PathBuf,
    _private: Temporary,
}

impl Plain {
    pub fn start(
        tools: &Tools,
        command: &Command,
        purpose: &str,
        mut copy: Option<ProjectCopy>,
        converses: bool,
    ) -> Result<(Self, Job)> {
        let (level, toolchain) = (tools.checked_level()?, tools.toolchain(&command.toolchain)?);
        let (session, store) = (tools.session()?, &*tools.options.store);
        let area = session.root.area(Digest::of_value(&(tools.project_key(), &level)))?;
        let inputs = InputFolder::fill(&area, purpose, store, command.inputs(store)?, &level)?;
        let private = session.temporary()?;
        confinement::furnish(&private.path)?;
        toolchain.loans.iter().try_for_each(|loan| loan.link_from(&private.path.join("home")))?;

        let mut plan = tools.plan(&level, &toolchain, &command.program, &private.path)?;
        plan.place("${in}", &inputs.folder, INPUTS, Access::Read)?;
        let work = copy.as_ref().map_or_else(|| private.path.join("work"), ProjectCopy::work);
        let seen = match &mut copy {
            Some(copy) => {
                copy.prepare(tools, command)?;
                copy.show(tools, &mut plan)?
            }
            None => {
                store.materialize(command.initial_work(store)?, &work, Linking::Copy)?;
                plan.place("${work}", &work, WORK, Access::Write)?
            }
        };
        plan.spec.workdir = seen.join(&command.workdir);
        plan.spec.limits.time = Some(tools.time_for(command));
        tools.lend(command, &mut plan)?;
        plan.expose(command.debug_port);
        plan.pass(&command.args, &command.env);

        let (stdin, input) = match converses {
            true => process::input().map(|(stdin, input)| (stdin, Some(input)))?,
            false => (io::pipe()?.0, None),
        };
        let plain = Self {
            process: Some(Process::start(&plan.spec, stdin)?),
            input,
            converses,
            messages: VecDeque::new(),
            stdout: Lines::default(),
            stderr: Lines::default(),
            printed: 0,
            placeholders: plan.placeholders,
            work,
            _private: private,
        };
        Ok((plain, Job { command: command.clone(), inputs, copy }))
    }

    fn end(&mut self, exit_code: i32) -> End {
        End {
            exit_code,
            stdout: self.placeholders.conceal(&take(&mut self.stdout).bytes),
            stderr: self.placeholders.conceal(&take(&mut self.stderr).bytes),
            work: self.work.clone(),
        }
    }

    fn take_in(&mut self, stream: Stream, bytes: &[u8], caller: &mut Caller) {
        match stream {
            Stream::Out => self.stdout.add(bytes, |line| {
                let message = line.strip_prefix(MESSAGE).filter(|_| self.converses);
                self.messages.extend(message.map(|text| String::from_utf8_lossy(text).into()));
                message.is_none()
            }),
            Stream::Err => self.stderr.add(bytes, |line| {
                let line = self.placeholders.conceal(line);
                (caller.on_stderr_line)(String::from_utf8_lossy(&line).trim_end());
                true
            }),
        }
    }
}

impl Tool for Plain {
    fn listen(&mut self, job: &mut Job, caller: &mut Caller) -> Result<Heard> {
        let (program, limits) = (&job.command.program, &caller.tools.policy().limits);
        let mut process = self.process.take().ok_or(Error::Cancelled)?;
        loop {
            if let Some(message) = self.messages.pop_front() {
                self.process = Some(process);
                return Ok(Heard::Message(message));
            }
            let Some((stream, bytes)) = process.next(caller.cancel)? else { break };
            self.printed += bytes.len() as u64;
            if self.printed > limits.output().0 {
                return Err(Error::too_much_output(program, limits));
            }
            self.take_in(stream, &bytes, caller);
        }
        Ok(Heard::End(self.end(process.wait(program, limits)?)))
    }

    fn remains(&mut self, _: &Job) -> Option<End> {
        self.process = None;
        Some(self.end(KILLED))
    }

    fn send(&mut self, text: &str) -> Result<()> {
        if text.contains('\n') {
            return Err(Error::Command("a message to a plain tool must be one line".to_owned()));
        }
        // If the tool no longer reads, its end is the reply.
        self.input.iter().for_each(|input| drop(input.send(format!("{text}\n"))));
        Ok(())
    }

    fn close_input(&mut self) {
        self.input = None;
    }
}

/// Output that arrives in pieces.
#[derive(Default)]
struct Lines {
    bytes: Vec<u8>,
    /// Where the unfinished line starts.
    start: usize,
}

impl Lines {
    /// `keep` is shown each line that this completes, without its end.
    fn add(&mut self, bytes: &[u8], mut keep: impl FnMut(&[u8]) -> bool) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.bytes.extend_from_slice(piece);
            if let Some(line) = self.bytes[self.start..].strip_suffix(b"\n") {
                if !keep(line) {
                    self.bytes.truncate(self.start);
                }
                self.start = self.bytes.len();
            }
        }
    }
}
