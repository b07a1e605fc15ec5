//! Has a worker carry out one command: finds or starts it, hands it the folders, and retries.
//!
//! A worker's jail is fixed when it starts, so it is given the parents of the folders of all its
//! requests. No other tool sees them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::time::Instant;

use fs_err as fs;
use jhost_jail::{Access, Ending, Level, Limit, Spec};
use jhost_store::{Digest, Linking, OutputLimits};

use super::pool::Pooled;
use super::relay::{Relay, Reply};
use crate::confinement::{self, INPUTS, WORK, seen};
use crate::folders::{Session, unique_name};
use crate::places::Places;
use crate::run::POLL;
use crate::slots::Slot;
use crate::{Command, Error, Mode, Outcome, Result, Toolchain, Tools, Worker};

const FILES: &str = "/jhost/worker";
const SCRATCH: &str = "/jhost/scratch";

/// How often a request is sent to a worker that crashes, and to one that somebody else stops.
const ATTEMPTS_IF_CRASHED: u32 = 2;
const ATTEMPTS_IF_STOPPED: u32 = 5;

/// A way to a worker, good for one request.
pub trait Link {
    /// The folder that holds the work folder of each request.
    fn work(&self) -> PathBuf;
    /// Waits for the reply while `patience` allows. Giving up ends the worker.
    fn ask(&mut self, args: &[String], patience: &dyn Fn() -> Result<()>) -> Result<Reply>;
}

impl Link for Arc<Pooled> {
    fn work(&self) -> PathBuf {
        self.private.path.join("work")
    }

    fn ask(&mut self, args: &[String], patience: &dyn Fn() -> Result<()>) -> Result<Reply> {
        let reply = self.relay.submit(args);
        loop {
            match reply.recv_timeout(POLL) {
                Ok(reply) => return Ok(reply),
                Err(RecvTimeoutError::Timeout) => patience().inspect_err(|_| self.relay.end())?,
                Err(RecvTimeoutError::Disconnected) => return Ok(stopped()),
            }
        }
    }
}

/// The reply of a worker that vanished.
pub fn stopped() -> Reply {
    Reply::Died { ending: Ending::Stopped, last_words: String::new() }
}

struct Request<'a> {
    tools: &'a Tools,
    command: &'a Command,
    worker: &'a Worker,
    level: Level,
    toolchain: Arc<Toolchain>,
    session: Arc<Session>,
    key: Digest,
    area: PathBuf,
    /// Holds `files` and `scratch`.
    kit: PathBuf,
}

impl Tools {
    pub(crate) fn ask_worker(
        &self,
        command: &Command,
        worker: &Worker,
        slot: &str,
        cancel: &AtomicBool,
    ) -> Result<Outcome> {
        let request = Request::new(self, command, worker)?;
        let (store, limits, time) =
            (&*self.options.store, &self.policy().limits, self.time_for(command));
        let inputs =
            Slot::fill(&request.area, slot, store, command.inputs(store)?, &request.level)?;
        let started = Instant::now();
        let patience = || match cancel.load(Ordering::Relaxed) {
            true => Err(Error::Cancelled),
            false if started.elapsed() < time => Ok(()),
            false => {
                Err(Error::ended(&command.program, Ending::Exceeded(Limit::Time), limits, time))
            }
        };
        let (mut crashes, mut stops) = (0, 0);
        loop {
            patience()?;
            let (ending, last_words) = match request.attempt(&inputs, &patience)? {
                Ok(outcome) => return Ok(outcome),
                Err(death) => death,
            };
            *(if ending == Ending::Stopped { &mut stops } else { &mut crashes }) += 1;
            if crashes < ATTEMPTS_IF_CRASHED && stops < ATTEMPTS_IF_STOPPED {
                continue;
            }
            return Err(match ending {
                Ending::Exited(code) => {
                    let reason = format!(
                        "the worker exited with status {code} instead of answering\n{last_words}"
                    );
                    Error::Failed {
                        program: command.program.clone(),
                        reason: reason.trim_end().to_owned(),
                    }
                }
                ending => Error::ended(&command.program, ending, limits, time),
            });
        }
    }
}

impl<'a> Request<'a> {
    fn new(tools: &'a Tools, command: &'a Command, worker: &'a Worker) -> Result<Self> {
        let (level, toolchain, session) =
            (tools.checked_level()?, tools.toolchain(&command.toolchain)?, tools.session()?);
        let (policy, project) = (tools.policy(), tools.project_key());
        // What one worker leaves in its scratch folder, the next may run. So it is shared only
        // between workers that start alike, and by an untrusted project with nobody.
        let sharers = (policy.mode, (policy.mode == Mode::Untrusted).then_some(project));
        let kit = Digest::of_value(&(
            toolchain.identity,
            &command.program,
            &command.env,
            worker,
            sharers,
            &level,
        ));
        let home = toolchain.home.as_os_str().as_encoded_bytes();
        let key = Digest::of_value(&(
            env!("CARGO_PKG_VERSION"),
            kit,
            project,
            home,
            policy.fingerprint(),
            policy.limits,
        ));
        let (area, kit) = (session.root.area(key)?, session.root.worker(kit)?);
        Ok(Self { tools, command, worker, level, toolchain, session, key, area, kit })
    }

