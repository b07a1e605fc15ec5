//! `test:run`: selects test classes, runs them in one or more JVMs, and reports.

use jhost_build_model::{
    folders::{MATCHES, REPORTS},
    lifecycle::{FILES, STATE},
    test::{self, MATCHED, NO_MATCH_HINT, TestConfig, UNMATCHED},
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, effects, options};

use crate::{
    events::{Event, Results},
    execute::Execution,
    forks::Durations,
    jvm,
    patterns::Selection,
    report,
    slow::SlowTests,
    verdict, view,
};

const DURATIONS_FILE: &str = "durations.json";
const SLOW_FILE: &str = "slow.json";

pub fn run(context: &Context) -> Result<Tree> {
    let config: TestConfig = context.config()?;
    let asked = test::filter(&options::values("test"));
    let filter = asked.as_deref().or(config.run.filter.as_deref());
    let run = &config.run;
    let (selection, suites) = match filter {
        Some(filter) => (Selection::filtered(filter), [].as_slice()),
        None => (Selection::configured(&run.includes, &run.excludes), run.suite_files.as_slice()),
    };
    let (output, (mut durations, mut slow)) = (TreeBuilder::new(), last_times(context));
    let classes = candidates(&context.input("tests")?, &config, &selection);
    let execution = Execution {
        context,
        config: &config,
        selection: &selection,
        suites,
        is_picked: asked.is_some(),
        durations: &durations,
        slow: &slow,
    };
    let results = execution.run(classes, &output)?;
    let reports = place_reports(&results, &run.reports_dir)?;
    let has_failure = results.tests.iter().chain(&results.crashes).any(Event::is_bad);
    if let Some(view) = &config.view {
        // Where a state passes from step to step, the last of them places it.
        if has_failure || context.optional_input(STATE).is_none() {
            view::place_written(view, &output)?;
        }
        if let Some(reports) = reports {
            output.adopt(&format!("{FILES}/{}", run.reports_dir), &reports, REPORTS)?;
        }
    }

    let is_empty = results.tests.is_empty() && results.crashes.is_empty();
    let lacks_match = is_empty && !run.may_match_nothing && results.left_out.is_none();
    if filter.is_some() {
        output
            .write(&format!("{MATCHES}/{}", if lacks_match { UNMATCHED } else { MATCHED }), "")?;
    }
    if is_empty && results.left_out.is_none() {
        // Only `--test` may find its match in another module.
        nothing_ran(filter, lacks_match && (config.require_match || asked.is_none())).emit();
    } else {
        if asked.is_some() {
            verdict::show_output(&results);
        }
        verdict::announce(&results, &config);
    }
    verdict::name_untaken(&results);
    // Failures may be ignored, or pass on another attempt, but the next build must try them again.
    if has_failure || results.tests.iter().any(Event::is_flaky) || results.left_out.is_some() {
        context.forbid_reuse();
    }

    let state = TreeBuilder::new();
    durations.extend(results.durations);
    state.write_json(DURATIONS_FILE, &durations)?;
    if asked.is_none() && !results.is_stopped && results.crashes.is_empty() {
        slow.update(&results.tests, results.left_out.as_ref().map_or(&[], |it| &it.tests));
    }
    state.write_json(SLOW_FILE, &slow)?;
    context.keep_state(&state.finish()?);

    output.write(&format!("{REPORTS}/outcomes.txt"), report::outcomes(&results.tests))?;
    output.finish()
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

fn last_times(context: &Context) -> (Durations, SlowTests) {
    let state = context.state().unwrap_or_else(Tree::empty);
    // They only arrange the work. A result that is kept comes from doing all of it anew.
    context.start_afresh();
    (
        state.read_json(DURATIONS_FILE).unwrap_or_default(),
        state.read_json(SLOW_FILE).unwrap_or_default(),
    )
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
