//! The fetcher: what it tells of the configuration, and the state that a build's requests share.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::sync::OnceCell;

use crate::http::Http;
use crate::request::check_path;
use crate::routes::{Endpoint, PROJECT_ROOT, Routes};
use crate::search::{AT_ONCE, search};
use crate::{Answer, Error, Options, Progress, RepositoryPolicy, Request, Source, cache, proxy};

/// Serves one build: it asks a server for a file at most once.
pub struct Fetcher {
    pub(crate) options: Options,
    pub(crate) routes: Routes,
    http: OnceCell<Http>,
    /// By cached file: whether its repository was asked. The lock makes equal requests wait.
    asked: Mutex<HashMap<PathBuf, Arc<tokio::sync::Mutex<bool>>>>,
    warnings: Mutex<HashSet<String>>,
}

impl Fetcher {
    /// The folder, inside [`Options::cache`], that holds all downloads.
    pub const FOLDER: &str = cache::FOLDER;

    /// Reads the settings files, and nothing else until a download needs it.
    pub fn new(mut options: Options) -> Result<Self, Error> {
        let routes = Routes::new(&options)?;
        options.offline |= routes.settings.offline();
        let timeout =
            options.jvm_property("aether.connector.requestTimeout").and_then(|it| it.parse().ok());
        if let Some(longest) = timeout.filter(|&millis| millis > 0).map(Duration::from_millis) {
            options.patience.stall = options.patience.stall.min(longest);
            options.patience.longest_stall = longest;
        }
        Ok(Self {
            options,
            routes,
            http: OnceCell::new(),
            asked: Mutex::default(),
            warnings: Mutex::default(),
        })
    }

    /// The user's remote Maven repositories in search order, `central` last.
    pub fn repositories(&self) -> Vec<RepositoryPolicy> {
        self.routes.policies()
    }

    /// The profiles of the user's settings, without the address of any repository.
    pub fn settings_profiles(&self) -> String {
        if self.options.untrusted {
            "<settings></settings>".into()
        } else {
            self.routes.settings.profiles_document()
        }
    }

    /// A fingerprint of the configuration, without credentials. An [`Answer`] holds while this,
    /// and the files that it consulted, are unchanged. It differs between machines.
    pub fn identity(&self) -> String {
        let Options { cache, untrusted, trusted_addresses, checksums, keep_snapshots, .. } =
            &self.options;
        let insecure = self.options.property("jenesis.repository.insecure");
        let trust = (untrusted, trusted_addresses, insecure, checksums, keep_snapshots);
        let all = (self.routes.summary(), self.settings_profiles(), cache, trust);
        blake3::hash(format!("{all:?}").as_bytes()).to_hex().to_string()
    }

    /// The folder of `local` or `modules-local`, which need not exist.
    pub fn local_folder(&self, id: &str) -> Option<PathBuf> {
        self.routes.local_folder(id).cloned()
    }

    /// Each repository's id and where it leads, for `jhost doctor`.
    pub fn describe(&self) -> Vec<(String, String)> {
        let remote = self.repositories().into_iter().map(|policy| policy.id);
        let ids = ["local".to_owned()]
            .into_iter()
            .chain(remote)
            .chain(["modules-local".into(), "modules".into()]);
        ids.map(|id| {
            let description =
                match self.routes.endpoints(&Source { id: id.clone(), url: None }, &self.options) {
                    Ok(endpoints) => {
                        endpoints.iter().map(Endpoint::to_string).collect::<Vec<_>>().join(", ")
                    }
                    Err(error) => error.to_string(),
                };
            (id, description)
        })
        .collect()
    }

    /// Fails if the file does not match its pin, or if no endpoint has it and one could not be asked.
    pub async fn get(&self, request: &Request) -> Result<Answer, Error> {
        check_path(&request.path)?;
        let mut endpoints = Vec::new();
        let mut failure = None;
        for source in self.routes.in_order(&request.sources) {
            match self.routes.endpoints(source, &self.options) {
                Ok(found) => endpoints
                    .extend(found.into_iter().map(|endpoint| (source.id.as_str(), endpoint))),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        let mut answer = search(self, request, &endpoints).await?;
        // Another checkout may reuse this answer, and its own files are not those consulted.
        if request
            .sources
            .iter()
            .flat_map(|source| &source.url)
            .any(|url| url.contains(PROJECT_ROOT))
        {
            answer.expire_by(AT_ONCE);
        }
        match failure {
            Some(error) if answer.found.is_none() => Err(error),
            _ => Ok(answer),
        }
    }

    pub(crate) fn gate(&self, file: &Path) -> Arc<tokio::sync::Mutex<bool>> {
        Arc::clone(
            self.asked
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .entry(file.to_owned())
                .or_default(),
        )
    }

    pub(crate) async fn http(&self) -> Result<&Http, Error> {
        let build = async || {
            Http::new(
                proxy::proxies(&self.routes.settings.proxies(&self.options), &self.options)?,
                &self.options,
            )
        };
        self.http.get_or_try_init(build).await
    }

    pub(crate) fn warn(&self, text: String) {
        if self.warnings.lock().unwrap_or_else(PoisonError::into_inner).insert(text.clone()) {
            self.options.report(Progress::Warning(text));
        }
    }
}
