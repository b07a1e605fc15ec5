//! Has a worker carry out one command: hands it the folders, passes messages on, and retries.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Instant;

use fs_err as fs;
use jhost_jail::{Ending, Limit};
use jhost_store::Linking;

use super::link::{Link, stopped};
use super::relay::{Answer, Reply};
use super::site::Site;
use crate::confinement::{WORK, seen};
use crate::folders::{Temporary, unique_name};
use crate::input_folders::InputFolder;
use crate::placeholders::Placeholders;
use crate::run::{End, Heard, Job, KILLED, Tool};
use crate::{Caller, Command, Error, ProjectCopy, Result, Tools, Worker};

/// How often a request is sent to a worker that crashes, and to one that somebody else stops.
const ATTEMPTS_IF_CRASHED: u32 = 2;
const ATTEMPTS_IF_STOPPED: u32 = 5;

pub struct Request {
    /// Nothing if the worker vanished before it could be asked.
    attempt: Option<Attempt>,
    site: Site,
    started: Instant,
    /// The messages for another attempt to get too. There is none once the worker has sent one.
    to_repeat: Option<Vec<String>>,
    crashes: u32,
    stops: u32,
}

struct Attempt {
    link: Box<dyn Link>,
    placeholders: Placeholders,
    /// Where the host reads `${work}` afterwards.
    work: PathBuf,
    /// For a worker that takes many requests: where `work` is meanwhile, and its parent otherwise.
    lent: Option<(PathBuf, Temporary)>,
    is_over: bool,
    /// Whether the worker holds a port, which the next tool may need.
    has_port: bool,
}

impl Request {
    pub fn start(
        tools: &Tools,
        command: &Command,
        worker: &Worker,
        purpose: &str,
        copy: Option<ProjectCopy>,
    ) -> Result<(Self, Job)> {
        let (site, store) =
            (Site::new(tools, command, worker, copy.as_ref())?, &tools.options.store);
        // A worker that takes one request at a time finds each one's inputs at the same path.
        let purpose = if copy.is_some() { "" } else { purpose };
        let inputs =
            InputFolder::fill(&site.area, purpose, store, command.inputs(store)?, &site.level)?;
        let mut job = Job { command: command.clone(), inputs, copy };
        let attempt = Attempt::start(tools, &site, &mut job)?;
        let (started, to_repeat) = (Instant::now(), Some(Vec::new()));
        Ok((Self { attempt, site, started, to_repeat, crashes: 0, stops: 0 }, job))
    }

    /// Sends the request anew, or says how the worker died.
    fn retry(&mut self, tools: &Tools, job: &mut Job, ending: Ending, words: &str) -> Result<()> {
        self.attempt = None;
        match ending {
            Ending::Stopped => self.stops += 1,
            _ => self.crashes += 1,
        }
        // One that broke a limit in a copy had the jail to itself, and would only do so again.
        let is_to_blame = job.copy.is_some() && matches!(ending, Ending::Exceeded(_));
        let may_retry =
            self.crashes < ATTEMPTS_IF_CRASHED && self.stops < ATTEMPTS_IF_STOPPED && !is_to_blame;
        if let Some(messages) = self.to_repeat.as_ref().filter(|_| may_retry) {
            self.attempt = Attempt::start(tools, &self.site, job)?;
            if let Some(attempt) = &mut self.attempt {
                messages.iter().for_each(|text| attempt.link.tell(text));
            }
            return Ok(());
        }
        let (program, time) = (&job.command.program, tools.time_for(&job.command));
        Err(match ending {
            Ending::Exited(code) => {
                let reason =
                    format!("the worker exited with status {code} instead of answering\n{words}");
                Error::Failed { program: program.clone(), reason: reason.trim_end().to_owned() }
            }
            ending => Error::ended(program, ending, &tools.policy().limits, time),
        })
    }
}

