//! Replays a repository's commits, and compares each incremental build with a clean one.
//!
//! Run it with `cargo bench --bench history -- --help`.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
    process::{Command, ExitCode},
};

use clap::Parser;
use jhost_test_support::{Project, Run, files_below, local_repository};

#[derive(Parser)]
#[command(about = "Builds each of a project's commits on top of the last, and also from nothing")]
struct Options {
    /// The repository's `.git` folder.
    repository: PathBuf,
    /// The last commit to build.
    #[arg(long, default_value = "HEAD")]
    until: String,
    #[arg(long, default_value_t = 200)]
    commits: usize,
    /// An argument for jhost, such as `--pass=--no-maven-plugins`.
    #[arg(long)]
    pass: Vec<String>,
    /// Passed by cargo.
    #[arg(long, hide = true)]
    bench: bool,
}

/// All that a user can tell of a build.
#[derive(PartialEq)]
struct Built {
    status: Option<i32>,
    warnings: Vec<String>,
    /// The files in `target` folders.
    results: BTreeMap<PathBuf, Vec<u8>>,
}

impl Options {
    fn git(&self) -> Command {
        let mut git = Command::new("git");
        git.arg("--git-dir").arg(self.repository.canonicalize().unwrap());
        git
    }

    fn commits(&self) -> Vec<String> {
        let mut git = self.git();
        git.args(["rev-list", "--topo-order", "--reverse", "-n", &self.commits.to_string()]);
        let listed = String::from_utf8(git.arg(&self.until).output().unwrap().stdout).unwrap();
        let commits: Vec<_> = listed.lines().map(str::to_owned).collect();
        assert_eq!(commits.len(), self.commits, "the repository has too few commits");
        commits
    }

    /// Writes only the files that differ, as switching branches does.
    fn check_out(&self, project: &Project, commit: &str) {
        let mut git = self.git();
        git.env("GIT_INDEX_FILE", project.outside("index")).current_dir(project.root());
        git.args(["--work-tree=.", "read-tree", "-u", "--reset", commit]);
        assert!(git.status().unwrap().success());
    }

    fn build(&self, project: &Project, flags: &[&str]) -> (Run, Built) {
        // Without -v, an unchanged build only counts its warnings.
        let mut jhost = project.command(&["--skip-tests", "-v"]);
        jhost.command.args(flags).args(&self.pass);
        let run = jhost.env("MAVEN_REPOSITORY_LOCAL", local_repository()).run();
        let mut built =
            Built { status: run.status, warnings: Vec::new(), results: BTreeMap::new() };
        if run.status == Some(0) {
            built.warnings = run.warnings();
            for file in targets(project.root()).iter().flat_map(|folder| files_below(folder)) {
                let path = file.strip_prefix(project.root()).unwrap().to_owned();
                built.results.insert(path, fs::read(file).unwrap());
            }
        }
        (run, built)
    }
}

fn main() -> ExitCode {
    let options = Options::parse();
    let projects = [(); 3].map(|()| Project::new());
    let [edited, verified, clean] = &projects;
    let mut tally = BTreeMap::<&str, usize>::new();
    for commit in options.commits() {
        projects.iter().for_each(|project| options.check_out(project, &commit));
        targets(clean.root()).iter().for_each(|folder| fs::remove_dir_all(folder).unwrap());
        clean.forget(&["projects-", "steps-"]);
        let [(run, ours), (clean_run, theirs)] = [edited, clean].map(|it| options.build(it, &[]));
        // Test classes do not reach `target`, so jhost must compare those itself. It then goes on
        // from the clean result, which would cut the chain of incremental builds in `edited`.
        let (verification, _) = options.build(verified, &["--verify-incremental"]);
        let is_verified = verification.status == theirs.status;
        assert_eq!(compilations(&clean_run).0, 0, "the clean build was incremental");
        let verdict = match ours.status {
            _ if ours != theirs || !is_verified => "commits DIFFER",
            Some(0) => "commits agree",
            _ => "commits fail in both builds",
        };
        let (partial, whole) = compilations(&run);
        eprintln!("{commit}: {verdict}; {partial} partial and {whole} whole compilations");
        if ours != theirs {
            describe(&ours, &theirs);
        }
        if !is_verified {
            eprintln!("{verification}");
        }
        for (what, count) in
            [(verdict, 1), ("compilations are partial", partial), ("compilations are whole", whole)]
        {
            *tally.entry(what).or_default() += count;
        }
    }
    tally.iter().for_each(|(what, count)| println!("{count} {what}"));
    let has_passed = tally.contains_key("commits agree") && !tally.contains_key("commits DIFFER");
    ExitCode::from(u8::from(!has_passed))
}

/// How many compiled a part of their module, and how many all of it.
fn compilations(run: &Run) -> (usize, usize) {
    let fresh = run.events.iter().filter(|event| event["cached"] == false);
    let summaries = fresh.filter_map(|event| event["message"].as_str()?.strip_prefix("compiled "));
    let (whole, partial): (Vec<_>, Vec<_>) = summaries.partition(|it| it.starts_with("all "));
    (partial.len(), whole.len())
}

fn describe(ours: &Built, theirs: &Built) {
    eprintln!("  status {:?}, and {:?} when clean", ours.status, theirs.status);
    let paths: BTreeSet<_> = ours.results.keys().chain(theirs.results.keys()).collect();
    for path in paths.into_iter().filter(|it| ours.results.get(*it) != theirs.results.get(*it)) {
        eprintln!("  {}", path.display());
    }
    let [ours, theirs] = [ours, theirs].map(|built| BTreeSet::from_iter(&built.warnings));
    ours.symmetric_difference(&theirs).for_each(|warning| eprintln!("  warning: {warning}"));
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn targets(folder: &Path) -> Vec<PathBuf> {
    let folders = children(folder).filter(|path| path.is_dir() && !path.ends_with("src"));
    folders.flat_map(|it| if it.ends_with("target") { vec![it] } else { targets(&it) }).collect()
}
