use std::fs;

use tempfile::TempDir;

use super::*;

const ROOMY: OutputLimits = OutputLimits { bytes: 1 << 30, files: 1000 };

fn store() -> (TempDir, Store) {
    let home = TempDir::new().unwrap();
    let store = Store::open(home.path());
    (home, store)
}

fn tree(store: &Store, files: &[(&str, &str)]) -> Digest {
    let mut builder = TreeBuilder::default();
    for (path, text) in files {
        builder.write(store, path, text.as_bytes()).unwrap();
    }
    builder.finish(store).unwrap().digest
}

#[test]
fn a_tree_is_named_by_its_content_alone() {
    let (_home, store) = store();
    let whole = tree(&store, &[("a/x", "1"), ("a/y", "23"), ("b", "4")]);
    let mut builder = TreeBuilder::default();
    builder.adopt(&store, "", tree(&store, &[("b", "4"), ("a/x", "old")]), "").unwrap();
    builder.adopt(&store, "a", tree(&store, &[("c/x", "1"), ("c/z/gone", "")]), "c").unwrap();
    builder.append(&store, "a/y", b"2").unwrap();
    builder.append(&store, "a/y", b"3").unwrap();
    builder.remove(&store, "a/z/gone").unwrap();
    let entry = builder.finish(&store).unwrap();
    assert_eq!((entry.digest, entry.size, entry.count), (whole, 4, 5));
}

#[test]
fn paths_that_could_escape_or_clash_are_refused() {
    let (_home, store) = store();
    let mut builder = TreeBuilder::default();
    for path in ["../x", "/x", "a//b", "a/./b", "a/"] {
        assert!(matches!(builder.write(&store, path, b""), Err(Error::BadPath(_))), "{path}");
    }
    builder.write(&store, "a/b", b"").unwrap();
    for path in ["", "a", "a/b/c"] {
        assert!(matches!(builder.write(&store, path, b""), Err(Error::Clash(_))), "{path}");
    }
}

#[test]
fn diff_and_sync_follow_files_that_become_folders() {
    let (home, store) = store();
    let old = tree(&store, &[("a", "1"), ("b/x", "2"), ("same/x", "3"), ("z", "4")]);
    let new = tree(&store, &[("a/x", "1"), ("b", "2"), ("same/x", "3"), ("z", "5")]);
    let changes = store.diff(old, new).unwrap();
    let seen: Vec<_> =
        changes.iter().map(|c| (c.path.as_str(), c.before.is_some(), c.after.is_some())).collect();
    let (added, removed) = (|path| (path, false, true), |path| (path, true, false));
    assert_eq!(seen, [added("a/x"), removed("a"), removed("b/x"), added("b"), ("z", true, true)]);

    let folder = home.path().join("view");
    store.materialize(old, &folder, Linking::HardLink).unwrap();
    store.sync(old, new, &folder, Linking::HardLink).unwrap();
    assert_eq!(store.ingest(&folder, "", ROOMY).unwrap().digest, new);
}

#[test]
fn a_damaged_object_is_noticed_and_can_be_stored_again() {
    let (home, store) = store();
    let digest = store.put(b"right").unwrap();
    let file = store.file(digest).unwrap();
    fs::remove_file(&file).unwrap();
    fs::write(&file, b"wrong").unwrap();
    let entry = Entry::file(digest, 5, false);
    let shown = store.materialize_file(entry, &home.path().join("x"), Linking::HardLink);
    assert!(matches!(shown, Err(Error::Damaged(_))));
    assert!(store.saw_damage());
    store.put(b"right").unwrap();
    assert_eq!(store.read_range(digest, 1, 99).unwrap(), b"ight");
}

#[test]
fn large_files_are_streamed() {
    let (_home, store) = store();
    let bytes = vec![7; 5 << 20];
    assert_eq!(store.put_stream(&bytes[..], 0).unwrap(), (Digest::of(&bytes), 5 << 20));
    assert_eq!(store.read(Digest::of(&bytes)).unwrap(), bytes);
}

#[cfg(unix)]
#[test]
fn outputs_with_links_or_past_the_limits_are_rejected() {
    let (home, store) = store();
    let work = home.path().join("work");
    fs::create_dir_all(work.join("out")).unwrap();
    fs::write(work.join("out/file"), "12345").unwrap();
    for limits in [OutputLimits { bytes: 4, ..ROOMY }, OutputLimits { files: 0, ..ROOMY }] {
        assert!(matches!(store.ingest(&work, "out", limits), Err(Error::TooLarge(_))));
    }
    std::os::unix::fs::symlink(work.join("out"), work.join("link")).unwrap();
    assert!(matches!(store.ingest(&work, "", ROOMY), Err(Error::NotPlain(_))));
    assert!(matches!(store.ingest(&work, "link", ROOMY), Err(Error::NotPlain(_))));
}

#[test]
fn a_file_grows_by_bytes_and_by_ranges_of_others() {
    let (_home, store) = store();
    for size in [10, 5 << 20] {
        let source = Vec::from_iter((0..size).map(|at| at as u8));
        let (digest, mut builder) = (store.put(&source).unwrap(), TreeBuilder::default());
        builder.write(&store, "file", b"a").unwrap();
        builder.append(&store, "file", b"b").unwrap();
        builder.append_range(&store, "file", digest, 2..size - 1).unwrap();
        builder.append(&store, "file", b"c").unwrap();
        let file = store.lookup_file(builder.finish(&store).unwrap().digest, "file").unwrap();
        let expected = [b"ab", &source[2..source.len() - 1], b"c"].concat();
        assert_eq!((file.size, file.digest), (expected.len() as u64, Digest::of(&expected)));
    }
}

#[test]
fn a_file_that_grows_stays_executable() {
    let (_home, store) = store();
    let mut builder = TreeBuilder::default();
    builder.write(&store, "run", b"a").unwrap();
    builder.set_executable(&store, "run").unwrap();
    builder.append(&store, "run", b"b").unwrap();
    let file = store.lookup_file(builder.finish(&store).unwrap().digest, "run").unwrap();
    assert_eq!(file, Entry::file(Digest::of(b"ab"), 2, true));
}
