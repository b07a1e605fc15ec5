//! Finds a jail's processes in `/proc`.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use rustix::process::Pid;

/// The processes in a mount of `/proc`.
pub fn list(proc: &Path) -> Vec<Pid> {
    let entries = fs::read_dir(proc).into_iter().flatten().flatten();
    entries.filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)).collect()
}

/// All that this process started, directly or not.
pub fn descendants() -> Vec<Pid> {
    let mut children: HashMap<Pid, Vec<Pid>> = HashMap::new();
    for process in list(Path::new("/proc")) {
        if let Some(parent) = parent(process) {
            children.entry(parent).or_default().push(process);
        }
    }
    let mut found = Vec::new();
    let mut pending = vec![rustix::process::getpid()];
    while let Some(parent) = pending.pop() {
        let next = children.remove(&parent).unwrap_or_default();
        found.extend(&next);
        pending.extend(next);
    }
    found
}

fn parent(process: Pid) -> Option<Pid> {
    let stat = fs::read(format!("/proc/{}/stat", process.as_raw_nonzero())).ok()?;
    // The name in parentheses is the process's own choice; the state and the parent follow it.
    let after_name = std::str::from_utf8(stat.rsplit(|&byte| byte == b')').next()?).ok()?;
    Pid::from_raw(after_name.split_whitespace().nth(1)?.parse().ok()?)
}
