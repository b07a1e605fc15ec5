//! Everything outside the graph, as questions and answers.
//!
//! A question gets one answer per build, however the world changes meanwhile. Whatever depends on
//! an answer records it, and is reused only while asking again gives the same.

mod downloads;
mod files;
mod filter;
mod ledger;
mod listing;
mod question;
mod view;

use std::{
    collections::HashMap,
    io,
    path::PathBuf,
    sync::{Arc, Mutex, OnceLock},
};

use jhost_store::{Digest, Store};
use ledger::{Evidence, Ledger};
pub use ledger::{Fact, Sighting};
pub use question::{Answer, Observation, Question};
use rayon::prelude::*;
pub use view::{Snapshot, View};

use crate::{
    Options,
    cache::project_folder,
    events::{Fault, Sink},
};

/// Below this many questions, starting threads costs more than it saves.
const WORTH_THREADS: usize = 64;

type Reply = Result<Arc<Fact>, Fault>;
type Taken = Result<Arc<Snapshot>, Fault>;

pub struct World {
    options: Arc<Options>,
    store: Arc<Store>,
    sink: Arc<dyn Sink>,
    ledger: Ledger,
    replies: Mutex<HashMap<Question, Arc<OnceLock<Reply>>>>,
    /// The answers on which this build's results rest; others were asked only to rule a record out.
    relied_upon: Mutex<HashMap<Question, Digest>>,
    snapshots: Mutex<HashMap<View, Arc<OnceLock<Taken>>>>,
    /// Whether earlier builds' notes are ignored.
    wary: bool,
    repositories: OnceLock<Result<downloads::Repositories, Fault>>,
    pub tools: jhost_tools::Tools,
}

impl World {
    pub fn new(
        options: &Arc<Options>,
        store: &Arc<Store>,
        sink: &Arc<dyn Sink>,
        wary: bool,
    ) -> Self {
        Self {
            ledger: Ledger::open(
                &project_folder(&options.home, &options.root),
                &options.logs,
                wary,
            ),
            tools: options.tools(store.clone(), sink.clone()),
            options: options.clone(),
            store: store.clone(),
            sink: sink.clone(),
            replies: Mutex::default(),
            relied_upon: Mutex::default(),
            snapshots: Mutex::default(),
            wary,
            repositories: OnceLock::new(),
        }
    }

