//! Descriptors and paths.

use std::collections::BTreeMap;

use super::{Arguments, Errno, Failure, Function, Guest};
use crate::runtime::wasi::{
    ambient::{SECOND, START},
    files::{Content, Inode, ROOT},
    wit::filesystem::types::OpenFlags,
};

/// The descriptor of `/`, which follows the three standard streams.
const PREOPENED: u64 = 3;
const RIGHT_TO_WRITE: u64 = 1 << 6;
const ALL_RIGHTS: u64 = (1 << 30) - 1;
const APPEND: u64 = 1;
const OPEN_FLAGS: [OpenFlags; 4] =
    [OpenFlags::CREATE, OpenFlags::DIRECTORY, OpenFlags::EXCLUSIVE, OpenFlags::TRUNCATE];
/// The numbers for the types of files. A stream has none, so that it is not taken for a terminal.
const STREAM: u64 = 0;
const FOLDER: u64 = 3;
const FILE: u64 = 4;

#[derive(Default)]
pub struct Descriptors(BTreeMap<u64, Descriptor>);

#[derive(Clone, Copy, Default)]
struct Descriptor {
    /// Nothing for a standard stream.
    inode: Option<Inode>,
    offset: u64,
    flags: u64,
    is_writable: bool,
}

impl Descriptors {
    pub fn standard() -> Self {
        let stream =
            |number| (number, Descriptor { is_writable: number > 0, ..Descriptor::default() });
        let root = (PREOPENED, Descriptor { inode: Some(ROOT), ..Descriptor::default() });
        Self((0..PREOPENED).map(stream).chain([root]).collect())
    }
}

pub fn function(name: &str) -> Option<Function> {
    of_descriptors(name).or_else(|| of_paths(name))
}

fn of_descriptors(name: &str) -> Option<Function> {
    Some(match name {
        "fd_prestat_get" => |guest, [number, result, ..]| match number {
            // A folder, whose name has one byte.
            PREOPENED => guest.put_words(result, &[1 << 32]),
            _ => Err(Errno::BadDescriptor.into()),
        },
        "fd_prestat_dir_name" => |guest, [_, result, ..]| guest.put(result, b"/"),
        "fd_read" => |guest, [number, list, count, result, ..]| {
            let offset = guest.descriptor(number)?.offset;
            guest.descriptor(number)?.offset +=
                guest.read(number, [list, count], offset, result)?;
            Ok(())
        },
        "fd_pread" => |guest, [number, list, count, offset, result, ..]| {
            guest.read(number, [list, count], offset, result).map(drop)
        },
        "fd_write" => |guest, [number, list, count, result, ..]| {
            let Descriptor { inode, offset, flags, .. } = *guest.descriptor(number)?;
            let end =
                inode.filter(|_| flags & APPEND != 0).map(|it| guest.host.wasi.files.size(it));
            let after = guest.write(number, [list, count], end.unwrap_or(offset), result)?;
            guest.descriptor(number)?.offset = after;
            Ok(())
        },
        "fd_pwrite" => |guest, [number, list, count, offset, result, ..]| {
            guest.write(number, [list, count], offset, result).map(drop)
        },
        "fd_seek" => seek,
        "fd_tell" => |guest, [number, result, ..]| {
            let offset = guest.descriptor(number)?.offset;
            guest.put_words(result, &[offset])
        },
        "fd_readdir" => list,
        "fd_close" => |guest, [number, ..]| guest.close(number).map(drop),
        "fd_renumber" => |guest, [from, to, ..]| {
            guest.descriptor(to)?;
            let moved = guest.close(from)?;
            guest.host.wasi.descriptors.0.insert(to, moved);
            Ok(())
        },
        "fd_fdstat_get" => |guest, [number, result, ..]| {
            let Descriptor { inode, flags, .. } = *guest.descriptor(number)?;
            guest.put_words(result, &[guest.type_of(inode) | flags << 16, ALL_RIGHTS, ALL_RIGHTS])
        },
        "fd_fdstat_set_flags" => |guest, [number, flags, ..]| {
            guest.descriptor(number)?.flags = flags & 0xffff;
            Ok(())
        },
        "fd_filestat_get" => |guest, [number, result, ..]| {
            let inode = guest.descriptor(number)?.inode;
            guest.put_status(result, inode)
        },
        "fd_filestat_set_size" => |guest, [number, size, ..]| {
            let inode = guest.writable(number)?.ok_or(Errno::Invalid)?;
            Ok(guest.host.disk().resize(inode, size).map(drop)?)
        },
        "fd_advise"
        | "fd_datasync"
        | "fd_sync"
        | "fd_filestat_set_times"
        | "fd_fdstat_set_rights" => |guest, [number, ..]| Ok(guest.descriptor(number).map(drop)?),
        "fd_allocate" => |_, _| Err(Errno::Unsupported.into()),
        _ => return None,
    })
}

