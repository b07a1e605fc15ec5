//! `--affected`: which test classes a change can reach.
//!
//! The agent logs what each test class uses ([`log`]), and [`inherit`] adds what it owes to those
//! before it. The task's notes keep that [`record`] beside the code and files as they were, so that
//! the next run can find the [`changes`]. A class that is left out has passed with the old code, and
//! uses nothing that differs, so the notes then hold for the new code too. The same goes for a
//! [slow test](crate::slow), which can be left out of a class that runs.

mod calls;
mod changes;
mod inherit;
pub mod log;
mod record;
mod state;
mod uses;

use std::collections::{BTreeMap, BTreeSet};

use jhost_sdk::{Context, Result, Tree, TreeBuilder, project};

use self::{
    changes::Changes,
    log::{Log, SET_UP},
    record::{Finding, Record},
    uses::Use,
};
use crate::{code::Code, forks::outermost, jvm::Jvm, slow::class_of};

const SETUP_FILE: &str = "setup";
const RECORD_FILE: &str = "record.json";
const FOREIGN_FILE: &str = "foreign.txt";
const CODE: &str = "code";
const OVERLAY: &str = "overlay";
/// The host adds this one.
const PROJECT: &str = "project";

/// Why a test class should run. The earlier a reason stands here, the likelier the class fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Failed,
    New,
    /// It is named after what has changed.
    Near,
    Far,
}

pub type Reasons = BTreeMap<String, (Rank, String)>;

pub struct History {
    /// Empty unless the tests last ran with the same dependencies and settings.
    pub notes: Tree,
    /// Why there are none.
    lack: &'static str,
    record: Record,
}

#[derive(Default)]
pub struct Affected {
    /// The classes that should run.
    pub reasons: Reasons,
    /// The slow tests that need not run even if their class does.
    pub spared_tests: Vec<String>,
}

/// One JVM that has ended.
pub struct Observed<'a> {
    pub classes: &'a [String],
    pub log: Log<'a>,
    /// The files of the project that it opened by any means, if that is known.
    pub reads: Option<Vec<String>>,
}

impl History {
    pub fn read(context: &Context, jvm: &Jvm) -> Self {
        let notes = context.notes();
        let lack = match notes {
            Some(_) => "the dependencies, the JDK or the settings of the tests have changed",
            None => "no earlier run has been recorded",
        };
        let notes = notes.filter(|it| it.read_text(SETUP_FILE).is_ok_and(|it| it == jvm.setup));
        Self { notes: notes.unwrap_or_else(Tree::empty), lack, record: Record::default() }
    }

    /// Without `with_files`, changes outside the class path are not looked for, which would make
    /// the task depend on every file.
    pub fn affected(
        &mut self,
        jvm: &Jvm,
        classes: &[String],
        with_files: bool,
    ) -> Result<Affected> {
        let Ok(record) = self.notes.read_json(RECORD_FILE) else {
            let all = classes.iter().map(|it| (it.clone(), (Rank::Far, self.lack.to_owned())));
            return Ok(Affected { reasons: all.collect(), spared_tests: Vec::new() });
        };
        self.record = record;
        let mut changes = self.changes(jvm, with_files)?;
        // Classes that need each other run together.
        let has_failure = self.record.classes.values().any(|entry| entry.has_failed);
        changes.uses.extend(has_failure.then_some(Use::Anything));
        let hit = self.record.hit_by(&changes.uses);
        let has_passed = |class| self.record.classes.get(class).is_some_and(|it| !it.has_failed);
        let tests = self.record.classes.keys().filter(|name| {
            name.contains('#') && has_passed(class_of(name)) && !hit.contains_key(name.as_str())
        });
        let spared_tests = tests.filter(|_| changes.sweeping.is_none()).cloned().collect();
        let hit: BTreeMap<_, _> =
            hit.into_iter().rev().map(|(name, change)| (class_of(name), change)).collect();
        let reason = |class: &String| match self.record.classes.get(outermost(class)) {
            None => Some((Rank::New, "it is new, or its last run was cut short".to_owned())),
            Some(entry) if entry.has_failed => {
                Some((Rank::Failed, "it failed last time".to_owned()))
            }
            Some(_) => (hit.get(outermost(class)).map(|change| change.to_string()))
                .or_else(|| changes.sweeping.clone())
                .map(|why| (if changes.is_about(class) { Rank::Near } else { Rank::Far }, why)),
        };
        let reasons = classes.iter().filter_map(|class| Some((class.clone(), reason(class)?)));
        Ok(Affected { reasons: reasons.collect(), spared_tests })
    }

