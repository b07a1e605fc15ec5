//! Programs of a toolchain, run in a jail: the `tools` grant.
//!
//! In arguments and environment values, `${in}` stands for the read-only folder of mounted trees,
//! `${work}` for the writable one, and `${toolchain}` for the toolchain's home.

use crate::{Result, Tree, strings, wit::tools as wit};

/// A fact about a toolchain, such as the `version` of `jdk`. An error if it is not installed.
pub fn fact(toolchain: &str, name: &str) -> Result<Option<String>> {
    Ok(wit::fact(toolchain, name)?)
}

pub struct Command(wit::Command);

impl Command {
    pub fn new(toolchain: &str, program: &str) -> Self {
        Self(wit::Command::new(toolchain, program))
    }

    pub fn arg(&self, arg: impl AsRef<str>) -> &Self {
        self.args([arg])
    }

    pub fn args(&self, args: impl IntoIterator<Item: AsRef<str>>) -> &Self {
        self.0.args(&strings(args));
        self
    }

    pub fn env(&self, name: &str, value: &str) -> &Self {
        self.0.env(name, value);
        self
    }

    /// Shows a tree read-only at `${in}/path`.
    pub fn mount(&self, path: &str, content: &Tree) -> &Self {
        self.0.mount(path, &content.0);
        self
    }

    /// Puts a private, writable copy of a tree at `${work}/path`.
    pub fn copy(&self, path: &str, content: &Tree) -> &Self {
        self.0.copy(path, &content.0);
        self
    }

    /// Starts the tool in `${work}/path`.
    pub fn workdir(&self, path: &str) -> &Self {
        self.0.workdir(path);
        self
    }

    /// Creates the folder `${work}/path`, and returns what it holds afterwards at that path.
    pub fn collect(&self, path: &str) -> &Self {
        self.0.collect(path);
        self
    }

    /// Sends the arguments as a request to a worker that stays warm. It is started with
    /// `startup_args`, in which `${worker}` stands for `files`.
    pub fn worker(&self, startup_args: impl IntoIterator<Item: AsRef<str>>, files: &Tree) -> &Self {
        self.0.worker(&strings(startup_args), &files.0);
        self
    }

    pub fn timeout(&self, seconds: u32) -> &Self {
        self.0.timeout(seconds);
        self
    }

    /// An error means that the tool could not be started or broke a limit, not that it failed.
    pub fn run(&self) -> Result<Outcome> {
        run_all(std::slice::from_ref(self)).pop().ok_or("the host gave no outcome")?
    }
}

#[non_exhaustive]
pub struct Outcome {
    pub exit_code: i32,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub collected: Tree,
}

impl Outcome {
    /// All that the tool printed: its standard output, then its errors.
    pub fn printed(&self) -> String {
        [String::from_utf8_lossy(&self.stdout), String::from_utf8_lossy(&self.stderr)].concat()
    }
}

/// Runs commands, side by side as far as `-j` allows, and answers in the order asked.
pub fn run_all(commands: &[Command]) -> Vec<Result<Outcome>> {
    let outcome = |outcome: wit::Outcome| Outcome {
        exit_code: outcome.exit_code(),
        stdout: outcome.stdout(),
        stderr: outcome.stderr(),
        collected: Tree(outcome.collected()),
    };
    let commands: Vec<_> = commands.iter().map(|command| &command.0).collect();
    wit::run(&commands).into_iter().map(|result| Ok(outcome(result?))).collect()
}
