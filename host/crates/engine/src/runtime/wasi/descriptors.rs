//! `wasi:filesystem`, on top of [`super::files`].

use wasmtime::{Result, component::Resource};
use wasmtime_wasi::p2::{FsError, FsResult, bindings::filesystem::types::ErrorCode};

use super::{
    Host,
    ambient::START,
    files::{Content, Disk, Inode, ROOT},
    streams::{Input, Output, Sink, Source},
    wit::filesystem::{
        preopens,
        types::{
            self, Advice, DescriptorFlags, DescriptorStat, DescriptorType, DirectoryEntry,
            MetadataHashValue, NewTimestamp, OpenFlags, PathFlags,
        },
    },
};

type Handle = Resource<types::Descriptor>;
type Entries = Resource<types::DirectoryEntryStream>;

struct Descriptor {
    inode: Inode,
    flags: DescriptorFlags,
}

/// Holds a place rather than a copy of the listing, so that it costs the same for any folder.
struct Listing {
    folder: Inode,
    after: String,
}

impl Host {
    pub(super) fn disk(&mut self) -> Disk<'_> {
        Disk {
            files: &mut self.wasi.files,
            store: &self.resources.store,
            meter: &mut self.resources.meter,
        }
    }

    fn inode(&mut self, handle: &Handle) -> FsResult<Inode> {
        Ok(self.object::<Descriptor>(handle)?.inode)
    }

    fn inode_at(&mut self, handle: &Handle, path: &str) -> FsResult<Inode> {
        let start = self.inode(handle)?;
        self.disk().find(start, path)
    }

    /// A file that was opened for reading or for writing.
    fn file(&mut self, handle: &Handle, purpose: DescriptorFlags) -> FsResult<Inode> {
        let Descriptor { inode, flags } = *self.object(handle)?;
        if self.wasi.files.is_folder(inode) {
            Err(ErrorCode::IsDirectory.into())
        } else if flags.contains(purpose) {
            Ok(inode)
        } else {
            Err(ErrorCode::BadDescriptor.into())
        }
    }

    fn type_of(&self, inode: Inode) -> DescriptorType {
        match self.wasi.files.is_folder(inode) {
            true => DescriptorType::Directory,
            false => DescriptorType::RegularFile,
        }
    }

    fn status(&self, inode: Inode) -> DescriptorStat {
        DescriptorStat {
            type_: self.type_of(inode),
            link_count: 1,
            size: self.wasi.files.size(inode),
            data_access_timestamp: Some(START),
            data_modification_timestamp: Some(START),
            status_change_timestamp: Some(START),
        }
    }
}

/// C libraries take the lower half for the inode number, in which 0 means a deleted file.
fn identity(inode: Inode) -> MetadataHashValue {
    MetadataHashValue { lower: inode.0 as u64 + 1, upper: 0 }
}

impl preopens::Host for Host {
    fn get_directories(&mut self) -> Result<Vec<(Handle, String)>> {
        self.wasi.files.mount(&self.call, self.parts.files);
        let flags = DescriptorFlags::READ | DescriptorFlags::MUTATE_DIRECTORY;
        Ok(vec![(self.open(Descriptor { inode: ROOT, flags })?, "/".to_owned())])
    }
}

impl types::Host for Host {
    fn convert_error_code(&mut self, error: FsError) -> Result<types::ErrorCode> {
        Ok(error.downcast()?.into())
    }

    fn filesystem_error_code(
        &mut self,
        _: Resource<types::Error>,
    ) -> Result<Option<types::ErrorCode>> {
        Ok(None)
    }
}

impl types::HostDescriptor for Host {
    fn open_at(
        &mut self,
        handle: Handle,
        _: PathFlags,
        path: String,
        how: OpenFlags,
        flags: DescriptorFlags,
    ) -> FsResult<Handle> {
        let start = self.inode(&handle)?;
        let inode = self.disk().open(start, &path, how, flags.contains(DescriptorFlags::WRITE))?;
        Ok(self.open(Descriptor { inode, flags })?)
    }

    fn read_via_stream(&mut self, handle: Handle, offset: u64) -> FsResult<Input> {
        let file = self.file(&handle, DescriptorFlags::READ)?;
        Ok(self.open(Source::File { file, offset })?)
    }

    fn write_via_stream(&mut self, handle: Handle, offset: u64) -> FsResult<Output> {
        let file = self.file(&handle, DescriptorFlags::WRITE)?;
        Ok(self.open(Sink::File { file, offset })?)
    }

    fn append_via_stream(&mut self, handle: Handle) -> FsResult<Output> {
        let file = self.file(&handle, DescriptorFlags::WRITE)?;
        Ok(self.open(Sink::EndOf(file))?)
    }

    fn read(&mut self, handle: Handle, length: u64, offset: u64) -> FsResult<(Vec<u8>, bool)> {
        let file = self.file(&handle, DescriptorFlags::READ)?;
        Ok((self.disk().read(file, offset, length)?, offset >= self.wasi.files.size(file)))
    }

    fn write(&mut self, handle: Handle, bytes: Vec<u8>, offset: u64) -> FsResult<u64> {
        let file = self.file(&handle, DescriptorFlags::WRITE)?;
        self.disk().write(file, offset, &bytes).map(|()| bytes.len() as u64)
    }

