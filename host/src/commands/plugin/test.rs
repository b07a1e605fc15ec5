//! `jhost plugin test`: runs each fixture as a build of one step, with the plug-in's own grants.

use std::sync::{Arc, Mutex};

use jhost_engine::{
    Diagnostic, Error, Event, Options, Verdict,
    events::{Severity, Sink},
};
use serde_json::{Value, json};

use super::fixture::Fixture;
use crate::{
    config,
    display::{self, Purpose},
    exit::{FAILED, PASSED, Result},
    invocation::{self, Invocation},
};

pub fn run(
    invocation: &Invocation,
    name: Option<String>,
    folder: Option<String>,
    accept: bool,
) -> Result {
    if invocation.options.untrusted {
        let error = Diagnostic::error("an untrusted project's fixtures are not run");
        return Err(Error::usage(error.hint("say --trusted if you do trust it")));
    }
    let suites = suites(invocation, name, folder)?;
    let mut built: Vec<_> = suites.iter().map(|(name, _)| name.clone()).collect();
    built.retain(|name| invocation.options.plugins.get(name).is_some_and(super::is_built));
    // First, so that a fault in the plug-in itself is shown once and passes no `fails`.
    if !built.is_empty() && super::place(invocation, &built, Purpose::Query)? != PASSED {
        return Ok(FAILED);
    }
    let (mut passed, mut failed) = (0, 0);
    for fixture in suites.iter().flat_map(|(_, fixtures)| fixtures) {
        let complaints = try_fixture(&invocation.options, fixture, accept)?;
        let (count, word) =
            if complaints.is_empty() { (&mut passed, "ok    ") } else { (&mut failed, "FAILED") };
        *count += 1;
        let lines =
            complaints.iter().flat_map(|it| it.lines()).map(|line| format!("         {line}\n"));
        display::print(&format!("{word} {}\n{}", fixture.folder, lines.collect::<String>()))?;
    }
    display::print(&format!("{passed} passed, {failed} failed\n"))?;
    Ok(if failed == 0 { PASSED } else { FAILED })
}

/// The plug-ins to test, each with at least one fixture.
fn suites(
    invocation: &Invocation,
    name: Option<String>,
    folder: Option<String>,
) -> Result<Vec<(String, Vec<Fixture>)>> {
    let declared = &invocation.files[0].host.plugins;
    let source = |name: &String| declared.get(name)?.source.as_deref();
    let names: Vec<_> = match name {
        Some(name) => super::find(invocation, &name).map(|_| vec![name])?,
        None => declared.keys().filter(|name| source(name).is_some()).cloned().collect(),
    };
    if names.is_empty() {
        return Err(super::no_plugin_to("test"));
    }
    let suite = |name: String| {
        let beside = |source: &str| format!("{}/fixtures", source.trim_end_matches('/'));
        let folder = folder.clone().or(source(&name).map(beside)).unwrap_or("fixtures".to_owned());
        let fixtures = Fixture::all(&invocation.options.root, &name, folder.trim_end_matches('/'))?;
        if fixtures.is_empty() {
            let hint = format!("add {folder}/CASE/fixture.toml, or name a folder with --fixtures");
            return Err(Error::usage(
                Diagnostic::error(format!("`{name}` has no fixtures")).hint(hint),
            ));
        }
        Ok((name, fixtures))
    };
    names.into_iter().map(suite).collect()
}

/// Returns what is wrong.
fn try_fixture(options: &Options, fixture: &Fixture, accept: bool) -> Result<Vec<String>> {
    let project: Value =
        serde_json::from_str(&options.root_module.config).map_err(Error::failure)?;
    let config =
        json!({ "layout": "none", "plugins": project["plugins"], "steps": [fixture.as_step()?] });
    let mut options = options.clone();
    options.root_module.config = config.to_string();
    options.values.remove("layout");
    fixture.clear_output()?;
    let messages = Arc::new(Messages::default());
    let everything = invocation::request(&options, &["build".to_owned()])?;
    let has_passed =
        jhost_engine::build(options, &everything, messages.clone()).verdict == Verdict::Passed;

    let (errors, warnings) = (messages.of(Severity::Error), messages.of(Severity::Warning));
    let lacks = |said: &str, wanted: &str| {
        // A fixture of the first release may quote serde, whose list of keys has since become a hint.
        let today = wanted.replace("unknown field", "unknown key");
        let head = today.split_once(", expected ").filter(|(head, _)| head.contains("unknown "));
        let is_said =
            said.contains(wanted) || said.contains(head.map_or(&*today, |(head, _)| head));
        (!is_said).then(|| format!("it was to say {wanted:?}, but said {said:?}"))
    };
    Ok(match (&fixture.settings.fails, has_passed) {
        (Some(wanted), false) => lacks(&errors, wanted).into_iter().collect(),
        (Some(_), true) => vec!["it was to fail, but passed".to_owned()],
        (None, false) => vec![errors],
        (None, true) => {
            if accept {
                fixture.accept()?;
            }
            let mut complaints = fixture.differences()?;
            if !complaints.is_empty() {
                complaints
                    .push(format!("the output is in {}; --accept takes it", fixture.output()));
            }
            complaints.extend(fixture.settings.warns.as_ref().and_then(|it| lacks(&warnings, it)));
            complaints
        }
    })
}

#[derive(Default)]
struct Messages(Mutex<Vec<Diagnostic>>);

impl Messages {
    fn of(&self, severity: Severity) -> String {
        let all = self.0.lock().unwrap();
        let texts = all.iter().filter(|it| it.severity == severity);
        let texts =
            texts.flat_map(|it| [it.message.as_str()].into_iter().chain(it.hint.as_deref()));
        texts.collect::<Vec<_>>().join("\n")
    }
}

impl Sink for Messages {
    fn emit(&self, event: Event) {
        if let Event::Diagnostic { mut diagnostic, .. } = event {
            config::explain(&[], &mut diagnostic);
            self.0.lock().unwrap().push(diagnostic);
        }
    }
}