    pub fn ask(&self, question: &Question) -> Reply {
        let find_out = || self.recall(question).map_or_else(|| self.find_out(question), Ok);
        self.reply_to(question).get_or_init(find_out).clone()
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
            let (Question::Fetch(request), reply) = (question, self.reply_to(question)) else {
                continue;
            };
            if reply.get().is_none() {
                match self.recall(question) {
                    Some(fact) => drop(reply.set(Ok(fact))),
                    None => open.push((question, request, reply)),
                }
            }
        }
        if open.is_empty() {
            return;
        }
        let requests: Vec<_> = open.iter().map(|(_, request, _)| *request).collect();
        for ((question, _, reply), fact) in
            open.iter().zip(self.download(&requests, on_wait).unwrap_or_default())
        {
            reply.get_or_init(|| fact.map(|fact| self.enter(question, fact)));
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

    /// What has changed about an outdated observation, as exactly as the ledger can tell.
    pub fn name_change(&self, (question, fingerprint): &Observation) -> String {
        let before = self.ledger.get(question).filter(|fact| fact.fingerprint == *fingerprint);
        let facts = before.zip(self.ask(question).ok());
        match (question, facts.and_then(|(old, new)| old.evidence.first_change(&new.evidence))) {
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
        once.get_or_init(|| Snapshot::take(&self.files(), view, self.wary).map(Arc::new)).clone()
    }

    /// Checks a whole build's observations. It leaves downloads to the graph, which reports them.
    pub fn all_stand(&self, observations: &[Observation]) -> bool {
        let stands = |observation: &Observation| match &observation.0 {
            question @ Question::Fetch(_) => self.recall(question).is_some_and(|fact| {
                self.reply_to(question).get_or_init(|| Ok(fact));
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
        self.ask(question).is_ok_and(|fact| fact.fingerprint == *fingerprint)
    }

    /// Asks on behalf of the host, whose result then rests on the answer.
    pub fn ask_and_rely(&self, question: Question) -> Reply {
        let fact = self.ask(&question)?;
        self.rely_on(&[(question, fact.fingerprint)]);
        Ok(fact)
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
        let facts = local.filter_map(|(_, reply)| reply.get()?.as_ref().ok());
        let evidence = facts.map(|fact| &fact.evidence);
        evidence.flat_map(|it| it.witnesses.iter().map(|witness| it.path_of(witness))).collect()
    }

    pub fn save(&self) -> io::Result<()> {
        let replies = self.replies.lock().unwrap();
        self.ledger.save(|question| replies.contains_key(question))
    }

    fn reply_to(&self, question: &Question) -> Arc<OnceLock<Reply>> {
        let mut replies = self.replies.lock().unwrap();
        let known = replies.get(question).cloned();
        known.unwrap_or_else(|| replies.entry(question.clone()).or_default().clone())
    }

    /// An earlier build's answer, if nothing that vouches for it has changed.
    fn recall(&self, question: &Question) -> Option<Arc<Fact>> {
        let fact = self.ledger.get(question)?;
        let is_due = self.options.fetch.update && fact.evidence.expires.is_some();
        let premise = match question {
            Question::Fetch(_) => &self.repositories().ok()?.identity,
            _ => "",
        };
        (!is_due && fact.premise == premise && fact.evidence.holds()).then(|| fact.clone())
    }

    fn files(&self) -> files::Files<'_> {
        let Options { root, home, untrusted, limits, cancel, .. } = &*self.options;
        let (store, logs) = (&*self.store, self.ledger.logs());
        files::Files { root, home, store, logs, untrusted: *untrusted, limits: *limits, cancel }
    }

    fn find_out(&self, question: &Question) -> Reply {
        let files = self.files();
        let earlier = self.ledger.get(question).map(|fact| &fact.evidence);
        let (answer, evidence) = match question {
            Question::Kind { path, unconfined } => files.kind(path, *unconfined)?,
            Question::Read { path, unconfined } => files.read(path, *unconfined)?,
            Question::Component(file) => files.read_file(file.clone())?,
            Question::Find(set) => files.find(set, files::Listed::Files)?,
            Question::EmptyFolders(set) => files.find(set, files::Listed::EmptyFolders)?,
            Question::Snapshot(set) => files.snapshot(set, earlier)?,
            Question::Names { view, private } => view.names(&files, private.as_deref())?,
            Question::Contents { folder, names, unconfined } => {
                view::contents(&files, folder, names, *unconfined, earlier)?
            }
            Question::Fetch(request) => {
                return Ok(self.enter(question, self.download(&[request], || ())?.remove(0)?));
            }
            // The ledger would make none of these cheaper, and some are secret.
            _ => {
                return Ok(Arc::new(Fact::new(
                    self.look_up(question)?,
                    String::new(),
                    Evidence::default(),
                )));
            }
        };
        Ok(self.enter(question, Fact::new(answer, String::new(), evidence)))
    }

    fn look_up(&self, question: &Question) -> Result<Answer, Fault> {
        let Options { properties, values, root, untrusted, .. } = &*self.options;
        let text = |text: Option<String>| Answer::Texts(text.into_iter().collect());
        Ok(match question {
            Question::Property(name) => text(properties.get(name).cloned()),
            Question::Properties { prefix } => {
                let matching = properties.iter().filter(|(name, _)| name.starts_with(prefix));
                Answer::Pairs(matching.map(|(name, value)| (name.clone(), value.clone())).collect())
            }
            Question::Values(name) if name == Options::CHECKOUT => {
                text((!untrusted).then(|| root.display().to_string()))
            }
            Question::Values(name) => Answer::Texts(values.get(name).cloned().unwrap_or_default()),
            Question::Variable(name) => text(self.options.fetch.environment.get(name).cloned()),
            Question::Repositories => {
                Answer::Repositories(self.repositories()?.fetcher.repositories())
            }
            Question::SettingsProfiles => {
                text(Some(self.repositories()?.fetcher.settings_profiles()))
            }
            Question::Toolchain(name) => {
                let toolchain = self.tools.toolchain(name).map_err(|error| error.to_string())?;
                Answer::Toolchain {
                    identity: toolchain.identity.to_string(),
                    facts: toolchain.facts.clone(),
                }
            }
            Question::Sandbox => text(Some(self.tools.fingerprint().to_string())),
            Question::Withheld(names) => Answer::Texts(self.tools.withheld(names)),
            Question::Sizes(view) => Answer::Summary(view.sizes(&self.files())?),
            Question::Everything(view) => Answer::Summary(self.snapshot(view)?.tree),
            _ => Answer::Absent,
        })
    }

    fn enter(&self, question: &Question, fact: Fact) -> Arc<Fact> {
        let fact = Arc::new(fact);
        self.ledger.add(question, &fact);
        fact
    }
}
