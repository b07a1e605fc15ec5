//! Build variants: the model, its rules, and the adapters for Java and TypeScript.

mod java;
mod model;
mod modular;
mod typescript;

use jhost_test_support::Run;

/// The steps that were executed and have this text in their path.
fn executed_in(run: &Run, part: &str) -> Vec<String> {
    run.executed().into_iter().filter(|step| step.contains(part)).collect()
}
