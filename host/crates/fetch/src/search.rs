//! The search for one file through a list of endpoints.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::cache::{CacheEntry, Record};
use crate::checksum::{Algorithm, Checksum, mismatch};
use crate::http::Download;
use crate::repository::Repository;
use crate::request::check_path;
use crate::routes::{Endpoint, PLAIN_FOLDERS};
use crate::rules::is_snapshot;
use crate::{Answer, ChecksumPolicy, Error, Fetcher, Found, Request};

/// How long a repository's lack of a file is believed, if a later one has it.
const ONE_DAY: u64 = 24 * 60 * 60;
/// A century: anything longer would overflow a clock.
const LONGEST_LIFETIME: u64 = 36_500 * ONE_DAY;
/// The expiry of an answer that must be sought anew by every build.
pub const AT_ONCE: SystemTime = SystemTime::UNIX_EPOCH;

/// Each endpoint comes with the id by which the request knows it.
pub async fn search(
    fetcher: &Fetcher,
    request: &Request,
    endpoints: &[(&str, Endpoint)],
) -> Result<Answer, Error> {
    let pin = request.pin.as_deref().map(Checksum::pin).transpose()?;
    let mut search = Search {
        fetcher,
        request,
        pin,
        answer: Answer::default(),
        visited: HashSet::new(),
        doubts_misses: false,
    };
    // A release never changes, so a copy from any of these repositories saves asking the others.
    let has_copy = |endpoint: &Endpoint| match endpoint {
        Endpoint::Repository(repository) => search.cache_entry(repository).file.is_file(),
        _ => false,
    };
    let holder =
        endpoints.iter().position(|(_, endpoint)| request.expires.is_none() && has_copy(endpoint));
    search.through(endpoints, holder).await?;
    if search.answer.found.is_none() && request.expires.is_none() {
        // The build is about to fail: it must not do so on a remembered miss.
        search = Search {
            answer: Answer::default(),
            visited: HashSet::new(),
            doubts_misses: true,
            ..search
        };
        search.through(endpoints, None).await?;
    }
    Ok(search.answer)
}

struct Search<'a> {
    fetcher: &'a Fetcher,
    request: &'a Request,
    pin: Option<Checksum>,
    answer: Answer,
    /// Several repositories may share a mirror.
    visited: HashSet<String>,
    doubts_misses: bool,
}

