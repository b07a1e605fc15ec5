//! Finds the project that a command is about, and the modules that it chooses there.

use jhost_engine::{Diagnostic, Error, Verdict};

use super::build;
use crate::{
    cli::{self, Cli, Command, Flags, Reach, flag},
    display::{self, Purpose},
    exit::{Result, status_of},
    invocation::{self, Invocation},
};

/// The step that applies Maven's rules for choosing, and prints the modules' names or the goals.
const CHOICE: &str = "maven-choice";
/// What these make belongs to one project's root, so they keep to the module that they start in.
const OF_ONE_ROOT: [&str; 3] = ["stage", "pin", "classpath"];

/// Leaves the root in `directory`, and a plain list of modules in `projects`.
/// Returns a status if the POMs could not be read, which has been reported then.
pub fn settle(
    flags: &mut Flags,
    command: Option<&Command>,
    selectors: &[String],
) -> Result<Option<u8>> {
    let (typed, has_selectors) = match command {
        None => (selectors, true),
        Some(Command::Clean { selectors } | Command::Graph { selectors, .. }) => {
            (&selectors[..], true)
        }
        Some(Command::Deps { modules, .. }) => (&modules[..], true),
        Some(
            Command::Run { .. }
            | Command::Explain { .. }
            | Command::Doctor
            | Command::Variants { .. },
        ) => (&[][..], false),
        Some(_) => return Ok(None),
    };
    let has_goal = typed.iter().any(|word| cli::is_goal(word) && !cli::starts_program(word));
    let is_local =
        |word: &String| OF_ONE_ROOT.contains(&word.split('/').next().unwrap_or_default());
    let reach = if invocation::is_untrusted(flags)? {
        Reach::Folder
    } else if flags.maven.non_recursive || has_goal || typed.iter().any(is_local) {
        Reach::Module
    } else {
        Reach::Reactor
    };
    if let Some((root, reactor)) = cli::find_reactor(&start(flags)?, reach).map_err(Error::usage)? {
        (flags.directory, flags.reactor) = (Some(root), Some(reactor));
    }

    let is_plain = |word: &String| !word.starts_with(['!', '-', '+']);
    let chooses = &flags.maven;
    let has_rules = chooses.also_make_dependents
        || chooses.resume_from.is_some()
        || !flags.projects.iter().all(is_plain);
    let Some(reactor) = flags.reactor.clone() else {
        return match has_rules || chooses.non_recursive {
            true => Err(Error::usage(
                Diagnostic::error("-N, -amd, -rf and `-pl !module` need a pom.xml")
                    .hint("name the modules, as in `+a +b`"),
            )),
            false => Ok(None),
        };
    };
    let is_in_module = reactor.start != reactor.top && !cli::names_modules(typed);
    let is_implied = !has_rules && flags.projects.is_empty();
    if is_implied
        && is_in_module
        && reactor.is_leaf
        && let Some(folder) = reactor.start.strip_suffix("/pom.xml")
    {
        (flags.projects, flags.also_make) = (vec![folder.to_owned()], false);
        return Ok(None);
    }
    // A goal runs in exactly the chosen modules, and a moved POM changes what their paths mean.
    let needs_names = (has_goal || reactor.top.contains('/')) && !flags.projects.is_empty();
    match has_selectors && (has_rules || is_in_module || needs_names || chooses.non_recursive) {
        true => ask_layout(flags, reactor.start),
        false => Ok(None),
    }
}

/// What a script's `mvn -B` without a goal would run: the POM's `<defaultGoal>`, with `package`,
/// which `jhost` alone always builds. Returns a status as [`settle`] does.
pub fn add_default_goals(cli: &mut Cli) -> Result<Option<u8>> {
    let Cli { flags, command, selectors } = cli;
    let is_bare =
        flags.maven.batch_mode && !flags.watch && command.is_none() && selectors.is_empty();
    // A typed goal may change the sources, so a stranger must not name one.
    if !is_bare || invocation::is_untrusted(flags)? {
        return Ok(None);
    }
    let found = cli::find_reactor(&start(flags)?, Reach::Reactor).map_err(Error::usage)?;
    let Some((root, reactor)) = found else { return Ok(None) };
    let mut flags = flags.clone();
    (flags.directory, flags.reactor) = (Some(root), Some(reactor.clone()));
    let mut invocation = quietly(&flags)?;
    if !invocation.has_stock_root() {
        return Ok(None);
    }
    invocation.set("default-goal-of", [reactor.start]);
    let built = build::build(&invocation, &[CHOICE.to_owned()], Purpose::Query)?;
    let (untyped, mut goals): (Vec<_>, Vec<_>) =
        (built.printed.split_whitespace().map(String::from))
            .partition(|word| cli::ships(word).is_some() || cli::starts_program(word));
    for word in untyped {
        let message = format!("`{word}` of the POM's <defaultGoal> runs only if you type it");
        display::say(&Diagnostic::note(message));
    }
    if !goals.is_empty() {
        goals.push("package".to_owned());
    }
    match goals.split_first() {
        Some((first, rest)) if first == "clean" => {
            *command = Some(Command::Clean { selectors: rest.to_vec() });
        }
        _ => *selectors = goals,
    }
    Ok((built.verdict != Verdict::Passed).then(|| status_of(built.verdict)))
}

fn start(flags: &Flags) -> Result<std::path::PathBuf> {
    let folder = invocation::root(flags)?;
    let Some(file) = &flags.maven.file else { return Ok(folder) };
    let named = folder.join(file);
    let pom = if named.is_dir() { named.join(cli::POM) } else { named };
    // Only its folder is made real: a POM may be a link to another.
    let real = || Some(pom.parent()?.canonicalize().ok()?.join(pom.file_name()?));
    let missing =
        || Error::usage(format!("-f names `{}`, but there is no such POM", file.display()));
    real().filter(|pom| pom.is_file()).ok_or_else(missing)
}

fn quietly(flags: &Flags) -> Result<Invocation> {
    let mut quiet = flags.clone();
    (quiet.quiet, quiet.verbose, quiet.timings) = (true, false, false);
    (quiet.container, quiet.events) = (None, None);
    Invocation::new(quiet)
}

fn ask_layout(flags: &mut Flags, start: String) -> Result<Option<u8>> {
    let mut invocation = quietly(flags)?;
    invocation.set("choose-from", [start]);
    invocation.set("choose", flags.projects.clone());
    invocation.set("choose-upstream", flag(flags.also_make));
    invocation.set("choose-dependents", flag(flags.maven.also_make_dependents));
    invocation.set("choose-one", flag(flags.maven.non_recursive));
    invocation.set("resume-from", flags.maven.resume_from.clone());
    let built = build::build(&invocation, &[CHOICE.to_owned()], Purpose::Query)?;
    (flags.projects, flags.also_make) = (built.printed.lines().map(String::from).collect(), false);
    Ok((built.verdict != Verdict::Passed).then(|| status_of(built.verdict)))
}
