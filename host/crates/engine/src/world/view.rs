//! The project as tools get it, and the questions that stand for what a tool has used of it.
//!
//! Each question can be answered from the disk, to check a record, and from the snapshot that the
//! tool saw, to make one. Both ways go through the same summaries.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{self, Metadata},
    sync::OnceLock,
    time::SystemTime,
};

use jhost_store::{Digest, Entry, Stamp, Store, is_executable, join};
use jhost_tools::Trace;
use serde::{Deserialize, Serialize};

use super::{
    Answer, Observation, Question,
    files::{Answered, Files},
    listing::{Detail, GIT, Kind, Known, Node, Walk, if_readable, is_private},
    stat_cache::{FileStamp, FileState, Stamps},
};
use crate::{error::Error, options::project_folder};

/// The project's files, but for some.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct View {
    pub exclude: Vec<String>,
    /// Whether links may lead out of the project.
    pub unconfined: bool,
}

/// A view as it was at one time.
pub struct Snapshot {
    pub tree: Digest,
    view: View,
    root: Node,
    /// The summary of its names, which every tool's result depends on.
    names: OnceLock<Digest>,
}

/// From this many, the folders that a view excludes are joined in one glob.
const MANY_FOLDERS: usize = 32;

impl View {
    pub fn new(mut exclude: Vec<String>, unconfined: bool) -> Self {
        // The record of each step that sees a view repeats it, and a large project excludes many folders.
        let is_plain = |folder: &str| !folder.contains(['{', '}', ',', '*', '?', '[', '\\']);
        let is_folder = |glob: &String| glob.strip_suffix("/**").is_some_and(is_plain);
        if exclude.iter().filter(|glob| is_folder(glob)).count() >= MANY_FOLDERS {
            let folders = exclude.extract_if(.., |glob| is_folder(glob));
            let folders = Vec::from_iter(folders.map(|glob| glob.replace("/**", ""))).join(",");
            exclude.push(format!("{{{folders}}}/**"));
        }
        Self { exclude, unconfined }
    }

    /// Only folders and links vouch for the answer, so checking it costs nothing for a file.
    pub(super) fn names(&self, files: &Files, private: Option<&str>) -> Answered {
        let (began, base, skips) = (SystemTime::now(), private.unwrap_or(""), skipped(private));
        let root = Walk::new(files, self, Detail::Names, skips)?.list(base)?;
        let mut seen = Vec::new();
        root.visit(base, &mut |path, node| {
            let is_listed = node.is_folder() && !skips(path.rsplit('/').next().unwrap_or(path));
            if is_listed || node.is_link || path == base {
                // This is how `explain` finds the folder that has changed.
                let content = Some(Entry::file(summary(node, |_| true, |_| 0), 0, false));
                let state = FileState::of(node.stamp, began);
                seen.push(FileStamp { path: path.to_owned(), state, content });
            }
        });
        let stamps = Stamps { base: files.root.to_owned(), files: seen, expires: None };
        Ok((Answer::Summary(summary(&root, skips, |_| 0)), stamps))
    }

    pub(super) fn sizes(&self, files: &Files) -> Result<Digest, Error> {
        Ok(sizes(&Walk::new(files, self, Detail::Sizes, |name| name == GIT)?.list("")?))
    }
}

/// Answers [`Question::Contents`]. Files that `earlier` saw as they are now are not read again.
pub(super) fn contents(
    files: &Files,
    folder: &str,
    names: &[String],
    unconfined: bool,
    earlier: Option<&Stamps>,
) -> Answered {
    let (began, mut seen) = (SystemTime::now(), Vec::new());
    let base = files.root.join(folder);
    for (index, name) in names.iter().enumerate() {
        let file = files.locate(&join(folder, name), unconfined)?;
        let file = file.ok_or_else(|| format!("`{folder}` is outside the project"))?;
        let metadata = fs::metadata(&file).ok();
        let stamp = metadata.as_ref().map(Stamp::of);
        let known = earlier.and_then(|stamps| stamps.files.get(index));
        let content = match (
            known.filter(|it| it.state.matches(stamp)),
            metadata.filter(Metadata::is_file),
        ) {
            (Some(known), _) => known.content,
            (None, None) => None,
            (None, Some(metadata)) => {
                files.check_size(&file, metadata.len(), 1)?;
                let opened = if_readable(fs::File::open(&file), &file)?;
                let digest = opened.map(Digest::of_reader).transpose()?;
                digest.map(|digest| Entry::file(digest, metadata.len(), is_executable(&metadata)))
            }
        };
        seen.push(FileStamp { path: name.clone(), state: FileState::of(stamp, began), content });
    }
    let contents: Vec<_> = seen.iter().map(|file| file.content).collect();
    Ok((Answer::Summary(Digest::of_value(&contents)), Stamps { base, files: seen, expires: None }))
}

