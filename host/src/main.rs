//! The `jhost` command. `commands` turn the flags of `cli` and the files of `config` into an
//! `invocation` of the engine, whose events `display` shows. `tests/tidy` holds the parts to that order.

mod cli;
mod commands;
mod config;
mod display;
mod exit;
mod invocation;
mod text;

use std::process::ExitCode;

use jhost_engine::Diagnostic;

fn main() -> ExitCode {
    jhost_tools::run_if_helper();
    jhost_engine::run_if_helper();
    std::panic::set_hook(Box::new(|panic| {
        let error = Diagnostic::error(format!("jhost has a bug: it {panic}"));
        display::say(
            &error.hint("nothing is lost; please report this with the command that you ran"),
        );
    }));
    ExitCode::from(cli::parse().and_then(commands::dispatch).unwrap_or_else(|error| {
        display::say(&error.diagnostic);
        exit::status_of(error.kind.into())
    }))
}
