//! Answers that come from repositories.

use std::{
    pin::pin,
    sync::Arc,
    time::{Duration, SystemTime},
};

use futures::StreamExt;
use jhost_fetch::{Fetcher, Progress, Request};
use jhost_store::Entry;
use rayon::prelude::*;

use super::{
    Answer, World,
    stat_cache::{StampedAnswer, Stamps},
};
use crate::{
    error::Error,
    events::{Diagnostic, Event},
};

const PARALLEL_REQUESTS: usize = 32;
/// Files that are on this machine come within this time.
const AT_HAND: Duration = Duration::from_millis(10);

pub struct Repositories {
    pub fetcher: Fetcher,
    pub identity: String,
    /// Started for the first request, so that an unchanged build pays for no thread.
    threads: std::sync::OnceLock<std::io::Result<tokio::runtime::Runtime>>,
}

impl World {
    pub fn repositories(&self) -> Result<&Repositories, Error> {
        let open = || {
            let sink = self.sink.clone();
            let progress = move |progress| sink.emit(event_for(progress));
            let options = self.options.fetch.clone();
            let options = jhost_fetch::Options { progress: Some(Arc::new(progress)), ..options };
            let fetcher = Fetcher::new(options).map_err(|error| error.to_string())?;
            Ok(Repositories { identity: fetcher.identity(), fetcher, threads: Default::default() })
        };
        self.repositories.get_or_init(open).as_ref().map_err(Error::clone)
    }

    /// Fetches in parallel, and takes the files into the store.
    pub(super) fn download(
        &self,
        requests: &[&Request],
        on_wait: impl FnOnce(),
    ) -> Result<Vec<Result<StampedAnswer, Error>>, Error> {
        let Repositories { fetcher, identity, .. } = self.repositories()?;
        let began = SystemTime::now();
        let transfers = futures::stream::iter(requests).map(|request| fetcher.get(request));
        let answers = self.transfer(async {
            let mut all = pin!(transfers.buffered(PARALLEL_REQUESTS).collect::<Vec<_>>());
            if let Ok(answers) = tokio::time::timeout(AT_HAND, &mut all).await {
                return answers;
            }
            on_wait();
            all.await
        })?;
        let keep = |answer: Result<jhost_fetch::Answer, jhost_fetch::Error>| {
            let answer = answer.map_err(|error| error.to_string())?;
            let stamps =
                Stamps { expires: answer.expires, ..Stamps::from_files(&answer.consulted, began) };
            let found = answer.found.map(|found| {
                let (digest, size) = self.store.put_file(&found.file)?;
                Ok::<_, Error>((Entry::file(digest, size, false), found.origin))
            });
            let answer = Answer::Fetched { found: found.transpose()?, tried: answer.tried };
            Ok(StampedAnswer {
                repositories: identity.clone(),
                ..StampedAnswer::new(answer, stamps)
            })
        };
        Ok(answers.into_par_iter().map(keep).collect())
    }

    /// Waits for work of the fetcher's, unless the build is cancelled.
    pub fn transfer<T>(&self, work: impl Future<Output = T>) -> Result<T, Error> {
        let threads = self.repositories()?.threads.get_or_init(|| {
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()
        });
        let threads =
            threads.as_ref().map_err(|error| format!("cannot start transfers: {error}"))?;
        threads.block_on(async {
            tokio::select! {
                done = work => Ok(done),
                () = self.cancelled() => Err(Error::cancelled()),
            }
        })
    }

    async fn cancelled(&self) {
        while !self.options.cancel.load(std::sync::atomic::Ordering::Relaxed) {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }
}

fn event_for(progress: Progress) -> Event {
    let status = |text| Event::Progress { step: None, text };
    match progress {
        Progress::Downloading { url } => status(format!("downloading {url}")),
        Progress::Retrying { url, problem, .. } => status(format!("retrying {url}: {problem}")),
        Progress::Downloaded { url, bytes } => Event::Download { url, bytes },
        Progress::Warning(text) => {
            Event::Diagnostic { step: None, cached: false, diagnostic: Diagnostic::warning(text) }
        }
    }
}
