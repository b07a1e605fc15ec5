//! `project`: looking at the project's files.

use jhost_store::Digest;
use wasmtime::Result;

use super::{Fallible, Messages, Observer, Resources, Tree, fallible, trees::kind, wit};
use crate::{
    graph::FileSet,
    permissions::Permissions,
    world::{
        Question, View,
        query::{self, Query},
    },
};

pub struct Project<'a> {
    pub resources: &'a mut Resources,
    pub permissions: &'a Permissions,
    pub observer: &'a mut Observer,
    pub messages: &'a mut Messages,
    /// Where the last snapshot is noted.
    pub project_files: &'a mut Option<Digest>,
}

impl Project<'_> {
    fn ask<T>(&mut self, query: Query<T>) -> Fallible<T> {
        self.permissions.require("project")?;
        Ok(self.observer.ask(query).map_err(|error| self.messages.text_for_task(error)))
    }
}

impl wit::project::Host for Project<'_> {
    fn kind(&mut self, path: String) -> Fallible<Option<wit::trees::EntryKind>> {
        self.resources.hold([&path])?;
        let is_folder = self.ask(query::is_folder(path, self.permissions.is_unconfined()))?;
        Ok(is_folder.map(|it| it.map(kind)))
    }

    fn read(&mut self, path: String) -> Fallible<Option<Vec<u8>>> {
        self.resources.hold([&path])?;
        let file = match self.ask(query::file(path, self.permissions.is_unconfined()))? {
            Ok(file) => file,
            Err(error) => return Ok(Err(error)),
        };
        self.resources.meter.could_hold(file.map_or(0, |file| file.size))?;
        fallible(file.map(|file| self.resources.store.read(file.digest)).transpose())
    }

    fn find(
        &mut self,
        path: String,
        include: Vec<String>,
        exclude: Vec<String>,
    ) -> Fallible<Vec<String>> {
        let files = file_set(self.resources, self.permissions, path, include, exclude)?;
        self.ask(query::paths(files))
    }

    fn empty_folders(&mut self, path: String, exclude: Vec<String>) -> Fallible<Vec<String>> {
        let files = file_set(self.resources, self.permissions, path, Vec::new(), exclude)?;
        self.ask(query::empty_folders(files))
    }

    fn snapshot(&mut self, exclude: Vec<String>) -> Fallible<Tree> {
        self.permissions.require("project")?;
        self.resources.hold(&exclude)?;
        let view = View::new(exclude, self.permissions.is_unconfined());
        let taken = self.resources.off_the_clock(|| self.observer.world.snapshot(&view));
        let tree = taken.and_then(|snapshot| {
            *self.project_files = Some(snapshot.tree);
            self.observer.depend_on(Question::Everything(view))?;
            Ok(snapshot.tree)
        });
        match tree {
            Ok(tree) => Ok(Ok(self.resources.table.push(tree)?)),
            Err(error) => {
                self.observer.is_cacheable = false;
                Ok(Err(self.messages.text_for_task(error)))
            }
        }
    }
}

pub(super) fn file_set(
    resources: &mut Resources,
    permissions: &Permissions,
    path: String,
    include: Vec<String>,
    exclude: Vec<String>,
) -> Result<FileSet> {
    resources.hold(include.iter().chain(&exclude).chain([&path]))?;
    Ok(FileSet { path, include, exclude, unconfined: permissions.is_unconfined() })
}
