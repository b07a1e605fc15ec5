//! Each question with the type of its answer. The stored forms of the two are paired only here.

use std::{collections::BTreeMap, path::PathBuf};

use jhost_fetch::{RepositoryPolicy, Request};
use jhost_store::Entry;

use super::{Answer, Question};
use crate::graph::FileSet;

pub struct Query<T> {
    pub question: Question,
    /// Nothing for an answer of another kind.
    pub(super) read: fn(&Answer) -> Option<T>,
}

/// What the repositories have at a path.
pub struct Download {
    /// With the repository that had it.
    pub found: Option<(Entry, String)>,
    pub tried: Vec<String>,
}

pub fn property(name: String) -> Query<Option<String>> {
    Query { question: Question::Property(name), read: optional_text }
}

pub fn properties(prefix: String) -> Query<Vec<(String, String)>> {
    let read = |answer: &Answer| match answer {
        Answer::Pairs(pairs) => Some(pairs.clone()),
        _ => None,
    };
    Query { question: Question::Properties { prefix }, read }
}

pub fn values(name: String) -> Query<Vec<String>> {
    Query { question: Question::Values(name), read: texts }
}

pub fn variable(name: String) -> Query<Option<String>> {
    Query { question: Question::Variable(name), read: optional_text }
}

pub fn withheld(names: Vec<String>) -> Query<Vec<String>> {
    Query { question: Question::Withheld(names), read: texts }
}

/// Nothing if neither a file nor a folder is there.
pub fn is_folder(path: String, unconfined: bool) -> Query<Option<bool>> {
    let read = |answer: &Answer| match answer {
        Answer::Exists { is_folder } => Some(Some(*is_folder)),
        Answer::Absent => Some(None),
        _ => None,
    };
    Query { question: Question::Kind { path, unconfined }, read }
}

pub fn file(path: String, unconfined: bool) -> Query<Option<Entry>> {
    Query { question: Question::Read { path, unconfined }, read: stored }
}

pub fn paths(files: FileSet) -> Query<Vec<String>> {
    Query { question: Question::Find(files), read: texts }
}

pub fn empty_folders(files: FileSet) -> Query<Vec<String>> {
    Query { question: Question::EmptyFolders(files), read: texts }
}

pub fn snapshot(files: FileSet) -> Query<Option<Entry>> {
    Query { question: Question::Snapshot(files), read: stored }
}

pub fn component(file: PathBuf) -> Query<Option<Entry>> {
    Query { question: Question::Component(file), read: stored }
}

pub fn repositories() -> Query<Vec<RepositoryPolicy>> {
    let read = |answer: &Answer| match answer {
        Answer::Repositories(all) => Some(all.clone()),
        _ => None,
    };
    Query { question: Question::Repositories, read }
}

pub fn settings_profiles() -> Query<String> {
    Query { question: Question::SettingsProfiles, read: |answer| optional_text(answer)? }
}

pub fn download(request: Request) -> Query<Download> {
    let read = |answer: &Answer| match answer.clone() {
        Answer::Fetched { found, tried } => Some(Download { found, tried }),
        _ => None,
    };
    Query { question: Question::Fetch(request), read }
}

pub fn toolchain_facts(name: String) -> Query<BTreeMap<String, String>> {
    let read = |answer: &Answer| match answer {
        Answer::Toolchain { facts, .. } => Some(facts.clone()),
        _ => None,
    };
    Query { question: Question::Toolchain(name), read }
}

/// For a result that depends on an answer without looking at it.
pub fn anything(question: Question) -> Query<()> {
    Query { question, read: |_| Some(()) }
}

fn texts(answer: &Answer) -> Option<Vec<String>> {
    match answer {
        Answer::Texts(texts) => Some(texts.clone()),
        _ => None,
    }
}

fn optional_text(answer: &Answer) -> Option<Option<String>> {
    texts(answer).map(|mut texts| texts.pop())
}

fn stored(answer: &Answer) -> Option<Option<Entry>> {
    match answer {
        Answer::Stored(entry) => Some(Some(*entry)),
        Answer::Absent => Some(None),
        _ => None,
    }
}
