//! A server on a loopback port that misbehaves on request. Unlike the real ones it offers
//! BLAKE3, and it holds the client to the protocol's rules.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use bazel_remote_apis::{
    build::bazel::remote::execution::v2::{
        action_cache_server::*, capabilities_server::*, content_addressable_storage_server::*, *,
    },
    google::{
        bytestream::{byte_stream_server::*, *},
        rpc,
    },
};
use futures::stream::{self, BoxStream, StreamExt};
use tonic::{
    Code, Request, Response, Status, Streaming,
    transport::{Server, ServerTlsConfig, server::TcpIncoming},
};

const BATCH_LIMIT: usize = 700;
/// As in Buildbarn's sample deployments.
const MESSAGE_LIMIT: usize = 2 << 20;
pub const INSTANCE: &str = "team/main";

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Fault {
    #[default]
    None,
    Silent,
    Full,
    /// These two spare manifests, so that the client finds out only after a hit.
    Evicted,
    WrongBytes,
    /// It says nothing of batches, though it limits a message.
    Reticent,
    /// The streams of jars come in small parts, with pauses.
    Trickling,
    /// The next stream of a jar breaks off after its first part.
    BreakingOnce,
}

#[derive(Default)]
pub struct State {
    pub fault: Fault,
    /// What every request must carry.
    pub headers: Vec<(&'static str, &'static str)>,
    pub streamed: usize,
    /// The answers to the next calls, whichever those are.
    pub refusals: Vec<Status>,
    /// What has become of each request for an execution.
    pub executions: Vec<&'static str>,
    blobs: HashMap<String, Vec<u8>>,
    results: HashMap<String, ActionResult>,
}

#[derive(Clone, Default)]
pub struct Service(pub Arc<Mutex<State>>);

pub struct Mock {
    pub port: u16,
    pub state: Arc<Mutex<State>>,
    _threads: tokio::runtime::Runtime,
}

impl Mock {
    pub fn start(tls: Option<ServerTlsConfig>) -> Self {
        let threads = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .unwrap();
        let _inside = threads.enter();
        let incoming =
            TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap().with_nodelay(Some(true));
        let (port, service) = (incoming.local_addr().unwrap().port(), Service::default());
        let mut server = Server::builder();
        if let Some(tls) = tls {
            server = server.tls_config(tls).unwrap();
        }
        let router = (server.add_service(CapabilitiesServer::new(service.clone())))
            .add_service(ActionCacheServer::new(service.clone()))
            .add_service(
                ContentAddressableStorageServer::new(service.clone())
                    .max_decoding_message_size(MESSAGE_LIMIT),
            )
            .add_service(execution_server::ExecutionServer::new(service.clone()))
            .add_service(ByteStreamServer::new(service.clone()));
        threads.spawn(router.serve_with_incoming(incoming));
        Self { port, state: service.0, _threads: threads }
    }
}

pub type Answer<T> = Result<Response<T>, Status>;
pub type Flow<T> = BoxStream<'static, Result<T, Status>>;

fn require(rule: bool, what: &str) -> Result<(), Status> {
    if rule { Ok(()) } else { Err(Status::invalid_argument(what)) }
}

fn check_scope(instance: &str, function: i32) -> Result<(), Status> {
    require(
        instance == INSTANCE && function == digest_function::Value::Blake3 as i32,
        "instance or function",
    )
}

impl Service {
    async fn admit<T>(&self, request: Request<T>) -> Result<T, Status> {
        let (fault, headers) =
            self.0.lock().map(|state| (state.fault, state.headers.clone())).unwrap();
        if fault == Fault::Silent {
            std::future::pending::<()>().await;
        }
        if let Some(refusal) = self.0.lock().unwrap().refusals.pop() {
            return Err(refusal);
        }
        let has = |(name, value): &(&str, &str)| {
            request.metadata().get(*name).is_some_and(|it| it == value)
        };
        if headers.iter().all(has) {
            Ok(request.into_inner())
        } else {
            Err(Status::unauthenticated("who is it?"))
        }
    }

    fn batch_limit(&self) -> Option<usize> {
        (self.0.lock().unwrap().fault != Fault::Reticent).then_some(BATCH_LIMIT)
    }

    fn put(&self, hash: &str, bytes: Vec<u8>) -> Result<(), Status> {
        require(jhost_store::Digest::of(&bytes).to_string() == hash, "digest")?;
        let mut state = self.0.lock().unwrap();
        if state.fault == Fault::Full {
            return Err(Status::resource_exhausted("no room"));
        }
        state.blobs.insert(hash.to_owned(), bytes);
        Ok(())
    }

