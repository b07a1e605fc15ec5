//! `--container IMAGE`: the same command again, inside a container.

use std::ffi::OsString;

use jhost_engine::Error;
use jhost_tools::Mode;

use super::build;
use crate::{cli, exit::Result, invocation::Invocation};

/// Passed into the container, where they would otherwise be lost.
const FORWARDED: [&str; 1] = ["MAVEN_REPOSITORY_URI"];

pub fn run(invocation: &Invocation, image: &str) -> Result {
    let typed = cli::respelled(std::env::args_os().collect()).map_err(Error::usage)?;
    let mut args = without_directory(typed.into_iter().skip(1));
    if let Some(reactor) = invocation.flags.reactor.as_ref().filter(|it| it.start != cli::POM) {
        args.splice(0..0, ["--file".into(), reactor.start.clone().into()]);
    }
    // The user's configuration stays outside, but its decision must hold inside.
    match invocation.options.sandbox.mode {
        Mode::Untrusted => args.push("--untrusted".into()),
        Mode::Off => args.push("--sandbox=off".into()),
        Mode::Default => {}
    }
    let status = build::tools(invocation).build_in_container(image, &args, &FORWARDED);
    Ok(status.map_err(Error::failure)? as u8)
}

/// The container starts in the project's folder.
fn without_directory(mut args: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut kept = Vec::new();
    while let Some(arg) = args.next() {
        match arg.to_string_lossy().as_ref() {
            "-C" | "--file" | "--log-file" => drop(args.next()),
            flag if flag.starts_with("-C") || flag.starts_with("-Djenesis.project.root=") => {}
            _ => kept.push(arg),
        }
    }
    kept
}
