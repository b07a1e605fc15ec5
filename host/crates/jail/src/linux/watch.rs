//! Notes what any process opens in some folders, and on request where it changes anything, with inotify.

use std::collections::{HashMap, HashSet};
use std::io::{self, PipeReader, PipeWriter};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use jhost_text::{join, parent};
use rustix::event::{PollFd, PollFlags};
use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};
use rustix::io::Errno;

use crate::suspects::Suspects;

/// Lets events gather, so that a program does not wake a thread with each file that it opens.
const PAUSE: Duration = Duration::from_millis(1);
/// A program can open any number of new names; past this many, the watch gives up.
const MOST_NEW_NAMES: usize = 100_000;

const OPENING: WatchFlags = WatchFlags::OPEN
    .union(WatchFlags::MOVED_FROM)
    .union(WatchFlags::DELETE)
    .union(WatchFlags::ONLYDIR)
    .union(WatchFlags::DONT_FOLLOW);
/// A file has a watch of its own, since its folder hears nothing of a new hard link.
const CHANGING_FILE: WatchFlags =
    WatchFlags::ATTRIB.union(WatchFlags::MODIFY).union(WatchFlags::DONT_FOLLOW);
const CHANGING_FOLDER: WatchFlags = CHANGING_FILE
    .union(OPENING)
    .union(WatchFlags::CREATE)
    .union(WatchFlags::MOVED_TO)
    .union(WatchFlags::MOVE_SELF)
    .union(WatchFlags::DELETE_SELF);

/// How many files and folders a build may follow: a quarter of what all the user's programs can.
pub fn most_followed() -> usize {
    let limit = std::fs::read_to_string("/proc/sys/fs/inotify/max_user_watches").ok();
    limit.and_then(|text| text.trim().parse::<usize>().ok()).unwrap_or(0) / 4
}

pub struct Watch {
    /// Declared first, so that the thread is the one to close inotify, which takes milliseconds.
    shared: Arc<Shared>,
    _ends_thread: PipeWriter,
}

struct Shared {
    inotify: OwnedFd,
    most_names: usize,
    /// Nothing once an event is lost.
    notes: Mutex<Option<Notes>>,
}

#[derive(Default)]
struct Notes {
    /// By watch descriptor: the path, and whether it is a folder's.
    watched: HashMap<i32, (String, bool)>,
    /// Of the paths that are followed.
    descriptors: HashMap<String, i32>,
    opened: HashSet<String>,
    /// Nothing unless paths are followed.
    suspects: Option<Suspects>,
}

