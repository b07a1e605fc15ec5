//! One run of jhost, and what a test may claim about it.

use std::{
    ffi::OsStr,
    fmt,
    process::{Command, Stdio},
};

use serde_json::Value;
use tempfile::NamedTempFile;

pub struct Jhost {
    pub command: Command,
    pub events: NamedTempFile,
}

impl Jhost {
    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn run(mut self) -> Run {
        let output = self.command.stdin(Stdio::null()).output().unwrap();
        let events = std::fs::read_to_string(self.events.path()).unwrap();
        let run = Run {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
            events: events.lines().map(|line| serde_json::from_str(line).unwrap()).collect(),
        };
        assert!(!run.stderr.contains("jhost has a bug"), "{run}");
        run
    }
}

pub struct Run {
    /// Nothing if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    pub events: Vec<Value>,
}

impl Run {
    #[track_caller]
    pub fn passes(self) -> Self {
        self.exits(0)
    }

    /// The build failed, and the command and the configuration were not at fault.
    #[track_caller]
    pub fn fails(self) -> Self {
        self.exits(1)
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{self}");
        self
    }

    /// Standard error holds this text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "expected {text:?} on stderr\n{self}");
        self
    }

    /// Standard output holds this text.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "expected {text:?} on stdout\n{self}");
        self
    }

    /// Neither stream holds this text.
    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(
            !self.stderr.contains(text) && !self.stdout.contains(text),
            "unexpected {text:?}\n{self}"
        );
        self
    }

    /// The paths of the steps with an outcome such as `cached`, sorted.
    pub fn steps(&self, outcome: &str) -> Vec<String> {
        let matching = self
            .events
            .iter()
            .filter(|event| event["event"] == "step" && event["outcome"] == outcome);
        let mut paths: Vec<_> =
            matching.map(|event| event["step"].as_str().unwrap().to_owned()).collect();
        paths.sort();
        paths
    }

    pub fn executed(&self) -> Vec<String> {
        self.steps("executed")
    }

    /// Whether the step at this path was executed.
    pub fn ran(&self, step: &str) -> bool {
        self.executed().iter().any(|path| path == step)
    }

    /// Each warning with its place, sorted.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.events.iter().filter(|event| event["severity"] == "warning");
        let mut warnings: Vec<_> =
            warnings.map(|event| format!("{} {}", event["place"], event["message"])).collect();
        warnings.sort();
        warnings
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "status: {:?}\n--- stdout\n{}--- stderr\n{}",
            self.status, self.stdout, self.stderr
        )
    }
}

/// Waits for something that another process does. The deadline only keeps a failure from hanging.
#[track_caller]
pub fn wait_until(what: &str, mut has_happened: impl FnMut() -> bool) {
    let deadline = std::time::Instant::now() + std::time::Duration::from_secs(180);
    while !has_happened() {
        assert!(std::time::Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
}

/// The standard output, trimmed, of another program that must pass.
#[track_caller]
pub fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(output.status.success(), "{command:?}\n{stdout}{stderr}");
    stdout.trim().to_owned()
}
