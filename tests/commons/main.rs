//! Builds Commons Lang or Commons CLI with Maven and with jhost, and compares the results.
//!
//! `cargo test --release --test commons -- lang|cli [DIR]`. With `DIR`, Maven's tree is kept
//! there, and reused by the next run.

#[path = "../testing/commons.rs"]
mod commons;
#[path = "../testing/reports.rs"]
mod reports;

use std::{env, path::PathBuf, process::ExitCode};

use commons::{CLI, Published};
use jhost_test_support::Project;

const LANG: Published = Published("org.apache.commons:commons-lang3:3.20.0");

fn main() -> ExitCode {
    let mut arguments = env::args().skip(1);
    let (name, published) = match arguments.next().as_deref() {
        Some("lang") => ("lang", LANG),
        Some("cli") => ("cli", CLI),
        _ => {
            eprintln!("usage: cargo test --release --test commons -- lang|cli [DIR]");
            return ExitCode::from(2);
        }
    };
    let project = Project::new();
    let kept = arguments.next().map_or_else(|| project.outside("kept"), PathBuf::from);

    eprintln!("building {} with Maven", published.0);
    let expected = published.with_maven(&kept.join(name).join("maven"));
    eprintln!("building it with jhost");
    published.assemble(project.root());
    eprint!("{}", project.jhost(&[]).passes().stderr);
    expected.assert_equals(&published.results(project.root()));
    println!(
        "{} test outcomes and {} classes and resources equal Maven's",
        expected.outcomes.len(),
        expected.files.len()
    );
    ExitCode::SUCCESS
}
