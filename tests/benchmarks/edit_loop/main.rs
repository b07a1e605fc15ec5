//! Measures `--affected` on a copy of any project with one module: how safe it is, and how fast.
//!
//! Run it with `cargo bench --bench edit-loop -- --help`.

mod edits;
#[path = "../../testing/reports.rs"]
mod reports;

use std::{
    collections::BTreeMap,
    fs,
    path::PathBuf,
    process::ExitCode,
    time::{Duration, Instant},
};

use clap::Parser;
use edits::{Edit, Kind};
use fastrand::Rng;
use jhost_test_support::{
    Jhost, Project, Run, local_repository, median, names_below, untuned_maven,
};

#[derive(Parser)]
#[command(about = "Seeds faults or harmless edits in a project that `mvn -o test` can build")]
struct Options {
    project: PathBuf,
    /// Seeds this many faults. One that `--affected` lets pass must pass a whole run too.
    #[arg(long, default_value_t = 0)]
    faults: usize,
    /// The seconds after which a run with a fault counts as failed, and one with an edit as endless.
    #[arg(long, default_value_t = 120)]
    timeout: u64,
    /// Times this many edits of a method's body beside Maven.
    #[arg(long, default_value_t = 0)]
    edits: usize,
    /// How often each kind of whole run is timed.
    #[arg(long, default_value_t = 3)]
    runs: usize,
    /// Times no whole run without recording.
    #[arg(long)]
    recorded_only: bool,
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

    fn command(&self, flags: &[&str]) -> Jhost {
        let mut jhost = self.project.command(&[&["-o", "test"], flags].concat());
        jhost.command.args(&self.properties);
        jhost.env("MAVEN_REPOSITORY_LOCAL", local_repository())
    }

    fn test(&self, flags: &[&str]) -> Run {
        self.command(flags).run()
    }

    /// The seconds that `--affected` takes, or infinity past the limit.
    fn time_affected(&self, limit: u64) -> f64 {
        let start = Instant::now();
        let mut jhost = self.command(&["--affected", "-q"]);
        let mut process = jhost.command.spawn().unwrap();
        while process.try_wait().unwrap().is_none() && start.elapsed().as_secs() < limit {
            std::thread::sleep(Duration::from_millis(2));
        }
        let (seconds, has_ended) = (start.elapsed().as_secs_f64(), process.try_wait().unwrap());
        process.kill().unwrap();
        process.wait().unwrap();
        assert!(has_ended.is_none_or(|status| status.success()));
        has_ended.map_or(f64::INFINITY, |_| seconds)
    }

    /// The files by which jhost finds what the tests last used.
    fn record(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let folder = self.project.cache().join("projects-v1");
        let notes = names_below(&folder).into_iter().filter(|name| name.contains("/notes"));
        let files: Vec<_> = notes.map(|name| folder.join(name)).collect();
        assert!(!files.is_empty(), "{} holds no notes", folder.display());
        files.into_iter().map(|file| (file.clone(), fs::read(file).unwrap())).collect()
    }

    fn with_maven(&self, phase: &str) {
        let mut maven = untuned_maven();
        maven.args(["-o", phase]).args(&self.properties);
        let output = maven.current_dir(self.project.root()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }

    /// Returns the file's earlier text.
    fn apply(&self, edit: &Edit) -> String {
        let before = self.project.read(&edit.path);
        self.project.write(&edit.path, edit.apply(&before));
        before
    }

    fn with_edit<T>(&self, edit: &Edit, act: impl FnOnce() -> T) -> T {
        let before = self.apply(edit);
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
    let mut random = Rng::with_seed(options.seed);
    // The first run finds the slow tests, the second records them, and the third shares class data.
    subject.test(&[]).passes();
    let harmless = edits::of_kind(subject.project.root(), Kind::Body, &mut random);
    for (edit, flags) in harmless.iter().zip([[].as_slice(), &["--affected"]]) {
        subject.apply(edit);
        subject.test(flags).passes();
    }
    let record = subject.record();
    let mut pending =
        edits::FAULTS.map(|kind| edits::of_kind(subject.project.root(), kind, &mut random));
    let (mut counts, mut turn) = (BTreeMap::<(Kind, &str), usize>::new(), 0);
    while counts.values().sum::<usize>() < options.faults && pending.iter().any(|it| !it.is_empty())
    {
        let Some(edit) = pending[turn % pending.len()].pop() else {
            turn += 1;
            continue;
        };
        // Each fault starts from the same record, whatever the fault before it left.
        record.iter().for_each(|(file, bytes)| fs::write(file, bytes).unwrap());
        let run = subject.with_edit(&edit, || subject.test(&["--affected"]));
        assert!(!run.to_string().contains("all tests run"), "{run}");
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
    peer.with_maven("test-compile");
    let timed = [&subject, &plain].into_iter().take(if options.recorded_only { 1 } else { 2 });
    timed.clone().for_each(|it| drop(it.test(&["--skip-tests"]).passes()));

    // The edits add up, as a developer's do.
    let mut wholes = [const { Vec::new() }; 3];
    for edit in edits.drain(..options.runs) {
        peer.apply(&edit);
        wholes[0].push(seconds(|| peer.with_maven("test")));
        for (one, times) in timed.clone().zip(&mut wholes[1..]) {
            one.apply(&edit);
            times.push(seconds(|| one.test(&[]).passes()));
        }
    }
    let titles = ["mvn -o test", "jhost test", "jhost test, without recording"];
    for (title, times) in titles.iter().zip(&wholes).filter(|(_, times)| !times.is_empty()) {
        println!("{title}: {:.1} s, of {times:.1?}", median(times.clone()));
    }

    let mut times = Vec::new();
    for edit in edits.iter().take(options.edits) {
        let before = subject.apply(edit);
        let seconds = subject.time_affected(options.timeout);
        let tests = reports::outcomes(subject.project.root()).len();
        eprintln!("{}:{}: {seconds:.2} s, {tests} tests", edit.path, edit.line + 1);
        if seconds.is_infinite() {
            subject.project.write(&edit.path, before);
        }
        times.push(seconds);
    }
    let affected = median(times);
    let ratio = median(wholes[0].clone()) / affected;
    println!("jhost test --affected: {affected:.2} s, {ratio:.1} times as fast as Maven");
    let readme = fs::read_to_string(subject.project.path("README.md")).unwrap_or_default();
    subject.project.write("README.md", readme + "Edited.\n");
    subject.test(&["--affected"]).passes().says("no test is affected");
}

fn seconds<T>(act: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    act();
    start.elapsed().as_secs_f64()
}