impl Snapshot {
    /// Its notes have a file of their own: in the stat cache, every unchanged build would read them.
    pub(super) fn take(files: &Files, view: &View, forget: bool) -> Result<Self, Error> {
        let notes = project_folder(files.home, files.root)
            .join("views")
            .join(Digest::of_value(view).short());
        let known = (!forget).then(|| jhost_store::read_record::<Known>(&notes)).flatten();
        let (known, began) = (known.unwrap_or_default(), SystemTime::now());
        let root = Walk::new(files, view, Detail::Contents(&known), |_| false)?.list("")?;
        let mut now = Known::with_capacity(known.len());
        root.visit("", &mut |path, node| {
            if let (Kind::File(Some(entry)), Some(stamp)) = (&node.kind, node.stamp)
                && stamp.is_settled(began)
            {
                now.insert(path.to_owned(), (stamp, *entry));
            }
        });
        if now != known {
            // Without them, the next build only reads the files again.
            let _ = jhost_store::write_record(&notes, &now);
        }
        Ok(Self {
            tree: store_folder(files.store, &root)?.digest,
            view: view.clone(),
            root,
            names: OnceLock::new(),
        })
    }

    /// What a tool's result depends on, with the answers as the tool saw them.
    pub fn observations(&self, trace: &Trace) -> Vec<Observation> {
        let view = || self.view.clone();
        let Some(reads) = &trace.reads else {
            return vec![(Question::Everything(view()), self.tree)];
        };
        let mut folders = BTreeMap::<&str, (Vec<String>, Vec<Option<Entry>>)>::new();
        for file in reads.iter().filter(|file| !file.is_overlay) {
            let (folder, name) = file.path.rsplit_once('/').unwrap_or(("", &file.path));
            let (names, contents) = folders.entry(folder).or_default();
            names.push(name.to_owned());
            contents.push(Some(file.entry));
        }
        let unconfined = self.view.unconfined;
        let contents = folders.into_iter().map(|(folder, (names, contents))| {
            let question = Question::Contents { folder: folder.to_owned(), names, unconfined };
            (question, Digest::of_value(&contents))
        });
        let mut visited = BTreeSet::from([None]);
        visited.extend(trace.visited.iter().map(|folder| outermost_private(folder)));
        let names = visited.into_iter().filter_map(|private| {
            let folder = self.root.at(private.unwrap_or("")).filter(|node| node.is_folder())?;
            let question = Question::Names { view: view(), private: private.map(str::to_owned) };
            let names = || summary(folder, skipped(private), |_| 0);
            Some((
                question,
                if private.is_none() { *self.names.get_or_init(names) } else { names() },
            ))
        });
        // With its index, git tells that a file was edited by its size, without opening it.
        let is_index = |path: &str| path.rsplit('/').take(2).eq(["index", GIT]);
        let has_index = reads.iter().any(|file| is_index(&file.path));
        let sizes = has_index.then(|| (Question::Sizes(view()), sizes(&self.root)));
        contents.chain(names).chain(sizes).collect()
    }
}

/// The folders that [`Question::Names`] does not look into.
fn skipped(private: Option<&str>) -> fn(&str) -> bool {
    if private.is_some() { |_| false } else { is_private }
}

/// The private folder that a folder is, or lies in.
fn outermost_private(folder: &str) -> Option<&str> {
    let mut ends = folder.match_indices('/').map(|(end, _)| end).chain([folder.len()]);
    let end = folder.split('/').zip(&mut ends).find(|(name, _)| is_private(name))?.1;
    Some(&folder[..end])
}

fn sizes(root: &Node) -> Digest {
    summary(root, |name| name == GIT, |file| file.stamp.map_or(0, |stamp| stamp.size))
}

/// Covers a folder's names at any depth but inside those that it `skips`, and a number for each file.
fn summary(folder: &Node, skips: fn(&str) -> bool, number: fn(&Node) -> u64) -> Digest {
    let children = folder.children().map(|(name, node)| match node.is_folder() {
        true if skips(name) => (name, Err(None)),
        true => (name, Err(Some(summary(node, skips, number)))),
        false => (name, Ok(number(node))),
    });
    Digest::of_value(&children.collect::<Vec<_>>())
}

fn store_folder(store: &Store, folder: &Node) -> Result<Entry, Error> {
    let mut entries = Vec::new();
    for (name, node) in folder.children() {
        let entry = match node.kind {
            Kind::File(content) => content,
            _ => Some(store_folder(store, node)?),
        };
        entries.extend(entry.map(|entry| (name.clone(), entry)));
    }
    Ok(store.put_tree(entries)?)
}

#[cfg(test)]
mod tests {
    use super::{super::filter::Filter, *};

    #[test]
    fn many_folders_are_joined_and_exclude_what_they_did() {
        let mut globs = Vec::from_iter((0..MANY_FOLDERS).map(|it| format!("m{it}/out/**")));
        globs.extend(["a,b/**".to_owned(), "**/*.tmp".to_owned()]);
        let view = View::new(globs.clone(), false);
        assert_eq!(view.exclude.len(), 3);
        let [joined, apart] = [&view.exclude, &globs].map(|it| Filter::new(&[], it).unwrap());
        for path in ["m7/out", "m7/out/a", "m7/outer/a", "m7", "a,b/c", "a/c", "b/c", "m7/x.tmp"] {
            assert_eq!(joined.admits(path), apart.admits(path), "{path}");
            assert_eq!(joined.prunes(path), apart.prunes(path), "{path}");
        }
    }
}
