//! One try at a transfer: its requests, with their redirects and credentials.

use std::io::Write;
use std::sync::PoisonError;
use std::time::{Duration, SystemTime};

use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderName, HeaderValue, LOCATION, RETRY_AFTER};
use reqwest::{Response, StatusCode};
use url::Url;

use super::{Download, Failure, Http};
use crate::cache::CacheEntry;
use crate::checksum::{Algorithm, Checksum, mismatch};
use crate::repository::Repository;
use crate::settings::PREEMPTIVE;
use crate::{ChecksumPolicy, Error, Options, Progress};

const MOST_REDIRECTS: usize = 10;
const MOVES_UPLOADS: [StatusCode; 2] =
    [StatusCode::TEMPORARY_REDIRECT, StatusCode::PERMANENT_REDIRECT];
const LARGEST_FILE: u64 = 4 << 30;
const LARGEST_CHECKSUM_FILE: u64 = 64 << 10;

pub struct Attempt<'a> {
    pub http: &'a Http,
    pub repository: &'a Repository,
    pub stall: Duration,
}

impl Attempt<'_> {
    pub async fn download(
        &self,
        path: &str,
        policy: Option<ChecksumPolicy>,
        cache_entry: &CacheEntry,
        options: &Options,
    ) -> Result<Option<Download>, Failure> {
        let Some(response) = self.open(path, None).await? else { return Ok(None) };
        // Most repository managers send the checksum along, which saves a request.
        let announced = header(&response, "x-checksum-sha1")
            .and_then(|text| Checksum::published(Algorithm::Sha1, text));
        let mut file = cache_entry.temporary()?;
        let bytes = self.copy(response, &mut file, LARGEST_FILE).await?;
        let url = self.repository.url_of(path).to_string();
        let verify = async {
            let published = match announced {
                Some(checksum) => Some(checksum),
                None => self.published_checksum(path, policy).await?,
            };
            match published {
                Some(published) => published.verify_published(file.path(), &url).await,
                None if policy == Some(ChecksumPolicy::Fail) => Err(Error::NoChecksum(url.clone())),
                None => Ok(()),
            }
            .map_err(Failure::Other)
        };
        let doubt = match verify.await {
            Ok(()) => None,
            Err(failure) if !policy.is_some_and(ChecksumPolicy::is_lax) => return Err(failure),
            Err(Failure::Other(Error::Corrupt { .. })) => Some(mismatch(&url)),
            Err(failure) => Some(format!("cannot download the checksum of {url}: {failure}")),
        };
        options.report(Progress::Downloaded { url, bytes });
        Ok(Some(Download { file, doubt }))
    }

    /// What the repository holds now, unverified.
    pub async fn read(&self, path: &str) -> Result<Option<Vec<u8>>, Failure> {
        let Some(response) = self.open(path, None).await? else { return Ok(None) };
        let mut bytes = Vec::new();
        self.copy(response, &mut bytes, LARGEST_FILE).await?;
        Ok(Some(bytes))
    }

    pub async fn upload(&self, path: &str, bytes: &[u8]) -> Result<(), Failure> {
        let absent = || Failure::Lasting("the server has no such repository".into());
        self.open(path, Some(bytes)).await?.map(drop).ok_or_else(absent)
    }

    async fn published_checksum(
        &self,
        path: &str,
        policy: Option<ChecksumPolicy>,
    ) -> Result<Option<Checksum>, Failure> {
        for (algorithm, ending) in Algorithm::published_under(policy) {
            let mut text = Vec::new();
            match self.open(&format!("{path}.{ending}"), None).await {
                Ok(Some(response)) => self.copy(response, &mut text, LARGEST_CHECKSUM_FILE).await?,
                // Object stores answer 403 for a file that they lack.
                Ok(None) | Err(Failure::Lasting(_)) => continue,
                Err(failure) => return Err(failure),
            };
            return Ok(Checksum::published(*algorithm, &String::from_utf8_lossy(&text)));
        }
        Ok(None)
    }

    /// Follows redirects by hand, so that credentials go to the repository's own origin only.
    /// As with Maven, an upload brings its login along, rather than be sent twice.
    async fn open(&self, path: &str, upload: Option<&[u8]>) -> Result<Option<Response>, Failure> {
        let Repository { url: own, credentials, .. } = self.repository;
        let challenged = || self.http.challenged.lock().unwrap_or_else(PoisonError::into_inner);
        let mut url = self.repository.url_of(path);
        for _ in 0..=MOST_REDIRECTS {
            let is_own = url.origin() == own.origin();
            let logs_in = upload.is_some() || challenged().contains(own);
            let mut request = match upload {
                Some(bytes) => self.http.client.put(url.clone()).body(bytes.to_vec()),
                None => self.http.client.get(url.clone()),
            };
            if is_own {
                request = request.headers(self.headers(logs_in)?);
            }
            let response = self.within_stall(request.send()).await?;
            let status = response.status();
            if status == StatusCode::UNAUTHORIZED
                && is_own
                && !logs_in
                && credentials.login.is_some()
            {
                challenged().insert(own.clone());
                continue;
            }
            match header(&response, LOCATION.as_str()).filter(|_| status.is_redirection()) {
                // Any other redirect asks for a page, such as a login form, whose 200 stores nothing.
                Some(_) if upload.is_some() && !MOVES_UPLOADS.contains(&status) => {
                    return Err(Failure::Lasting(format!(
                        "the server answers {status}; check the repository's address and login"
                    )));
                }
                Some(location) => url = redirect(&url, location)?,
                None if upload.is_some() && status.is_success() => return Ok(Some(response)),
                None => return judge(response, self.repository, logs_in),
            }
        }
        Err(Failure::Lasting(format!("more than {MOST_REDIRECTS} redirects")))
    }

    fn headers(&self, logs_in: bool) -> Result<HeaderMap, Failure> {
        let Repository { id, credentials, .. } = self.repository;
        let invalid =
            || Failure::Lasting(format!("the credentials of `{id}` hold a control character"));
        let login =
            credentials.login.iter().filter(|_| logs_in).map(|it| (AUTHORIZATION.as_str(), it));
        let mut headers = HeaderMap::new();
        for (name, value) in login.chain(credentials.headers.iter().map(|(a, b)| (a.as_str(), b))) {
            let mut value = HeaderValue::from_str(value).map_err(|_| invalid())?;
            value.set_sensitive(true);
            headers.insert(name.parse::<HeaderName>().map_err(|_| invalid())?, value);
        }
        Ok(headers)
    }

    async fn copy(
        &self,
        mut response: Response,
        sink: &mut impl Write,
        limit: u64,
    ) -> Result<u64, Failure> {
        let mut length = 0;
        while let Some(chunk) = self.within_stall(response.chunk()).await? {
            length += chunk.len() as u64;
            if length > limit {
                return Err(Failure::Lasting(format!("the answer is larger than {limit} bytes")));
            }
            sink.write_all(&chunk)?;
        }
        Ok(length)
    }

    async fn within_stall<T>(
        &self,
        work: impl Future<Output = reqwest::Result<T>>,
    ) -> Result<T, Failure> {
        Ok(tokio::time::timeout(self.stall, work).await.map_err(|_| Failure::Silent)??)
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

fn judge(
    response: Response,
    repository: &Repository,
    logs_in: bool,
) -> Result<Option<Response>, Failure> {
    let status = response.status();
    let problem = format!("the server answers {status}");
    match status {
        StatusCode::OK | StatusCode::NON_AUTHORITATIVE_INFORMATION => Ok(Some(response)),
        StatusCode::NOT_FOUND | StatusCode::GONE => Ok(None),
        StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => {
            Err(Failure::Lasting(format!("{problem}; {}", login_advice(repository, logs_in))))
        }
        StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
            Err(Failure::Busy(problem, retry_after(&response)))
        }
        _ if status.is_server_error() || status == StatusCode::REQUEST_TIMEOUT => {
            match retry_after(&response) {
                None => Err(Failure::Passing(problem)),
                pause => Err(Failure::Busy(problem, pause)),
            }
        }
        _ => Err(Failure::Lasting(problem)),
    }
}

fn login_advice(Repository { id, credentials, .. }: &Repository, logs_in: bool) -> String {
    if let Some(problem) = &credentials.undecrypted {
        format!("cannot decrypt the password of the server `{id}`: {problem}")
    } else if credentials.login.is_some() && !logs_in {
        format!("it did not ask for the login of `{id}`; -D{PREEMPTIVE}=true sends it unasked")
    } else if !credentials.is_empty() {
        format!("check the credentials for `{id}`")
    } else if let Some(prefix) = id.strip_suffix("_URI") {
        format!("if it needs credentials, set {prefix}_TOKEN")
    } else if let Some(prefix) = id.strip_suffix(".uri") {
        format!("if it needs credentials, pass -D{prefix}.token")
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
