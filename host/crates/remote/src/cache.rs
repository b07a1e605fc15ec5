//! The remote cache: records with their trees up front, and files only when they are needed.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{
        Arc, Mutex,
        atomic::{AtomicU32, Ordering},
    },
    time::{Duration, Instant},
};

use jhost_store::{Digest, Store};
use serde::{Deserialize, Serialize};
use tokio::{sync::Semaphore, task::JoinHandle};

use crate::{Address, Error, Link, Result, folder::Folder, grpc::Blob, names::Name};

/// An upload takes several round trips, and most are a few hundred bytes.
const UPLOAD_SLOTS: usize = 16;
/// Files are sent from memory, so a result takes a slot for each such part, up to half of all.
const BYTES_PER_SLOT: u64 = 4 << 20;
/// After this many lookups that each took a fifth of the timeout, building is quicker than asking.
const SLOW_LOOKUPS: u32 = 4;
/// The end of a build waits at most this many timeouts for uploads.
const TIMEOUTS_AT_THE_END: u32 = 6;

/// One cache entry: all that a hit needs at once.
#[derive(Serialize, Deserialize)]
pub(crate) struct Manifest {
    record: Vec<u8>,
    /// The stored form of every folder.
    folders: Vec<Vec<u8>>,
    pub files: Vec<(Digest, Name)>,
}

pub struct Cache {
    link: Link,
    uploads: Mutex<Vec<JoinHandle<()>>>,
    upload_slots: Semaphore,
    slow_lookups: AtomicU32,
}

impl Cache {
    pub(crate) fn new(link: Link) -> Arc<Self> {
        let upload_slots = Semaphore::new(UPLOAD_SLOTS);
        Arc::new(Self {
            link,
            uploads: Mutex::default(),
            upload_slots,
            slow_lookups: AtomicU32::new(0),
        })
    }

    /// Lets the store download a file that it lacks, at the moment when it is read.
    pub fn back(self: &Arc<Self>, store: &Store) {
        let cache = Arc::downgrade(self);
        store.fall_back_on(move |digests| {
            cache.upgrade().iter().for_each(|it| it.download(digests.iter().copied()))
        });
    }

    /// The record under a key. Its folders are then in the store, and its files can be had.
    pub fn get(&self, key: Digest) -> Option<Vec<u8>> {
        let Link { store, names, health, settings, .. } = &self.link;
        let began = Instant::now();
        let record = self.link.attempt(async {
            let bytes = match self.folder() {
                Some(folder) => folder.manifest(key)?,
                None => self.link.server().await?.manifest(key).await?,
            };
            let Some(bytes) = bytes else { return Ok(None) };
            let manifest: Manifest = jhost_store::decode_record(&bytes).ok_or(Error::Corrupt)?;
            manifest.folders.iter().try_for_each(|folder| store.put(folder).map(drop))?;
            names.extend(manifest.files.into_iter().chain([(key, Name { hash: key, size: 0 })]));
            Ok(Some(manifest.record))
        });
        let is_slow = began.elapsed() > settings.patience() / 5;
        if is_slow && self.slow_lookups.fetch_add(1, Ordering::Relaxed) + 1 >= SLOW_LOOKUPS {
            health.give_up(&"it is too slow");
        }
        record.flatten()
    }

    /// Downloads, together, those files of these trees that the remote has and the store lacks.
    pub fn fill_in(&self, trees: impl IntoIterator<Item = Digest>) {
        let files =
            trees.into_iter().flat_map(|tree| self.link.store.files(tree).unwrap_or_default());
        self.download(files.map(|(_, file)| file.digest));
    }

    fn download(&self, digests: impl IntoIterator<Item = Digest>) {
        let Link { store, names, .. } = &self.link;
        let known = digests.into_iter().filter_map(|digest| Some((names.get(digest)?, digest)));
        let wanted: BTreeMap<_, _> = known.filter(|(_, digest)| !store.has(*digest)).collect();
        if wanted.is_empty() {
            return;
        }
        self.link.attempt(async {
            let names = wanted.keys().copied();
            let stored = match self.folder() {
                Some(folder) => folder.download(store, names)?,
                None => self.link.server().await?.download(store, names).await?,
            };
            if stored == wanted { Ok(()) } else { Err(Error::Corrupt) }
        });
    }

