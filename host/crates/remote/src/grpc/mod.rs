//! A server of the Remote Execution API: the connection, and what it says it can do.

mod blobs;
mod connection;
mod namer;
mod results;
mod retry;

use std::future::Future;

pub use bazel_remote_apis::build::bazel::remote::execution::v2 as api;
pub use blobs::{Blob, Blobs};
use jhost_store::{Digest, Store};
use prost::Message;
use tonic::{
    Request, Response, Status,
    metadata::{MetadataKey, MetadataMap, MetadataValue},
    transport::Channel,
};

use self::{
    api::{capabilities_client::CapabilitiesClient, digest_function::Value as Function},
    connection::Connection,
    namer::Namer,
};
use crate::{
    Address, Error, Result, Settings,
    names::{Name, Names},
};

/// Buildbarn's sample deployments limit a message to 2 MiB, and do not say so.
const LARGEST_BATCH: u64 = (2 << 20) - (64 << 10);
/// How many times its `timeout` a server may ask to be left alone.
const TIMEOUTS_FOR_A_PAUSE: u32 = 3;
const LARGEST_ANSWER: usize = 256 << 20;

pub struct Server {
    connection: Connection,
    metadata: MetadataMap,
    instance: String,
    function: Function,
    batch_limit: u64,
    takes_results: bool,
    executes: bool,
}

impl Server {
    pub async fn connect(address: &Address, settings: &Settings) -> Result<Self> {
        let mut server = Self {
            connection: Connection::new(address, settings)?,
            metadata: metadata(settings)?,
            instance: settings.instance.clone(),
            function: Function::Sha256,
            batch_limit: LARGEST_BATCH,
            takes_results: true,
            executes: false,
        };
        let said = server.capabilities().await?;
        let (cache, execution) = (
            said.cache_capabilities.unwrap_or_default(),
            said.execution_capabilities.unwrap_or_default(),
        );
        let offers = |function: Function| {
            let for_execution = execution
                .digest_functions()
                .chain([execution.digest_function()])
                .any(|it| it == function);
            cache.digest_functions().any(|it| it == function)
                && (for_execution || !execution.exec_enabled)
        };
        server.function =
            ([Function::Blake3, Function::Sha256].into_iter().find(|function| offers(*function)))
                .ok_or_else(|| Error::Other("it offers neither BLAKE3 nor SHA-256".to_owned()))?;
        // Zero means that the server sets no limit of its own.
        if let Ok(limit @ 1..) = u64::try_from(cache.max_batch_total_size_bytes) {
            server.batch_limit = limit.min(LARGEST_BATCH);
        }
        server.takes_results =
            cache.action_cache_update_capabilities.is_some_and(|it| it.update_enabled);
        server.executes = execution.exec_enabled;
        Ok(server)
    }

    async fn capabilities(&self) -> Result<api::ServerCapabilities> {
        let message = api::GetCapabilitiesRequest { instance_name: self.instance.clone() };
        self.call(message, |it| async {
            CapabilitiesClient::new(self.channel()).get_capabilities(it).await
        })
        .await
    }

    pub fn name(&self, bytes: &[u8]) -> Name {
        let mut namer = Namer::new(self.function);
        namer.update(bytes);
        namer.finish()
    }

    pub fn name_stored(
        &self,
        store: &Store,
        names: &Names,
        digest: Digest,
        size: u64,
    ) -> Result<Name> {
        if self.function == Function::Blake3 {
            return Ok(Name { hash: digest, size });
        }
        // A name that equals the digest is from a time when this server offered BLAKE3.
        let name = match names.get(digest).filter(|name| name.hash != digest) {
            Some(name) => name,
            None => self.name(&store.read(digest)?),
        };
        names.extend([(digest, name)]);
        Ok(name)
    }

    /// Adds a message to what will be uploaded.
    pub fn enclose(&self, message: &impl Message, blobs: &mut Blobs) -> api::Digest {
        self.enclose_bytes(message.encode_to_vec(), blobs)
    }

    pub fn enclose_bytes(&self, bytes: Vec<u8>, blobs: &mut Blobs) -> api::Digest {
        let name = self.name(&bytes);
        blobs.insert(name, Blob::Bytes(bytes));
        name.into()
    }

    fn request<T>(&self, message: T) -> Request<T> {
        Request::from_parts(self.metadata.clone(), Default::default(), message)
    }

    fn channel(&self) -> Channel {
        self.connection.channel.clone()
    }

    /// Sends a message, and again if the server is unavailable.
    async fn call<M: Clone, T, F: Future<Output = Result<Response<T>, Status>>>(
        &self,
        message: M,
        send: impl Fn(Request<M>) -> F,
    ) -> Result<T> {
        self.transfer(|| async { Ok(send(self.request(message.clone())).await?.into_inner()) })
            .await
    }

    async fn transfer<T, F: Future<Output = Result<T>>>(
        &self,
        attempt: impl Fn() -> F,
    ) -> Result<T> {
        self.retrying(|| self.connection.unless_silent(attempt())).await
    }

    async fn retrying<T, F: Future<Output = Result<T>>>(
        &self,
        attempt: impl Fn() -> F,
    ) -> Result<T> {
        retry::retrying(self.connection.patience * TIMEOUTS_FOR_A_PAUSE, attempt).await
    }
}

impl From<Name> for api::Digest {
    fn from(name: Name) -> Self {
        Self { hash: name.hash.to_string(), size_bytes: name.size as i64 }
    }
}

pub fn name_of(digest: Option<&api::Digest>) -> Result<Name> {
    let name = digest.and_then(|it| {
        Some(Name { hash: it.hash.parse().ok()?, size: it.size_bytes.try_into().ok()? })
    });
    name.ok_or_else(|| Error::Other("it sent a malformed digest".to_owned()))
}

fn check(status: Option<&bazel_remote_apis::google::rpc::Status>) -> Result<()> {
    match status.filter(|status| status.code != 0) {
        Some(status) => Err(Status::with_details(
            status.code.into(),
            &status.message,
            status.encode_to_vec().into(),
        )
        .into()),
        None => Ok(()),
    }
}

fn metadata(settings: &Settings) -> Result<MetadataMap> {
    let mut metadata = MetadataMap::new();
    let token =
        settings.token.iter().map(|token| ("authorization".to_owned(), format!("Bearer {token}")));
    for (name, value) in settings.headers.clone().into_iter().chain(token) {
        let (Ok(key), Ok(value)) = (MetadataKey::from_bytes(name.as_bytes()), value.parse()) else {
            return Err(Error::Other(format!(
                "the header `{name}` under [remote] is not plain text"
            )));
        };
        metadata.insert(key, value);
    }
    let tool = api::ToolDetails {
        tool_name: "jhost".to_owned(),
        tool_version: env!("CARGO_PKG_VERSION").to_owned(),
    };
    let about = api::RequestMetadata { tool_details: Some(tool), ..Default::default() };
    metadata.insert_bin(
        "build.bazel.remote.execution.v2.requestmetadata-bin",
        MetadataValue::from_bytes(&about.encode_to_vec()),
    );
    Ok(metadata)
}
