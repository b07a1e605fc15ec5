//! Times jhost beside Maven, and prints the tables of `docs/performance.md`.
//!
//! Run it with `cargo bench --bench speed`, adding `-- --help` for its options.

mod builders;
mod projects;
mod remote;
mod scale;

use std::path::Path;

use builders::{Jhost, Maven};
use clap::{Parser, ValueEnum};
use jhost_test_support::median;
use projects::Project;

#[derive(Parser)]
#[command(about = "Times jhost, or the binary in JHOST_BIN, beside Maven")]
struct Options {
    #[arg(long, value_delimiter = ',', default_value = "lang,modules,scale,remote")]
    projects: Vec<Subject>,
    #[arg(long, value_delimiter = ',', default_value = "unchanged,body,method,warm,cold,first")]
    cases: Vec<Case>,
    /// How often a build is timed. jhost's builds that take a fraction of a second run three times as often.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Times jhost alone.
    #[arg(long)]
    no_maven: bool,
    /// Passed by cargo.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Subject {
    /// Commons Lang with a minimal POM.
    Lang,
    /// A generated project of 20 modules and 2,000 classes.
    Modules,
    /// jhost alone on that project and on one ten times its size.
    Scale,
    /// jhost alone on that project, with and without a remote cache.
    Remote,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
enum Case {
    Unchanged,
    Body,
    Method,
    Warm,
    Cold,
    First,
}

impl Case {
    /// Its row in the table, and the least ratio that jhost aims for.
    fn row(self) -> (&'static str, f64) {
        match self {
            Self::Unchanged => ("nothing changed", 50.0),
            Self::Body => ("one method body edited", 25.0),
            Self::Method => ("a public method added", 10.0),
            Self::Warm => ("everything rebuilt, worker warm", 3.0),
            Self::Cold => ("everything rebuilt, no worker", 1.5),
            Self::First => ("first run ever", 1.0),
        }
    }

    fn is_clean(self) -> bool {
        self >= Self::Warm
    }

    /// Brings a project that was just built into the state that this case starts from.
    fn prepare(self, project: &Project) {
        match self {
            Self::Unchanged => {}
            Self::Body => project.edit_body(),
            Self::Method => project.add_method(),
            Self::Warm | Self::Cold | Self::First => project.remove_targets(),
        }
    }
}

fn main() {
    let options = Options::parse();
    let scratch = tempfile::tempdir().unwrap();
    let lang = |dir: &Path| {
        let sources =
            jhost_test_support::artifact("org.apache.commons:commons-lang3:3.20.0:jar:sources");
        Project::commons_lang(dir, &sources)
    };
    println!("{}", builders::environment());
    for subject in &options.projects {
        match subject {
            Subject::Lang => compare(&options, &scratch.path().join("lang"), lang),
            Subject::Modules => compare(&options, &scratch.path().join("modules"), |dir| {
                Project::generated(dir, 20)
            }),
            Subject::Remote => remote::report(&scratch.path().join("remote"), options.runs.into()),
            Subject::Scale => scale::report(&scratch.path().join("scale"), options.runs.into()),
        }
    }
}

/// Each tool gets a copy of its own, so that neither finds the other's output.
fn compare(options: &Options, dir: &Path, create: impl Fn(&Path) -> Project) {
    let runs = usize::from(options.runs);
    let jhost = Jhost::new(create(&dir.join("jhost")), dir.join("cache"));
    let maven = (!options.no_maven).then(|| Maven::new(create(&dir.join("maven"))));
    println!(
        "\n| {} | Maven | jhost | ratio | target |\n|---|--:|--:|--:|--:|",
        jhost.project.name
    );
    let mut maven_clean = None;
    for &case in &options.cases {
        let theirs = maven.as_ref().map(|maven| match case.is_clean() {
            true => *maven_clean.get_or_insert_with(|| maven.time(case, runs)),
            false => maven.time(case, runs),
        });
        let ours = jhost.time(case, runs);
        let (title, target) = case.row();
        let (theirs, ratio) = theirs
            .map(|theirs| (seconds(theirs), format!("{:.1}×", theirs / ours)))
            .unwrap_or_default();
        println!("| {title} | {theirs} | {} | {ratio} | {target}× |", seconds(ours));
    }
}

fn seconds(time: f64) -> String {
    if time < 1.0 { format!("{:.0} ms", time * 1000.0) } else { format!("{time:.2} s") }
}
