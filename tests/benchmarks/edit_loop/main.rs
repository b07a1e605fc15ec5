//! Measures `--affected` on a copy of any project with one module: how safe it is, and how fast.
//!
//! Run it with `cargo bench --bench edit-loop -- --help`.

mod edits;
#[path = "../../testing/reports.rs"]
mod reports;

use std::{collections::BTreeMap, path::PathBuf, process::ExitCode, time::Instant};

use clap::Parser;
use edits::{Edit, Kind};
use fastrand::Rng;
use jhost_test_support::{Project, Run, local_repository, maven, median};

#[derive(Parser)]
#[command(about = "Seeds faults or harmless edits in a project that `mvn -o test` can build")]
struct Options {
    project: PathBuf,
    /// Seeds this many faults. One that `--affected` lets pass must pass a whole run too.
    #[arg(long, default_value_t = 0)]
    faults: usize,
    /// The seconds after which a run with a fault counts as failed.
    #[arg(long, default_value_t = 120)]
    timeout: u64,
    /// Times this many edits of a method's body beside Maven.
    #[arg(long, default_value_t = 0)]
    edits: usize,
    /// How often each kind of whole run is timed.
    #[arg(long, default_value_t = 3)]
    runs: usize,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// A property for both tools.
    #[arg(short = 'D')]
    properties: Vec<String>,
    /// Passed by cargo.
    #[arg(long, hide = true)]
    bench: bool,
}

struct Subject {
    project: Project,
    properties: Vec<String>,
}

impl Subject {
    fn new(options: &Options) -> Self {
        let project = Project::new();
        // A fault can make a test loop for ever.
        let limit = if options.faults > 0 { options.timeout } else { 3600 };
        project.copy_from(&options.project, "");
        project.user_config(&format!("[sandbox.limits]\ntime = {limit}"));
        Self {
            project,
            properties: options.properties.iter().map(|it| format!("-D{it}")).collect(),
        }
    }

    fn test(&self, flags: &[&str]) -> Run {
        let mut jhost = self.project.command(&[&["-o", "test"], flags].concat());
        jhost.command.args(&self.properties);
        jhost.env("MAVEN_REPOSITORY_LOCAL", local_repository()).run()
    }

    fn with_maven(&self) {
        // As a user has it, without the options that speed up the test suite's oracle.
        let mut maven = maven();
        maven.env_remove("MAVEN_OPTS").args(["-o", "test"]).args(&self.properties);
        let output = maven.current_dir(self.project.root()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }

    fn with_edit<T>(&self, edit: &Edit, act: impl FnOnce() -> T) -> T {
        let before = self.project.read(&edit.path);
        self.project.write(&edit.path, edit.apply(&before));
        let result = act();
        self.project.write(&edit.path, before);
        result
    }
}

fn main() -> ExitCode {
    let options = Options::parse();
    if options.edits > 0 {
        time(&options);
    }
    ExitCode::from(u8::from(options.faults > 0 && count_misses(&options) > 0))
}

fn count_misses(options: &Options) -> usize {
    let (subject, whole) = (Subject::new(options), Subject::new(options));
    subject.test(&[]).passes();
    let mut random = Rng::with_seed(options.seed);
    let mut pending =
        edits::FAULTS.map(|kind| edits::of_kind(subject.project.root(), kind, &mut random));
    let (mut counts, mut turn) = (BTreeMap::<(Kind, &str), usize>::new(), 0);
    while counts.values().sum::<usize>() < options.faults && pending.iter().any(|it| !it.is_empty())
    {
        let Some(edit) = pending[turn % pending.len()].pop() else {
            turn += 1;
            continue;
        };
        let run = subject.with_edit(&edit, || subject.test(&["--affected"]));
        let failed = run.steps("failed");
        if failed.iter().any(|step| !step.ends_with("/test")) {
            continue;
        }
        assert_eq!(run.status, Some((!failed.is_empty()).into()), "{run}");
        let verdict = match run.status {
            Some(0) if whole.with_edit(&edit, || whole.test(&[])).status == Some(0) => {
                "passes a whole run too"
            }
            Some(0) => "MISSED",
            _ => "caught",
        };
        let tests = reports::outcomes(subject.project.root()).len();
        eprintln!(
            "{:?} {}:{} `{}`: {verdict}, with {tests} tests",
            edit.kind,
            edit.path,
            edit.line + 1,
            edit.text.trim()
        );
        *counts.entry((edit.kind, verdict)).or_default() += 1;
        // So that the next fault owes nothing to this one's failures.
        subject.test(&["--affected"]).passes();
        turn += 1;
    }
    counts.iter().for_each(|((kind, verdict), count)| println!("{kind:?}: {count} {verdict}"));
    counts.iter().filter(|((_, verdict), _)| *verdict == "MISSED").map(|(_, count)| count).sum()
}

fn time(options: &Options) {
    let [peer, plain, subject] = [(); 3].map(|()| Subject::new(options));
    plain.project.user_config("[java]\nrecord-tests = false");
    let mut edits =
        edits::of_kind(subject.project.root(), Kind::Body, &mut Rng::with_seed(options.seed));
    // Each has compiled the project before it is timed.
    [&plain, &subject].iter().for_each(|it| drop(it.test(&["--skip-tests"]).passes()));
    let skipping = ["-o", "test-compile"];
    assert!(
        maven()
            .args(skipping)
            .args(&peer.properties)
            .current_dir(peer.project.root())
            .output()
            .unwrap()
            .status
            .success()
    );

    let mut wholes = [const { Vec::new() }; 3];
    for edit in edits.drain(..options.runs) {
        wholes[0].push(peer.with_edit(&edit, || seconds(|| peer.with_maven())));
        wholes[1].push(plain.with_edit(&edit, || seconds(|| plain.test(&[]).passes())));
        wholes[2].push(subject.with_edit(&edit, || seconds(|| subject.test(&[]).passes())));
    }
    eprintln!("whole runs: {wholes:.1?}");
    let [maven, unrecorded, recorded] = wholes.map(median);
    println!(
        "mvn -o test: {maven:.1} s\njhost test: {recorded:.1} s, and {unrecorded:.1} s without recording"
    );

    subject.test(&["--affected"]).passes();
    let mut times = Vec::new();
    for edit in edits.iter().take(options.edits) {
        // The edits add up, as a developer's do. Each moves the lines below it.
        let before = subject.project.read(&edit.path);
        let shift = edits[..times.len()]
            .iter()
            .filter(|it| it.path == edit.path && it.line < edit.line)
            .count();
        let moved = Edit {
            line: edit.line + shift,
            path: edit.path.clone(),
            text: edit.text.clone(),
            ..*edit
        };
        subject.project.write(&edit.path, moved.apply(&before));
        times.push(seconds(|| subject.test(&["--affected"]).passes()));
        let tests = reports::outcomes(subject.project.root()).len();
        eprintln!(
            "{}:{}: {:.2} s, {tests} tests",
            edit.path,
            edit.line + 1,
            times[times.len() - 1]
        );
    }
    let affected = median(times);
    println!(
        "jhost test --affected: {affected:.2} s, {:.1} times as fast as Maven",
        maven / affected
    );
    subject.project.write("README.md", "Edited.\n");
    subject.test(&["--affected"]).passes().says("no test is affected");
}

fn seconds<T>(act: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    act();
    start.elapsed().as_secs_f64()
}
