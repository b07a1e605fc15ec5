//! Transfers over HTTP: the client, and when to try again.

mod attempt;
mod failure;

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;
use tokio::sync::Semaphore;
use url::{Origin, Url};

use self::attempt::Attempt;
use self::failure::{Failure, root_cause};
use crate::cache::CacheEntry;
use crate::repository::Repository;
use crate::{ChecksumPolicy, Error, Options, Patience, Progress, trust};

const PARALLEL_DOWNLOADS: usize = 16;
/// How long a host that could not be reached is left alone.
const OUTAGE: Duration = Duration::from_secs(30);

pub struct Http {
    client: reqwest::Client,
    turns: Semaphore,
    outages: Mutex<HashMap<Origin, (Instant, String)>>,
    /// The repositories that have asked for a login, and now get it at once.
    challenged: Mutex<HashSet<Url>>,
}

pub struct Download {
    pub file: NamedTempFile,
    /// Why the file would be refused but for a lax checksum policy.
    pub doubt: Option<String>,
}

impl Http {
    pub fn new(proxies: Vec<reqwest::Proxy>, options: &Options) -> Result<Self, Error> {
        let failed =
            |problem: String| Error::Configuration(format!("cannot set up HTTPS: {problem}"));
        let builder = reqwest::Client::builder()
            .user_agent(concat!("jhost/", env!("CARGO_PKG_VERSION")))
            .redirect(reqwest::redirect::Policy::none())
            // Shorter than a stall, so that a dead host is not taken for a slow one.
            .connect_timeout(options.patience.stall * 3 / 4)
            .tls_backend_preconfigured(
                trust::client_config(options).map_err(|it| failed(it.to_string()))?,
            )
            .no_proxy();
        let client = proxies.into_iter().fold(builder, reqwest::ClientBuilder::proxy).build();
        Ok(Self {
            client: client.map_err(|error| failed(root_cause(&error)))?,
            turns: Semaphore::new(PARALLEL_DOWNLOADS),
            outages: Mutex::default(),
            challenged: Mutex::default(),
        })
    }

    /// Downloads into a temporary file of the entry. Nothing if the repository lacks the file.
    pub async fn download(
        &self,
        repository: &Repository,
        path: &str,
        policy: Option<ChecksumPolicy>,
        cache_entry: &CacheEntry,
        options: &Options,
    ) -> Result<Option<Download>, Error> {
        let _turn = self.turns.acquire().await;
        if self.outage(&repository.url).is_none() {
            options.report(Progress::Downloading { url: repository.url_of(path).to_string() });
        }
        let once = |stall| async move {
            Attempt { http: self, repository, stall }
                .download(path, policy, cache_entry, options)
                .await
        };
        self.persist(repository, path, options, once).await
    }

    /// What the repository holds now, past every cache.
    pub async fn read(
        &self,
        repository: &Repository,
        path: &str,
        options: &Options,
    ) -> Result<Option<Vec<u8>>, Error> {
        let once =
            |stall| async move { Attempt { http: self, repository, stall }.read(path).await };
        self.persist(repository, path, options, once).await
    }

    pub async fn upload(
        &self,
        repository: &Repository,
        path: &str,
        bytes: &[u8],
        options: &Options,
    ) -> Result<(), Error> {
        // The server is silent for as long as the file is on its way.
        let attempt = &Attempt { http: self, repository, stall: options.patience.longest_stall };
        let outcome = self.persist(repository, path, options, |_| attempt.upload(path, bytes));
        outcome.await.map_err(|error| match error {
            Error::Transfer { url, problem } => Error::Upload { url, problem },
            other => other,
        })
    }

    /// Repeats an attempt while that may help. It is told how long a silence to bear.
    async fn persist<T, F: Future<Output = Result<T, Failure>>>(
        &self,
        repository: &Repository,
        path: &str,
        options: &Options,
        attempt: impl Fn(Duration) -> F,
    ) -> Result<T, Error> {
        let url = repository.url_of(path).to_string();
        let failed = |problem| Error::Transfer { url: url.clone(), problem };
        if let Some(problem) = self.outage(&repository.url) {
            return Err(failed(problem));
        }
        let Patience { attempts, first_pause, busy_pause, longest_pause, stall, longest_stall } =
            options.patience;
        let (mut number, mut back_off, mut was_silent) = (1, first_pause, false);
        loop {
            let is_last = number >= attempts;
            let stall = if was_silent { longest_stall } else { stall };
            let (problem, pause) = match attempt(stall).await {
                Ok(result) => return Ok(result),
                Err(Failure::Busy(problem, Some(pause))) if pause > longest_pause => {
                    return Err(failed(format!(
                        "{problem}; it asks to be left alone for {} seconds",
                        pause.as_secs()
                    )));
                }
                Err(Failure::Busy(problem, pause)) if !is_last => {
                    (problem, pause.unwrap_or(busy_pause * number))
                }
                Err(Failure::Passing(problem) | Failure::Unreachable(problem)) if !is_last => {
                    (problem, back_off)
                }
                Err(Failure::Silent) if !was_silent => {
                    was_silent = true;
                    (Failure::Silent.to_string(), back_off)
                }
                Err(Failure::Other(Error::Corrupt { .. })) if !is_last => {
                    ("the checksum is wrong".into(), back_off)
                }
                Err(Failure::Unreachable(problem)) => {
                    self.note_outage(&repository.url, &problem);
                    return Err(failed(problem));
                }
                Err(Failure::Lasting(problem)) => return Err(failed(problem)),
                Err(Failure::Other(error)) => return Err(error),
                Err(failure) => return Err(failed(format!("{failure} ({number} attempts)"))),
            };
            options.report(Progress::Retrying { url: url.clone(), problem, pause });
            tokio::time::sleep(pause).await;
            (number, back_off) = (number + 1, back_off * 2);
        }
    }

    fn outage(&self, url: &Url) -> Option<String> {
        let outages = self.outages.lock().unwrap_or_else(PoisonError::into_inner);
        outages
            .get(&url.origin())
            .filter(|(since, _)| since.elapsed() < OUTAGE)
            .map(|(_, problem)| problem.clone())
    }

    fn note_outage(&self, url: &Url, problem: &str) {
        let mut outages = self.outages.lock().unwrap_or_else(PoisonError::into_inner);
        outages.insert(url.origin(), (Instant::now(), problem.to_owned()));
    }
}
