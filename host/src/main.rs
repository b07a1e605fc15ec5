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
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    tune_allocator();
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

/// glibc gives each thread an arena, and keeps ever larger freed blocks in it. Most of a build's
/// threads only wait, so on a large project that holds memory which nothing uses again.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn tune_allocator() {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    // SAFETY: no other thread runs yet, and a value that glibc refuses changes nothing.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, cores.try_into().unwrap_or(i32::MAX));
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 << 20);
    }
}
