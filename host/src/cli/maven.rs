//! What somebody used to `mvn` types, and what it means here.

use std::{ffi::OsString, path::Path};

use jhost_engine::{Diagnostic, events::Fault};

use super::{Flags, split_define};
use crate::config::read_project_text;

const CONFIG_FILE: &str = ".mvn/maven.config";

/// Maven's default lifecycle, without `deploy`.
const PHASES: [&str; 22] = [
    "validate",
    "initialize",
    "generate-sources",
    "process-sources",
    "generate-resources",
    "process-resources",
    "compile",
    "process-classes",
    "generate-test-sources",
    "process-test-sources",
    "generate-test-resources",
    "process-test-resources",
    "test-compile",
    "process-test-classes",
    "test",
    "prepare-package",
    "package",
    "pre-integration-test",
    "integration-test",
    "post-integration-test",
    "verify",
    "install",
];
const STOCK_PHASES: [&str; 5] = ["compile", "test", "package", "verify", "install"];

/// Flags that ask for what jhost does anyway.
const ALWAYS_SO: &[&str] = &[
    "-B",
    "--batch-mode",
    "-ntp",
    "--no-transfer-progress",
    "-e",
    "--errors",
    "-ff",
    "--fail-fast",
    "--strict-checksums",
];

/// Flags of Maven's that change what it builds, and that jhost cannot follow.
const UNFOLLOWED: [&str; 9] = [
    "-N",
    "--non-recursive",
    "-f",
    "--file",
    "-rf",
    "--resume-from",
    "-amd",
    "--also-make-dependents",
    "--projects",
];

/// Rewrites the flags of Maven's that have another spelling here.
pub fn respell(args: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut args = args.into_iter();
    let mut respelled = Vec::new();
    while let Some(arg) = args.next() {
        match arg.to_str().unwrap_or_default() {
            "--" => respelled.extend([arg].into_iter().chain(args.by_ref())),
            "-pl" => respelled.push("--projects".into()),
            "-am" => respelled.push("--also-make".into()),
            "-V" => respelled.push("--show-version".into()),
            "-fae" | "--fail-at-end" => respelled.push("--keep-going".into()),
            "-X" => respelled.push("--verbose".into()),
            "-T" | "--threads" => drop(args.next()),
            flag if is_thread_count(flag) || ALWAYS_SO.contains(&flag) => {}
            _ => respelled.push(arg),
        }
    }
    respelled
}

fn is_thread_count(flag: &str) -> bool {
    let count = flag.strip_prefix("-T").or(flag.strip_prefix("--threads="));
    count.is_some_and(|count| count.starts_with(|c: char| c.is_ascii_digit()))
}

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

/// Whether what it builds leaves the project, and so must have passed every test.
pub fn releases(word: &str) -> bool {
    matches!(word.split('/').next(), Some("stage" | "export" | "install"))
}

/// Whether it is a goal, or a phase for which the stock graph has no node.
pub fn needs_lifecycle(word: &str) -> bool {
    is_goal(word) || (PHASES.contains(&word) && !STOCK_PHASES.contains(&word))
}

/// The typed goals, and among them the last phase that the command needs.
pub fn tasks(typed: &[String]) -> Vec<String> {
    let rank = |word: &str| {
        // A selector that ends in a step needs the phase that this step belongs to.
        let phase = match (word, word.rsplit('/').next().unwrap_or_default()) {
            ("stage", _) => "verify",
            ("export" | "pin", _) => "install",
            (_, "compiled") => "compile",
            (_, "tested") => "test",
            (_, last) if PHASES.contains(&last) => last,
            _ => "package",
        };
        PHASES.iter().position(|known| *known == phase).filter(|_| !is_goal(word))
    };
    let last =
        typed.iter().enumerate().filter_map(|(index, word)| Some((rank(word)?, index))).max();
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

pub fn apply_properties(flags: &mut Flags) {
    flags.skip_tests |= flags.properties.get("skipTests").is_some_and(|value| value != "false");
    if flags.test.is_empty() {
        flags.test.extend(flags.properties.get("test").cloned());
    }
}

/// Takes over the flags of `.mvn/maven.config`. The command line wins.
pub fn read_config(
    flags: &mut Flags,
    root: &Path,
    untrusted: bool,
) -> Result<Vec<Diagnostic>, Fault> {
    // Maven looks upwards for the folder, so that a module can be built from its own.
    let folders = root.ancestors().take(if untrusted { 1 } else { usize::MAX });
    let Some(base) = folders.into_iter().find(|folder| folder.join(".mvn").is_dir()) else {
        return Ok(Vec::new());
    };
    let text = read_project_text(base, CONFIG_FILE, untrusted)?.unwrap_or_default();
    let mut words =
        respell(words(&text)).into_iter().map(|word| word.to_string_lossy().into_owned());
    let (mut profiles, mut warnings) = (Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        let (flag, attached) = match word.split_once('=') {
            Some((flag, value)) if word.starts_with("--") => (flag, value),
            _ if word.starts_with("--") => (word.as_str(), ""),
            _ => word.split_at_checked(2).unwrap_or((&word, "")),
        };
        if let Some(flag) = UNFOLLOWED.iter().find(|it| word.split('=').next() == Some(it)) {
            let message = format!("{CONFIG_FILE}: jhost cannot follow `{flag}` here");
            let hint = "take it out of that file, and choose modules with `+module` or `-pl`";
            return Err(Diagnostic::error(message).hint(hint.to_owned()).into());
        }
        let mut value = || {
            if attached.is_empty() { words.next().unwrap_or_default() } else { attached.to_owned() }
        };
        match flag {
            "-D" | "--define" => flags.properties.extend([split_define(&value())]),
            "-P" | "--activate-profiles" => profiles.extend(value().split(',').map(str::to_owned)),
            "-o" | "--offline" => flags.offline = true,
            "-U" | "--update-snapshots" => flags.update = true,
            "--keep-going" => flags.keep_going = true,
            "--also-make" => flags.also_make = true,
            "-q" | "--quiet" | "--show-version" | "--verbose" | "--debug" => {}
            "-s" | "--settings" if !untrusted => {
                let file = base.join(value());
                flags.settings.get_or_insert(file);
            }
            _ => warnings.push(Diagnostic::warning(format!("{CONFIG_FILE}: `{word}` is ignored"))),
        }
    }
    flags.profiles.splice(0..0, profiles);
    Ok(warnings)
}

/// Maven 3.9 takes one argument a line; before it, any white space divided them. A line of the
/// older kind shows itself by a second flag, or by a flag whose value stands apart.
fn words(text: &str) -> Vec<OsString> {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let split = |line: &str| -> Vec<OsString> {
        let is_one = line.split_whitespace().next().is_some_and(|first| first.contains('='))
            && !line.contains(" -");
        if is_one {
            vec![line.into()]
        } else {
            line.split_whitespace().map(OsString::from).collect()
        }
    };
    lines.flat_map(split).collect()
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

    #[test]
    fn a_programs_arguments_are_left_alone() {
        let typed =
            ["-B", "-T", "4", "-T1C", "-pl", "a", "run", "--", "-B", "-pl"].map(OsString::from);
        assert_eq!(respell(typed), ["--projects", "a", "run", "--", "-B", "-pl"]);
    }

    #[test]
    fn the_config_is_read_in_both_of_mavens_ways() {
        assert_eq!(
            words("# note\r\n-Dname=two words\r\n-Da=1 -Db=2\n-P dev\n"),
            ["-Dname=two words", "-Da=1", "-Db=2", "-P", "dev"]
        );
    }
}
