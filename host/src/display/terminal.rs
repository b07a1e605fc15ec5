//! What a person sees of a build: a line for each piece of real work, messages, and a summary.

use std::{
    collections::{HashMap, HashSet},
    io::{IsTerminal, Write},
    path::PathBuf,
    time::{Duration, Instant},
};

use console::style;
use jhost_engine::{
    Diagnostic, Event, Verdict,
    events::{Outcome, Report, Severity},
};

use super::{count, duration, escape, live::Live, message, old_warnings::OldWarnings};

/// A step that ran no tool is worth a line only if it took this long.
const NOTICEABLE_MS: f64 = 500.0;
/// How often a log, which has no live lines, is told how far a long step has come.
const PROGRESS_EVERY: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Verbosity {
    Errors,
    Warnings,
    Work,
    Everything,
}

#[derive(Default)]
struct Tally {
    executed: usize,
    cached: usize,
    remote: usize,
    failed: Vec<String>,
    downloads: usize,
    downloaded_bytes: u64,
    /// Results in `target` folders that this build changed.
    placed: Vec<String>,
    duration_ms: f64,
}

pub struct Terminal {
    verbosity: Verbosity,
    root: PathBuf,
    live: Option<Live>,
    tally: Tally,
    /// Many modules often have the same thing to warn of.
    warned: HashSet<String>,
    old_warnings: OldWarnings,
    /// When each running step started, or last had a line.
    last_heard: HashMap<String, Instant>,
}

impl Terminal {
    pub fn new(verbosity: Verbosity, root: PathBuf) -> Self {
        let is_live = verbosity > Verbosity::Errors && std::io::stderr().is_terminal();
        Self {
            verbosity,
            root,
            live: is_live.then(Live::default),
            tally: Tally::default(),
            warned: HashSet::new(),
            old_warnings: OldWarnings::default(),
            last_heard: HashMap::new(),
        }
    }

    pub fn show(&mut self, event: Event) {
        match event {
            Event::Started { step } => {
                self.live.iter_mut().for_each(|live| live.start(&step));
                self.last_heard.insert(step, Instant::now());
                self.old_warnings.note_work();
            }
            Event::Progress { step, text } => self.progress(step.as_deref(), &text),
            Event::Diagnostic { step, diagnostic, cached } => {
                self.diagnostic(step.as_deref(), &diagnostic, cached);
            }
            Event::Step(report) => self.ended(&report, true),
            Event::Module(report) => self.ended(&report, false),
            Event::Download { url, bytes } => {
                self.tally.downloads += 1;
                self.tally.downloaded_bytes += bytes;
                self.status(Verbosity::Everything, "Downloaded", &url);
            }
            Event::Placed { path, changed, .. } => {
                let is_new = changed && !self.tally.placed.contains(&path);
                self.tally.placed.extend(is_new.then_some(path));
            }
            Event::Finished { duration_ms, .. } => self.tally.duration_ms = duration_ms,
        }
        if self.tally.remote + self.tally.placed.len() > 0 {
            self.old_warnings.note_work();
        }
        self.old_warnings.release().iter().for_each(|text| self.line(text));
    }

    fn progress(&mut self, step: Option<&str>, text: &str) {
        if let Some(live) = &mut self.live {
            return live.update(step, text);
        }
        let Some(step) = step else { return };
        let last = self.last_heard.get_mut(step).filter(|last| last.elapsed() > PROGRESS_EVERY);
        if let Some(last) = last {
            *last = Instant::now();
            self.status(Verbosity::Work, "Running", &format!("{}: {text}", short(step)));
        }
    }

    fn diagnostic(&mut self, step: Option<&str>, diagnostic: &Diagnostic, is_cached: bool) {
        let needs = match diagnostic.severity {
            Severity::Error => Verbosity::Errors,
            Severity::Warning => Verbosity::Warnings,
            Severity::Note => Verbosity::Work,
            Severity::Detail => Verbosity::Everything,
        };
        let is_repeat =
            needs == Verbosity::Warnings && !self.warned.insert(format!("{diagnostic:?}"));
        if self.verbosity < needs || is_repeat {
            return;
        }
        let text = || message::render(diagnostic, step.map(short), Some(&self.root));
        if is_cached && self.verbosity < Verbosity::Everything {
            self.old_warnings.add(text);
        } else {
            self.line(&text());
        }
    }

