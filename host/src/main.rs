//! The `jhost` command: `cli` → `config` → `commands` → the engine, whose events `display` shows.

mod cli;
mod commands;
mod config;
mod display;
mod exit;
mod invocation;

use std::process::ExitCode;

fn main() -> ExitCode {
    jhost_tools::run_if_helper();
    exit::report_panics_as_bugs();
    exit::finish(cli::parse().and_then(commands::dispatch))
}
