//! `test:coverage`: JaCoCo's reports on what a module's tests have run, and their summary.

use jhost_build_model::{
    coverage::{self, COVERAGE, Report},
    folders::{CLASSES, GENERATED, SOURCES},
    lifecycle::FILES,
    path::join,
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, effects, tools::Command};

use crate::view::COVERAGE_DATA;

const TABLE_FILE: &str = "jacoco.csv";

pub fn report(context: &Context) -> Result<Tree> {
    let Report { module, folder, target } = context.config()?;
    let data = context.input("runs")?.subtree(&join(FILES, &folder));
    let runs: Vec<_> =
        data.files().into_iter().filter(|it| it.path.ends_with(COVERAGE_DATA)).collect();
    let classes = TreeBuilder::new();
    classes.adopt("", &context.input(CLASSES)?.subtree(CLASSES), "")?;
    // JaCoCo refuses two classes of one name.
    classes.remove("META-INF/versions");
    let classes = classes.finish()?;
    if runs.is_empty() || classes.children("").is_empty() {
        Diagnostic::note("no test has run code of this module, so it has no coverage").emit();
        return Ok(Tree::empty());
    }

    let (java, out) = (Command::new("jdk", "java"), format!("${{work}}/{COVERAGE}"));
    java.args([
        "-XX:TieredStopAtLevel=1",
        "-jar",
        &format!("${{in}}/tools/{}", coverage::reporter_jar()),
    ]);
    java.arg("report").args(runs.iter().map(|run| format!("${{in}}/data/{}", run.path)));
    java.args(["--name", &module, "--encoding", "UTF-8", "--classfiles", "${in}/classes"]);
    let sources = context.input(SOURCES)?;
    for root in [SOURCES, GENERATED].into_iter().filter(|root| sources.contains(root)) {
        java.args(["--sourcefiles", &format!("${{in}}/sources/{root}")]);
    }
    java.args([
        "--html",
        &out,
        "--xml",
        &format!("{out}/jacoco.xml"),
        "--csv",
        &format!("{out}/{TABLE_FILE}"),
    ]);
    java.mount("tools", &context.input(COVERAGE)?).mount("data", &data);
    let outcome = java.mount(CLASSES, &classes).mount(SOURCES, &sources).collect(COVERAGE).run()?;
    let printed = outcome.printed();
    if outcome.exit_code != 0 {
        return Err(format!("JaCoCo could not write its report:\n{}", printed.trim()).into());
    }
    for line in printed.lines().filter(|line| line.contains("does not match")) {
        Diagnostic::warning(line.trim_start_matches("[WARN] ")).emit();
    }
    let place = join(&target, COVERAGE);
    let summary = summary(&outcome.collected.read_text(&join(COVERAGE, TABLE_FILE))?);
    effects::place(&place, &outcome.collected, COVERAGE);
    effects::print(&format!("Coverage of {module}: {summary}\n  {place}/index.html\n"));
    Ok(outcome.collected)
}

/// A row of the table ends in what was missed and covered of five counters.
fn summary(table: &str) -> String {
    let column = |from_end: usize| -> u64 {
        table.lines().filter_map(|row| row.rsplit(',').nth(from_end)?.parse::<u64>().ok()).sum()
    };
    let share = |(name, from_end): (&str, usize)| {
        let (covered, all) = (column(from_end), column(from_end) + column(from_end + 1));
        let tenths = (covered * 1000).checked_div(all)?;
        Some(format!("{}.{}% of {all} {name}", tenths / 10, tenths % 10))
    };
    let shares = [("lines", 4), ("branches", 6), ("methods", 0)].into_iter().filter_map(share);
    shares.collect::<Vec<_>>().join(", ")
}