fn of_paths(name: &str) -> Option<Function> {
    Some(match name {
        "path_open" => open,
        "path_filestat_get" => |guest, [folder, _, path, length, result, ..]| {
            let inode = guest.find([folder, path, length])?;
            guest.put_status(result, Some(inode))
        },
        "path_filestat_set_times" => {
            |guest, [folder, _, path, length, ..]| guest.find([folder, path, length]).map(drop)
        }
        "path_create_directory" => |guest, [folder, path, length, ..]| {
            let (start, path) = guest.path([folder, path, length])?;
            Ok(guest.host.disk().create(start, &path, Content::empty_folder()).map(drop)?)
        },
        "path_remove_directory" => |guest, [folder, path, length, ..]| {
            let (start, path) = guest.path([folder, path, length])?;
            Ok(guest.host.disk().remove(start, &path, true)?)
        },
        "path_unlink_file" => |guest, [folder, path, length, ..]| {
            let (start, path) = guest.path([folder, path, length])?;
            Ok(guest.host.disk().remove(start, &path, false)?)
        },
        "path_rename" => |guest, [a, b, c, d, e, f, ..]| {
            let (from, to) = (guest.path([a, b, c])?, guest.path([d, e, f])?);
            Ok(guest.host.disk().rename((from.0, &from.1), (to.0, &to.1))?)
        },
        "path_readlink" => |guest, [folder, path, length, ..]| {
            guest.find([folder, path, length]).and(Err(Errno::Invalid.into()))
        },
        "path_link" | "path_symlink" => |_, _| Err(Errno::NotPermitted.into()),
        _ => return None,
    })
}

fn open(guest: &mut Guest, arguments: Arguments) -> Result<(), Failure> {
    let [folder, _, path, length, bits, rights, _, flags, result] = arguments;
    let (start, path) = guest.path([folder, path, length])?;
    let set = OPEN_FLAGS.iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
    let how = set.fold(OpenFlags::empty(), |all, (_, flag)| all | *flag);
    // Some runtimes ask for every right, whatever they mean to do.
    let is_writable = rights & RIGHT_TO_WRITE != 0 && rights & ALL_RIGHTS != ALL_RIGHTS;
    let inode = guest.host.disk().open(start, &path, how, is_writable)?;
    guest
        .host
        .resources
        .meter
        .hold(size_of::<Descriptor>())
        .map_err(|error| Failure::Trap(error.into()))?;
    let all = &mut guest.host.wasi.descriptors.0;
    let number = all.last_key_value().map_or(0, |(last, _)| *last).max(PREOPENED) + 1;
    let is_writable = rights & RIGHT_TO_WRITE != 0;
    all.insert(
        number,
        Descriptor { inode: Some(inode), offset: 0, flags: flags & 0xffff, is_writable },
    );
    guest.put_size(result, number as usize)
}

fn seek(
    guest: &mut Guest,
    [number, distance, whence, result, ..]: Arguments,
) -> Result<(), Failure> {
    let Descriptor { inode, offset, .. } = *guest.descriptor(number)?;
    let size = guest.host.wasi.files.size(inode.ok_or(Errno::NotSeekable)?);
    let base = [0, offset, size].get(whence as usize).copied();
    let offset = base.and_then(|it| it.checked_add_signed(distance.cast_signed()));
    let offset = offset.ok_or(Errno::Invalid)?;
    guest.descriptor(number)?.offset = offset;
    guest.put_words(result, &[offset])
}

