//! How jhost's time and memory grow with the size of a project.

use std::path::Path;
use std::time::Instant;

use crate::builders::{Jhost, Measured};
use crate::projects::Project;
use crate::{Case, median, seconds};

const ROWS: [&str; 8] = [
    "first run ever",
    "its peak memory",
    "the workers' memory",
    "one method body edited",
    "a public method added",
    "nothing changed",
    "its peak memory",
    "a bare walk and stat",
];

pub fn report(dir: &Path, modules: usize, runs: usize) {
    let tenth = modules / 10;
    let [small, large] =
        [tenth, modules].map(|size| figures(&dir.join(size.to_string()), size, runs));
    println!("\n| jhost | {tenth} modules | {modules} modules | growth |\n|---|--:|--:|--:|");
    for (title, (small, large)) in ROWS.iter().zip(small.into_iter().zip(large)) {
        let show = |value: f64| {
            if title.ends_with("memory") {
                format!("{:.0} MB", value / 1e6)
            } else {
                seconds(value)
            }
        };
        println!("| {title} | {} | {} | {:.1}× |", show(small), show(large), large / small);
    }
}

/// In the order of [`ROWS`].
fn figures(dir: &Path, modules: usize, runs: usize) -> [f64; 8] {
    let jhost = Jhost::new(Project::with_plugins(&dir.join("project"), modules), dir.join("cache"));
    let time = |runs: &[Measured]| median(runs.iter().map(|run| run.seconds));
    let memory = |runs: &[Measured]| runs.iter().map(|run| run.peak_bytes).max().unwrap() as f64;
    let clean = jhost.measure(Case::First, 1);
    let workers = jhost.workers_memory() as f64;
    let (body, method) = (jhost.time(Case::Body, 1), jhost.time(Case::Method, 1));
    let unchanged = jhost.measure(Case::Unchanged, runs);
    let bare = median(unchanged.iter().map(|_| {
        let start = Instant::now();
        walk(&jhost.project.dir);
        start.elapsed().as_secs_f64()
    }));
    [
        time(&clean),
        memory(&clean),
        workers,
        body,
        method,
        time(&unchanged),
        memory(&unchanged),
        bare,
    ]
}

/// The least that a build without a daemon must do: look at every source, POM and jar.
fn walk(folder: &Path) {
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        if entry.metadata().unwrap().is_dir() {
            walk(&entry.path());
        }
    }
}