impl Tool for Request {
    fn listen(&mut self, job: &mut Job, caller: &mut Caller) -> Result<Heard> {
        let tools = caller.tools;
        let (limits, time) = (&tools.policy().limits, tools.time_for(&job.command));
        loop {
            if caller.cancel.load(Ordering::Relaxed) {
                return Err(Error::Cancelled);
            }
            let reply = self.attempt.as_mut().map_or_else(|| Some(stopped()), Attempt::hear);
            let is_answer = matches!(reply, Some(Reply::Answer(_)));
            if !is_answer && self.started.elapsed() >= time {
                let ending = Ending::Exceeded(Limit::Time);
                return Err(Error::ended(&job.command.program, ending, limits, time));
            }
            match reply {
                None => {}
                Some(Reply::Message(text)) => {
                    self.to_repeat = None;
                    return Ok(Heard::Message(text));
                }
                Some(Reply::Answer(answer)) => {
                    match self.attempt.as_mut().map_or(Ok(None), |it| it.conclude(&answer))? {
                        Some(end) => return Ok(Heard::End(end)),
                        None => self.retry(tools, job, Ending::Stopped, "")?,
                    }
                }
                Some(Reply::TooLong) => {
                    return Err(Error::too_much_output(&job.command.program, limits));
                }
                Some(Reply::Died { ending, last_words }) => {
                    self.retry(tools, job, ending, &last_words)?;
                }
            }
        }
    }

    /// The folder of a request without a copy ends with the worker.
    fn remains(&mut self, job: &Job) -> Option<End> {
        self.attempt = None;
        let work = job.copy.as_ref()?.work();
        Some(End { exit_code: KILLED, stdout: Vec::new(), stderr: Vec::new(), work })
    }

    fn send(&mut self, text: &str) -> Result<()> {
        self.to_repeat.iter_mut().for_each(|messages| messages.push(text.to_owned()));
        self.attempt.iter_mut().for_each(|attempt| attempt.link.tell(text));
        Ok(())
    }
}

impl Attempt {
    fn start(tools: &Tools, site: &Site, job: &mut Job) -> Result<Option<Self>> {
        if let Some(copy) = &mut job.copy {
            // A warm worker goes by the files' times, which mean nothing once their record is lost.
            if !copy.is_known() {
                site.end_worker(tools);
            }
            // A worker that is still writing there can be what is in the way.
            copy.prepare(tools, &job.command).inspect_err(|_| site.end_worker(tools))?;
        }
        let mut link = site.link(tools, job)?;
        let (work, shown, lent) = match &job.copy {
            Some(copy) => (copy.work(), seen(&site.level, &copy.work(), WORK), None),
            None => {
                let (staging, name) = (site.session.temporary()?, unique_name());
                let (work, all) = (staging.path.join("work"), link.private().join("work"));
                // The folder is filled and read out of the worker's sight, where it cannot plant a link.
                let store = &tools.options.store;
                store.materialize(job.command.initial_work(store)?, &work, Linking::Copy)?;
                if fs::rename(&work, all.join(&name)).is_err() {
                    return Ok(None);
                }
                (work, seen(&site.level, &all, WORK).join(&name), Some((all.join(name), staging)))
            }
        };
        let placeholders = site.placeholders(job, &*link, &shown)?;
        link.ask(&placeholders.expand_all(&job.command.args));
        let has_port = job.command.debug_port.is_some();
        Ok(Some(Self { link, placeholders, work, lent, is_over: false, has_port }))
    }

    fn hear(&mut self) -> Option<Reply> {
        let reply = self.link.hear()?;
        self.is_over = !matches!(reply, Reply::Message(_));
        Some(reply)
    }

    /// Nothing if the work folder has vanished with the worker.
    fn conclude(&mut self, answer: &Answer) -> Result<Option<End>> {
        if self.lent.as_ref().is_some_and(|(lent, _)| fs::rename(lent, &self.work).is_err()) {
            return Ok(None);
        }
        if !fs::symlink_metadata(&self.work)?.is_dir() {
            return Err(jhost_store::Error::NotPlain("${work}".to_owned()).into());
        }
        Ok(Some(End {
            exit_code: answer.exit,
            stdout: self.placeholders.conceal(answer.stdout.as_bytes()),
            stderr: self.placeholders.conceal(answer.stderr.as_bytes()),
            work: self.work.clone(),
        }))
    }
}

impl Drop for Attempt {
    fn drop(&mut self) {
        if !self.is_over || self.has_port {
            self.link.end();
        }
    }
}
