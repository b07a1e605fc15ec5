//! Finds the processes of one test, by a word that it put on their command lines.

/// A word that no other process has among its arguments.
pub fn marker() -> String {
    format!("marker-{:x}", fastrand::u64(..))
}

pub fn count(marker: &str) -> usize {
    let command_lines =
        std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path().join("cmdline"));
    command_lines
        .flat_map(std::fs::read)
        .filter(|line| String::from_utf8_lossy(line).contains(marker))
        .count()
}