    fn set_size(&mut self, handle: Handle, size: u64) -> FsResult<()> {
        let file = self.file(&handle, DescriptorFlags::WRITE)?;
        self.disk().resize(file, size).map(drop)
    }

    fn read_directory(&mut self, handle: Handle) -> FsResult<Entries> {
        let folder = self.inode(&handle)?;
        self.disk().children(folder)?;
        Ok(self.open(Listing { folder, after: String::new() })?)
    }

    fn create_directory_at(&mut self, handle: Handle, path: String) -> FsResult<()> {
        let start = self.inode(&handle)?;
        self.disk().create(start, &path, Content::empty_folder()).map(drop)
    }

    fn remove_directory_at(&mut self, handle: Handle, path: String) -> FsResult<()> {
        let start = self.inode(&handle)?;
        self.disk().remove(start, &path, true)
    }

    fn unlink_file_at(&mut self, handle: Handle, path: String) -> FsResult<()> {
        let start = self.inode(&handle)?;
        self.disk().remove(start, &path, false)
    }

    fn rename_at(&mut self, old: Handle, from: String, new: Handle, to: String) -> FsResult<()> {
        let (old, new) = (self.inode(&old)?, self.inode(&new)?);
        self.disk().rename((old, &from), (new, &to))
    }

    fn get_flags(&mut self, handle: Handle) -> FsResult<DescriptorFlags> {
        Ok(self.object::<Descriptor>(&handle)?.flags)
    }

    fn get_type(&mut self, handle: Handle) -> FsResult<DescriptorType> {
        self.inode(&handle).map(|inode| self.type_of(inode))
    }

    fn stat(&mut self, handle: Handle) -> FsResult<DescriptorStat> {
        self.inode(&handle).map(|inode| self.status(inode))
    }

    fn stat_at(&mut self, handle: Handle, _: PathFlags, path: String) -> FsResult<DescriptorStat> {
        self.inode_at(&handle, &path).map(|inode| self.status(inode))
    }

    fn is_same_object(&mut self, one: Handle, other: Handle) -> Result<bool> {
        Ok(self.inode(&one)? == self.inode(&other)?)
    }

    fn metadata_hash(&mut self, handle: Handle) -> FsResult<MetadataHashValue> {
        self.inode(&handle).map(identity)
    }

    fn metadata_hash_at(
        &mut self,
        handle: Handle,
        _: PathFlags,
        path: String,
    ) -> FsResult<MetadataHashValue> {
        self.inode_at(&handle, &path).map(identity)
    }

    /// Accepted and forgotten, so that a program that copies files with their times works.
    fn set_times(&mut self, handle: Handle, _: NewTimestamp, _: NewTimestamp) -> FsResult<()> {
        self.inode(&handle).and_then(|inode| self.wasi.files.check_writable(inode))
    }

    fn set_times_at(
        &mut self,
        handle: Handle,
        _: PathFlags,
        path: String,
        _: NewTimestamp,
        _: NewTimestamp,
    ) -> FsResult<()> {
        self.inode_at(&handle, &path).and_then(|inode| self.wasi.files.check_writable(inode))
    }

    fn link_at(
        &mut self,
        _: Handle,
        _: PathFlags,
        _: String,
        _: Handle,
        _: String,
    ) -> FsResult<()> {
        Err(ErrorCode::NotPermitted.into())
    }

    fn symlink_at(&mut self, _: Handle, _: String, _: String) -> FsResult<()> {
        Err(ErrorCode::NotPermitted.into())
    }

    fn readlink_at(&mut self, handle: Handle, path: String) -> FsResult<String> {
        self.inode_at(&handle, &path).and(Err(ErrorCode::Invalid.into()))
    }

    fn advise(&mut self, _: Handle, _: u64, _: u64, _: Advice) -> FsResult<()> {
        Ok(())
    }

    fn sync(&mut self, _: Handle) -> FsResult<()> {
        Ok(())
    }

    fn sync_data(&mut self, _: Handle) -> FsResult<()> {
        Ok(())
    }

    fn drop(&mut self, handle: Handle) -> Result<()> {
        self.close::<Descriptor>(handle).map(drop)
    }
}

impl types::HostDirectoryEntryStream for Host {
    fn read_directory_entry(&mut self, entries: Entries) -> FsResult<Option<DirectoryEntry>> {
        use std::ops::Bound::{Excluded, Unbounded};
        let listing: &Listing = self.object(&entries)?;
        let (folder, rest) = (listing.folder, (Excluded(listing.after.clone()), Unbounded));
        let mut disk = self.disk();
        let Some((name, inode)) = disk.children(folder)?.range(rest).next() else {
            return Ok(None);
        };
        let (name, inode) = (name.clone(), *inode);
        self.object::<Listing>(&entries)?.after.clone_from(&name);
        Ok(Some(DirectoryEntry { type_: self.type_of(inode), name }))
    }

    fn drop(&mut self, entries: Entries) -> Result<()> {
        self.close::<Listing>(entries).map(drop)
    }
}
