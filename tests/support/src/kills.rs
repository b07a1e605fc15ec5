//! Kills builds at random points. `JHOST_KILLS` sets how many, and `JHOST_SEED` where the dice start.

use std::{
    collections::BTreeMap,
    fs,
    path::PathBuf,
    process::{Child, Stdio},
    thread::sleep,
    time::{Duration, Instant},
};

use fastrand::Rng;

use crate::{Project, files_below};

/// The number in an environment variable.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

pub fn dice() -> Rng {
    Rng::with_seed(setting("JHOST_SEED", 1))
}

/// Each round has a number. `edit` changes the sources to it, and `check` finds it in the results of
/// the build that follows the killed one.
pub fn kill_builds(project: &Project, kills: u64, edit: impl Fn(u64), check: impl Fn(u64)) {
    project.jhost(&[]).passes();
    let (mut dice, mut killed, mut round) = (dice(), 0, 0);
    // By whether the start is cold: how long a build takes, so that a kill can meet any part of it.
    let mut spans = [Duration::from_millis(200), Duration::from_secs(2)];
    while killed < setting("JHOST_KILLS", kills) {
        round += 1;
        edit(round);
        let is_cold = dice.u8(..8) == 0;
        if is_cold {
            project.jhost(&["workers", "stop"]).passes();
            project.forget(&[["store-", "steps-", "projects-"][dice.usize(..3)]]);
        }
        let (before, span) = (project.user_files(), &mut spans[usize::from(is_cold)]);
        let mut build = project.spawn(&[]);
        let (began, moment) = (Instant::now(), span.mul_f64(dice.f64()));
        while began.elapsed() < moment && build.try_wait().unwrap().is_none() {
            sleep(Duration::from_millis(1));
        }
        build.kill().unwrap();
        match build.wait().unwrap().code() {
            None => (killed, *span) = (killed + 1, span.mul_f64(1.2)),
            Some(_) => *span = began.elapsed(),
        }
        project.jhost(&[]).passes();
        check(round);
        assert!(project.user_files() == before);
    }
}

impl Project {
    /// Starts jhost, and drops what it prints.
    pub fn spawn(&self, args: &[&str]) -> Child {
        self.command(args).command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    }

    /// All that is in no `target` folder.
    pub fn user_files(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let is_result = |file: &PathBuf| {
            file.strip_prefix(self.root()).unwrap().iter().any(|name| name == "target")
        };
        let own = files_below(self.root()).into_iter().filter(|file| !is_result(file));
        own.map(|file| (file.clone(), fs::read(file).unwrap())).collect()
    }
}
