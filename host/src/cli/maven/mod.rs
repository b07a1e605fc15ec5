//! What somebody used to `mvn` types, and what it means here.

mod config;
pub mod flags;
pub mod leftovers;
pub mod opts;
pub mod reactor;

use std::path::PathBuf;

use clap::{Args, ColorChoice};
pub use config::read_config;
use jhost_build_model::maven::{PHASES, rank};

use super::Flags;

/// The flags that only `mvn` is known for. `jhost --help` leaves them to the manual.
#[derive(Args, Clone, Default)]
pub struct MavenFlags {
    #[arg(long, value_name = "POM", global = true, hide = true)]
    pub file: Option<PathBuf>,
    #[arg(long, global = true, hide = true)]
    pub non_recursive: bool,
    #[arg(long, global = true, hide = true)]
    pub also_make_dependents: bool,
    #[arg(long, value_name = "MODULE", global = true, hide = true)]
    pub resume_from: Option<String>,
    #[arg(long, global = true, hide = true)]
    pub fail_never: bool,
    #[arg(long, global = true, hide = true)]
    pub batch_mode: bool,
    #[arg(long, value_name = "FILE", global = true, hide = true)]
    pub global_settings: Option<PathBuf>,
    #[arg(long, value_name = "FILE", global = true, hide = true)]
    pub toolchains: Option<PathBuf>,
    #[arg(long, value_name = "FILE", global = true, hide = true)]
    pub global_toolchains: Option<PathBuf>,
    #[arg(long, global = true, hide = true)]
    pub no_snapshot_updates: bool,
    #[arg(long, global = true, hide = true)]
    pub strict_checksums: bool,
    #[arg(long, global = true, hide = true)]
    pub lax_checksums: bool,
    #[arg(long, value_name = "FILE", global = true, hide = true)]
    pub log_file: Option<PathBuf>,
    #[arg(long, value_name = "WHEN", global = true, hide = true)]
    pub color: Option<ColorChoice>,
}

const STOCK_PHASES: [&str; 5] = ["compile", "test", "package", "verify", "install"];

/// Whether a word is `prefix:goal`, or a longer name of a plug-in's goal.
pub fn is_goal(word: &str) -> bool {
    word.contains(':')
        && !word.contains('/')
        && !word.starts_with('+')
        && !word.split(':').any(str::is_empty)
}

/// Whether a goal starts the project's program, which the jail would cut off from its user.
pub fn starts_program(word: &str) -> bool {
    let parts: Vec<_> = word.split('@').next().unwrap_or(word).split(':').collect();
    let has = |names: [&str; 2]| parts.iter().any(|part| names.contains(part));
    match parts.last() {
        Some(&"run") => has(["spring-boot", "spring-boot-maven-plugin"]),
        Some(&"java") => has(["exec", "exec-maven-plugin"]),
        _ => false,
    }
}

/// Whether a goal only removes the backups that the goals before it have made of each POM.
pub fn ends_editing(word: &str) -> bool {
    word == "versions:commit"
        || (word.contains(":versions-maven-plugin:") && word.ends_with(":commit"))
}

pub fn is_site_phase(word: &str) -> bool {
    ["pre-site", "site", "post-site", "site-deploy"].contains(&word)
}

/// Whether what it builds leaves the project, and so must have passed every test.
pub fn releases(word: &str) -> bool {
    matches!(word.split('/').next(), Some("stage" | "export" | "install")) || ships(word).is_some()
}

/// The goal that signs or uploads a release, if the word is one or starts with one.
pub fn ships(word: &str) -> Option<&str> {
    word.split('/').next().filter(|first| ["deploy", "bundle"].contains(first))
}

/// Whether it is a goal, or a phase for which the stock graph has no node.
pub fn needs_lifecycle(word: &str) -> bool {
    is_goal(word) || (PHASES.contains(&word) && !STOCK_PHASES.contains(&word))
}