    /// Whether uploading under this key is allowed, and is not known to have been done.
    pub fn lacks(&self, key: Digest) -> bool {
        self.takes_uploads() && self.link.names.get(key).is_none()
    }

    fn takes_uploads(&self) -> bool {
        !self.link.settings.read_only && self.link.health.takes_writes()
    }

    /// Uploads a record and its trees under each of the keys, while the build goes on.
    pub fn put(self: &Arc<Self>, keys: Vec<Digest>, record: Vec<u8>, trees: Vec<Digest>) {
        let (true, Ok(threads)) = (self.takes_uploads(), self.link.threads.get()) else { return };
        let this = self.clone();
        self.uploads.lock().unwrap().push(threads.spawn(async move {
            let entries = trees.iter().filter_map(|tree| this.link.store.lookup(*tree, "").ok()?);
            let parts = entries.map(|entry| entry.size).sum::<u64>().div_ceil(BYTES_PER_SLOT);
            let slots = parts.clamp(1, UPLOAD_SLOTS as u64 / 2) as u32;
            let _slots = this.upload_slots.acquire_many(slots).await;
            if this.takes_uploads() {
                match this.upload(&keys, record, &trees).await {
                    Ok(()) => this
                        .link
                        .names
                        .extend(keys.iter().map(|key| (*key, Name { hash: *key, size: 0 }))),
                    // Evicted from the store since it was made: there is nothing to share.
                    Err(Error::Store(jhost_store::Error::Damaged(_))) => {}
                    Err(error) => this.link.health.give_up_writing(&error),
                }
            }
        }));
    }

    async fn upload(&self, keys: &[Digest], record: Vec<u8>, trees: &[Digest]) -> Result<()> {
        let Link { store, names, .. } = &self.link;
        let (mut folders, mut files) = (BTreeSet::new(), BTreeSet::new());
        trees.iter().try_for_each(|tree| gather(store, *tree, &mut folders, &mut files))?;
        let folders =
            folders.into_iter().map(|folder| store.read(folder)).collect::<Result<_, _>>()?;
        let mut manifest = Manifest { record, folders, files: Vec::new() };
        if let Some(folder) = self.folder() {
            manifest.files =
                files.into_iter().map(|(hash, size)| (hash, Name { hash, size })).collect();
            return folder.put(store, keys, &manifest);
        }
        let server = self.link.server().await?;
        for (digest, size) in files {
            manifest.files.push((digest, server.name_stored(store, names, digest, size)?));
        }
        let blobs =
            manifest.files.iter().map(|(digest, name)| (*name, Blob::Stored(*digest))).collect();
        server.put_manifest(store, keys, jhost_store::encode_record(&manifest)?, blobs).await
    }

    pub(crate) fn finish(&self) -> bool {
        let Link { settings, threads, health, names, .. } = &self.link;
        let uploads = std::mem::take(&mut *self.uploads.lock().unwrap());
        if let (false, Ok(threads)) = (uploads.is_empty(), threads.get()) {
            let wait: Duration = settings.patience() * TIMEOUTS_AT_THE_END;
            let all =
                async { tokio::time::timeout(wait, futures::future::join_all(uploads)).await };
            if threads.block_on(all).is_err() {
                health.give_up_writing(&format!(
                    "the uploads were not done {} s after the build",
                    wait.as_secs()
                ));
            }
        }
        names.save();
        health.takes_writes()
    }

    fn folder(&self) -> Option<Folder<'_>> {
        if let Address::Folder(path) = &self.link.address { Some(Folder(path)) } else { None }
    }
}

fn gather(
    store: &Store,
    tree: Digest,
    folders: &mut BTreeSet<Digest>,
    files: &mut BTreeSet<(Digest, u64)>,
) -> Result<()> {
    if tree != Digest::EMPTY_TREE && folders.insert(tree) {
        for (_, entry) in &store.tree(tree)?.entries {
            match entry.is_folder() {
                true => gather(store, entry.digest, folders, files)?,
                false => drop(files.insert((entry.digest, entry.size))),
            }
        }
    }
    Ok(())
}