impl Watch {
    /// Watches folders, given as `/`-separated paths below `root`, but not those that appear later.
    /// They hold `names` files and folders.
    pub fn start<'a>(
        root: &Path,
        folders: impl Iterator<Item = &'a str>,
        names: usize,
    ) -> io::Result<Self> {
        let inotify = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK)?;
        let watch = |path: &str| {
            Ok((inotify::add_watch(&inotify, root.join(path), OPENING)?, (path.into(), true)))
        };
        let watched = folders.map(watch).collect::<io::Result<_>>()?;
        let shared = Arc::new(Shared {
            inotify,
            most_names: names + MOST_NEW_NAMES,
            notes: Mutex::new(Some(Notes { watched, ..Notes::default() })),
        });
        let ((end, _ends_thread), theirs) = (io::pipe()?, shared.clone());
        std::thread::Builder::new().spawn(move || theirs.keep_up(&end))?;
        Ok(Self { shared, _ends_thread })
    }

    /// The paths of the files and folders that were opened so far, and of the files that were
    /// renamed or removed. Nothing if some may be missing.
    pub fn opened(&self) -> Option<HashSet<String>> {
        self.shared.drain().as_ref().map(|notes| notes.opened.clone())
    }

    /// Notes changes to these paths too, each given with whether it is a folder's, and forgets what
    /// was opened. The first call must name all that is there, and later ones all that is new.
    pub fn follow(&self, root: &Path, paths: &[(String, bool)]) -> io::Result<()> {
        let mut notes = self.shared.drain();
        let Notes { watched, descriptors, opened, suspects } =
            notes.as_mut().ok_or(io::ErrorKind::UnexpectedEof)?;
        let suspects = suspects.get_or_insert_default();
        for (path, is_folder) in paths {
            let flags = if *is_folder { CHANGING_FOLDER } else { CHANGING_FILE };
            let new = inotify::add_watch(&self.shared.inotify, root.join(path), flags)?;
            let old = descriptors.insert(path.clone(), new);
            if old != Some(new) {
                // What had this path is on its way out, unless it has got another.
                if let Some(old) = old
                    && watched.get(&old).is_some_and(|it| it.0 == *path)
                {
                    watched.remove(&old);
                }
                // Nothing has watched it so far.
                suspects.add_folder(if *is_folder { path } else { parent(path) });
            }
            watched.insert(new, (path.clone(), *is_folder));
        }
        opened.clear();
        Ok(())
    }

    /// Where anything may have changed since [`Self::take_suspects`]. Nothing if that is unknown.
    pub fn suspects(&self) -> Option<Suspects> {
        self.shared.drain().as_ref()?.suspects.clone()
    }

    /// Like [`Self::suspects`], and forgets them.
    pub fn take_suspects(&self) -> Option<Suspects> {
        self.shared.drain().as_mut()?.suspects.as_mut().map(std::mem::take)
    }
}

impl Shared {
    /// Empties the kernel's queue, which is short, until `end` is closed.
    fn keep_up(&self, end: &PipeReader) {
        loop {
            let mut ready =
                [PollFd::new(end, PollFlags::IN), PollFd::new(&self.inotify, PollFlags::IN)];
            let waited = rustix::io::retry_on_intr(|| rustix::event::poll(&mut ready, None));
            if waited.is_err() || !ready[0].revents().is_empty() {
                return;
            }
            if self.drain().is_none() {
                return;
            }
            std::thread::sleep(PAUSE);
        }
    }

    fn drain(&self) -> MutexGuard<'_, Option<Notes>> {
        let mut guard = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        let mut buffer = [MaybeUninit::uninit(); 16 << 10];
        let mut events = inotify::Reader::new(&self.inotify, &mut buffer);
        while let Some(notes) = &mut *guard {
            match events.next() {
                Err(Errno::AGAIN) => break,
                Err(Errno::INTR) => {}
                Ok(event)
                    if !event.events().contains(ReadFlags::QUEUE_OVERFLOW)
                        && notes.opened.len() < self.most_names =>
                {
                    notes.add(&event);
                }
                _ => *guard = None,
            }
        }
        guard
    }
}

impl Notes {
    fn add(&mut self, event: &inotify::Event) {
        let kinds = event.events();
        if kinds.contains(ReadFlags::IGNORED) {
            self.watched.remove(&event.wd());
        }
        let Some((own, is_folder)) = self.watched.get(&event.wd()) else { return };
        let name = event.file_name().map(|name| name.to_string_lossy());
        let is_of_folder =
            if name.is_some() { kinds.contains(ReadFlags::ISDIR) } else { *is_folder };
        let path = join(own, &name.unwrap_or_default());
        if let Some(suspects) = &mut self.suspects {
            // An open file can be changed through memory, of which there is no event.
            if !is_of_folder {
                suspects.add_folder(parent(&path));
            } else if kinds.intersects(ReadFlags::ATTRIB | ReadFlags::MODIFY) {
                suspects.add_folder(&path);
            } else if !kinds.contains(ReadFlags::OPEN) {
                suspects.add_tree(&path);
            }
        }
        if kinds.intersects(ReadFlags::OPEN | ReadFlags::MOVED_FROM | ReadFlags::DELETE) {
            self.opened.insert(path);
        }
    }
}
