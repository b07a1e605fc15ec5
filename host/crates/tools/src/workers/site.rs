//! Where a command's worker lives, and how it is started.
//!
//! A worker's jail is fixed when it starts, so it is given the parents of the folders of all its
//! requests. No other tool sees them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use fs_err as fs;
use jhost_jail::{Access, Level, Spec};
use jhost_store::{Digest, Linking, OutputLimits};

use super::link::{Direct, Link};
use super::pool::Pooled;
use super::relay::Relay;
use crate::confinement::{self, INPUTS, WORK, seen};
use crate::folders::Session;
use crate::placeholders::Placeholders;
use crate::run::Job;
use crate::{Command, Mode, ProjectCopy, Result, Toolchain, Tools, Worker};

const FILES: &str = "/jhost/worker";
const SCRATCH: &str = "/jhost/scratch";
/// Part of each worker's key, so that no supervisor is sent a request in a form that it lacks.
const PROTOCOL: u32 = 3;

pub struct Site {
    pub level: Level,
    pub session: Arc<Session>,
    pub area: PathBuf,
    worker: Worker,
    toolchain: Arc<Toolchain>,
    key: Digest,
    /// Holds `files` and `scratch`.
    kit: PathBuf,
}

impl Tools {
    pub(crate) fn keeps_workers(&self) -> bool {
        cfg!(unix) && self.options.keep_workers && self.policy().mode != Mode::Untrusted
    }
}

impl Site {
    /// The key of the workers that can take a command, and that of their files and scratch folder.
    pub fn keys(tools: &Tools, command: &Command, worker: &Worker) -> Result<(Digest, Digest)> {
        let (level, toolchain) = (tools.checked_level()?, tools.toolchain(&command.toolchain)?);
        let (policy, project) = (tools.policy(), tools.project_key());
        // What one worker leaves in its scratch folder, the next may run. So it is shared only
        // between workers that start alike, and by an untrusted project with nobody.
        let sharers = (policy.mode, (policy.mode == Mode::Untrusted).then_some(project));
        let start = (toolchain.identity, &command.program, &command.env, worker);
        let kit = Digest::of_value(&(start, sharers, &level));
        let home = toolchain.home.as_os_str().as_encoded_bytes();
        let version = (env!("CARGO_PKG_VERSION"), PROTOCOL);
        let mut lent = Vec::new();
        for (variable, name) in &command.lent {
            let Toolchain { identity, home, .. } = &*tools.toolchain(name)?;
            lent.push((variable, *identity, home.as_os_str().as_encoded_bytes().to_vec()));
        }
        let jail = (policy.fingerprint(), policy.limits, command.debug_port, lent);
        Ok((Digest::of_value(&(version, kit, project, home, jail)), kit))
    }

    /// Each copy of the project has a worker of its own.
    pub fn new(
        tools: &Tools,
        command: &Command,
        worker: &Worker,
        copy: Option<&ProjectCopy>,
    ) -> Result<Self> {
        let ((key, kit), session) = (Self::keys(tools, command, worker)?, tools.session()?);
        let key = copy.map_or(key, |copy| copy.key);
        Ok(Self {
            level: tools.checked_level()?,
            area: session.root.area(key)?,
            kit: session.root.worker(kit)?,
            session,
            worker: worker.clone(),
            toolchain: tools.toolchain(&command.toolchain)?,
            key,
        })
    }

    /// The paths of a request, whose `${work}` is `work` to the worker.
    pub fn placeholders(&self, job: &Job, link: &dyn Link, work: &Path) -> Result<Placeholders> {
        Placeholders::default()
            .with(
                "${in}",
                &seen(&self.level, &self.area.join("in"), INPUTS).join(&job.inputs.name),
            )?
            .with("${work}", work)?
            .with("${home}", &seen(&self.level, &link.private().join("home"), jhost_jail::HOME))?
            .with("${worker}", &seen(&self.level, &self.kit.join("files"), FILES))?
            .with("${toolchain}", &self.toolchain.home)
    }

    /// Reaches the worker, which is started if there is none.
    pub fn link(&self, tools: &Tools, job: &Job) -> Result<Box<dyn Link>> {
        #[cfg(unix)]
        if tools.keeps_workers() {
            match super::socket::reach(&self.area, &|| self.assignment(tools, job)) {
                Err(crate::Error::Io(error)) => {
                    tools.warn_once(format!("workers cannot be kept between builds: {error}"))
                }
                line => return Ok(Box::new(line?)),
            }
        }
        let worker = tools.workers.get(self.key, || {
            let private = self.session.temporary()?;
            confinement::furnish(&private.path)?;
            let spec = self.spec(tools, job, &private.path)?;
            Ok(Pooled { relay: Relay::start(&spec, tools.policy().limits.output().0)?, private })
        })?;
        Ok(Box::new(Direct { worker, request: None }))
    }

    /// Ends the worker, if there is one, and waits until it is gone.
    pub fn end_worker(&self, tools: &Tools) {
        #[cfg(unix)]
        let _ = super::socket::Line::connect(&self.area).map(super::socket::Line::stop);
        tools.workers.end_one(self.key);
    }

    #[cfg(unix)]
    fn assignment(&self, tools: &Tools, job: &Job) -> Result<super::supervisor::Assignment> {
        let (session, limits) = (crate::folders::unique_name(), &tools.policy().limits);
        let version = self.toolchain.facts.get("version");
        let version = version.map(|version| format!(" {version}")).unwrap_or_default();
        Ok(super::supervisor::Assignment {
            spec: self.spec(tools, job, &self.session.root.session_folder(&session))?,
            root: self.session.root.clone(),
            session,
            area: self.area.clone(),
            project: tools.options.project.clone(),
            title: format!("{} ({}{version})", job.command.program, self.toolchain.name),
            idle: limits.worker_idle(),
            memory_of_all: limits.workers_memory().0,
            longest_answer: limits.output().0,
        })
    }

    fn spec(&self, tools: &Tools, job: &Job, private: &Path) -> Result<Spec> {
        let Job { command, copy, .. } = job;
        let mut plan = tools.plan(&self.level, &self.toolchain, &command.program, private)?;
        plan.bind(&self.area.join("in"), INPUTS, Access::Read);
        plan.spec.workdir = match copy {
            Some(copy) => ProjectCopy::root_in(copy.show(tools, &mut plan)?),
            None => plan.bind(&private.join("work"), WORK, Access::Write),
        };
        plan.place("${worker}", &self.files(tools)?, FILES, Access::Read)?;
        let mut texts = self.worker.args.iter().chain(command.env.values());
        if texts.any(|text| text.contains("${scratch}")) {
            plan.place("${scratch}", &self.kit.join("scratch"), SCRATCH, Access::Write)?;
        }
        tools.lend(command, &mut plan)?;
        plan.expose(command.debug_port);
        plan.pass(&self.worker.args, &command.env);
        Ok(plan.spec)
    }

    /// The worker's files. They are left alone while sound, since start-up caches go by timestamps.
    fn files(&self, tools: &Tools) -> Result<PathBuf> {
        let (store, files) = (&tools.options.store, self.kit.join("files"));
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
