//! Notes what is opened in some folders, by any process, with inotify.

use std::collections::{HashMap, HashSet};
use std::io::{self, PipeReader, PipeWriter};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags};
use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};
use rustix::io::Errno;

/// Lets events gather, so that a program does not wake a thread with each file that it opens.
const PAUSE: Duration = Duration::from_millis(1);
/// A program can open any number of new names; past this many, the watch gives up.
const MOST_NEW_NAMES: usize = 100_000;

pub struct Watch {
    /// Declared first, so that the thread is the one to close inotify, which takes milliseconds.
    shared: Arc<Shared>,
    _ends_thread: PipeWriter,
}

struct Shared {
    inotify: OwnedFd,
    /// By watch descriptor.
    folders: HashMap<i32, String>,
    most_names: usize,
    /// Nothing once an event is lost.
    opened: Mutex<Option<HashSet<String>>>,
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
        let events = WatchFlags::OPEN | WatchFlags::MOVED_FROM | WatchFlags::DELETE;
        let flags = events | WatchFlags::ONLYDIR | WatchFlags::DONT_FOLLOW;
        let watch =
            |path: &str| Ok((inotify::add_watch(&inotify, root.join(path), flags)?, path.into()));
        let folders = folders.map(watch).collect::<io::Result<_>>()?;
        let shared = Arc::new(Shared {
            inotify,
            folders,
            most_names: names + MOST_NEW_NAMES,
            opened: Mutex::new(Some(HashSet::new())),
        });
        let ((end, _ends_thread), theirs) = (io::pipe()?, shared.clone());
        std::thread::Builder::new().spawn(move || theirs.keep_up(&end))?;
        Ok(Self { shared, _ends_thread })
    }

    /// The paths of the files and folders that were opened so far, and of the files that were
    /// renamed or removed. Nothing if some may be missing.
    pub fn opened(&self) -> Option<HashSet<String>> {
        self.shared.drain();
        self.shared.opened.lock().unwrap_or_else(PoisonError::into_inner).clone()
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
            self.drain();
            if self.opened.lock().is_ok_and(|opened| opened.is_none()) {
                return;
            }
            std::thread::sleep(PAUSE);
        }
    }

    fn drain(&self) {
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        let mut buffer = [MaybeUninit::uninit(); 16 << 10];
        let mut events = inotify::Reader::new(&self.inotify, &mut buffer);
        while let Some(paths) = &mut *opened {
            match events.next() {
                Err(Errno::AGAIN) => return,
                Err(Errno::INTR) => {}
                Ok(event)
                    if !event.events().contains(ReadFlags::QUEUE_OVERFLOW)
                        && paths.len() < self.most_names =>
                {
                    paths.extend(self.path_of(&event));
                }
                _ => *opened = None,
            }
        }
    }

    fn path_of(&self, event: &inotify::Event) -> Option<String> {
        let folder = self.folders.get(&event.wd())?;
        Some(match event.file_name().map(|name| name.to_string_lossy()) {
            None => folder.clone(),
            Some(name) if folder.is_empty() => name.into_owned(),
            Some(name) => format!("{folder}/{name}"),
        })
    }
}
