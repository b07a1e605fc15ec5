//! Starts the project's own program for the user, once it is built.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{self, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use jhost_jail::{Access, Bind, Level};
use jhost_store::Digest;
use serde::{Deserialize, Serialize};

use crate::confinement::{self, INPUTS};
use crate::input_folders::InputFolder;
use crate::placeholders::Placeholders;
use crate::process::{Process, Stream};
use crate::run::{KILLED, POLL};
use crate::{Error, Mode, Result, Toolchain, Tools};

/// How long a program that is asked to end may take over it.
const GRACE: Duration = Duration::from_secs(10);

/// A program to start on the user's terminal.
#[derive(Clone, Debug)]
pub struct Launch {
    pub toolchain: String,
    pub program: String,
    /// `${in}` stands for `content`, and `${toolchain}` for the toolchain's home.
    pub args: Vec<String>,
    pub content: Digest,
    /// Follow `args`, exactly as they are.
    pub user_args: Vec<String>,
    pub surroundings: Option<Surroundings>,
    /// The image of a container to run it in.
    pub container: Option<String>,
    /// A loopback port on which it waits for a debugger.
    pub debug_port: Option<u16>,
    /// Set from any thread to end it.
    pub stop: Arc<AtomicBool>,
}

/// The folder of the project in which a program starts, and its further variables.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Surroundings {
    pub folder: String,
    pub variables: Vec<(String, String)>,
}

impl Tools {
    /// Runs a program to its end and returns its exit code. It has the user's terminal, folder and
    /// environment, unless the project is untrusted: then it is jailed, with the project read-only.
    pub fn launch(&self, launch: &Launch) -> Result<i32> {
        let toolchain = self.toolchain(&launch.toolchain)?;
        let is_jailed = self.policy().mode == Mode::Untrusted && launch.container.is_none();
        let level = if is_jailed { self.checked_level()? } else { Level::default() };
        let area = self.session()?.root.area(Digest::of_value(&(self.project_key(), &level)))?;
        let content =
            InputFolder::fill(&area, "launch", &self.options.store, launch.content, &level)?;
        match &launch.container {
            Some(image) => self.launch_in_container(launch, image, &toolchain, &content.folder),
            None if is_jailed => self.launch_jailed(launch, &level, &toolchain, &content.folder),
            None => {
                let placeholders = Placeholders::default()
                    .with("${in}", &content.folder)?
                    .with("${toolchain}", &toolchain.home)?;
                let mut command = process::Command::new(toolchain.program(&launch.program)?.0);
                command.args(placeholders.expand_all(&launch.args)).args(&launch.user_args);
                if let Some(Surroundings { folder, variables }) = launch.surroundings.clone() {
                    command.current_dir(self.options.project.join(folder)).envs(variables);
                }
                run_in_foreground(command, &launch.stop)
            }
        }
    }

    fn launch_jailed(
        &self,
        launch: &Launch,
        level: &Level,
        toolchain: &Toolchain,
        content: &Path,
    ) -> Result<i32> {
        let private = self.session()?.temporary()?;
        confinement::furnish(&private.path)?;
        let mut plan = self.plan(level, toolchain, &launch.program, &private.path)?;
        plan.place("${in}", content, INPUTS, Access::Read)?;
        plan.expose(launch.debug_port);
        plan.pass(&launch.args, &BTreeMap::new());
        plan.spec.args.extend_from_slice(&launch.user_args);
        plan.spec.binds.push(Bind::in_place(&self.options.project, Access::Read));
        plan.spec.workdir = self.folder_within_project();
        if let Some(Surroundings { folder, variables }) = launch.surroundings.clone() {
            plan.spec.workdir = self.options.project.join(folder);
            plan.spec.env.extend(variables);
        }

        let (stdin, mut typed) = io::pipe()?;
        std::thread::Builder::new().spawn(move || io::copy(&mut io::stdin(), &mut typed))?;
        let (mut stdout, mut stderr) = (Defused::new(io::stdout()), Defused::new(io::stderr()));
        let mut process = Process::start(&plan.spec, stdin)?;
        loop {
            match process.next(&launch.stop) {
                Ok(Some((Stream::Out, bytes))) => stdout.pass(&bytes)?,
                Ok(Some((Stream::Err, bytes))) => stderr.pass(&bytes)?,
                Ok(None) => return process.wait(&launch.program, &self.policy().limits),
                Err(Error::Cancelled) => return Ok(KILLED),
                Err(error) => return Err(error),
            }
        }
    }

    /// The user's folder if it lies in the project, and otherwise the project's root.
    pub(crate) fn folder_within_project(&self) -> PathBuf {
        let project = &self.options.project;
        std::env::current_dir()
            .ok()
            .filter(|folder| folder.starts_with(project))
            .unwrap_or_else(|| project.clone())
    }
}

pub fn run_in_foreground(mut command: process::Command, stop: &AtomicBool) -> Result<i32> {
    jhost_jail::end_with_parent(&mut command);
    let status = command.spawn().and_then(|mut child| wait(&mut child, stop));
    status.map(jhost_jail::exit_code).map_err(|error| Error::Failed {
        program: command.get_program().to_string_lossy().into_owned(),
        reason: error.to_string(),
    })
}

fn wait(child: &mut process::Child, stop: &AtomicBool) -> io::Result<ExitStatus> {
    let mut asked: Option<Instant> = None;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        match asked {
            None if stop.load(Ordering::Relaxed) => {
                jhost_jail::ask_to_end(child)?;
                asked = Some(Instant::now());
            }
            Some(time) if time.elapsed() > GRACE => child.kill()?,
            _ => {}
        }
        std::thread::sleep(POLL / 5);
    }
}

/// Passes output on, without the characters that would command a terminal.
///
/// It does so for pipes and files as well, since most of them end on a terminal too.
struct Defused<W> {
    sink: W,
    /// Whether the last byte began a character in the range that holds the C1 controls.
    after_lead: bool,
}

impl<W: Write> Defused<W> {
    fn new(sink: W) -> Self {
        Self { sink, after_lead: false }
    }

    fn pass(&mut self, bytes: &[u8]) -> io::Result<()> {
        let defused = bytes.iter().map(|&byte| {
            match (std::mem::replace(&mut self.after_lead, byte == 0xc2), byte) {
                // With the byte before, this makes an inverted question mark.
                (true, 0x80..=0x9f) => 0xbf,
                (_, b'\n' | b'\t') => byte,
                (_, 0..0x20 | 0x7f) => b'?',
                _ => byte,
            }
        });
        self.sink.write_all(&defused.collect::<Vec<_>>())?;
        self.sink.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_defused_even_when_split() {
        let mut output = Defused::new(Vec::new());
        "a\x1b[2J\u{9b}é\u{2019}\t\r\n".bytes().for_each(|byte| output.pass(&[byte]).unwrap());
        assert_eq!(String::from_utf8(output.sink).unwrap(), "a?[2J¿é\u{2019}\t?\n");
    }
}
