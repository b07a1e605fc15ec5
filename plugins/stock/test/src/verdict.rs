//! Tells the user how the tests went.

use jhost_build_model::{
    path::join,
    test::{self, TestConfig},
};
use jhost_sdk::{Diagnostic, project, tools};

use crate::{
    events::{Event, Kind, LeftOut, Results},
    trace::Sources,
};

/// How many tests are shown in full. The reports have the rest.
const MOST_TESTS: usize = 25;
const MOST_LINES: usize = 40;
const LONGEST_LINE: usize = 1000;

/// Emits the failures and a count. An error among them fails the step.
pub fn announce(results: &Results, config: &TestConfig) {
    let run = &config.run;
    let count = |kind| results.tests.iter().filter(|test| test.kind == kind).count();
    let failed: Vec<_> = results.tests.iter().filter(|test| test.is_bad()).collect();
    let summary = summary(count(Kind::Passed), failed.len(), count(Kind::Skipped));
    let summary = match &results.left_out {
        None => summary,
        Some(LeftOut { classes, tests }) => {
            let start = if results.tests.is_empty() { "no test is affected" } else { &summary };
            let noun = if *classes == 1 { "class" } else { "classes" };
            let tests = match tests.len() {
                0 => String::new(),
                1 => " and 1 slow test".to_owned(),
                count => format!(" and {count} slow tests"),
            };
            format!("{start}; {classes} unaffected test {noun}{tests} left out")
        }
    };
    let flaky: Vec<_> = results.tests.iter().filter(|test| test.is_flaky()).collect();
    if failed.is_empty() && flaky.is_empty() && results.crashes.is_empty() {
        return Diagnostic::note(summary).emit();
    }

    let sources = sources(&config.dir);
    for test in flaky.iter().take(MOST_TESTS) {
        let headline =
            format!("{} is flaky: it passed on attempt {}", test.title(), test.earlier.len() + 1);
        describe(Diagnostic::warning, headline, &test.earlier[0], &sources).emit();
    }
    if failed.is_empty() && results.crashes.is_empty() {
        return Diagnostic::note(summary).emit();
    }
    // Tests that have not run must not pass for tests that may fail.
    let is_ignored = run.ignore_failures && !results.is_stopped;
    let severity = if is_ignored { Diagnostic::warning } else { Diagnostic::error };
    for seed in &results.seeds {
        let hint = format!("-Dsurefire.runOrder.random.seed={seed} repeats it");
        Diagnostic::note("the test classes ran in a random order").hint(hint).emit();
    }
    for test in failed.iter().take(MOST_TESTS) {
        describe(severity, format!("{} failed", test.title()), test, &sources).emit();
    }
    for crash in results.crashes.iter().take(MOST_TESTS) {
        let headline = match crash.class.as_str() {
            "" => crash.message.clone(),
            _ => format!("{} in {}", crash.message, crash.title()),
        };
        describe(Diagnostic::error, headline, crash, &sources).emit();
    }
    if results.tests.is_empty() {
        return;
    }
    let rest = if results.crashes.is_empty() && !results.is_stopped {
        ""
    } else {
        "; the rest did not run"
    };
    let summary = severity(format!("{summary}{rest}"));
    match run.reports_dir.as_str() {
        "" => summary.emit(),
        folder => summary.hint(format!("the full reports are in {folder}")).emit(),
    }
}

/// Only for a run that is not cached, which may depend on the names of the sources.
fn sources(dir: &str) -> Sources {
    let found =
        project::find(dir, &["**/*.java"], &["**/target/**", "**/.*/**", "**/node_modules/**"]);
    Sources::new(found.unwrap_or_default().iter().map(|path| join(dir, path)))
}

/// Takes the variables that tests have asked for in vain.
pub fn name_withheld<'a>(asked: impl IntoIterator<Item = &'a str>) {
    let asked = asked.into_iter().filter(|name| test::is_worth_granting(name));
    for name in tools::withheld_variables(asked) {
        let (message, hint) = test::withheld(&name);
        Diagnostic::warning(message).hint(hint).emit();
    }
}

/// Maven passes over such classes without a word.
pub fn name_untaken(results: &Results) {
    if results.untaken.is_empty() {
        return;
    }
    let mut names = results.untaken[..results.untaken.len().min(MOST_TESTS)].join(", ");
    if results.untaken.len() > MOST_TESTS {
        names += &format!(" and {} more", results.untaken.len() - MOST_TESTS);
    }
    let hint = "add the engine for their framework, such as junit-vintage-engine for JUnit 4 \
                beside Jupiter, and check that their methods are neither private nor static";
    let message = format!("no test engine takes the tests of {names}, so they did not run");
    Diagnostic::warning(message).hint(hint).emit();
}

/// Someone who picks tests by name wants to see what they print, even if they pass.
pub fn show_output(results: &Results) {
    let noisy = |test: &&Event| !test.is_bad() && (!test.out.is_empty() || !test.err.is_empty());
    for test in results.tests.iter().filter(noisy).take(MOST_TESTS) {
        Diagnostic::note(format!("{}{}", test.title(), output(test))).emit();
    }
}

fn summary(passed: usize, failed: usize, skipped: usize) -> String {
    let tests = |count| if count == 1 { "1 test".into() } else { format!("{count} tests") };
    let skipped = if skipped > 0 { format!(", {skipped} skipped") } else { String::new() };
    match failed {
        0 => format!("{} passed{skipped}", tests(passed)),
        _ => format!("{} failed, {passed} passed{skipped}", tests(failed)),
    }
}

fn describe(
    severity: fn(String) -> Diagnostic,
    headline: String,
    test: &Event,
    sources: &Sources,
) -> Diagnostic {
    let trace = sources.trim(&test.trace);
    let trace: String = trace.lines().take(2 * MOST_LINES).map(|line| new_line("", line)).collect();
    let diagnostic = severity(format!("{headline}{trace}{}", output(test)));
    match sources.locate(&test.trace, &test.class) {
        Some((path, line)) => diagnostic.at(path, line, 0),
        None => diagnostic,
    }
}

/// The end of what a test printed.
fn output(test: &Event) -> String {
    let mut text = String::new();
    for (stream, printed) in [("standard output", &test.out), ("standard error", &test.err)] {
        let lines: Vec<_> = printed.trim_end().lines().collect();
        if !lines.is_empty() {
            let omitted = lines.len().saturating_sub(MOST_LINES);
            text += &format!("\n{stream}{}:", if omitted > 0 { " (its end)" } else { "" });
            text.extend(lines.iter().skip(omitted).map(|line| new_line("    ", line)));
        }
    }
    text
}

fn new_line(indent: &str, line: &str) -> String {
    let shown = &line[..line.floor_char_boundary(LONGEST_LINE)];
    format!("\n{indent}{shown}{}", if shown.len() < line.len() { "…" } else { "" })
}
