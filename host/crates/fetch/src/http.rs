//! One verified download over HTTP: redirects, credentials, retries.

use std::collections::HashMap;
use std::io::Write;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use reqwest::header::{HeaderValue, LOCATION, RETRY_AFTER};
use reqwest::{Response, StatusCode};
use tempfile::NamedTempFile;
use tokio::sync::Semaphore;
use url::{Origin, Url};

use crate::cache::Slot;
use crate::checksum::Checksum;
use crate::repository::Repository;
use crate::{Error, Options, Patience, Progress};

const PARALLEL_DOWNLOADS: usize = 16;
const MOST_REDIRECTS: usize = 10;
const LARGEST_FILE: u64 = 4 << 30;
const LARGEST_CHECKSUM_FILE: u64 = 64 << 10;
/// How long a host that could not be reached is left alone.
const OUTAGE: Duration = Duration::from_secs(30);

pub struct Http {
    client: reqwest::Client,
    turns: Semaphore,
    outages: Mutex<HashMap<Origin, (Instant, String)>>,
}

/// Why an attempt failed.
enum Failure {
    /// Another attempt may succeed, perhaps after a pause that the server asks for.
    Passing(String, Option<Duration>),
    Unreachable(String),
    Lasting(String),
    Other(Error),
}

impl Http {
    pub fn new(proxies: Vec<reqwest::Proxy>, patience: Patience) -> Result<Self, Error> {
        // Fails only if a provider is installed already.
        #[allow(deprecated, reason = "ring lacks only post-quantum key exchange")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let builder = reqwest::Client::builder()
            .user_agent(concat!("jhost/", env!("CARGO_PKG_VERSION")))
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(patience.stall)
            .read_timeout(patience.stall)
            .no_proxy();
        let client = proxies.into_iter().fold(builder, reqwest::ClientBuilder::proxy).build();
        Ok(Self {
            client: client.map_err(|error| {
                Error::Configuration(format!("cannot set up HTTPS: {}", root_cause(&error)))
            })?,
            turns: Semaphore::new(PARALLEL_DOWNLOADS),
            outages: Mutex::default(),
        })
    }

    /// Downloads into a temporary file of the slot. Nothing if the repository lacks the file.
    pub async fn download(
        &self,
        repository: &Repository,
        path: &str,
        slot: &Slot,
        options: &Options,
    ) -> Result<Option<NamedTempFile>, Error> {
        let _turn = self.turns.acquire().await;
        let url = repository.url_of(path).to_string();
        let failed = |problem| Error::Transfer { url: url.clone(), problem };
        if let Some(problem) = self.outage(&repository.url) {
            return Err(failed(problem));
        }
        options.report(Progress::Downloading { url: url.clone() });
        let Patience { attempts, first_pause, longest_pause, .. } = options.patience;
        let (mut attempt, mut back_off) = (1, first_pause);
        loop {
            let is_last = attempt >= attempts;
            let (problem, pause) = match self.attempt(repository, path, slot, options).await {
                Ok(download) => return Ok(download),
                Err(Failure::Passing(problem, Some(pause))) if pause > longest_pause => {
                    return Err(failed(format!(
                        "{problem}; it asks to be left alone for {} seconds",
                        pause.as_secs()
                    )));
                }
                Err(Failure::Passing(problem, pause)) if !is_last => {
                    (problem, pause.unwrap_or(back_off))
                }
                Err(Failure::Unreachable(problem)) if !is_last => (problem, back_off),
                Err(Failure::Other(Error::Corrupt { .. })) if !is_last => {
                    ("the checksum is wrong".into(), back_off)
                }
                Err(Failure::Passing(problem, _)) => {
                    return Err(failed(format!("{problem} ({attempts} attempts)")));
                }
                Err(Failure::Unreachable(problem)) => {
                    self.note_outage(&repository.url, &problem);
                    return Err(failed(problem));
                }
                Err(Failure::Lasting(problem)) => return Err(failed(problem)),
                Err(Failure::Other(error)) => return Err(error),
            };
            options.report(Progress::Retrying { url: url.clone(), problem, pause });
            tokio::time::sleep(pause).await;
            (attempt, back_off) = (attempt + 1, back_off * 2);
        }
    }

    async fn attempt(
        &self,
        repository: &Repository,
        path: &str,
        slot: &Slot,
        options: &Options,
    ) -> Result<Option<NamedTempFile>, Failure> {
        let Some(response) = self.open(repository, path).await? else { return Ok(None) };
        // Most repository managers send the checksum along, which saves a request.
        let announced = header(&response, "x-checksum-sha1").and_then(Checksum::published);
        let mut file = slot.temporary()?;
        let bytes = copy(response, &mut file, LARGEST_FILE).await?;
        let published = match announced {
            Some(checksum) => Some(checksum),
            None => self.published_checksum(repository, path).await?,
        };
        let url = repository.url_of(path).to_string();
        if let Some(published) = published {
            published.verify_published(file.path(), &url).await.map_err(Failure::Other)?;
        }
        options.report(Progress::Downloaded { url, bytes });
        Ok(Some(file))
    }