    fn changes(&self, jvm: &Jvm, with_files: bool) -> Result<Changes> {
        let then = Code::new(self.notes.subtree(CODE), jvm.code.roots().len());
        let mut changes = Changes::of_code(&jvm.code, &then);
        if !changes.added.is_empty() {
            let foreign = self.notes.read_text(FOREIGN_FILE)?;
            let foreign: BTreeSet<_> = foreign.lines().collect();
            if let Some(class) = changes.added.iter().find(|class| foreign.contains(&***class)) {
                let class = class.replace('/', ".");
                changes.sweeping =
                    Some(format!("{class} is new, and the tests have looked for it"));
            }
        }
        if with_files {
            changes.add_files(&jvm.overlay_files()?, &self.notes.subtree(OVERLAY));
            if let Some(view) = &jvm.config.view {
                changes.add_files(&project::snapshot(&view.hidden)?, &self.notes.subtree(PROJECT));
            }
        }
        Ok(changes)
    }

    pub fn is_empty(&self) -> bool {
        self.record.classes.is_empty()
    }

    /// How many of these classes have tests that run.
    pub fn count_tested(&self, classes: &[String]) -> usize {
        let families: BTreeSet<_> = classes.iter().map(|class| outermost(class)).collect();
        families
            .iter()
            .filter(|it| self.record.classes.get(**it).is_some_and(|it| it.has_run))
            .count()
    }

    /// The notes after a run that has left out these classes and tests, and was to run all others.
    pub fn notes_after(
        mut self,
        jvm: &Jvm,
        left_out: &[String],
        tests_left_out: &[String],
        jvms: &[Observed],
    ) -> Result<TreeBuilder> {
        let kept: BTreeSet<_> = left_out.iter().map(|class| outermost(class)).collect();
        let is_partial = !kept.is_empty() || !tests_left_out.is_empty();
        if !is_partial {
            self.record = Record::default();
        }
        let is_kept =
            |name: &String| kept.contains(class_of(name)) || tests_left_out.contains(name);
        self.record.classes.retain(|name, _| is_kept(name));
        for observed in jvms {
            self.record.add(findings(&jvm.code, observed));
        }
        let earlier = self.notes.read_text(FOREIGN_FILE).unwrap_or_default();
        let mut foreign: BTreeSet<_> = earlier.lines().filter(|_| is_partial).collect();
        foreign.extend(jvms.iter().flat_map(|observed| &observed.log.foreign));

        let notes = TreeBuilder::new();
        notes.write(SETUP_FILE, &jvm.setup)?;
        notes.write_json(RECORD_FILE, &self.record)?;
        notes.write(FOREIGN_FILE, Vec::from_iter(foreign).join("\n"))?;
        notes.adopt(CODE, &jvm.code.tree, "")?;
        notes.adopt(OVERLAY, &jvm.overlay_files()?, "")?;
        Ok(notes)
    }
}

/// In a JVM that stopped early, any class may have had more to run. Those that have not failed
/// then get no entry, and so count as new.
fn findings(code: &Code, observed: &Observed) -> Vec<Finding> {
    let Observed { classes, log, reads } = observed;
    let (mut shared, turns) = inherit::dependencies(code, log);
    let read: BTreeSet<_> = reads.iter().flatten().cloned().map(Use::File).collect();
    let seen = log.turns.iter().flat_map(|turn| &turn.seen).chain(&log.between);
    let seen: BTreeSet<_> = seen.map(|it| &it.used).collect();
    // Native code, or the JVM itself, has opened the rest.
    shared.extend(read.iter().filter(|file| !seen.contains(file)).cloned());
    let families: BTreeSet<_> = classes.iter().map(|class| outermost(class)).collect();
    // An engine may take one class, and run what goes by another name.
    let has_strays = log.turns.iter().any(|turn| !families.contains(outermost(turn.class)));
    if reads.is_none() || has_strays {
        shared.insert(Use::Anything);
    }
    let stray_failed = has_strays && log.turns.iter().any(|turn| turn.has_failed);
    let mut findings = Vec::new();
    for family in families {
        let own = log.turns.iter().zip(&turns).filter(|(it, _)| outermost(it.class) == family);
        let own: Vec<_> = own.collect();
        let uses_of = |parts: &[Option<&str>]| {
            let mut uses = inherit::declarations(code, family);
            let turns = own.iter().filter(|(turn, _)| parts.contains(&turn.part));
            uses.extend(turns.flat_map(|(_, uses)| *uses).chain(&shared).cloned());
            if uses.contains(&Use::Process) {
                uses.extend(read.iter().cloned());
            }
            uses
        };
        let has_failed = stray_failed || own.iter().any(|(turn, _)| turn.has_failed);
        if has_failed || log.is_done {
            let (name, uses) = (family.to_owned(), uses_of(&[None]));
            findings.push(Finding { name, has_run: !own.is_empty(), has_failed, uses });
        }
        let tests = own.iter().filter_map(|(turn, _)| turn.part).filter(|part| *part != SET_UP);
        for test in tests.filter(|_| log.is_done && !has_failed) {
            let (name, uses) = (format!("{family}#{test}"), uses_of(&[Some(SET_UP), Some(test)]));
            findings.push(Finding { name, has_run: true, has_failed: false, uses });
        }
    }
    findings
}
