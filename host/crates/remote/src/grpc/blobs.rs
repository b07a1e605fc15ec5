//! The content-addressed storage: batches for small blobs, and ByteStream for large ones.

use std::{collections::BTreeMap, io::Write};

use bazel_remote_apis::google::bytestream::{
    ReadRequest, WriteRequest, byte_stream_client::ByteStreamClient,
};
use jhost_store::{Digest, Store};
use tonic::{Code, transport::Channel};

use super::{
    Function, LARGEST_ANSWER, Server,
    api::{self, content_addressable_storage_client::ContentAddressableStorageClient as Client},
    check, name_of,
    namer::Namer,
};
use crate::{Error, Result, names::Name};

/// What a blob costs in a batch beyond its bytes.
const FRAMING: u64 = 128;
const NAMES_PER_QUERY: usize = 10_000;
const CHUNK: usize = 1 << 20;

pub enum Blob {
    Bytes(Vec<u8>),
    Stored(Digest),
}

pub type Blobs = BTreeMap<Name, Blob>;

impl Server {
    /// Uploads those of the blobs that the server lacks.
    pub async fn upload(&self, store: &Store, blobs: &Blobs) -> Result<()> {
        let bytes = |name: &Name| match blobs.get(name) {
            Some(Blob::Bytes(bytes)) => Ok(bytes.clone()),
            Some(Blob::Stored(digest)) => Ok(store.read(*digest)?),
            None => Err(Error::Other("it asked for a blob that it was not offered".to_owned())),
        };
        let (batches, large) = self.batches(self.missing(blobs.keys().copied().collect()).await?);
        for batch in batches {
            let request = |name: &Name| {
                Ok(api::batch_update_blobs_request::Request {
                    digest: Some((*name).into()),
                    data: bytes(name)?,
                    ..Default::default()
                })
            };
            let message = api::BatchUpdateBlobsRequest {
                instance_name: self.instance.clone(),
                requests: batch.iter().map(request).collect::<Result<_>>()?,
                digest_function: self.function.into(),
            };
            // Each blob has a status of its own, which may also be that of a passing fault.
            let update = || async {
                let answer =
                    self.storage().batch_update_blobs(self.request(message.clone())).await?;
                answer.get_ref().responses.iter().try_for_each(|it| check(it.status.as_ref()))
            };
            self.transfer(update).await?;
        }
        for name in large {
            self.transfer(|| async { self.write_stream(name, bytes(&name)?).await }).await?;
        }
        Ok(())
    }

    /// Stores the blobs, each once it has been checked against its name, and returns their digests.
    pub async fn download(
        &self,
        store: &Store,
        names: impl IntoIterator<Item = Name>,
    ) -> Result<BTreeMap<Name, Digest>> {
        let (batches, large) = self.batches(names.into_iter().collect());
        let mut digests = BTreeMap::new();
        for batch in batches {
            for (name, bytes) in batch.iter().zip(self.read_batch(&batch).await?) {
                digests.insert(*name, store.put(&bytes)?);
            }
        }
        for name in large {
            let draft = self.read_stream(name, || Ok(store.draft()?)).await?;
            digests.insert(name, draft.publish()?);
        }
        Ok(digests)
    }

    pub async fn download_one(&self, name: Name) -> Result<Vec<u8>> {
        if self.fits_in_batch(name) {
            Ok(self.read_batch(&[name]).await?.remove(0))
        } else {
            self.read_stream(name, || Ok(Vec::new())).await
        }
    }

    /// The checked bytes of each blob, in order. No name may be given twice.
    async fn read_batch(&self, names: &[Name]) -> Result<Vec<Vec<u8>>> {
        let message = api::BatchReadBlobsRequest {
            instance_name: self.instance.clone(),
            // Servers need not hold the empty blob.
            digests: names.iter().filter(|it| it.size > 0).map(|it| (*it).into()).collect(),
            digest_function: self.function.into(),
            ..Default::default()
        };
        let read = || async {
            let answer = self.storage().batch_read_blobs(self.request(message.clone())).await?;
            answer.get_ref().responses.iter().try_for_each(|it| check(it.status.as_ref()))?;
            Ok(answer.into_inner().responses)
        };
        let mut answers = BTreeMap::new();
        if !message.digests.is_empty() {
            for response in self.transfer(read).await.map_err(as_eviction)? {
                answers.insert(name_of(response.digest.as_ref())?, response.data);
            }
        }
        let checked = |name: &Name| {
            let bytes = match name.size {
                0 => Vec::new(),
                _ => answers.remove(name).ok_or(Error::Evicted)?,
            };
            if self.name(&bytes) == *name { Ok(bytes) } else { Err(Error::Corrupt) }
        };
        names.iter().map(checked).collect()
    }