    async fn published_checksum(
        &self,
        repository: &Repository,
        path: &str,
    ) -> Result<Option<Checksum>, Failure> {
        let mut text = Vec::new();
        match self.open(repository, &format!("{path}.sha1")).await {
            Ok(Some(response)) => copy(response, &mut text, LARGEST_CHECKSUM_FILE).await?,
            // Object stores answer 403 for a file that they lack.
            Ok(None) | Err(Failure::Lasting(_)) => return Ok(None),
            Err(failure) => return Err(failure),
        };
        Ok(Checksum::published(&String::from_utf8_lossy(&text)))
    }

    /// Follows redirects by hand, so that credentials go to the repository's own origin only.
    async fn open(&self, repository: &Repository, path: &str) -> Result<Option<Response>, Failure> {
        let mut url = repository.url_of(path);
        for _ in 0..=MOST_REDIRECTS {
            let mut request = self.client.get(url.clone());
            if url.origin() == repository.url.origin() {
                for (name, value) in &repository.credentials.headers {
                    let invalid = |_| {
                        Failure::Lasting(format!(
                            "the credentials of `{}` hold a control character",
                            repository.id
                        ))
                    };
                    let mut value = HeaderValue::from_str(value).map_err(invalid)?;
                    value.set_sensitive(true);
                    request = request.header(name, value);
                }
            }
            let response = request.send().await?;
            match header(&response, LOCATION.as_str())
                .filter(|_| response.status().is_redirection())
            {
                Some(location) => url = redirect(&url, location)?,
                None => return judge(response, repository),
            }
        }
        Err(Failure::Lasting(format!("more than {MOST_REDIRECTS} redirects")))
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

fn redirect(from: &Url, location: &str) -> Result<Url, Failure> {
    let to = from
        .join(location)
        .map_err(|_| Failure::Lasting("it redirects to an invalid address".into()))?;
    match (from.scheme(), to.scheme()) {
        (_, "https") | ("http", "http") => Ok(to),
        (old, new) => Err(Failure::Lasting(format!("it redirects from {old}: to {new}:"))),
    }
}

fn judge(response: Response, repository: &Repository) -> Result<Option<Response>, Failure> {
    let status = response.status();
    let problem = format!("the server answers {status}");
    match status {
        StatusCode::OK | StatusCode::NON_AUTHORITATIVE_INFORMATION => Ok(Some(response)),
        StatusCode::NOT_FOUND | StatusCode::GONE => Ok(None),
        StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => {
            Err(Failure::Lasting(format!("{problem}; {}", login_advice(repository))))
        }
        StatusCode::TOO_MANY_REQUESTS | StatusCode::REQUEST_TIMEOUT => {
            Err(Failure::Passing(problem, retry_after(&response)))
        }
        _ if status.is_server_error() => Err(Failure::Passing(problem, retry_after(&response))),
        _ => Err(Failure::Lasting(problem)),
    }
}

fn login_advice(Repository { id, credentials, .. }: &Repository) -> String {
    if credentials.encrypted {
        format!(
            "jhost cannot decrypt the password of the server `{id}`: write it as ${{env.NAME}} in settings.xml"
        )
    } else if !credentials.headers.is_empty() {
        format!("check the credentials for `{id}`")
    } else if let Some(prefix) = id.strip_suffix("_URI") {
        format!("if it needs credentials, set {prefix}_TOKEN")
    } else {
        format!("if it needs credentials, add a <server> with the id `{id}` to settings.xml")
    }
}

fn retry_after(response: &Response) -> Option<Duration> {
    let value = header(response, RETRY_AFTER.as_str())?;
    let until_date = || {
        Some(
            httpdate::parse_http_date(value)
                .ok()?
                .duration_since(SystemTime::now())
                .unwrap_or_default(),
        )
    };
    value.parse().ok().map(Duration::from_secs).or_else(until_date)
}

fn header<'a>(response: &'a Response, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

async fn copy(mut response: Response, sink: &mut impl Write, limit: u64) -> Result<u64, Failure> {
    let mut length = 0;
    while let Some(chunk) = response.chunk().await? {
        length += chunk.len() as u64;
        if length > limit {
            return Err(Failure::Lasting(format!("the answer is larger than {limit} bytes")));
        }
        sink.write_all(&chunk)?;
    }
    Ok(length)
}

/// The innermost error says most, and names no URL, which after a redirect may hold a secret.
fn root_cause(error: &reqwest::Error) -> String {
    let causes = std::iter::successors(std::error::Error::source(error), |cause| cause.source());
    causes.last().map_or_else(|| "the request failed".into(), ToString::to_string)
}

impl From<reqwest::Error> for Failure {
    fn from(error: reqwest::Error) -> Self {
        if error.is_connect() {
            Self::Unreachable(format!("cannot connect: {}", root_cause(&error)))
        } else if error.is_timeout() {
            Self::Passing("the server has stopped answering".into(), None)
        } else if error.is_builder() {
            Self::Lasting(root_cause(&error))
        } else {
            Self::Passing(format!("the transfer broke off: {}", root_cause(&error)), None)
        }
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Other(error.into())
    }
}