impl Search<'_> {
    /// With a `holder`, the endpoint at that index is the only server considered.
    async fn through(
        &mut self,
        endpoints: &[(&str, Endpoint)],
        holder: Option<usize>,
    ) -> Result<(), Error> {
        let mut failure = None;
        for (index, (id, endpoint)) in endpoints.iter().enumerate() {
            match self.look(endpoint, holder.is_none_or(|holder| holder == index)).await {
                Ok(Some(file)) => {
                    self.answer.found = Some(Found { file, origin: (*id).to_owned() });
                    return Ok(());
                }
                Ok(None) => {}
                // As in Maven, a repository that is down matters only if no other has the file.
                Err(error @ Error::Transfer { .. }) => failure = failure.or(Some(error)),
                Err(error) => return Err(error),
            }
        }
        failure.map_or(Ok(()), Err)
    }

    async fn look(
        &mut self,
        endpoint: &Endpoint,
        ask_server: bool,
    ) -> Result<Option<PathBuf>, Error> {
        if !self.visited.insert(endpoint.to_string()) {
            return Ok(None);
        }
        match endpoint {
            Endpoint::Local(folder) => self.in_local(folder).await,
            Endpoint::Repository(repository) if repository.url.scheme() == "file" => {
                self.in_folder(repository).await
            }
            Endpoint::Repository(repository) if ask_server => self.on_server(repository).await,
            Endpoint::Repository(_) => Ok(None),
            Endpoint::Closed(reason) => self.lacks(reason.clone()),
            Endpoint::Refused(reason) => {
                self.fetcher.warn(reason.clone());
                self.lacks(reason.clone())
            }
        }
    }

    async fn in_local(&mut self, folder: &Path) -> Result<Option<PathBuf>, Error> {
        let file = folder.join(&self.request.path);
        match self.verified(&file, None).await {
            Ok(true) => Ok(Some(file)),
            Ok(false) => self.lacks(folder.display().to_string()),
            Err(Error::Corrupt { .. }) if was_installed(&file) => Ok(Some(file)),
            Err(Error::Corrupt { .. }) => {
                self.lacks(format!("{} (its copy is damaged)", folder.display()))
            }
            Err(error) => Err(error),
        }
    }

    async fn in_folder(&mut self, repository: &Repository) -> Result<Option<PathBuf>, Error> {
        let Ok(file) = repository.url_of(&self.request.path).to_file_path() else {
            return self.lacks(repository.to_string());
        };
        let policy = self.policy(repository);
        match self.verified(&file, policy).await {
            Ok(true) => Ok(Some(file)),
            Ok(false) => self.lacks(repository.to_string()),
            Err(Error::Corrupt { address, .. }) if policy.is_some_and(ChecksumPolicy::is_lax) => {
                self.tolerate(repository, mismatch(&address));
                Ok(Some(file))
            }
            Err(error) => Err(error),
        }
    }

    /// Whether the file exists. Fails if it contradicts its pin or, without one, its checksum file.
    async fn verified(
        &mut self,
        file: &Path,
        policy: Option<ChecksumPolicy>,
    ) -> Result<bool, Error> {
        self.answer.consulted.push(file.to_owned());
        if !file.is_file() {
            return Ok(false);
        }
        let address = file.display().to_string();
        if let Some(pin) = &self.pin {
            return pin.verify_pin(file, &address).await.map(|()| true);
        }
        for (algorithm, ending) in Algorithm::published_under(policy) {
            let sidecar = file.with_added_extension(ending);
            let text = std::fs::read_to_string(&sidecar).unwrap_or_default();
            if let Some(published) = Checksum::published(*algorithm, &text) {
                let verified = published.verify_published(file, &address).await;
                return verified
                    .map(|()| true)
                    .inspect_err(|_| self.answer.consulted.push(sidecar));
            }
        }
        if policy == Some(ChecksumPolicy::Fail) {
            Err(Error::NoChecksum(address))
        } else {
            Ok(true)
        }
    }

    fn policy(&self, repository: &Repository) -> Option<ChecksumPolicy> {
        let is_mavens = !PLAIN_FOLDERS.contains(&repository.id.as_str());
        self.fetcher
            .options
            .checksums
            .filter(|_| is_mavens)
            .or(repository.rules.for_path(&self.request.path).checksums)
    }

    fn tolerate(&self, repository: &Repository, doubt: String) {
        if self.policy(repository) == Some(ChecksumPolicy::Warn) {
            self.fetcher.warn(doubt);
        }
    }

    async fn on_server(&mut self, repository: &Repository) -> Result<Option<PathBuf>, Error> {
        let fetcher = self.fetcher;
        let gate = fetcher.gate(&self.cache_entries(repository)[0].file);
        let mut asked = gate.lock().await;
        let known = self.cache_entry(repository).record();
        if !fetcher.options.offline
            && !known.is_some_and(|record| *asked || self.trusts(record, repository))
        {
            match self.refresh(repository).await {
                Ok(()) => *asked = true,
                Err(error @ Error::Transfer { .. })
                    if known.is_some_and(|record| record.present) =>
                {
                    fetcher.warn(format!("{error}; using the copy from an earlier build"));
                }
                Err(error) => return Err(error),
            }
        }
        drop(asked);
        let cache_entry = self.cache_entry(repository);
        self.answer.consulted.push(cache_entry.file.clone());
        let Some(record) = cache_entry.record() else {
            self.answer.expire_by(AT_ONCE);
            return self.offline_substitute(repository);
        };
        if let Some(expiry) = self.expiry(record, repository) {
            self.answer.expire_by(expiry);
        }
        if !record.present {
            return self.lacks(repository.to_string());
        }
        if let Some(pin) = &self.pin {
            let address = format!(
                "{} (kept as {})",
                repository.url_of(&self.request.path),
                cache_entry.file.display()
            );
            pin.verify_pin(&cache_entry.file, &address).await?;
        }
        Ok(Some(cache_entry.file))
    }

    async fn refresh(&self, repository: &Repository) -> Result<(), Error> {
        let (path, [cache_entry, doubtful]) = (&self.request.path, self.cache_entries(repository));
        let (http, policy) = (self.fetcher.http().await?, self.policy(repository));
        let download =
            http.download(repository, path, policy, &cache_entry, &self.fetcher.options).await?;
        let Some(Download { file, doubt }) = download else { return Ok(cache_entry.keep_miss()?) };
        // Checked before it is kept, or a server's passing fault would fail every later build.
        if let Some(pin) = &self.pin {
            pin.verify_pin(file.path(), repository.url_of(path).as_str()).await?;
        }
        let Some(doubt) = doubt else { return Ok(cache_entry.keep(file)?) };
        self.tolerate(repository, doubt);
        Ok(doubtful.keep(file)?)
    }

    /// Maven keeps a repository's version lists under another name, and they serve when offline.
    fn offline_substitute(&mut self, repository: &Repository) -> Result<Option<PathBuf>, Error> {
        let renamed = self
            .request
            .path
            .strip_suffix("/maven-metadata.xml")
            .map(|folder| format!("{folder}/maven-metadata-{}.xml", repository.id));
        let renamed = renamed.filter(|path| self.pin.is_none() && check_path(path).is_ok());
        match renamed.zip(self.fetcher.local_folder("local")).map(|(path, local)| local.join(path))
        {
            Some(file) if file.is_file() => Ok(Some(file)),
            _ => self.lacks(format!("{repository}, not asked because the build is offline")),
        }
    }

    /// The second is for a file that only a lax checksum policy lets through, so that no other
    /// build gets it.
    fn cache_entries(&self, repository: &Repository) -> [CacheEntry; 2] {
        let path = &self.request.path;
        // No valid path starts with a slash.
        [path, &format!("/{path}")]
            .map(|path| CacheEntry::new(&self.fetcher.options.cache, &repository.url, path))
    }

    fn cache_entry(&self, repository: &Repository) -> CacheEntry {
        let [cache_entry, doubtful] = self.cache_entries(repository);
        let time = |cache_entry: &CacheEntry| cache_entry.record().map(|record| record.time);
        let is_lax = self.policy(repository).is_some_and(ChecksumPolicy::is_lax);
        if is_lax && time(&doubtful) > time(&cache_entry) { doubtful } else { cache_entry }
    }

    fn trusts(&self, record: Record, repository: &Repository) -> bool {
        self.expiry(record, repository)
            .is_none_or(|expiry| !self.fetcher.options.update && SystemTime::now() < expiry)
    }

    fn expiry(&self, record: Record, repository: &Repository) -> Option<SystemTime> {
        let Request { path, expires, .. } = self.request;
        let is_kept = self.fetcher.options.keep_snapshots && record.present && is_snapshot(path);
        let lifetime = match *expires {
            Some(_) if is_kept => LONGEST_LIFETIME,
            Some(seconds) => repository
                .rules
                .for_path(path)
                .lifetime
                .map_or(seconds, u64::from)
                .min(LONGEST_LIFETIME),
            None if record.present => return None,
            None if self.doubts_misses => return Some(AT_ONCE),
            None => ONE_DAY,
        };
        Some(record.time + Duration::from_secs(lifetime))
    }

    fn lacks(&mut self, description: String) -> Result<Option<PathBuf>, Error> {
        self.answer.tried.push(description);
        Ok(None)
    }
}

/// `mvn install` replaces a downloaded file but leaves its old checksum, and notes this beside it.
fn was_installed(file: &Path) -> bool {
    let mark = format!("{}>=", file.file_name().unwrap_or_default().display());
    std::fs::read_to_string(file.with_file_name("_remote.repositories"))
        .is_ok_and(|notes| notes.lines().any(|line| line == mark))
}
