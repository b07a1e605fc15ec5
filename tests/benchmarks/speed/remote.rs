//! What a remote cache saves a second user.

use std::path::Path;
use std::time::Duration;

use fs_err as fs;
use jhost_test_support::Server;

use crate::builders::Jhost;
use crate::projects::Project;
use crate::{Case, delay, seconds};

pub fn report(dir: &Path, runs: usize) {
    let create = |dir: &Path| Project::generated_with(dir, 1000, 10, "");
    let (first, second) = second_user(dir, &create, Duration::from_millis(10), runs);
    println!("\n| 1,000 modules, 10 ms a round trip | time |\n|---|--:|");
    println!("| building, and filling the remote cache | {} |", seconds(first));
    println!("| a fresh machine | {} |", seconds(second));
}

/// The times of two users with an empty per-user folder, of whom the first fills the cache.
pub fn second_user(
    dir: &Path,
    create: &dyn Fn(&Path) -> Project,
    round_trip: Duration,
    runs: usize,
) -> (f64, f64) {
    let server = Server::buildbox(&[]);
    let address = match round_trip {
        Duration::ZERO => server.address.clone(),
        _ => delay::before(&server.address, &dir.join("distant"), round_trip),
    };
    let [first, second] = ["first", "second"].map(|name| {
        Jhost::new(create(&dir.join(name)), dir.join(format!("{name}-cache")))
            .with_args(&["--remote-cache", &address])
    });
    let filling = first.time(Case::First, 1);
    first.stop_workers();
    let fetching = second.time(Case::Remote, runs);
    assert!(fs::read(&first.project.jar).unwrap() == fs::read(&second.project.jar).unwrap());
    (filling, fetching)
}
