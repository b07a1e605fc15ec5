//! Everything outside the graph, as questions and answers.
//!
//! A question gets one answer per build, however the world changes meanwhile. Whatever depends on
//! an answer records it, and is reused only while asking again gives the same.

mod downloads;
mod files;
mod filter;
mod listing;
pub mod query;
mod question;
mod stat_cache;
mod view;

use std::{
    collections::HashMap,
    io,
    path::PathBuf,
    sync::{Arc, Mutex, OnceLock},
};

use jhost_store::{Digest, Store};
use query::Query;
use question::Answer;
pub use question::{Observation, Question};
use rayon::prelude::*;
pub use stat_cache::FileState;
use stat_cache::{StampedAnswer, Stamps, StatCache};
pub use view::{Snapshot, View};

use crate::{attempt::Attempt, error::Error, events::Sink, options::Options};

/// Below this many questions, starting threads costs more than it saves.
const WORTH_THREADS: usize = 64;

type Reply = Result<Arc<StampedAnswer>, Error>;
type Taken = Result<Arc<Snapshot>, Error>;

pub struct World {
    options: Arc<Options>,
    store: Arc<Store>,
    sink: Arc<dyn Sink>,
    stat_cache: StatCache,
    replies: Mutex<HashMap<Question, Arc<OnceLock<Reply>>>>,
    /// The answers on which this build's results rest; others were asked only to rule a record out.
    relied_upon: Mutex<HashMap<Question, Digest>>,
    snapshots: Mutex<HashMap<View, Arc<OnceLock<Taken>>>>,
    /// Whether earlier builds' notes are ignored.
    is_repair: bool,
    repositories: OnceLock<Result<downloads::Repositories, Error>>,
    pub tools: jhost_tools::Tools,
}

impl World {
    pub fn new(options: &Arc<Options>, attempt: &Attempt, sink: &Arc<dyn Sink>) -> Self {
        let Attempt { store, is_repair, .. } = attempt.clone();
        Self {
            stat_cache: StatCache::open(&options.project_folder(), &options.logs, is_repair),
            tools: options.tools(store.clone(), sink.clone()),
            options: options.clone(),
            store,
            sink: sink.clone(),
            replies: Mutex::default(),
            relied_upon: Mutex::default(),
            snapshots: Mutex::default(),
            is_repair,
            repositories: OnceLock::new(),
        }
    }

    /// The answer, and the observation that a result which rests on it must keep.
    pub fn ask<T>(&self, Query { question, read }: Query<T>) -> Result<(T, Observation), Error> {
        let reply = self.reply(&question)?;
        let mismatch = || format!("jhost has a bug: {question} got an answer of another kind");
        Ok((read(&reply.answer).ok_or_else(mismatch)?, (question, reply.fingerprint)))
    }

    pub fn fingerprint(&self, question: &Question) -> Result<Digest, Error> {
        Ok(self.reply(question)?.fingerprint)
    }

    fn reply(&self, question: &Question) -> Reply {
        let find_out = || self.recall(question).map_or_else(|| self.find_out(question), Ok);
        self.cell_for(question).get_or_init(find_out).clone()
    }

