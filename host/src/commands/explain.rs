//! `jhost explain`: why each step of the last build ran, read from that build's events.

use jhost_engine::{
    Diagnostic, Error, Event,
    events::{Outcome, Report, Severity},
};

use crate::{
    cli::Flags,
    config,
    display::{self, LastBuild},
    exit::Result,
    invocation,
};

pub fn run(flags: &Flags, only: Option<&str>) -> Result {
    let events = LastBuild::read(&config::home()?, &invocation::root(flags)?).ok_or_else(|| {
        let error = Diagnostic::error("this project has not been built yet");
        Error::usage(error.hint("run `jhost`, then `jhost explain`"))
    })?;
    let wanted = only.map(|name| {
        name.strip_prefix('+').map_or(name.to_owned(), |module| format!("build/{module}"))
    });
    let reports = events.iter().filter_map(|event| match event {
        Event::Step(report) => Some(report),
        Event::Module(report) if flags.verbose || only.is_some() => Some(report),
        _ => None,
    });
    let is_wanted = |report: &&Report| {
        wanted
            .as_ref()
            .is_none_or(|part| format!("/{}/", report.step).contains(&format!("/{part}/")))
    };
    let mut reports: Vec<_> = reports.filter(is_wanted).collect();
    reports.sort_by(|a, b| a.start_ms.total_cmp(&b.start_ms));
    let explanations: Vec<_> = reports.into_iter().map(|report| explain(report, &events)).collect();
    display::print(&match (explanations.is_empty(), only) {
        (false, _) => explanations.join("\n"),
        (true, None) => "No step ran in the last build.\n".to_owned(),
        (true, Some(name)) => format!("No step of `{name}` ran in the last build.\n"),
    })
}

fn explain(report: &Report, events: &[Event]) -> String {
    let Report { step, task, duration_ms, reasons, commands, .. } = report;
    let verb = match report.outcome {
        Outcome::Failed => "failed after",
        Outcome::Remote => "came from the remote in",
        Outcome::Executed | Outcome::Cached => "ran in",
    };
    let mut text = format!("{step} ({task}) {verb} {}\n", display::duration(*duration_ms));
    text.extend(reasons.iter().map(|reason| format!("  because {reason}\n")));
    text.extend(events.iter().filter_map(|event| match event {
        Event::Diagnostic { step: from, diagnostic, .. }
            if from.as_ref() == Some(step) && diagnostic.severity == Severity::Detail =>
        {
            Some(format!("  {}\n", diagnostic.message))
        }
        _ => None,
    }));
    text.extend(commands.iter().map(|command| format!("  $ {}\n", display::shell_words(command))));
    text
}