/// The typed goals, and among them the last phase that the command needs.
pub fn tasks(typed: &[String]) -> Vec<String> {
    let rank_of = |word: &str| {
        // A selector that ends in a step needs the phase that this step belongs to.
        let phase = match (word, word.rsplit('/').next().unwrap_or_default()) {
            ("stage", _) => "verify",
            ("export" | "pin", _) => "install",
            _ if ships(word) == Some("bundle") => "verify",
            _ if ships(word).is_some() => "install",
            (_, "compiled") => "compile",
            (_, "tested") => "test",
            (_, last) if PHASES.contains(&last) => last,
            _ => "package",
        };
        rank(phase).filter(|_| !is_goal(word))
    };
    let last =
        typed.iter().enumerate().filter_map(|(index, word)| Some((rank_of(word)?, index))).max();
    let task = |(index, word): (usize, &String)| match last {
        Some((rank, at)) if at == index => Some(PHASES[rank].to_owned()),
        _ => is_goal(word).then(|| word.clone()),
    };
    let tasks: Vec<_> = typed.iter().enumerate().filter_map(task).collect();
    // The default needs no saying, so that `jhost` and `jhost package` are one command.
    if tasks == ["package"] { Vec::new() } else { tasks }
}

/// `has_more` says that `-am` or `--test` stands beside `-pl`.
pub fn selectors(typed: &[String], projects: &[String], has_more: bool) -> Vec<String> {
    let goals = typed.iter().map(|word| match word.as_str() {
        "package" | "verify" => "build",
        "install" => "export",
        task if needs_lifecycle(task) => "build",
        other => other,
    });
    let goals: Vec<_> = if typed.is_empty() { vec!["build"] } else { goals.collect() };
    let within = |goal: &str| match goal {
        "build" => Some(""),
        "compile" => Some("/compiled"),
        "test" => Some("/tested"),
        "javadoc" => Some("/javadoc"),
        _ => None,
    };
    let narrow = |goal: &str| match within(goal).filter(|_| !projects.is_empty()) {
        Some(step) => {
            let named = projects.iter().map(|name| format!("+{}{step}", module_name(name)));
            // The graph knows what `-am` adds, and checks `--test` over all of them.
            let along = format!("build/all@along{}", step.replace('/', "-"));
            named.chain((has_more && goal != "javadoc").then_some(along)).collect()
        }
        None => vec![goal.to_owned()],
    };
    goals.into_iter().flat_map(narrow).collect()
}

pub fn module_name(project: &str) -> &str {
    let name =
        project.trim().trim_start_matches("./").trim_start_matches(':').trim_end_matches('/');
    if name == "." { "" } else { name }
}

pub fn owns(project: &str, step: &str, path: &str) -> bool {
    let module = module_name(project);
    step.starts_with(&format!("build/{module}/"))
        || path.starts_with(&jhost_store::join(module, "target/"))
}

/// Whether `-DskipTests` is given. Unlike `--skip-tests`, a POM can overrule it.
pub fn defines_skip_tests(flags: &Flags) -> bool {
    flags.properties.get("skipTests").is_some_and(|value| value != "false")
}

pub fn apply_properties(flags: &mut Flags) {
    if flags.test.is_empty() {
        flags.test.extend(flags.properties.get("test").cloned());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn strings(words: &[&str]) -> Vec<String> {
        words.iter().map(|word| (*word).to_owned()).collect()
    }

    #[test]
    fn phases_and_projects_become_selectors() {
        assert_eq!(selectors(&[], &[], false), ["build"]);
        assert_eq!(selectors(&strings(&["verify", "install"]), &[], false), ["build", "export"]);
        let projects = strings(&[":core", "./libs/io/"]);
        assert_eq!(
            selectors(&strings(&["test"]), &projects, false),
            ["+core/tested", "+libs/io/tested"]
        );
    }

    #[test]
    fn the_last_phase_keeps_its_place_among_the_goals() {
        let tasks = |typed: &str| tasks(&strings(&typed.split(' ').collect::<Vec<_>>())).join(" ");
        assert_eq!(tasks("a:b compile test c:d@e"), "a:b test c:d@e");
        assert_eq!(tasks("dependency:tree"), "dependency:tree");
        assert_eq!(tasks("compile +core ::/jar"), "");
        assert_eq!(tasks("+core/compile ::/test-compile"), "test-compile");
        assert_eq!(tasks("stage"), "verify");
    }
}
