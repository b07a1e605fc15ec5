//! Reads what the agent in `agent/` has logged in one JVM.

use std::collections::{BTreeMap, BTreeSet};

use super::uses::Use;
use crate::slow::split_test;

/// The part of a class's turn that lasts until its first test starts.
pub const SET_UP: &str = "";

/// What lies between a use and the nearest method of the project on its stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Jdk,
    Framework,
    Library,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seen<'a> {
    pub used: Use,
    /// The nearest method of the project on the stack.
    pub by: Option<&'a str>,
    pub route: Route,
}

/// All that happened while one test class ran, or a part of it.
#[derive(Debug, Default)]
pub struct Turn<'a> {
    pub class: &'a str,
    /// For a part: a slow test's method, or [`SET_UP`].
    pub part: Option<&'a str>,
    pub seen: Vec<Seen<'a>>,
    pub has_failed: bool,
    /// Where in the log it first began, and last ended.
    pub lines: std::ops::Range<usize>,
}

#[derive(Debug, Default)]
pub struct Log<'a> {
    pub turns: Vec<Turn<'a>>,
    /// What happened while no test class ran.
    pub between: Vec<Seen<'a>>,
    /// Whether every use was logged, and no test class needs another.
    pub is_reliable: bool,
    /// Whether every test class has had its turn, and nothing has failed outside of one.
    pub is_done: bool,
    /// Classes that were loaded or looked for, and that are not the project's.
    pub foreign: BTreeSet<&'a str>,
    /// Variables that were asked for, and not found.
    pub variables: BTreeSet<&'a str>,
}

impl<'a> Log<'a> {
    pub fn parse(text: &'a str) -> Self {
        let mut log = Self::default();
        // How often each turn has begun and not ended: TestNG's methods may overlap.
        let mut open = BTreeMap::<usize, usize>::new();
        let mut has_stray_failure = false;
        for (number, line) in text.lines().enumerate() {
            match line.split('\t').collect::<Vec<_>>()[..] {
                ["complete"] => log.is_reliable = true,
                ["missed" | "entangled"] => log.is_reliable = false,
                ["begin", name] => *open.entry(log.turn(name, number)).or_default() += 1,
                ["end", name] => {
                    let turn = log.turn(name, number);
                    log.turns[turn].lines.end = number;
                    open.entry(turn).and_modify(|count| *count -= 1);
                    open.retain(|_, count| *count > 0);
                }
                ["done", _] => log.is_done = !has_stray_failure,
                ["failed"] if open.is_empty() => has_stray_failure = true,
                ["failed"] => open.keys().for_each(|&turn| log.turns[turn].has_failed = true),
                ["foreign", name] => drop(log.foreign.insert(name)),
                ["variable", name] => drop(log.variables.insert(name)),
                [kind, name, by, route] => {
                    let by = (!by.is_empty()).then_some(by);
                    let seen = Seen { used: use_of(kind, name), by, route: route_of(route) };
                    open.keys().for_each(|&turn| log.turns[turn].seen.push(seen.clone()));
                    log.between.extend(open.is_empty().then_some(seen));
                }
                _ => {}
            }
        }
        log
    }

    fn turn(&mut self, name: &'a str, line: usize) -> usize {
        let (class, part) = split_test(name);
        self.turns.iter().rposition(|it| (it.class, it.part) == (class, part)).unwrap_or_else(
            || {
                self.turns.push(Turn { class, part, lines: line..usize::MAX, ..Turn::default() });
                self.turns.len() - 1
            },
        )
    }
}

fn use_of(kind: &str, name: &str) -> Use {
    // Undoes `Log.escaped`.
    let name = name.replace("\0t", "\t").replace("\0n", "\n");
    match kind {
        "method" => Use::Method(name),
        "class" => Use::Reflected(name),
        "resource" => Use::Resource(name),
        "package" => Use::Package(name),
        "file" => Use::File(name),
        "folder" => Use::Folder(name),
        "process" => Use::Process,
        _ => Use::Anything,
    }
}

fn route_of(name: &str) -> Route {
    match name {
        "JDK" => Route::Jdk,
        "FRAMEWORK" => Route::Framework,
        _ => Route::Library,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_that_run_side_by_side_share_their_uses_and_their_failures() {
        let text = "complete\nfile\tearly\t\tJDK\nbegin\tA\nfile\ta\t\tJDK\nbegin\tB\n\
                    file\tboth\t\tJDK\nend\tA\nfailed\nfile\tb\t\tJDK\nfile\tcut";
        let log = Log::parse(text);
        let files = |seen: &[Seen]| seen.iter().map(|it| it.used.clone()).collect::<Vec<_>>();
        let named = |names: &[&str]| Vec::from_iter(names.iter().map(|it| use_of("file", it)));
        assert_eq!(files(&log.between), named(&["early"]));
        assert_eq!(files(&log.turns[0].seen), named(&["a", "both"]));
        assert_eq!(files(&log.turns[1].seen), named(&["both", "b"]));
        assert_eq!(Vec::from_iter(log.turns.iter().map(|it| it.has_failed)), [false, true]);
        assert!(log.is_reliable && !log.is_done);
    }
}