/// Fills the buffer from the entry with the number `first` on. The last entry may be cut short.
fn list(
    guest: &mut Guest,
    [number, buffer, room, first, result, ..]: Arguments,
) -> Result<(), Failure> {
    let folder = guest.descriptor(number)?.inode.ok_or(Errno::NotFolder)?;
    let (mut disk, mut bytes) = (guest.host.disk(), Vec::new());
    let entries = disk.children(folder)?.iter().zip(1u64..).skip(first as usize);
    let entries = entries.take(room as usize / 24 + 1);
    for (name, inode, next) in
        Vec::from_iter(entries.map(|((name, it), next)| (name.clone(), *it, next)))
    {
        let words =
            [next, inode.0 as u64 + 1, name.len() as u64 | guest.type_of(Some(inode)) << 32];
        bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()).chain(name.bytes()));
    }
    bytes.truncate(room as usize);
    guest.put(buffer, &bytes)?;
    guest.put_size(result, bytes.len())
}

impl Guest<'_> {
    fn descriptor(&mut self, number: u64) -> Result<&mut Descriptor, Errno> {
        self.host.wasi.descriptors.0.get_mut(&number).ok_or(Errno::BadDescriptor)
    }

    fn close(&mut self, number: u64) -> Result<Descriptor, Failure> {
        Ok(self.host.wasi.descriptors.0.remove(&number).ok_or(Errno::BadDescriptor)?)
    }

    fn writable(&mut self, number: u64) -> Result<Option<Inode>, Errno> {
        let descriptor = self.descriptor(number)?;
        if descriptor.is_writable { Ok(descriptor.inode) } else { Err(Errno::BadDescriptor) }
    }

    fn path(&mut self, [folder, at, length]: [u64; 3]) -> Result<(Inode, String), Errno> {
        Ok((self.descriptor(folder)?.inode.ok_or(Errno::NotFolder)?, self.text(at, length)?))
    }

    fn find(&mut self, path: [u64; 3]) -> Result<Inode, Failure> {
        let (start, path) = self.path(path)?;
        Ok(self.host.disk().find(start, &path)?)
    }

    fn type_of(&self, inode: Option<Inode>) -> u64 {
        inode.map_or(STREAM, |it| if self.host.wasi.files.is_folder(it) { FOLDER } else { FILE })
    }

    fn put_status(&mut self, at: u64, inode: Option<Inode>) -> Result<(), Failure> {
        let (number, size) =
            inode.map_or((0, 0), |it| (it.0 as u64 + 1, self.host.wasi.files.size(it)));
        let time = START.seconds * SECOND;
        self.put_words(at, &[0, number, self.type_of(inode), 1, size, time, time, time])
    }

    /// The first buffer of a list that is not empty. A read or write may be short, so one is enough.
    fn buffer(&mut self, [list, count]: [u64; 2]) -> Result<(u64, u64), Errno> {
        for at in (0..count).map(|index| list + index * 8) {
            if let length @ 1.. = self.number(at + 4, 4)? {
                return Ok((self.number(at, 4)?, length));
            }
        }
        Ok((0, 0))
    }

    /// Returns how many bytes were read. Standard input is empty.
    fn read(
        &mut self,
        number: u64,
        buffers: [u64; 2],
        offset: u64,
        result: u64,
    ) -> Result<u64, Failure> {
        let (at, length) = self.buffer(buffers)?;
        let file = self.descriptor(number)?.inode;
        let bytes = file
            .map(|it| self.host.disk().read(it, offset, length))
            .transpose()?
            .unwrap_or_default();
        self.put(at, &bytes)?;
        self.put_size(result, bytes.len()).map(|()| bytes.len() as u64)
    }

    /// Returns the offset after what was written. All buffers are, as not every guest asks again.
    fn write(
        &mut self,
        number: u64,
        [list, count]: [u64; 2],
        start: u64,
        result: u64,
    ) -> Result<u64, Failure> {
        let (file, mut offset) = (self.writable(number)?, start);
        for entry in (0..count).map(|index| list + index * 8) {
            let (at, length) = (self.number(entry, 4)?, self.number(entry + 4, 4)?);
            let bytes =
                self.memory.get(at as usize..(at + length) as usize).ok_or(Errno::BadAddress)?;
            match file {
                Some(file) => self.host.disk().write(file, offset, bytes)?,
                None => self.host.wasi.console.write(bytes),
            }
            offset += length;
        }
        self.put_size(result, (offset - start) as usize).map(|()| offset)
    }
}
