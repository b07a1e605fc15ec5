//! One file for each command.

mod build;
mod cache;
mod choice;
mod clean;
mod container;
mod doctor;
mod explain;
mod graph;
mod init;
mod interrupt;
mod plugin;
mod run;
mod variants;
mod watch;
mod workers;

use clap::CommandFactory;
use jhost_engine::{Diagnostic, Error};

use crate::{
    cli::{self, Cli, Command, Flags, flag},
    display,
    exit::{FAILED, PASSED, Result},
    invocation::Invocation,
};

pub fn dispatch(cli: Cli) -> Result {
    let maven = cli.flags.maven.clone();
    display::set_up(maven.color, maven.log_file.as_deref())?;
    match carry_out(cli)? {
        FAILED if maven.fail_never => {
            display::say(&Diagnostic::note("the status is 0, as --fail-never asks"));
            Ok(PASSED)
        }
        status => Ok(status),
    }
}

fn carry_out(mut cli: Cli) -> Result {
    if cli.flags.show_version {
        display::print(&Cli::command().render_version())?;
    }
    if let Some(status) = choice::add_default_goals(&mut cli)? {
        return Ok(status);
    }
    let Cli { selectors, command, mut flags } = cli;
    if flags.watch && flags.container.is_some() {
        return Err(Error::usage("--watch cannot build in a container"));
    }
    if let Some(status) = choice::settle(&mut flags, command.as_ref(), &selectors)? {
        return Ok(status);
    }
    flags.reserve_debug_port()?;
    let Some(command) = command else { return select(flags, &selectors) };
    if flags.watch && !matches!(command, Command::Run { .. }) {
        return Err(Error::usage(
            "--watch goes with selectors, as in `jhost --watch test`, or with `run`",
        ));
    }
    match command {
        Command::Run { module, main_class, args } => {
            run::run(flags, run::Wanted { module, class: main_class, args, goal: None })
        }
        Command::Deps { modules, list, scope } => {
            let mut invocation = Invocation::new(flags)?;
            invocation.set("list", flag(list));
            invocation.set("scope", scope);
            let within = |module: &String| {
                format!("deps/{}", module.trim_start_matches('+').replace('+', "/"))
            };
            let selectors: Vec<_> =
                modules.iter().chain(&invocation.flags.projects).map(within).collect();
            build::query(
                &invocation,
                if selectors.is_empty() { vec!["deps".to_owned()] } else { selectors },
            )
        }
        Command::Variants { json } => variants::run(Invocation::new(flags)?, json),
        Command::Explain { step } => explain::run(&flags, step.as_deref()),
        Command::Graph { selectors, format } => {
            graph::run(Invocation::new(flags)?, &selectors, format)
        }
        Command::Init { folder } => init::run(&flags, folder.as_deref()),
        Command::Doctor => doctor::run(&Invocation::new(flags)?),
        Command::Clean { selectors } => {
            clean::run(&Invocation::new(flags.clone())?)?;
            if selectors.is_empty() { Ok(PASSED) } else { select(flags, &selectors) }
        }
        Command::Plugin { action } => plugin::run(flags, action),
        Command::Cache { action, max_size } => cache::run(action, max_size),
        Command::Workers { action } => workers::run(action),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "jhost", &mut script);
            display::print(&String::from_utf8(script).map_err(Error::failure)?)
        }
    }
}

/// Builds what was typed. A last goal such as `spring-boot:run` then starts the program.
fn select(flags: Flags, typed: &[String]) -> Result {
    // A module's goal cannot follow one for all modules in the same graph, so it gets its own.
    if let [before @ .., last] = typed
        && cli::ends_editing(last)
        && !before.is_empty()
        && !flags.watch
    {
        return match select(flags.clone(), before)? {
            PASSED => select(flags, std::slice::from_ref(last)),
            status => Ok(status),
        };
    }
    match typed.split_last().filter(|(last, _)| cli::starts_program(last)) {
        Some((goal, before)) => {
            if !before.is_empty() {
                let mut once = flags.clone();
                (once.watch, once.debug) = (false, None);
                match build::run(Invocation::new(once)?, before)? {
                    PASSED => {}
                    status => return Ok(status),
                }
            }
            run::run(flags, run::Wanted { goal: Some(goal.clone()), ..run::Wanted::default() })
        }
        None if flags.watch => watch::run(&flags, |invocation| {
            let selectors = invocation.select(typed);
            let built = build::build(invocation, &selectors, display::Purpose::Build)?;
            display::print(&built.printed)?;
            Ok(built)
        }),
        None => build::run(Invocation::new(flags)?, typed),
    }
}
