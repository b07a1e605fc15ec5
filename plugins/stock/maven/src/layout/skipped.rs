//! Names the Maven plug-ins that would have run, and that the user has turned off.

use jhost_build_model::maven::{rank, short_name};

use super::mojo::Mojo;

/// Plug-ins that leave the jar alone, without the `maven` and `plugin` in their names: they check,
/// report, or write files beside it. Any other may change it.
const HARMLESS: &str = "animal-sniffer apache-rat artifact checkstyle checksum clean clirr cobertura cyclonedx \
    dependency-check duplicate-finder enforcer failsafe findbugs flatten forbiddenapis gpg invoker jacoco japicmp \
    javadoc jdepend jdeps jxr modernizer pitest pmd project-info-reports revapi sigstore site sortpom source spdx \
    spotbugs spotless surefire-report taglist tidy versions";

/// Goals that only check or report, whichever plug-in has them.
const HARMLESS_GOALS: [&str; 6] =
    ["check", "validate", "report", "analyze", "tree", "attach-artifact"];

struct Entry {
    plugin: String,
    changes_artifact: bool,
    goals: Vec<String>,
    modules: Vec<String>,
}

/// What to say beside the compiler's errors, where these goals did not run.
pub fn hint(goals: &[String]) -> Option<String> {
    let goals = Some(goals.join(", ")).filter(|goals| !goals.is_empty())?;
    Some(format!("sources may be missing, since Maven's plug-ins are turned off for {goals}"))
}

#[derive(Default)]
pub struct Skipped(Vec<Entry>);

impl Skipped {
    /// Returns the goal, if it may have written sources.
    pub fn add(&mut self, mojo: &Mojo<'_>) -> Option<String> {
        let short = short_name(mojo.artifact);
        if mojo.switch("skip", &format!("{short}.skip"), false) {
            return None;
        }
        let harmless = HARMLESS.split(' ').any(|name| name == short)
            || HARMLESS_GOALS.iter().any(|goal| mojo.goal.starts_with(goal))
            // It only sets properties, and one that reaches an artifact is reported there.
            || mojo.goal == "parse-version";
        self.record(mojo.artifact, mojo.goal, &mojo.pom.name, !harmless);
        // A goal whose phase is not known counts as one of `verify`.
        let may_be_early = rank(mojo.phase) <= rank("test-compile") || mojo.phase == "verify";
        (!harmless && may_be_early).then(|| format!("{}:{}", mojo.artifact, mojo.goal))
    }

    pub fn record(&mut self, plugin: &str, goal: &str, module: &str, changes_artifact: bool) {
        if !self.0.iter().any(|entry| entry.plugin == plugin) {
            self.0.push(Entry {
                plugin: plugin.to_owned(),
                changes_artifact,
                goals: Vec::new(),
                modules: Vec::new(),
            });
        }
        for entry in self.0.iter_mut().filter(|entry| entry.plugin == plugin) {
            entry.changes_artifact |= changes_artifact;
            for (known, name) in [(&mut entry.goals, goal), (&mut entry.modules, module)] {
                if !known.iter().any(|known| known == name) {
                    known.push(name.to_owned());
                }
            }
        }
    }

    /// A line for each kind, for every build.
    pub fn brief(&self) -> Option<String> {
        let line = |(title, entries): (&str, Vec<&Entry>)| {
            let names: Vec<_> = entries.iter().map(|entry| entry.plugin.as_str()).collect();
            format!("\n  {title}: {}", names.join(", "))
        };
        let lines: String = self.kinds().map(line).collect();
        (!lines.is_empty()).then(|| format!("Maven would run plug-ins that jhost does not{lines}"))
    }

    /// A paragraph for each kind, for `jhost doctor`.
    pub fn report(&self) -> impl Iterator<Item = String> {
        self.kinds().map(|(title, entries)| {
            let line = |entry: &&Entry| {
                format!(
                    "\n  {} ({}) in {}",
                    entry.plugin,
                    entry.goals.join(", "),
                    entry.modules.join(", ")
                )
            };
            format!(
                "Maven plug-ins that are not run, and {title}:{}",
                entries.iter().map(line).collect::<String>()
            )
        })
    }

    fn kinds(&self) -> impl Iterator<Item = (&str, Vec<&Entry>)> {
        let kinds =
            [("may change the artifact", true), ("only check or report", false)].into_iter();
        let entries = |changes| {
            self.0.iter().filter(|entry| entry.changes_artifact == changes).collect::<Vec<_>>()
        };
        kinds
            .map(move |(title, changes)| (title, entries(changes)))
            .filter(|(_, entries)| !entries.is_empty())
    }
}