    pub fn get(&self, hash: &str) -> Result<Vec<u8>, Status> {
        let state = self.0.lock().unwrap();
        let mut bytes = state.blobs.get(hash).cloned().ok_or(Status::not_found(hash))?;
        match state.fault {
            Fault::Evicted if bytes.starts_with(b"PK") => return Err(Status::not_found(hash)),
            Fault::WrongBytes if bytes.starts_with(b"PK") => bytes[40] ^= 1,
            _ => {}
        }
        Ok(bytes)
    }
}

fn status_of<T>(result: &Result<T, Status>) -> Option<rpc::Status> {
    let (code, message) =
        result.as_ref().map_or_else(|it| (it.code(), it.message()), |_| (Code::Ok, ""));
    Some(rpc::Status { code: code.into(), message: message.to_owned(), details: Vec::new() })
}

fn hash_in<'a>(resource: &'a str, start: &str) -> Result<&'a str, Status> {
    require(resource.starts_with(&format!("{INSTANCE}/{start}/")), "resource name")?;
    let hash = resource.split_once("/blobs/blake3/").and_then(|(_, rest)| rest.split('/').next());
    hash.ok_or(Status::invalid_argument(resource))
}

#[tonic::async_trait]
impl Capabilities for Service {
    async fn get_capabilities(
        &self,
        request: Request<GetCapabilitiesRequest>,
    ) -> Answer<ServerCapabilities> {
        self.admit(request).await?;
        let cache = CacheCapabilities {
            digest_functions: vec![
                digest_function::Value::Sha256.into(),
                digest_function::Value::Blake3.into(),
            ],
            action_cache_update_capabilities: Some(ActionCacheUpdateCapabilities {
                update_enabled: true,
            }),
            max_batch_total_size_bytes: self.batch_limit().unwrap_or(0) as i64,
            ..Default::default()
        };
        Ok(Response::new(ServerCapabilities {
            cache_capabilities: Some(cache),
            execution_capabilities: Some(ExecutionCapabilities {
                exec_enabled: true,
                digest_function: digest_function::Value::Blake3.into(),
                ..Default::default()
            }),
            ..Default::default()
        }))
    }
}

#[tonic::async_trait]
impl ActionCache for Service {
    async fn get_action_result(
        &self,
        request: Request<GetActionResultRequest>,
    ) -> Answer<ActionResult> {
        let request = self.admit(request).await?;
        check_scope(&request.instance_name, request.digest_function)?;
        let result =
            self.0.lock().unwrap().results.get(&request.action_digest.unwrap().hash).cloned();
        result.map(Response::new).ok_or(Status::not_found("no result"))
    }

    async fn update_action_result(
        &self,
        request: Request<UpdateActionResultRequest>,
    ) -> Answer<ActionResult> {
        let request = self.admit(request).await?;
        check_scope(&request.instance_name, request.digest_function)?;
        let (action, result) = (request.action_digest.unwrap(), request.action_result.unwrap());
        let mut state = self.0.lock().unwrap();
        let is_here = |it: &Digest| it.size_bytes == 0 || state.blobs.contains_key(&it.hash);
        require(
            result.output_files.iter().flat_map(|file| &file.digest).chain([&action]).all(is_here),
            "blobs come first",
        )?;
        state.results.insert(action.hash, result.clone());
        Ok(Response::new(result))
    }
}

#[tonic::async_trait]
impl ContentAddressableStorage for Service {
    async fn find_missing_blobs(
        &self,
        request: Request<FindMissingBlobsRequest>,
    ) -> Answer<FindMissingBlobsResponse> {
        let mut request = self.admit(request).await?;
        check_scope(&request.instance_name, request.digest_function)?;
        request.blob_digests.retain(|digest| self.get(&digest.hash).is_err());
        Ok(Response::new(FindMissingBlobsResponse { missing_blob_digests: request.blob_digests }))
    }

    async fn batch_update_blobs(
        &self,
        request: Request<BatchUpdateBlobsRequest>,
    ) -> Answer<BatchUpdateBlobsResponse> {
        let request = self.admit(request).await?;
        check_scope(&request.instance_name, request.digest_function)?;
        require(
            request.requests.iter().map(|it| it.data.len()).sum::<usize>()
                <= self.batch_limit().unwrap_or(MESSAGE_LIMIT),
            "batch size",
        )?;
        let put =
            |blob: batch_update_blobs_request::Request| batch_update_blobs_response::Response {
                status: status_of(&self.put(&blob.digest.clone().unwrap().hash, blob.data)),
                digest: blob.digest,
            };
        Ok(Response::new(BatchUpdateBlobsResponse {
            responses: request.requests.into_iter().map(put).collect(),
        }))
    }

