//! Samples the memory, processes and disk that a jail uses.
//!
//! Control groups would be exact, but an ordinary user rarely has one to hand out, and limits on
//! address space break runtimes that reserve far more than they use.

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustix::process::Pid;

use super::{disk, processes};
use crate::{Limit, Spec};

const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// Pausing this many times as long as a sample took keeps sampling at 1% of a core.
const PAUSE_FACTOR: u32 = 100;

pub struct Meter<'a> {
    spec: &'a Spec,
    child: Pid,
    due: Instant,
    additions: Option<disk::Additions<'a>>,
}

#[derive(Default)]
struct Usage {
    memory: u64,
    threads: u64,
    /// The sizes of files that are open but have no name, by device and inode.
    unnamed: HashMap<(u64, u64), u64>,
}

impl<'a> Meter<'a> {
    pub fn new(spec: &'a Spec, child: Pid) -> Self {
        let additions = spec.stocked.as_ref().map(disk::Additions::new);
        Self { spec, child, due: Instant::now() + SHORTEST_PAUSE, additions }
    }

    pub fn due_in(&self) -> Duration {
        self.due.saturating_duration_since(Instant::now())
    }

    /// The limit that is exceeded, if it is time to look.
    pub fn sample_if_due(&mut self) -> Option<Limit> {
        if !self.due_in().is_zero() {
            return None;
        }
        let started = Instant::now();
        let exceeded = match self.sample() {
            // A process that is just starting a program counts its parent's memory once more.
            Some(Limit::Memory) => {
                std::thread::sleep(SHORTEST_PAUSE / 4);
                self.sample()
            }
            other => other,
        };
        self.due = Instant::now()
            + (started.elapsed() * PAUSE_FACTOR).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        exceeded
    }

    /// Whether the folders, and `unnamed` bytes besides, exceed the limit.
    pub fn disk_overflows(&mut self, unnamed: u64) -> bool {
        let Some(limit) = self.spec.limits.disk else { return false };
        let room = limit.checked_sub(self.folder_bytes().saturating_add(unnamed));
        room.is_none_or(|room| self.additions.as_mut().is_some_and(|added| added.exceed(room)))
    }

    fn sample(&mut self) -> Option<Limit> {
        let limits = &self.spec.limits;
        let mut usage = Usage::default();
        self.processes().iter().for_each(|process| usage.add(process));
        if limits.processes.is_some_and(|limit| usage.threads > limit) {
            Some(Limit::Processes)
        } else if limits.memory.is_some_and(|limit| usage.memory > limit) {
            Some(Limit::Memory)
        } else if self.disk_overflows(usage.unnamed.values().sum()) {
            Some(Limit::Disk)
        } else {
            None
        }
    }

    /// Each process's folder in a `/proc`.
    fn processes(&self) -> Vec<PathBuf> {
        let (proc, found) = if self.spec.level.namespaces {
            let proc = PathBuf::from(format!("/proc/{}/root/proc", self.child.as_raw_nonzero()));
            let found = processes::list(&proc);
            (proc, found)
        } else {
            (PathBuf::from("/proc"), processes::descendants())
        };
        found.iter().map(|process| proc.join(process.as_raw_nonzero().to_string())).collect()
    }

    fn folder_bytes(&self) -> u64 {
        self.spec.metered.iter().map(|folder| disk::usage(folder)).fold(0, u64::saturating_add)
    }
}

/// The resident and swapped memory of all that this process has started.
pub fn descendants_memory() -> Option<u64> {
    let mut usage = Usage::default();
    for process in processes::descendants() {
        usage.add(Path::new(&format!("/proc/{}", process.as_raw_nonzero())));
    }
    Some(usage.memory)
}

impl Usage {
    /// Counts a process, unless it has ended meanwhile.
    fn add(&mut self, process: &Path) {
        // Once its first thread has exited, only the others tell what a process holds.
        let threads = fs::read_dir(process.join("task")).into_iter().flatten().flatten();
        let living = threads.map(|thread| thread.path()).find_map(|thread| {
            let status =
                String::from_utf8_lossy(&fs::read(thread.join("status")).ok()?).into_owned();
            status.contains("\nRssAnon:").then_some((thread, status))
        });
        // A zombie holds nothing but its place in the process table.
        let (process, status) =
            living.unwrap_or_else(|| (process.to_owned(), "Threads: 1".to_owned()));
        for (name, value) in status.lines().filter_map(|line| line.split_once(':')) {
            let number = || value.trim().trim_end_matches(" kB").parse::<u64>().unwrap_or(0);
            match name {
                "RssAnon" | "RssShmem" | "VmSwap" => self.memory += number() * 1024,
                "Threads" => self.threads += number(),
                _ => {}
            }
        }
        let descriptors = fs::read_dir(process.join("fd")).into_iter().flatten().flatten();
        for file in descriptors.filter_map(|descriptor| fs::metadata(descriptor.path()).ok()) {
            if file.is_file() && file.nlink() == 0 {
                self.unnamed.insert((file.dev(), file.ino()), file.blocks() * 512);
            }
        }
    }
}