    fn ended(&mut self, report: &Report, is_step: bool) {
        self.last_heard.remove(&report.step);
        if let Some(live) = &mut self.live {
            live.end(Some(&report.step));
            live.end(None);
        }
        let tally = &mut self.tally;
        let (verb, counter) = match report.outcome {
            Outcome::Executed => ("Ran", &mut tally.executed),
            Outcome::Cached => ("Cached", &mut tally.cached),
            Outcome::Remote => ("Fetched", &mut tally.remote),
            Outcome::Failed => {
                tally.failed.push(short(&report.step).to_owned());
                return self.commands(report);
            }
        };
        *counter += usize::from(is_step);
        let is_work =
            !report.commands.is_empty() || (is_step && report.duration_ms >= NOTICEABLE_MS);
        let needs = if is_work { Verbosity::Work } else { Verbosity::Everything };
        if self.verbosity >= needs && (is_step || report.outcome == Outcome::Executed) {
            self.status(
                needs,
                verb,
                &format!("{} ({})", short(&report.step), duration(report.duration_ms)),
            );
            report.reasons.iter().for_each(|reason| {
                self.status(Verbosity::Everything, "", &format!("because {reason}"))
            });
            self.commands(report);
        }
    }

    fn commands(&self, report: &Report) {
        for command in &report.commands {
            self.status(Verbosity::Everything, "", &format!("$ {}", shell_words(command)));
        }
    }

    pub fn summarize(&mut self, verdict: Verdict) {
        self.live = None;
        let Tally {
            executed,
            cached,
            remote,
            failed,
            downloads,
            downloaded_bytes,
            placed,
            duration_ms,
        } = &self.tally;
        if let Some(summary) = self.old_warnings.summary() {
            self.line(&message::render(&Diagnostic::warning(summary), None, None));
        }
        if *downloads > 0 {
            let size = indicatif::HumanBytes(*downloaded_bytes);
            self.status(
                Verbosity::Work,
                "Downloaded",
                &format!("{} ({size})", count(*downloads, "file")),
            );
        }
        let time = duration(*duration_ms);
        let failure = |text: String| {
            if self.verbosity >= Verbosity::Work {
                self.line(&format!(
                    "{:>10} {}",
                    style("Failed").red().bold().for_stderr(),
                    escape(&text)
                ));
            }
        };
        match verdict {
            Verdict::Passed if executed + remote + placed.len() == 0 => {
                self.status(
                    Verbosity::Work,
                    "Fresh",
                    &format!("nothing changed: {} up to date ({time})", count(*cached, "step")),
                );
            }
            Verdict::Passed => {
                placed.iter().for_each(|path| self.status(Verbosity::Work, "Wrote", path));
                let remote = if *remote > 0 { format!(", {remote} remote") } else { String::new() };
                let summary =
                    format!("in {time}: {} ran, {cached} cached{remote}", count(*executed, "step"));
                self.status(Verbosity::Work, "Finished", &summary);
            }
            Verdict::Failed if failed.is_empty() => failure(format!("after {time}")),
            Verdict::Failed => failure(format!("after {time}: {}", failed.join(", "))),
            Verdict::Cancelled => {
                self.status(Verbosity::Work, "Cancelled", &format!("after {time}"))
            }
            Verdict::Misused => {}
        }
    }

    pub fn status(&self, needs: Verbosity, verb: &str, text: &str) {
        if self.verbosity >= needs {
            self.line(&format!("{:>10} {}", style(verb).green().bold().for_stderr(), escape(text)));
        }
    }

    fn line(&self, text: &str) {
        match &self.live {
            Some(live) => live.suspend(|| write_line(text)),
            None => write_line(text),
        }
    }
}

/// A closed standard error must not end a build.
pub fn write_line(text: &str) {
    let _ = std::io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Quotes the words that a shell would take apart.
pub fn shell_words(words: &[String]) -> String {
    let quote = |word: &String| match word.is_empty()
        || word.contains(|c: char| c.is_whitespace() || "'\"\\*?;&|<>()".contains(c))
    {
        true => format!("'{}'", word.replace('\'', r"'\''")),
        false => word.clone(),
    };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}

/// A step that has the name of the module around it goes by that module's path, which selects it too.
fn short(step: &str) -> &str {
    let is_namesake = |(module, name): &(&str, &str)| module.rsplit('/').next() == Some(name);
    let depth = step.matches('/').count();
    step.rsplit_once('/')
        .filter(is_namesake)
        .filter(|_| depth > 2)
        .map_or(step, |(module, _)| module)
}
