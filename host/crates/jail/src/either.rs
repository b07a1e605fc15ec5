//! On Linux, the jail or else the portable code, which can thus be tested where CI runs.

use std::collections::HashSet;
use std::io;
use std::path::Path;
use std::process::{Child, ChildStderr, ChildStdout, Command};

use crate::{Ending, Level, Spec, Suspects, linux, portable};

/// Chooses the portable code, with the value `portable`.
const VARIABLE: &str = "JHOST_JAIL";

fn is_portable() -> bool {
    std::env::var_os(VARIABLE).is_some_and(|value| value == "portable")
}

/// Defines functions that hand their arguments to the chosen module.
macro_rules! either {
    ($($access:vis fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)+) => {$(
        $access fn $name($($argument: $type),*) $(-> $result)? {
            if is_portable() { portable::$name($($argument),*) } else { linux::$name($($argument),*) }
        }
    )+};
}

either! {
    pub fn run_if_helper();
    pub fn detach();
    pub fn end_with_parent(command: &mut Command);
    pub fn ask_to_end(child: &mut Child) -> io::Result<()>;
    pub fn is_listening(port: u16) -> bool;
    pub fn physical_memory() -> Option<u64>;
    pub fn descendants_memory() -> Option<u64>;
    pub fn most_followed() -> usize;
    pub(crate) fn probe() -> Level;
}

/// With an empty environment, but for the choice.
pub(crate) fn own_binary() -> io::Result<Command> {
    if !is_portable() {
        return linux::own_binary();
    }
    let mut command = portable::own_binary()?;
    command.env(VARIABLE, "portable");
    Ok(command)
}

pub enum Jailed {
    Linux(linux::Jailed),
    Portable(portable::Jailed),
}

#[derive(Clone)]
pub enum Stopper {
    Linux(linux::Stopper),
    Portable(portable::Stopper),
}

pub enum Watch {
    Linux(linux::Watch),
    Portable(portable::Watch),
}

pub fn spawn(spec: &Spec, stdin: io::PipeReader) -> io::Result<(Jailed, ChildStdout, ChildStderr)> {
    match is_portable() {
        true => portable::spawn(spec, stdin).map(|(it, out, err)| (Jailed::Portable(it), out, err)),
        false => linux::spawn(spec, stdin).map(|(it, out, err)| (Jailed::Linux(it), out, err)),
    }
}

impl Jailed {
    pub fn stopper(&self) -> Stopper {
        match self {
            Self::Linux(jailed) => Stopper::Linux(jailed.stopper()),
            Self::Portable(jailed) => Stopper::Portable(jailed.stopper()),
        }
    }

    pub fn wait(self) -> Ending {
        match self {
            Self::Linux(jailed) => jailed.wait(),
            Self::Portable(jailed) => jailed.wait(),
        }
    }
}

impl Stopper {
    pub fn stop(&self) {
        match self {
            Self::Linux(stopper) => stopper.stop(),
            Self::Portable(stopper) => stopper.stop(),
        }
    }
}

impl Watch {
    pub fn start<'a>(
        root: &Path,
        folders: impl Iterator<Item = &'a str>,
        names: usize,
    ) -> io::Result<Self> {
        match is_portable() {
            true => portable::Watch::start(root, folders, names).map(Self::Portable),
            false => linux::Watch::start(root, folders, names).map(Self::Linux),
        }
    }

    pub fn opened(&self) -> Option<HashSet<String>> {
        match self {
            Self::Linux(watch) => watch.opened(),
            Self::Portable(watch) => watch.opened(),
        }
    }

    pub fn follow(&self, root: &Path, paths: &[(String, bool)]) -> io::Result<()> {
        match self {
            Self::Linux(watch) => watch.follow(root, paths),
            Self::Portable(watch) => watch.follow(root, paths),
        }
    }

    pub fn suspects(&self) -> Option<Suspects> {
        match self {
            Self::Linux(watch) => watch.suspects(),
            Self::Portable(watch) => watch.suspects(),
        }
    }

    pub fn take_suspects(&self) -> Option<Suspects> {
        match self {
            Self::Linux(watch) => watch.take_suspects(),
            Self::Portable(watch) => watch.take_suspects(),
        }
    }
}