    async fn batch_read_blobs(
        &self,
        request: Request<BatchReadBlobsRequest>,
    ) -> Answer<BatchReadBlobsResponse> {
        let request = self.admit(request).await?;
        check_scope(&request.instance_name, request.digest_function)?;
        require(
            request.digests.iter().map(|it| it.size_bytes as usize).sum::<usize>()
                <= self.batch_limit().unwrap_or(MESSAGE_LIMIT),
            "batch size",
        )?;
        let get = |digest: Digest| {
            let blob = self.get(&digest.hash);
            let (status, data) = (status_of(&blob), blob.unwrap_or_default());
            batch_read_blobs_response::Response {
                digest: Some(digest),
                status,
                data,
                ..Default::default()
            }
        };
        Ok(Response::new(BatchReadBlobsResponse {
            responses: request.digests.into_iter().rev().map(get).collect(),
        }))
    }

    type GetTreeStream = Flow<GetTreeResponse>;
    type GetChunkMappingStream = Flow<GetChunkMappingResponse>;

    async fn get_tree(&self, _: Request<GetTreeRequest>) -> Answer<Self::GetTreeStream> {
        Err(Status::unimplemented("trees"))
    }

    async fn split_blob(&self, _: Request<SplitBlobRequest>) -> Answer<SplitBlobResponse> {
        Err(Status::unimplemented("chunks"))
    }

    async fn splice_blob(&self, _: Request<SpliceBlobRequest>) -> Answer<SpliceBlobResponse> {
        Err(Status::unimplemented("chunks"))
    }

    async fn get_chunk_mapping(
        &self,
        _: Request<GetChunkMappingRequest>,
    ) -> Answer<Self::GetChunkMappingStream> {
        Err(Status::unimplemented("chunks"))
    }

    async fn register_chunk_mapping(
        &self,
        _: Request<Streaming<RegisterChunkMappingRequest>>,
    ) -> Answer<RegisterChunkMappingResponse> {
        Err(Status::unimplemented("chunks"))
    }
}

#[tonic::async_trait]
impl ByteStream for Service {
    type ReadStream = Flow<ReadResponse>;

    async fn read(&self, request: Request<ReadRequest>) -> Answer<Self::ReadStream> {
        let bytes = self.get(hash_in(&self.admit(request).await?.resource_name, "blobs")?)?;
        let trickles = self.0.lock().unwrap().fault == Fault::Trickling && bytes.starts_with(b"PK");
        let (size, pause) = if trickles {
            (bytes.len() / 20, Duration::from_millis(200))
        } else {
            (500, Duration::ZERO)
        };
        let mut chunks: Vec<_> =
            bytes.chunks(size).map(|chunk| Ok(ReadResponse { data: chunk.to_vec() })).collect();
        let fault = &mut self.0.lock().unwrap().fault;
        if *fault == Fault::BreakingOnce && bytes.starts_with(b"PK") {
            *fault = Fault::None;
            chunks.splice(1.., [Err(Status::unavailable("restarting"))]);
        }
        let send = move |chunk| async move {
            tokio::time::sleep(pause).await;
            chunk
        };
        Ok(Response::new(stream::iter(chunks).then(send).boxed()))
    }

    async fn write(&self, request: Request<Streaming<WriteRequest>>) -> Answer<WriteResponse> {
        let mut messages = self.admit(request).await?;
        let (mut resource, mut bytes, mut is_finished) = (None, Vec::new(), false);
        while let Some(message) = messages.message().await? {
            require(!is_finished && message.write_offset == bytes.len() as i64, "offset")?;
            resource.get_or_insert(message.resource_name);
            bytes.extend(message.data);
            is_finished = message.finish_write;
        }
        require(is_finished, "finish_write")?;
        let committed_size = bytes.len() as i64;
        self.put(hash_in(&resource.unwrap_or_default(), "uploads")?, bytes)?;
        self.0.lock().unwrap().streamed += 1;
        Ok(Response::new(WriteResponse { committed_size }))
    }

    async fn query_write_status(
        &self,
        _: Request<QueryWriteStatusRequest>,
    ) -> Answer<QueryWriteStatusResponse> {
        Err(Status::unimplemented("resuming"))
    }
}
