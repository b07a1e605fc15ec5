//! `project`: looking at the project's files.

use wasmtime::Result;

use super::{Fallible, Host, fallible, trees::kind, wit};
use crate::{
    graph::FileSet,
    world::{Answer, Question},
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
}

impl Host {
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
