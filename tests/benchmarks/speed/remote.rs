//! What a remote cache saves a second user.

use std::path::Path;

use fs_err as fs;
use jhost_test_support::Server;

use crate::builders::Jhost;
use crate::projects::Project;
use crate::{Case, seconds};

pub fn report(dir: &Path, runs: usize) {
    let server = Server::buildbox(&[]);
    let user = |name: &str, args: &[&str]| {
        let project = Project::generated(&dir.join(name), 20);
        Jhost::new(project, dir.join(format!("{name}-cache"))).with_args(args)
    };
    let remote = ["--remote-cache", &server.address];
    let (alone, first, second) =
        (user("alone", &[]), user("first", &remote), user("second", &remote));
    let cold = alone.time(Case::First, runs);
    let uploading = first.time(Case::First, 1);
    let shared = second.time(Case::First, runs);
    assert!(fs::read(&alone.project.jar).unwrap() == fs::read(&second.project.jar).unwrap());

    println!(
        "\n| {}, with an empty per-user folder | time | ratio |\n|---|--:|--:|",
        alone.project.name
    );
    for (title, time) in
        [("no remote", cold), ("filling the remote cache", uploading), ("a second user", shared)]
    {
        println!("| {title} | {} | {:.1}× |", seconds(time), cold / time);
    }
}
