//! Reads what `Recorder.java` wrote, and explains a JVM that stopped before its tests were done.

use serde::Deserialize;

use crate::forks::{Durations, outermost};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Started,
    /// A class that looks like a test, and that no framework took.
    Untaken,
    /// The classes run in a random order, with the seed in `message`.
    Shuffled,
    /// A test that has failed gets another attempt.
    Retried,
    // How a test ends.
    Passed,
    Skipped,
    Failure,
    #[default]
    Error,
    // How the JVM ends.
    Done,
    Exit,
    Timeout,
    Crash,
    /// At the first failure, as the user asked.
    Stopped,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Event {
    pub kind: Kind,
    pub class: String,
    /// Empty for the class as a whole.
    pub name: String,
    /// Milliseconds since the launcher started.
    pub clock: u64,
    pub millis: u64,
    pub exception: String,
    pub message: String,
    pub trace: String,
    pub out: String,
    pub err: String,
    /// The attempts at the test before this one, all of which have failed.
    #[serde(skip)]
    pub earlier: Vec<Event>,
}

impl Event {
    pub fn is_bad(&self) -> bool {
        matches!(self.kind, Kind::Failure | Kind::Error)
    }

    pub fn is_flaky(&self) -> bool {
        !self.is_bad() && !self.earlier.is_empty()
    }

    pub fn title(&self) -> String {
        let separator = if self.name.is_empty() { "" } else { "#" };
        format!("{}{separator}{}", self.class, self.name)
    }
}

/// The results of all JVMs of a run.
#[derive(Debug, Default)]
pub struct Results {
    /// The last event of each test.
    pub tests: Vec<Event>,
    /// For each JVM that stopped early, an error of the test that was running, if any was.
    pub crashes: Vec<Event>,
    pub untaken: Vec<String>,
    pub durations: Durations,
    pub seeds: Vec<String>,
    /// Whether a JVM was ended at its first failure.
    pub is_stopped: bool,
    /// Set in a partial run.
    pub left_out: Option<LeftOut>,
}

#[derive(Debug)]
pub struct LeftOut {
    pub classes: usize,
    /// Slow tests of the classes that ran.
    pub tests: Vec<String>,
}

impl Results {
    /// Adds one JVM's events. `printed` is what it wrote past the launcher, and `exceeded` the
    /// limit that ended it.
    pub fn add(&mut self, events: &str, exit_code: i32, printed: &str, exceeded: Option<String>) {
        let (mut running, mut clock, mut end) = (Event::default(), 0, None);
        let (first, mut retried) = (self.tests.len(), Vec::new());
        // A crash can cut the last line short; the missing `done` then tells of it.
        for mut event in events.lines().map_while(|line| serde_json::from_str::<Event>(line).ok()) {
            match event.kind {
                Kind::Started => running = event,
                Kind::Untaken => self.untaken.push(event.class),
                Kind::Shuffled => self.seeds.push(event.message),
                Kind::Retried => retried.push(event.title()),
                Kind::Passed | Kind::Skipped | Kind::Failure | Kind::Error => {
                    // From one test's end to the next, so that a class's set-up counts too.
                    let duration =
                        self.durations.entry(outermost(&event.class).into()).or_default();
                    *duration = duration.saturating_add(event.clock.saturating_sub(clock));
                    clock = event.clock;
                    running.name.clear();
                    if let Some(at) = retried.iter().position(|title| *title == event.title()) {
                        retried.remove(at);
                        event.earlier = self.take_failures(first, &event);
                    }
                    self.tests.push(event);
                }
                Kind::Done => return,
                Kind::Stopped => {
                    self.is_stopped = true;
                    return;
                }
                Kind::Exit | Kind::Timeout | Kind::Crash => {
                    end = Some(event);
                    break;
                }
            }
        }
        let mut crash = explain(end.unwrap_or_default(), exit_code);
        crash.err.push_str(printed);
        if let Some(limit) = exceeded {
            (crash.message, crash.trace) = ("a limit ended the test JVM".to_owned(), limit);
        }
        self.crashes.push(Event { class: running.class, name: running.name, ..crash });
    }

    /// The attempts at a test, among the results from `first` on.
    fn take_failures(&mut self, first: usize, test: &Event) -> Vec<Event> {
        let is_it = |it: &Event| it.is_bad() && (&it.class, &it.name) == (&test.class, &test.name);
        let Some(at) = self.tests[first..].iter().position(is_it) else { return Vec::new() };
        let mut last = self.tests.remove(first + at);
        let mut attempts = std::mem::take(&mut last.earlier);
        attempts.push(last);
        attempts
    }
}

fn explain(end: Event, exit_code: i32) -> Event {
    let message = match end.kind {
        Kind::Exit if !end.trace.is_empty() => {
            format!("System.exit({exit_code}) ended the test JVM")
        }
        Kind::Timeout => "the test JVM reached its time limit".into(),
        Kind::Crash => "the test framework failed".into(),
        _ => format!("the test JVM stopped with exit code {exit_code}"),
    };
    // Only a crash of the framework has a real exception. The other traces are snapshots of a stack.
    let trace = match end.trace.split_once('\n') {
        Some((_, frames)) if end.kind != Kind::Crash => frames.to_owned(),
        _ => end.trace,
    };
    Event { kind: Kind::Error, message, trace, out: end.out, err: end.err, ..Event::default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TWO_STARTED: &str = r#"{"kind":"started","class":"A","name":"one"}
{"kind":"passed","class":"A$B","name":"one","clock":7}
{"kind":"started","class":"A","name":"two"}
"#;

    #[test]
    fn a_crash_is_charged_to_the_running_test_even_with_exit_code_zero() {
        let mut results = Results::default();
        results.add(&format!("{TWO_STARTED}{{\"kind\":\"pas"), 0, "last words", None);
        assert_eq!(results.tests.len(), 1);
        assert_eq!(results.durations["A"], 7);
        let crash = &results.crashes[0];
        assert_eq!((&*crash.title(), &*crash.err), ("A#two", "last words"));
        assert_eq!(crash.message, "the test JVM stopped with exit code 0");
    }

    #[test]
    fn a_finished_jvm_is_no_crash() {
        let mut results = Results::default();
        results.add(&format!("{TWO_STARTED}{{\"kind\":\"done\"}}"), 0, "", None);
        assert!(results.crashes.is_empty());
    }
}