    /// Gets the downloads among these questions under way together, rather than one by one.
    /// Calls `on_wait` if they take longer than files on this machine do.
    pub fn prefetch<'a>(
        &self,
        questions: impl IntoIterator<Item = &'a Question>,
        on_wait: impl FnOnce(),
    ) {
        let mut open = Vec::new();
        for question in questions {
            let (Question::Fetch(request), reply) = (question, self.cell_for(question)) else {
                continue;
            };
            if reply.get().is_none() {
                match self.recall(question) {
                    Some(stamped) => drop(reply.set(Ok(stamped))),
                    None => open.push((question, request, reply)),
                }
            }
        }
        if open.is_empty() {
            return;
        }
        let requests: Vec<_> = open.iter().map(|(_, request, _)| *request).collect();
        for ((question, _, reply), stamped) in
            open.iter().zip(self.download(&requests, on_wait).unwrap_or_default())
        {
            reply.get_or_init(|| stamped.map(|stamped| self.enter(question, stamped)));
        }
    }

    /// The first observation whose question now gets another answer, or none.
    pub fn first_outdated<'a>(&self, observations: &'a [Observation]) -> Option<&'a Observation> {
        // A download may be moot if anything else has changed.
        let (downloads, local): (Vec<_>, Vec<_>) =
            observations.iter().partition(|(question, _)| matches!(question, Question::Fetch(_)));
        local.into_iter().find(|it| !self.stands(it)).or_else(|| {
            self.prefetch(downloads.iter().map(|(question, _)| question), || ());
            downloads.into_iter().find(|it| !self.stands(it))
        })
    }

    /// What has changed about an outdated observation, as exactly as the stat cache can tell.
    pub fn name_change(&self, (question, fingerprint): &Observation) -> String {
        let before =
            self.stat_cache.get(question).filter(|stamped| stamped.fingerprint == *fingerprint);
        let answers = before.zip(self.reply(question).ok());
        match (question, answers.and_then(|(old, new)| old.stamps.first_change(&new.stamps))) {
            (Question::Contents { folder, .. }, Some(name)) => {
                format!("the file `{}`", jhost_store::join(folder, name))
            }
            (Question::Names { .. }, Some(folder)) if !folder.is_empty() => {
                format!("the list of files in `{folder}/`")
            }
            _ => question.to_string(),
        }
    }

    /// The project as tools get it. It is taken once per build.
    pub fn snapshot(&self, view: &View) -> Taken {
        let once = self.snapshots.lock().unwrap().entry(view.clone()).or_default().clone();
        once.get_or_init(|| Snapshot::take(&self.files(), view, self.is_repair).map(Arc::new))
            .clone()
    }

    /// Checks a whole build's observations. It leaves downloads to the graph, which reports them.
    pub fn all_stand(&self, observations: &[Observation]) -> bool {
        let stands = |observation: &Observation| match &observation.0 {
            question @ Question::Fetch(_) => self.recall(question).is_some_and(|stamped| {
                self.cell_for(question).get_or_init(|| Ok(stamped));
                self.stands(observation)
            }),
            _ => self.stands(observation),
        };
        if observations.len() < WORTH_THREADS {
            observations.iter().all(stands)
        } else {
            observations.par_iter().all(stands)
        }
    }

    fn stands(&self, (question, fingerprint): &Observation) -> bool {
        self.fingerprint(question).is_ok_and(|now| now == *fingerprint)
    }

    /// Asks on behalf of the host, whose result then rests on the answer.
    pub fn ask_and_rely<T>(&self, query: Query<T>) -> Result<T, Error> {
        let (answer, observation) = self.ask(query)?;
        self.rely_on(&[observation]);
        Ok(answer)
    }

    pub fn rely_on(&self, observations: &[Observation]) {
        let mut relied_upon = self.relied_upon.lock().unwrap();
        for (question, fingerprint) in observations {
            // After an edit during the build, a snapshot can differ from an earlier answer. No
            // answer then vouches for all results, and none has this fingerprint.
            let known = relied_upon.entry(question.clone()).or_insert(*fingerprint);
            if known != fingerprint {
                *known = Digest::of(b"contradicted");
            }
        }
    }

    pub fn relied_upon(&self) -> Vec<Observation> {
        self.relied_upon.lock().unwrap().clone().into_iter().collect()
    }

    /// Every file and folder of the project that vouches for an answer.
    pub fn consulted(&self) -> Vec<PathBuf> {
        let replies = self.replies.lock().unwrap();
        let local = replies.iter().filter(|(question, _)| !matches!(question, Question::Fetch(_)));
        let answers = local.filter_map(|(_, reply)| reply.get()?.as_ref().ok());
        let stamps = answers.map(|stamped| &stamped.stamps);
        stamps.flat_map(|it| it.files.iter().map(|file| it.path_of(file))).collect()
    }

    pub fn save(&self) -> io::Result<()> {
        let replies = self.replies.lock().unwrap();
        self.stat_cache.save(|question| replies.contains_key(question))
    }

    fn cell_for(&self, question: &Question) -> Arc<OnceLock<Reply>> {
        let mut replies = self.replies.lock().unwrap();
        let known = replies.get(question).cloned();
        known.unwrap_or_else(|| replies.entry(question.clone()).or_default().clone())
    }

    /// An earlier build's answer, if nothing that vouches for it has changed.
    fn recall(&self, question: &Question) -> Option<Arc<StampedAnswer>> {
        let stamped = self.stat_cache.get(question)?;
        let is_due = self.options.fetch.update && stamped.stamps.expires.is_some();
        let has_moved = matches!(question, Question::Fetch(_))
            && stamped.repositories != self.repositories().ok()?.identity;
        (!is_due && !has_moved && stamped.stamps.holds()).then(|| stamped.clone())
    }

    fn files(&self) -> files::Files<'_> {
        let Options { root, home, untrusted, limits, cancel, .. } = &*self.options;
        let (store, logs) = (&*self.store, self.stat_cache.logs());
        files::Files { root, home, store, logs, untrusted: *untrusted, limits: *limits, cancel }
    }

    fn find_out(&self, question: &Question) -> Reply {
        let Options { properties, values, incidental_values, fetch, .. } = &*self.options;
        let files = self.files();
        let earlier = self.stat_cache.get(question).map(|stamped| &stamped.stamps);
        let kept = |(answer, stamps)| self.enter(question, StampedAnswer::new(answer, stamps));
        // The stat cache would make none of these cheaper, and some are secret.
        let plain = |answer| Arc::new(StampedAnswer::new(answer, Stamps::default()));
        let text = |text: Option<String>| plain(Answer::Texts(text.into_iter().collect()));
        Ok(match question {
            Question::Kind { path, unconfined } => kept(files.kind(path, *unconfined)?),
            Question::Read { path, unconfined } => kept(files.read(path, *unconfined)?),
            Question::Component(file) => kept(files.read_file(file.clone())?),
            Question::Find(set) => kept(files.find(set, files::Listed::Files)?),
            Question::EmptyFolders(set) => kept(files.find(set, files::Listed::EmptyFolders)?),
            Question::Snapshot(set) => kept(files.snapshot(set, earlier)?),
            Question::Names { view, private } => kept(view.names(&files, private.as_deref())?),
            Question::Contents { folder, names, unconfined } => {
                kept(view::contents(&files, folder, names, *unconfined, earlier)?)
            }
            Question::Fetch(request) => {
                self.enter(question, self.download(&[request], || ())?.remove(0)?)
            }
            Question::Property(name) => text(properties.get(name).cloned()),
            Question::Properties { prefix } => {
                let mut matching = properties.clone();
                matching.retain(|name, _| name.starts_with(prefix));
                plain(Answer::Pairs(matching.into_iter().collect()))
            }
            Question::Values(name) => {
                let values = values.get(name).or(incidental_values.get(name));
                plain(Answer::Texts(values.cloned().unwrap_or_default()))
            }
            Question::Variable(name) => text(fetch.environment.get(name).cloned()),
            Question::Repositories => {
                plain(Answer::Repositories(self.repositories()?.fetcher.repositories()))
            }
            Question::SettingsProfiles => {
                text(Some(self.repositories()?.fetcher.settings_profiles()))
            }
            Question::Toolchain(name) => {
                let toolchain = self.tools.toolchain(name).map_err(Error::failure)?;
                let (identity, facts) = (toolchain.identity.to_string(), toolchain.facts.clone());
                plain(Answer::Toolchain { identity, facts })
            }
            Question::Sandbox => text(Some(self.tools.fingerprint().to_string())),
            Question::Withheld(names) => plain(Answer::Texts(self.tools.withheld(names))),
            Question::Sizes(view) => plain(Answer::Summary(view.sizes(&files)?)),
            Question::Everything(view) => plain(Answer::Summary(self.snapshot(view)?.tree)),
            Question::Previous => plain(Answer::Absent),
        })
    }

    fn enter(&self, question: &Question, stamped: StampedAnswer) -> Arc<StampedAnswer> {
        let stamped = Arc::new(stamped);
        self.stat_cache.add(question, &stamped);
        stamped
    }
}
