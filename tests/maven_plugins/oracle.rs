//! Has Maven and jhost build the same files, and compares what they leave.

use std::{
    collections::BTreeMap,
    fs,
    io::{Cursor, Read},
    path::Path,
};

use jhost_test_support::{Project, maven, names_below};

use crate::output;

const ARCHIVES: [&str; 5] = [".jar", ".war", ".ear", ".zip", ".jar.original"];

/// Files by path. Those in an archive follow its path and `!/`.
pub type Contents = BTreeMap<String, Vec<u8>>;

/// Requires the same artifacts and test outcomes from both tools, and returns Maven's copy.
/// `check` sees each result, so that what it expects is known to be what Maven does.
#[track_caller]
pub fn assert_builds_as_maven(project: &Project, check: impl Fn(&Project)) -> Project {
    let twin = Project::new();
    twin.copy_from(project.root(), "");
    output(maven().arg("package").current_dir(twin.root()));
    check(&twin);

    project.jhost(&[]).passes().never_says("jhost does not");
    assert_same(&artifacts(project), &artifacts(&twin));
    assert_eq!(test_counts(project), test_counts(&twin));
    check(project);
    twin
}

/// The archives that lie directly in the `target` folders.
pub fn artifacts(project: &Project) -> Contents {
    contents(project.root(), |path| {
        let folder = Path::new(path).parent();
        is_archive(path) && folder.is_some_and(|folder| folder.ends_with("target"))
    })
}

/// The wanted files below a folder, with archives unpacked at any depth.
pub fn contents(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Contents {
    let mut contents = Contents::new();
    for path in names_below(folder).into_iter().filter(|path| is_wanted(path)) {
        let bytes = fs::read(folder.join(&path)).unwrap();
        unpack(path, bytes, &mut contents);
    }
    contents
}

#[track_caller]
pub fn assert_same(actual: &Contents, expected: &Contents) {
    assert!(!expected.is_empty(), "there is nothing to compare");
    let only_in = |one: &Contents, other: &Contents| -> Vec<String> {
        one.keys().filter(|path| !other.contains_key(*path)).cloned().collect()
    };
    let (missing, extra) = (only_in(expected, actual), only_in(actual, expected));
    assert!(missing.is_empty() && extra.is_empty(), "missing: {missing:#?}\nextra: {extra:#?}");
    for (path, expected) in expected {
        let [actual, expected] = [&actual[path], expected].map(|bytes| bytes.escape_ascii());
        assert_eq!(actual.to_string(), expected.to_string(), "{path}");
    }
}

fn is_archive(path: &str) -> bool {
    ARCHIVES.iter().any(|ending| path.ends_with(ending))
}

fn unpack(path: String, bytes: Vec<u8>, contents: &mut Contents) {
    if !is_archive(&path) {
        let bytes = if path.ends_with("/MANIFEST.MF") { without_creator(&bytes) } else { bytes };
        contents.insert(path, bytes);
        return;
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    for index in 0..archive.len() {
        let (mut entry, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut bytes).unwrap();
        let name = format!("{path}!/{}", String::from_utf8_lossy(entry.name_raw()));
        if entry.is_file() {
            unpack(name, bytes, contents);
        } else {
            contents.insert(name, bytes);
        }
    }
}

fn without_creator(manifest: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(manifest).replace("\r\n ", "");
    let lines = text.split_inclusive('\n').filter(|line| !line.starts_with("Created-By:"));
    lines.collect::<String>().into_bytes()
}

/// For each report, how many tests it holds, and how many of them failed, broke or were skipped.
pub fn test_counts(project: &Project) -> BTreeMap<String, [usize; 4]> {
    let reports = contents(project.root(), |path| path.contains("-reports/TEST-"));
    let count = |(path, bytes): (String, Vec<u8>)| {
        let xml = String::from_utf8_lossy(&bytes);
        (path, ["<testcase ", "<failure", "<error", "<skipped"].map(|tag| xml.matches(tag).count()))
    };
    reports.into_iter().map(count).collect()
}

/// How many tests ran, in all modules.
pub fn tests_run(project: &Project) -> usize {
    test_counts(project).values().map(|[tests, ..]| tests).sum()
}
