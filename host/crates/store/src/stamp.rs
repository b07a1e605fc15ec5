//! What `stat` says about a file, as a cheap stand-in for its content.

use std::{
    fs::Metadata,
    path::Path,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stamp {
    pub size: u64,
    inode: u64,
    modified: i64,
    changed: i64,
}

const NANOS: i64 = 1_000_000_000;
/// Kernels take file times from a clock that advances every 10 ms or sooner.
const FINE_TICK: Duration = Duration::from_millis(20);
/// File systems without fractions of a second may count in twos.
const COARSE_TICK: Duration = Duration::from_secs(2);

impl Stamp {
    /// Follows links. Nothing if the file cannot be examined.
    pub fn at(path: &Path) -> Option<Self> {
        std::fs::metadata(path).ok().map(|metadata| Self::of(&metadata))
    }

    #[cfg(unix)]
    pub fn of(metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self {
            size: metadata.len(),
            inode: metadata.ino(),
            modified: nanos(metadata.mtime(), metadata.mtime_nsec()),
            changed: nanos(metadata.ctime(), metadata.ctime_nsec()),
        }
    }

    #[cfg(unix)]
    #[allow(clippy::unnecessary_cast, reason = "the fields' types differ between systems")]
    pub(crate) fn of_stat(stat: &rustix::fs::Stat) -> Self {
        Self {
            size: stat.st_size as u64,
            inode: stat.st_ino as u64,
            modified: nanos(stat.st_mtime as i64, stat.st_mtime_nsec as i64),
            changed: nanos(stat.st_ctime as i64, stat.st_ctime_nsec as i64),
        }
    }

    #[cfg(not(unix))]
    pub fn of(metadata: &Metadata) -> Self {
        let modified = metadata.modified().map_or(0, since_epoch);
        Self { size: metadata.len(), inode: 0, modified, changed: modified }
    }

    /// Whether any write after `looked` would alter the stamp. Until then, a second edit within
    /// the same tick of the clock could hide behind it.
    pub fn is_settled(&self, looked: SystemTime) -> bool {
        let tick = if self.changed % NANOS == 0 { COARSE_TICK } else { FINE_TICK };
        self.changed < since_epoch(looked - tick)
    }
}

#[cfg(unix)]
fn nanos(seconds: i64, part: i64) -> i64 {
    seconds.saturating_mul(NANOS).saturating_add(part)
}

fn since_epoch(time: SystemTime) -> i64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_nanos() as i64)
}
