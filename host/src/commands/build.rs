//! `jhost [SELECTOR…]`, and the build that other commands start with.

use std::sync::Arc;

use jhost_engine::{Built, Diagnostic, Error, Verdict, events::Sink};
use jhost_store::Store;
use jhost_tools::Tools;

use super::{container, interrupt};
use crate::{
    display::{self, Display, Purpose},
    exit::{Result, status_of},
    invocation::{self, Invocation},
};

/// The goals that `-pl` cannot narrow.
const WHOLE_PROJECT: [&str; 2] = ["pin", "classpath"];

pub fn run(mut invocation: Invocation, typed: &[String]) -> Result {
    if let Some(image) = invocation.flags.container.as_ref().filter(|_| !Tools::is_in_container()) {
        return container::run(&invocation, image);
    }
    let whole = typed.iter().find(|goal| WHOLE_PROJECT.contains(&goal.as_str()));
    if let Some(goal) = whole.filter(|_| !invocation.flags.projects.is_empty()) {
        return Err(Error::usage(format!("`{goal}` covers the whole project, so drop -pl")));
    }
    if let Some(phase) =
        typed.iter().find(|it| crate::cli::is_site_phase(it) && invocation.has_stock_root())
    {
        return Err(Error::usage(format!(
            "jhost has no phase `{phase}`; type the goal `site:site`, and any that the POM binds there"
        )));
    }
    let selectors = invocation.select(typed);
    let built = build(&invocation, &selectors, Purpose::Build)?;
    if built.program.is_some() {
        let warning = Diagnostic::warning("the program is built, but not started");
        display::say(&warning.hint("`run` must come first, as in `jhost run`"));
    }
    finish(built)
}

/// Builds for the sake of what the steps print.
pub fn query(invocation: &Invocation, selectors: Vec<String>) -> Result {
    finish(build(invocation, &selectors, Purpose::Query)?)
}

fn finish(built: Built) -> Result {
    if built.verdict == Verdict::Passed {
        display::print(&built.printed)?;
    }
    Ok(status_of(built.verdict))
}

pub fn build(invocation: &Invocation, selectors: &[String], purpose: Purpose) -> Result<Built> {
    let request = invocation::request(&invocation.options, selectors)?;
    if invocation.flags.container.is_some() && !Tools::is_in_container() {
        return Err(Error::usage("--container goes only with a plain build, or with `run`"));
    }
    let display = Arc::new(Display::open(
        &invocation.flags,
        &invocation.options,
        invocation.files.clone(),
        purpose,
    )?);
    invocation.warnings.iter().for_each(|warning| display.say(warning.clone()));
    if invocation.options.untrusted {
        tools(invocation).checked_level().map_err(|error| Error::usage(error.to_string()))?;
    }
    let built = {
        let _catching = interrupt::catch(&invocation.options.cancel)?;
        jhost_engine::build(invocation.options.clone(), &request, display.clone())
    };
    display.close(built.verdict, &invocation.options)?;
    // Not after a query, whose caller may still need what was built.
    if purpose == Purpose::Build {
        jhost_engine::upkeep::keep_within(
            &invocation.options.home,
            invocation.files[1].cache_limit(),
        );
    }
    Ok(built)
}

/// The project's tools, for use outside a build.
pub fn tools(invocation: &Invocation) -> Tools {
    let store = Arc::new(Store::open(&invocation.options.home));
    invocation.options.tools(store, Arc::new(display::Plain))
}