    /// The outcome, or how the worker died and what it said last.
    fn attempt(
        &self,
        inputs: &Slot,
        patience: &dyn Fn() -> Result<()>,
    ) -> Result<Result<Outcome, (Ending, String)>> {
        let (store, command) = (&*self.tools.options.store, self.command);
        let mut link = self.link()?;
        let (staging, name) = (self.session.temporary()?, unique_name());
        let (ours, theirs) = (staging.path.join("work"), link.work().join(&name));
        let places = Places::default()
            .with("${in}", &seen(&self.level, &self.area.join("in"), INPUTS).join(&inputs.name))?
            .with("${work}", &seen(&self.level, &link.work(), WORK).join(&name))?
            .with("${worker}", &seen(&self.level, &self.kit.join("files"), FILES))?
            .with("${toolchain}", &self.toolchain.home)?;

        // The work folder is filled and read out of the worker's sight, where it cannot plant a link.
        store.materialize(command.initial_work(store)?, &ours, Linking::Copy)?;
        if fs::rename(&ours, &theirs).is_err() {
            return Ok(Err((Ending::Stopped, String::new())));
        }
        let reply = link.ask(&places.expand_all(&command.args), patience);
        let is_back = fs::rename(&theirs, &ours).is_ok();
        let answer = match reply? {
            Reply::Answer(answer) if is_back => answer,
            Reply::Answer(_) => return Ok(Err((Ending::Stopped, String::new()))),
            Reply::TooLong => {
                return Err(Error::too_much_output(&command.program, &self.tools.policy().limits));
            }
            Reply::Died { ending, last_words } => return Ok(Err((ending, last_words))),
        };
        if !fs::symlink_metadata(&ours)?.is_dir() {
            return Err(jhost_store::Error::NotPlain("${work}".to_owned()).into());
        }
        Ok(Ok(Outcome {
            exit_code: answer.exit,
            stdout: places.conceal(answer.stdout.as_bytes()),
            stderr: places.conceal(answer.stderr.as_bytes()),
            collected: self.tools.collect(command, &ours)?,
        }))
    }

    fn link(&self) -> Result<Box<dyn Link>> {
        #[cfg(unix)]
        if self.tools.options.keep_workers && self.tools.policy().mode != Mode::Untrusted {
            match super::socket::reach(&self.area, &|| self.commission()) {
                Err(Error::Io(error)) => {
                    self.tools.warn_once(format!("workers cannot be kept between builds: {error}"))
                }
                line => return Ok(Box::new(line?)),
            }
        }
        let pooled = self.tools.workers.get(self.key, || {
            let private = self.session.temporary()?;
            confinement::furnish(&private.path)?;
            let relay =
                Relay::start(&self.spec(&private.path)?, self.tools.policy().limits.output().0)?;
            Ok(Pooled { relay, private })
        })?;
        Ok(Box::new(pooled))
    }

    #[cfg(unix)]
    fn commission(&self) -> Result<super::supervisor::Commission> {
        let (session, limits) = (unique_name(), &self.tools.policy().limits);
        let version = self
            .toolchain
            .facts
            .get("version")
            .map(|version| format!(" {version}"))
            .unwrap_or_default();
        Ok(super::supervisor::Commission {
            spec: self.spec(&self.session.root.session_folder(&session))?,
            root: self.session.root.clone(),
            session,
            area: self.area.clone(),
            project: self.tools.options.project.clone(),
            title: format!("{} ({}{version})", self.command.program, self.toolchain.name),
            idle: limits.worker_idle(),
            longest_answer: limits.output().0,
        })
    }

    fn spec(&self, private: &Path) -> Result<Spec> {
        let mut plan =
            self.tools.plan(&self.level, &self.toolchain, &self.command.program, private)?;
        plan.bind(&self.area.join("in"), INPUTS, Access::Read);
        plan.spec.workdir = plan.bind(&private.join("work"), WORK, Access::Write);
        plan.place("${worker}", &self.files()?, FILES, Access::Read)?;
        if self
            .worker
            .args
            .iter()
            .chain(self.command.env.values())
            .any(|text| text.contains("${scratch}"))
        {
            plan.place("${scratch}", &self.kit.join("scratch"), SCRATCH, Access::Write)?;
        }
        plan.pass(&self.worker.args, &self.command.env);
        Ok(plan.spec)
    }

    /// The worker's files. They are left alone while sound, since start-up caches go by timestamps.
    fn files(&self) -> Result<PathBuf> {
        let (store, files) = (&self.tools.options.store, self.kit.join("files"));
        let unlimited = OutputLimits { bytes: u64::MAX, files: u64::MAX };
        let is_sound = || {
            store.ingest(&files, "", unlimited).is_ok_and(|found| found.digest == self.worker.files)
        };
        let is_present = files.exists();
        if is_present && is_sound() {
            return Ok(files);
        }
        let staging = self.session.temporary()?;
        store.materialize(self.worker.files, &staging.path.join("sound"), Linking::Copy)?;
        // Another process may be first at either step.
        if is_present {
            let _ = fs::rename(&files, staging.path.join("damaged"));
        }
        fs::rename(staging.path.join("sound"), &files)
            .or_else(|error| is_sound().then_some(()).ok_or(error))?;
        Ok(files)
    }
}
