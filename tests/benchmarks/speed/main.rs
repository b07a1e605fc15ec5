//! Times jhost beside Maven, and prints the tables of `docs/performance.md`.
//!
//! Run it with `cargo bench --bench speed`, adding `-- --help` for its options.

mod builders;
mod delay;
mod downloads;
mod projects;
mod remote;
mod scale;

use std::path::Path;
use std::time::Duration;

use builders::{Jhost, Maven};
use clap::{Parser, ValueEnum};
use jhost_test_support::{artifact, median};
use projects::Project;

#[derive(Parser)]
#[command(about = "Times jhost, or the binary in JHOST_BIN, beside Maven")]
struct Options {
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "csv,gson,service,lang,modules,scale,remote,downloads"
    )]
    projects: Vec<Subject>,
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "unchanged,body,method,warm,cold,first,remote"
    )]
    cases: Vec<Case>,
    /// How often a build is timed. jhost's builds that take a fraction of a second run three times as often.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// The modules of the larger reactor in `scale`. The other has a tenth.
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u16).range(10..))]
    modules: u16,
    /// Times jhost alone.
    #[arg(long)]
    no_maven: bool,
    /// Passed by cargo.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Subject {
    /// Commons CSV with its own POM.
    Csv,
    /// Gson with its own POM.
    Gson,
    /// A generated Spring Boot application with six plug-ins.
    Service,
    /// Commons Lang with a minimal POM.
    Lang,
    /// A generated project of 20 modules and 2,000 classes.
    Modules,
    /// jhost alone on two sizes of reactor, whose small modules each have two plug-ins.
    Scale,
    /// jhost alone on 1,000 small modules, with a remote cache that is 10 ms away.
    Remote,
    /// Both tools without any artifact, and a repository that is 30 ms away.
    Downloads,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
enum Case {
    Unchanged,
    Body,
    Method,
    Warm,
    Cold,
    First,
    Remote,
}

impl Case {
    fn title(self) -> &'static str {
        match self {
            Self::Unchanged => "nothing changed",
            Self::Body => "one method body edited",
            Self::Method => "a public method added",
            Self::Warm => "everything rebuilt, workers warm",
            Self::Cold => "everything rebuilt, no worker",
            Self::First => "first run ever",
            Self::Remote => "a fresh machine, a filled cache",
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
            Self::Warm | Self::Cold | Self::First | Self::Remote => project.remove_targets(),
        }
    }
}

fn main() {
    let options = Options::parse();
    let scratch = tempfile::tempdir().unwrap();
    println!("{}", builders::environment());
    // jhost runs plug-ins in this Maven, which no build of Maven's own would fetch.
    artifact("org.apache.maven:apache-maven:3.9.16:zip:bin");
    for (index, subject) in options.projects.iter().enumerate() {
        let (dir, runs) = (&scratch.path().join(index.to_string()), options.runs.into());
        match subject {
            Subject::Csv => compare(&options, dir, Project::commons_csv),
            Subject::Gson => compare(&options, dir, Project::gson),
            Subject::Service => compare(&options, dir, Project::service),
            Subject::Lang => compare(&options, dir, Project::commons_lang),
            Subject::Modules => compare(&options, dir, |dir| Project::generated(dir, 20)),
            Subject::Remote => remote::report(dir, runs),
            Subject::Scale => scale::report(dir, options.modules.into(), runs),
            Subject::Downloads => downloads::report(dir, runs),
        }
    }
}

/// Each tool gets a copy of its own, so that none finds another's output.
fn compare(options: &Options, dir: &Path, create: impl Fn(&Path) -> Project) {
    let runs = usize::from(options.runs);
    let jhost = Jhost::new(create(&dir.join("jhost")), dir.join("cache"));
    let [plain, caching] =
        [("maven", None), ("caching", Some(dir.join("maven-cache")))].map(|(name, cache)| {
            (!options.no_maven).then(|| Maven::new(create(&dir.join(name)), cache))
        });
    let name = &jhost.project.name;
    println!(
        "\n| {name} | Maven | with its build cache | jhost | Maven ÷ jhost |\n|---|--:|--:|--:|--:|"
    );
    // Maven has no workers, and only its build cache outlasts `target`.
    let (mut plain_clean, mut caching_clean) = (None, None);
    for &case in &options.cases {
        let time = |maven: &Option<Maven>, known: &mut Option<f64>, is_clean: bool| {
            let time = || maven.as_ref().map(|maven| maven.time(case, runs));
            if is_clean {
                *known = known.or_else(time);
                *known
            } else {
                time()
            }
        };
        let theirs = time(&plain, &mut plain_clean, case.is_clean());
        let cached = time(&caching, &mut caching_clean, case.is_clean() && case != Case::Remote);
        let ours = match case {
            Case::Remote => remote::second_user(dir, &create, Duration::ZERO, runs).1,
            _ => jhost.time(case, runs),
        };
        let ratio = theirs.map(|theirs| format!("{:.1}×", theirs / ours)).unwrap_or_default();
        let [theirs, cached] = [theirs, cached].map(|time| time.map(seconds).unwrap_or_default());
        println!("| {} | {theirs} | {cached} | {} | {ratio} |", case.title(), seconds(ours));
    }
}

fn seconds(time: f64) -> String {
    if time < 1.0 { format!("{:.0} ms", time * 1000.0) } else { format!("{time:.2} s") }
}
