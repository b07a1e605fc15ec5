//! `maven-runner:extensions`: has Maven read the POMs with their extensions, for the layout.

use jhost_build_model::maven::{EXTENDED_FILE, FETCHED, Location};
use jhost_sdk::{Context, Result, Tree, TreeBuilder};
use serde::Deserialize;

use crate::{git, log, messages::Request, worker};

#[derive(Deserialize)]
struct Config {
    names: Vec<String>,
    /// Where the first is declared.
    location: Location,
}

pub fn describe(context: &Context) -> Result<Tree> {
    let Config { names, location } = context.config()?;
    let answer = worker::ask(context, &worker::build_of(context)?, Request::default(), None)?;
    let subject = format!("reading the POMs with the extensions {}", names.join(", "));
    if let Some(error) = git::unanswerable(context, &answer.outcome, &subject) {
        return Err(log::at(error, Some(&location)).into());
    }
    if let Some(failure) = &answer.report.failure {
        let printed = log::readable(&answer.outcome.printed());
        return Err(log::failure(&subject, Some(&location), failure, &printed));
    }
    let output = TreeBuilder::new();
    output.write_json(EXTENDED_FILE, &answer.report.extended)?;
    output.write_json(&format!("{FETCHED}/extensions.json"), &answer.fetched)?;
    output.finish()
}
