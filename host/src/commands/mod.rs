//! One file for each command.

mod build;
mod cache;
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
use jhost_engine::{Diagnostic, events::Severity};

use crate::{
    cli::{Cli, Command},
    display,
    exit::{PASSED, Result, Stop},
    invocation::{Invocation, flag},
};

pub fn dispatch(Cli { selectors, command, flags }: Cli) -> Result {
    if flags.show_version {
        display::print(&Cli::command().render_version())?;
    }
    if flags.watch && flags.container.is_some() {
        return Err(Stop::misuse("--watch cannot build in a container".to_owned()));
    }
    let Some(command) = command else {
        return if flags.watch {
            watch::run(&flags, &selectors)
        } else {
            build::run(Invocation::new(flags)?, &selectors)
        };
    };
    if flags.watch {
        return Err(Stop::misuse(
            "--watch goes with selectors, as in `jhost --watch test`".to_owned(),
        ));
    }
    match command {
        Command::Run { module, main_class, args } => {
            run::run(Invocation::new(flags)?, module, main_class, args)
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
            let invocation = Invocation::new(flags)?;
            let removed = jhost_engine::clean(&invocation.options, |step, path| {
                invocation.flags.covers(step, path)
            })?;
            if !invocation.flags.quiet {
                display::say(&Diagnostic::new(
                    Severity::Note,
                    format!("removed {}", display::count(removed, "file")),
                ));
            }
            if selectors.is_empty() { Ok(PASSED) } else { build::run(invocation, &selectors) }
        }
        Command::Plugin { action } => plugin::run(flags, action),
        Command::Cache { action, max_size } => cache::run(action, max_size),
        Command::Workers { action } => workers::run(action),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "jhost", &mut script);
            display::print(&String::from_utf8(script).map_err(Stop::failure)?)
        }
    }
}
