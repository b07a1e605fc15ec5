//! Shares results through a remote cache, and runs tools on a farm.
//!
//! Every call blocks, and none fails: a remote that misbehaves costs one warning and a bounded
//! wait, after which the caller is told to do the work itself. Whatever arrives is checked against
//! its digest. The crate knows nothing of steps; a record is bytes, with the trees that it names.

mod cache;
mod exec;
mod folder;
mod grpc;
mod health;
mod names;
mod settings;

use std::{future::Future, path::Path, sync::Arc};

pub use cache::Cache;
pub use exec::Farm;
use jhost_store::Store;
pub use names::FOLDER;
pub use settings::{Address, Settings};

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error("{}: {}", .0.code().description().to_lowercase(), .0.message())]
    Status(Box<tonic::Status>),
    #[error("it did not answer in time")]
    Timeout,
    #[error("it sent bytes that do not match their digest")]
    Corrupt,
    #[error("it no longer has a file that it listed")]
    Evicted,
    #[error("{0}")]
    Other(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Store(#[from] jhost_store::Error),
}

impl From<tonic::Status> for Error {
    fn from(status: tonic::Status) -> Self {
        Self::Status(Box::new(status))
    }
}

type Result<T, E = Error> = std::result::Result<T, E>;

pub type Warn = Arc<dyn Fn(String) + Send + Sync>;

/// The remote services of one build. Nothing is contacted until it is needed.
#[derive(Default)]
pub struct Remote {
    pub cache: Option<Arc<Cache>>,
    pub farm: Option<Arc<Farm>>,
}

impl Remote {
    pub fn new(settings: &Settings, home: &Path, store: &Arc<Store>, warn: Warn) -> Self {
        let Some(address) = settings.cache_address() else { return Self::default() };
        let threads = Arc::new(Threads::default());
        let link = |address: &Address, role| Link {
            names: names::Names::open(home, address, &settings.instance),
            health: health::Health::new(format!("the remote {role} {address}"), warn.clone()),
            settings: settings.clone(),
            address: address.clone(),
            server: tokio::sync::OnceCell::new(),
            store: store.clone(),
            threads: threads.clone(),
        };
        let farm = settings
            .exec
            .as_ref()
            .map(|address| Arc::new(Farm::new(link(address, "executor"), home)));
        Self { cache: Some(Cache::new(link(address, "cache"))), farm }
    }

    /// Waits for the uploads. Returns whether all went well.
    pub fn finish(&self) -> bool {
        self.farm.iter().for_each(|farm| farm.finish());
        self.cache.as_ref().is_none_or(|cache| cache.finish())
    }
}

/// What it takes to talk to one address.
struct Link {
    settings: Settings,
    address: Address,
    server: tokio::sync::OnceCell<grpc::Server>,
    store: Arc<Store>,
    names: names::Names,
    health: health::Health,
    threads: Arc<Threads>,
}

impl Link {
    async fn server(&self) -> Result<&grpc::Server> {
        self.server.get_or_try_init(|| grpc::Server::connect(&self.address, &self.settings)).await
    }

    /// Does some work with the remote, unless it has been given up, as a failure now does.
    fn attempt<T>(&self, work: impl Future<Output = Result<T>>) -> Option<T> {
        if !self.health.is_up() {
            return None;
        }
        let result = self.threads.get().and_then(|threads| threads.block_on(work));
        result.map_err(|error| self.health.give_up(&error)).ok()
    }
}

/// Started on first use, so that an unchanged build pays for no thread.
#[derive(Default)]
struct Threads(std::sync::OnceLock<std::io::Result<tokio::runtime::Runtime>>);

impl Threads {
    fn get(&self) -> Result<&tokio::runtime::Runtime> {
        let start =
            || tokio::runtime::Builder::new_multi_thread().worker_threads(3).enable_all().build();
        self.0.get_or_init(start).as_ref().map_err(|error| Error::Other(error.to_string()))
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        // The last owner may be one of the runtime's own tasks, which cannot wait for it.
        if let Some(Ok(runtime)) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}
