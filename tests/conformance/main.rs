//! Compares `jhost deps --list` with Maven for widely used artifacts. Arguments select those whose
//! coordinates contain them.

#[path = "../resolver/oracle.rs"]
mod oracle;
#[path = "../resolver/pom.rs"]
mod pom;

use std::process::ExitCode;

fn main() -> ExitCode {
    let words: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_selected =
        |artifact: &&str| words.is_empty() || words.iter().any(|word| artifact.contains(word));
    let artifacts: Vec<_> = include_str!("artifacts.txt").lines().filter(is_selected).collect();
    assert!(!artifacts.is_empty(), "no artifact in artifacts.txt matches {words:?}");

    let differences = oracle::differences_for_published(&artifacts);
    differences.iter().for_each(|difference| println!("{difference}"));
    println!("{} passed, {} failed", artifacts.len() - differences.len(), differences.len());
    if differences.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
