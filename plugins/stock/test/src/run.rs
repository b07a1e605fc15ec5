//! `test:run`: selects test classes, runs them in one or more JVMs, and reports.

use jhost_conventions::{
    folders::{MATCHES, REPORTS},
    lifecycle::FILES,
    test::{self, MATCHED, NO_MATCH_HINT, TestConfig, UNMATCHED},
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, effects, options, tools};

use crate::{
    events::{Event, Results},
    forks::{self, Durations},
    jvm::{self, EVENTS_FILE, Jvm},
    patterns::Selection,
    report, verdict, view,
};

const DURATIONS_FILE: &str = "durations.json";

pub fn run(context: &Context) -> Result<Tree> {
    let config: TestConfig = context.config()?;
    let asked = test::filter(&options::values("test"));
    let filter = asked.as_deref().or(config.run.filter.as_deref());
    let output = TreeBuilder::new();
    let results = execute(context, &config, filter, &output)?;
    let reports = place_reports(&results, &config.run.reports_dir)?;
    if let Some(reports) = reports.filter(|_| config.view.is_some()) {
        output.adopt(&format!("{FILES}/{}", config.run.reports_dir), &reports, REPORTS)?;
    }

    let is_empty = results.tests.is_empty() && results.crashes.is_empty();
    let lacks_match = is_empty && !config.run.may_match_nothing;
    if filter.is_some() {
        output
            .write(&format!("{MATCHES}/{}", if lacks_match { UNMATCHED } else { MATCHED }), "")?;
    }
    if is_empty {
        // Only `--test` may find its match in another module.
        nothing_ran(filter, lacks_match && (config.require_match || asked.is_none())).emit();
    } else {
        if asked.is_some() {
            verdict::show_output(&results);
        }
        let files = context.optional_input("files").unwrap_or_else(Tree::empty);
        verdict::announce(&results, &config.run, &files);
    }

    verdict::name_untaken(&results);
    // Failures may be ignored, but the next build must try them again.
    if results.tests.iter().any(Event::is_bad) {
        context.forbid_reuse();
    }

    let state = TreeBuilder::new();
    state.write_json(DURATIONS_FILE, &results.durations)?;
    context.keep_state(&state.finish()?);

    output.write(&format!("{REPORTS}/outcomes.txt"), report::outcomes(&results.tests))?;
    output.finish()
}

fn execute(
    context: &Context,
    config: &TestConfig,
    filter: Option<&str>,
    output: &TreeBuilder,
) -> Result<Results> {
    let run = &config.run;
    let (selection, suites) = match filter {
        Some(filter) => (Selection::filtered(filter), [].as_slice()),
        None => (Selection::configured(&run.includes, &run.excludes), run.suite_files.as_slice()),
    };
    let shares = if suites.is_empty() {
        let classes = candidates(&context.input("tests")?, config, &selection);
        forks::share_out(classes, run, &last_durations(context))
    } else {
        vec![Vec::new()]
    };
    let mut results = Results::default();
    if shares.is_empty() {
        return Ok(results);
    }

    let jvm = Jvm::prepare(context, config, &selection, suites)?;
    let commands = shares.iter().zip(1..).map(|(classes, number)| jvm.command(number, classes));
    for outcome in tools::run_all(&commands.collect::<Result<Vec<_>>>()?) {
        let outcome = outcome?;
        config.view.iter().try_for_each(|it| view::keep_written(it, &outcome, output))?;
        // A JVM that could not start has written no events.
        let events = outcome.collected.read(EVENTS_FILE).unwrap_or_default();
        let printed = outcome.printed();
        results.add(
            &String::from_utf8_lossy(&events),
            outcome.exit_code,
            &printed,
            outcome.exceeded(),
        );
        if !printed.trim().is_empty() {
            Diagnostic::detail(format!("the test JVM printed:\n{}", printed.trim_end())).emit();
        }
    }
    Ok(results)
}

/// The names of the classes that the selection may include.
fn candidates(tests: &Tree, config: &TestConfig, selection: &Selection) -> Vec<String> {
    let folders = jvm::class_folders(config, |module| !config.fixtures.contains(module));
    let files = folders.flat_map(|folder| tests.subtree(&folder).files());
    let name = |path: &str| {
        // No class has a dash in its name, unlike `module-info` and all that is in `META-INF`.
        let class = path.strip_suffix(".class").filter(|class| !class.contains(['-', '.']))?;
        selection.may_include(class).then(|| class.replace('/', "."))
    };
    files.filter_map(|file| name(&file.path)).collect()
}

fn last_durations(context: &Context) -> Durations {
    let durations = context.state().and_then(|state| state.read_json(DURATIONS_FILE).ok());
    // They only share out the work, all of which is done anew.
    context.start_afresh();
    durations.unwrap_or_default()
}

/// Returns them, if there are any.
fn place_reports(results: &Results, folder: &str) -> Result<Option<Tree>> {
    let files = report::xml_files(results.tests.iter().chain(&results.crashes));
    if folder.is_empty() || files.is_empty() {
        return Ok(None);
    }
    let reports = TreeBuilder::new();
    for (name, xml) in files {
        reports.write(&format!("{REPORTS}/{name}"), xml)?;
    }
    let reports = reports.finish()?;
    effects::place(folder, &reports, REPORTS);
    Ok(Some(reports))
}

fn nothing_ran(filter: Option<&str>, require_match: bool) -> Diagnostic {
    match filter {
        Some(filter) if require_match => {
            Diagnostic::error(format!("no test matches `{filter}`")).hint(NO_MATCH_HINT)
        }
        Some(filter) => Diagnostic::note(format!("no test of this module matches `{filter}`")),
        None => Diagnostic::note("no tests to run"),
    }
}
