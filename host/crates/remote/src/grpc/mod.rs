//! A server of the Remote Execution API: the connection, and what it says it can do.

mod blobs;
mod results;

use std::{future::Future, path::PathBuf, time::Duration};

pub use bazel_remote_apis::build::bazel::remote::execution::v2 as api;
pub use blobs::{Blob, Blobs};
use jhost_store::{Digest, Store};
use prost::Message;
use sha2::{Digest as _, Sha256};
use tonic::{
    Request, Response, Status,
    metadata::{MetadataKey, MetadataMap, MetadataValue},
    transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity},
};

use self::api::{capabilities_client::CapabilitiesClient, digest_function::Value as Function};
use crate::{
    Address, Error, Result, Settings,
    names::{Name, Names},
};

/// gRPC's usual limit on a message is 4 MiB, whatever a server says of batches.
const LARGEST_BATCH: u64 = 3 << 20;
const LARGEST_ANSWER: usize = 256 << 20;

pub struct Server {
    channel: Channel,
    metadata: MetadataMap,
    instance: String,
    patience: Duration,
    function: Function,
    batch_limit: u64,
    takes_results: bool,
    executes: bool,
}

impl Server {
    pub async fn connect(address: &Address, settings: &Settings) -> Result<Self> {
        let patience = settings.patience();
        let mut server = Self {
            channel: endpoint(address, settings)?.connect_timeout(patience).connect_lazy(),
            metadata: metadata(settings)?,
            instance: settings.instance.clone(),
            patience,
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
        let request =
            self.request(api::GetCapabilitiesRequest { instance_name: self.instance.clone() });
        self.call(CapabilitiesClient::new(self.channel.clone()).get_capabilities(request)).await
    }

    pub fn name(&self, bytes: &[u8]) -> Name {
        let hash = match self.function {
            Function::Blake3 => Digest::of(bytes),
            _ => Digest::from_bytes(Sha256::digest(bytes).into()),
        };
        Name { hash, size: bytes.len() as u64 }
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

    async fn call<T>(&self, call: impl Future<Output = Result<Response<T>, Status>>) -> Result<T> {
        Ok(self.within(1, call).await?.into_inner())
    }

    async fn within<T>(
        &self,
        timeouts: u32,
        work: impl Future<Output = Result<T, Status>>,
    ) -> Result<T> {
        Ok(tokio::time::timeout(self.patience * timeouts, work)
            .await
            .map_err(|_| Error::Timeout)??)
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
        Some(status) => Err(Status::new(status.code.into(), &status.message).into()),
        None => Ok(()),
    }
}

fn endpoint(address: &Address, settings: &Settings) -> Result<Endpoint> {
    let invalid = |error: tonic::transport::Error| {
        Error::Other(
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string),
        )
    };
    let uri = match address {
        Address::Grpc { authority, tls } => {
            format!("http{}://{authority}", if *tls { "s" } else { "" })
        }
        Address::Socket(path) => format!("unix:{}", path.display()),
        Address::Folder(_) => return Err(Error::Other("a folder cannot run anything".to_owned())),
    };
    let endpoint = Endpoint::from_shared(uri).map_err(invalid)?;
    if !matches!(address, Address::Grpc { tls: true, .. }) {
        return Ok(endpoint);
    }
    let read = |file: &Option<PathBuf>| file.as_ref().map(fs_err::read).transpose();
    let mut tls = ClientTlsConfig::new().with_native_roots();
    if let Some(authority) = read(&settings.ca_certificate)? {
        tls = tls.ca_certificate(Certificate::from_pem(authority));
    }
    if let (Some(certificate), Some(key)) =
        (read(&settings.client_certificate)?, read(&settings.client_key)?)
    {
        tls = tls.identity(Identity::from_pem(certificate, key));
    }
    endpoint.tls_config(tls).map_err(invalid)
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
