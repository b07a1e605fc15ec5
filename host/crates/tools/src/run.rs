//! Runs one command in a jail of its own, and takes in what it made.

use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use jhost_jail::{Access, Ending, Spec};
use jhost_store::{Digest, Linking, OutputLimits, TreeBuilder};

use crate::confinement::{self, INPUTS, WORK};
use crate::slots::Slot;
use crate::{Command, Error, Outcome, Result, Tools};

/// How soon a cancellation is noticed.
pub const POLL: Duration = Duration::from_millis(25);
const MOST_FILES: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    Out,
    Err,
}

impl Tools {
    /// Runs a command, or has a worker do so.
    ///
    /// `slot` names the folder that its inputs are linked into: use the same for the same command of
    /// the same step, and only changed files cost anything. `on_stderr_line` hears of each line as
    /// it is printed, except from a worker.
    pub fn run(
        &self,
        command: &Command,
        slot: &str,
        cancel: &AtomicBool,
        on_stderr_line: &mut dyn FnMut(&str),
    ) -> Result<Outcome> {
        command.check()?;
        if let Some(worker) = &command.worker {
            return self.ask_worker(command, worker, slot, cancel);
        }
        let (level, toolchain) = (self.checked_level()?, self.toolchain(&command.toolchain)?);
        let (session, store) = (self.session()?, &*self.options.store);
        let area = session.root.area(Digest::of_value(&(self.project_key(), &level)))?;
        let inputs = Slot::fill(&area, slot, store, command.inputs(store)?, &level)?;
        let private = session.temporary()?;
        let work = private.path.join("work");
        confinement::furnish(&private.path)?;
        toolchain.loans.iter().try_for_each(|loan| loan.link_from(&private.path.join("home")))?;
        store.materialize(command.initial_work(store)?, &work, Linking::Copy)?;

        let mut plan = self.plan(&level, &toolchain, &command.program, &private.path)?;
        plan.place("${in}", &inputs.folder, INPUTS, Access::Read)?;
        plan.spec.workdir =
            plan.place("${work}", &work, WORK, Access::Write)?.join(&command.workdir);
        plan.spec.limits.time = Some(self.time_for(command));
        plan.pass(&command.args, &command.env);

        let (mut stdout, mut stderr, mut line_start) = (Vec::new(), Vec::new(), 0);
        let (no_input, _) = io::pipe()?;
        let exit_code =
            self.follow(&command.program, &plan.spec, no_input, cancel, &mut |stream, bytes| {
                if (stdout.len() + stderr.len() + bytes.len()) as u64
                    > self.policy().limits.output().0
                {
                    return Err(Error::too_much_output(&command.program, &self.policy().limits));
                }
                if stream == Stream::Out {
                    stdout.extend_from_slice(bytes);
                    return Ok(());
                }
                for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
                    stderr.extend_from_slice(piece);
                    if piece.ends_with(b"\n") {
                        on_stderr_line(
                            String::from_utf8_lossy(&plan.places.conceal(&stderr[line_start..]))
                                .trim_end(),
                        );
                        line_start = stderr.len();
                    }
                }
                Ok(())
            })?;
        let (stdout, stderr) = (plan.places.conceal(&stdout), plan.places.conceal(&stderr));
        Ok(Outcome { exit_code, stdout, stderr, collected: self.collect(command, &work)? })
    }

    /// Runs a jail to its end, passes on what it prints, and returns its exit code.
    pub(crate) fn follow(
        &self,
        program: &str,
        spec: &Spec,
        stdin: io::PipeReader,
        cancel: &AtomicBool,
        on_output: &mut dyn FnMut(Stream, &[u8]) -> Result<()>,
    ) -> Result<i32> {
        let (jailed, stdout, stderr) = jhost_jail::spawn(spec, stdin)?;
        let (sender, printed) = mpsc::sync_channel(16);
        forward(Stream::Out, stdout, sender.clone())?;
        forward(Stream::Err, stderr, sender)?;
        loop {
            if cancel.load(Ordering::Relaxed) {
                return Err(Error::Cancelled);
            }
            match printed.recv_timeout(POLL) {
                Ok((stream, bytes)) => on_output(stream, &bytes)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        match jailed.wait() {
            Ending::Exited(code) => Ok(code),
            ending => Err(Error::ended(
                program,
                ending,
                &self.policy().limits,
                spec.limits.time.unwrap_or_default(),
            )),
        }
    }

    pub(crate) fn collect(&self, command: &Command, work: &Path) -> Result<Digest> {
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
        command.timeout.unwrap_or(Duration::MAX).min(self.policy().limits.time())
    }

    /// Keeps the folders of different projects and modes apart.
    pub(crate) fn project_key(&self) -> Digest {
        Digest::of_value(&(self.options.project.as_os_str().as_encoded_bytes(), self.policy().mode))
    }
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