    async fn missing(&self, mut names: Vec<Name>) -> Result<Vec<Name>> {
        names.retain(|name| name.size > 0);
        let mut missing = Vec::new();
        for names in names.chunks(NAMES_PER_QUERY) {
            let message = api::FindMissingBlobsRequest {
                instance_name: self.instance.clone(),
                blob_digests: names.iter().map(|name| (*name).into()).collect(),
                digest_function: self.function.into(),
            };
            let answer =
                self.call(message, |it| async { self.storage().find_missing_blobs(it).await });
            for digest in answer.await?.missing_blob_digests {
                missing.push(name_of(Some(&digest))?);
            }
        }
        Ok(missing)
    }

    fn fits_in_batch(&self, name: Name) -> bool {
        cost(&name) <= self.batch_limit
    }

    /// Groups blobs into batches, and sets apart those that fit in none.
    fn batches(&self, names: Vec<Name>) -> (Vec<Vec<Name>>, Vec<Name>) {
        let (small, large): (Vec<_>, Vec<_>) =
            names.into_iter().partition(|name| self.fits_in_batch(*name));
        let (mut batches, mut room) = (Vec::<Vec<Name>>::new(), 0);
        for name in small {
            match batches.last_mut() {
                Some(batch) if cost(&name) <= room => batch.push(name),
                _ => {
                    batches.push(vec![name]);
                    room = self.batch_limit;
                }
            }
            room -= cost(&name);
        }
        (batches, large)
    }

    async fn write_stream(&self, name: Name, bytes: Vec<u8>) -> Result<()> {
        let id = format!("{:032x}", fastrand::u128(..));
        let uuid =
            format!("{}-{}-4{}-8{}-{}", &id[..8], &id[8..12], &id[13..16], &id[17..20], &id[20..]);
        let mut resource_name = self.resource(&format!("uploads/{uuid}/blobs"), name);
        let requests = (0..bytes.len()).step_by(CHUNK).map(move |offset| {
            let end = bytes.len().min(offset + CHUNK);
            WriteRequest {
                // Only the first message needs it.
                resource_name: std::mem::take(&mut resource_name),
                write_offset: offset as i64,
                finish_write: end == bytes.len(),
                data: bytes[offset..end].to_vec(),
            }
        });
        let mut client = ByteStreamClient::new(self.channel());
        let write = client.write(self.request(futures::stream::iter(requests)));
        let committed = write.await?.into_inner().committed_size;
        match u64::try_from(committed) == Ok(name.size) {
            true => Ok(()),
            false => {
                Err(Error::Other(format!("it kept {committed} of a blob's {} bytes", name.size)))
            }
        }
    }

    /// Returns the sink with the checked blob. Each attempt opens one of its own.
    async fn read_stream<W: Write>(&self, name: Name, open: impl Fn() -> Result<W>) -> Result<W> {
        let read = || async {
            let request = self.request(ReadRequest {
                resource_name: self.resource("blobs", name),
                ..Default::default()
            });
            let mut client =
                ByteStreamClient::new(self.channel()).max_decoding_message_size(LARGEST_ANSWER);
            let mut stream = client.read(request).await?.into_inner();
            let (mut sink, mut namer) = (open()?, Namer::new(self.function));
            while namer.size <= name.size
                && let Some(chunk) = stream.message().await?
            {
                namer.update(&chunk.data);
                sink.write_all(&chunk.data)?;
            }
            if namer.finish() == name { Ok(sink) } else { Err(Error::Corrupt) }
        };
        self.transfer(read).await.map_err(as_eviction)
    }

    /// The protocol leaves out an empty instance, and the name of SHA-256.
    fn resource(&self, kind: &str, Name { hash, size }: Name) -> String {
        let function = if self.function == Function::Blake3 { "blake3/" } else { "" };
        jhost_store::join(&self.instance, &format!("{kind}/{function}{hash}/{size}"))
    }

    fn storage(&self) -> Client<Channel> {
        Client::new(self.channel()).max_decoding_message_size(LARGEST_ANSWER)
    }
}

fn cost(name: &Name) -> u64 {
    name.size.saturating_add(FRAMING)
}

fn as_eviction(error: Error) -> Error {
    match error {
        Error::Status(status) if status.code() == Code::NotFound => Error::Evicted,
        other => other,
    }
}
