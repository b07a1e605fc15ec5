//! `project`: looking at the project's files.

use std::{sync::Arc, time::Instant};

use wasmtime::Result;

use super::{Fallible, Host, Tree, fallible, trees::kind, wit};
use crate::{
    events::Fault,
    graph::FileSet,
    world::{Answer, Question, Snapshot, View},
};

impl wit::project::Host for Host {
    fn kind(&mut self, path: String) -> Fallible<Option<wit::trees::EntryKind>> {
        self.require(["project"])?;
        self.hold([&path])?;
        let fact = self.ask(Question::Kind { path, unconfined: self.is_unconfined() });
        Ok(fact.map_err(|fault| fault.to_string()).map(|fact| match fact.answer {
            Answer::Exists { is_folder } => Some(kind(is_folder)),
            _ => None,
        }))
    }

    fn read(&mut self, path: String) -> Fallible<Option<Vec<u8>>> {
        self.require(["project"])?;
        self.hold([&path])?;
        let file = match self.ask(Question::Read { path, unconfined: self.is_unconfined() }) {
            Ok(fact) => fact.answer.stored(),
            Err(fault) => return Ok(Err(fault.to_string())),
        };
        self.meter.could_hold(file.map_or(0, |file| file.size))?;
        fallible(file.map(|file| self.session.store.read(file.digest)).transpose())
    }

    fn find(
        &mut self,
        path: String,
        include: Vec<String>,
        exclude: Vec<String>,
    ) -> Fallible<Vec<String>> {
        self.require(["project"])?;
        let files = self.file_set(path, include, exclude)?;
        Ok(self.ask_paths(Question::Find(files)))
    }

    fn empty_folders(&mut self, path: String, exclude: Vec<String>) -> Fallible<Vec<String>> {
        self.require(["project"])?;
        let files = self.file_set(path, Vec::new(), exclude)?;
        Ok(self.ask_paths(Question::EmptyFolders(files)))
    }

    fn snapshot(&mut self, exclude: Vec<String>) -> Fallible<Tree> {
        self.require(["project"])?;
        self.hold(&exclude)?;
        let view = View::new(exclude, self.is_unconfined());
        let taken = self.take_snapshot(&view).and_then(|snapshot| {
            self.ask(Question::Everything(view))?;
            Ok(snapshot.tree)
        });
        match taken {
            Ok(tree) => Ok(Ok(self.table.push(tree)?)),
            Err(fault) => Ok(Err(fault.to_string())),
        }
    }
}

impl Host {
    pub(super) fn take_snapshot(&mut self, view: &View) -> Result<Arc<Snapshot>, Fault> {
        let began = Instant::now();
        let snapshot = self.session.world.snapshot(view)?;
        self.meter.excuse(began);
        self.project_files = Some(snapshot.tree);
        Ok(snapshot)
    }

    fn ask_paths(&mut self, question: Question) -> Result<Vec<String>, String> {
        self.ask(question).map(|fact| fact.answer.texts()).map_err(|it| it.to_string())
    }

    pub(super) fn is_unconfined(&self) -> bool {
        self.grants().outside_project && !self.session.options.untrusted
    }

    pub(super) fn file_set(
        &mut self,
        path: String,
        include: Vec<String>,
        exclude: Vec<String>,
    ) -> Result<FileSet> {
        self.hold(include.iter().chain(&exclude).chain([&path]))?;
        Ok(FileSet { path, include, exclude, unconfined: self.is_unconfined() })
    }
}
