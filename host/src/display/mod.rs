//! Shows a build by reading its events. Data goes to standard output; progress
//! and errors go to standard error.

mod last_build;
mod live;
mod log;
mod message;
mod old_warnings;
mod terminal;
mod timings;

use std::{
    fs::File,
    io::{ErrorKind, Write},
    path::Path,
    sync::{Arc, Mutex},
};

use clap::ColorChoice;
use jhost_engine::{Diagnostic, Error, Event, Options, Verdict, events::Sink, place_report};
pub use last_build::LastBuild;
use log::EventLog;
pub use message::escape;
pub use terminal::shell_words;
use terminal::{Terminal, Verbosity};
use timings::Timings;

use crate::{
    cli::Flags,
    config::{self, ConfigFile},
    exit::{PASSED, Result},
};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Build,
    /// The build is a means to some other output, and stays in the background.
    Query,
}

pub struct Display {
    files: Arc<[ConfigFile; 2]>,
    readers: Mutex<Readers>,
}

/// All that read the events.
struct Readers {
    terminal: Terminal,
    log: Option<EventLog>,
    last_build: Option<LastBuild>,
    timings: Option<Timings>,
}

impl Display {
    pub fn open(
        flags: &Flags,
        options: &Options,
        files: Arc<[ConfigFile; 2]>,
        purpose: Purpose,
    ) -> Result<Self> {
        let verbosity = match (flags.quiet, flags.verbose, purpose) {
            (true, ..) => Verbosity::Errors,
            (_, true, _) => Verbosity::Everything,
            (.., Purpose::Query) => Verbosity::Warnings,
            (.., Purpose::Build) => Verbosity::Work,
        };
        let readers = Readers {
            terminal: Terminal::new(verbosity, options.root.clone()),
            log: flags.events.as_deref().map(EventLog::create).transpose()?,
            last_build: (purpose == Purpose::Build)
                .then(|| LastBuild::new(&options.home, &options.root)),
            timings: flags.timings.then(Timings::default),
        };
        Ok(Self { files, readers: Mutex::new(readers) })
    }

    pub fn close(&self, verdict: Verdict, options: &Options) -> Result<()> {
        let Readers { terminal, log, last_build, timings } = &mut *self.readers.lock().unwrap();
        terminal.summarize(verdict);
        // If the disk is full, the engine has said so already.
        let _ = last_build.take().map(LastBuild::save);
        if let Some(timings) = timings {
            let project = options.root.file_name().unwrap_or_default().to_string_lossy();
            place_report(options, timings::PAGE_FILE, timings.page(&project).as_bytes())?;
            place_report(options, timings::TRACE_FILE, timings.trace().as_bytes())?;
            terminal.status(
                Verbosity::Warnings,
                "Timings",
                &format!("{} and {}", timings::PAGE_FILE, timings::TRACE_FILE),
            );
        }
        Ok(log.take().map_or(Ok(()), EventLog::close)?)
    }
}

impl Sink for Display {
    fn emit(&self, mut event: Event) {
        if let Event::Diagnostic { diagnostic, .. } = &mut event {
            config::explain(&*self.files, diagnostic);
        }
        let Readers { terminal, log, last_build, timings } = &mut *self.readers.lock().unwrap();
        log.iter_mut().for_each(|log| log.write(&event));
        last_build.iter_mut().for_each(|last_build| last_build.note(&event));
        timings.iter_mut().for_each(|timings| timings.note(&event));
        terminal.show(event);
    }
}

/// Shows the diagnostics of what happens outside a build.
pub struct Plain;

impl Sink for Plain {
    fn emit(&self, event: Event) {
        if let Event::Diagnostic { diagnostic, .. } = event {
            say(&diagnostic);
        }
    }
}

/// Applies Maven's `--color` and `-l`, which also takes what a started program prints.
pub fn set_up(color: Option<ColorChoice>, log: Option<&Path>) -> Result<()> {
    if let Some(path) = log {
        send_all_to(
            &fs_err::File::create(path).map_err(|error| Error::usage(error.to_string()))?.into(),
        )?;
    } else if let Some(choice @ (ColorChoice::Always | ColorChoice::Never)) = color {
        console::set_colors_enabled_stderr(choice == ColorChoice::Always);
    }
    Ok(())
}

#[cfg(unix)]
fn send_all_to(file: &File) -> std::io::Result<()> {
    rustix::stdio::dup2_stdout(file)?;
    Ok(rustix::stdio::dup2_stderr(file)?)
}

#[cfg(not(unix))]
fn send_all_to(_: &File) -> std::io::Result<()> {
    Err(std::io::Error::other("-l does not work on this system; write `> FILE 2>&1`"))
}

pub fn say(diagnostic: &Diagnostic) {
    terminal::write_line(&message::render(diagnostic, None, None));
}

/// Writes data to standard output. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> Result {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(escape(text).as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(PASSED),
    }
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn duration(milliseconds: f64) -> String {
    match milliseconds {
        ..1000.0 => format!("{milliseconds:.0} ms"),
        ..60_000.0 => format!("{:.1} s", milliseconds / 1000.0),
        _ => format!("{} min {} s", milliseconds as u64 / 60_000, milliseconds as u64 / 1000 % 60),
    }
}
