//! `jhost cache`.

use std::{
    fs,
    path::Path,
    time::{Duration, SystemTime},
};

use jhost_store::{Digest, Store};
use jhost_test_support::{CORE_SOURCE, Project, REACTOR_JARS};

use crate::{assert_same_jars, reactor_built_with};

fn age(path: &Path) {
    if path.is_dir() {
        fs::read_dir(path).unwrap().for_each(|entry| age(&entry.unwrap().path()));
    } else {
        let long_ago = SystemTime::now() - Duration::from_secs(3 * 24 * 3600);
        fs::File::options().write(true).open(path).unwrap().set_modified(long_ago).unwrap();
    }
}

#[test]
fn verify_finds_damage_that_kept_the_files_time() {
    let (project, _) = reactor_built_with(&[]);
    project.jhost(&["cache", "verify"]).passes().prints("all sound");
    let right = project.bytes(REACTOR_JARS[0]);
    jhost_store::write_sealed(
        &Store::open(&project.cache()).file(Digest::of(&right)).unwrap(),
        b"rot",
    )
    .unwrap();
    project.jhost(&["cache", "verify"]).fails().prints("removed 1 damaged");
    project.remove("core/target").jhost(&[]).passes();
    assert!(project.bytes(REACTOR_JARS[0]) == right);
}

#[test]
fn clear_forgets_results_but_not_what_clean_may_remove() {
    let (project, first) = reactor_built_with(&[]);
    project.jhost(&["cache", "clear"]).passes();
    project.jhost(&["cache", "info"]).passes().prints("total: 0 B of at most 10.00 GiB");
    // Three jars, four classes, a resource, and two lists for Maven's compiler in each module.
    project.jhost(&["clean"]).passes().says("removed 14 files");
    assert_eq!(project.jhost(&[]).passes().never_says("damaged").executed(), first.executed());
}

#[test]
fn over_the_limit_what_was_used_longest_ago_goes_first() {
    let project = Project::with_graph(
        "nodes = [{ name = 'in', source = 'in' }, { name = 'out', inputs = ['in'] }]",
    );
    let executes = |version: u8| {
        project.write("in/large", vec![version; 1 << 20]).jhost(&["out"]).passes().ran("out")
    };
    assert_eq!([1, 2, 3].map(executes), [true; 3]);
    age(&project.cache().join("steps-v1"));
    assert!(!executes(2));
    project.jhost(&["cache", "gc"]).passes().prints("removed 0 B");

    project.user_config("cache.max-size = '2M'");
    age(&project.cache().join("size-checked"));
    assert!(!executes(2));
    assert_eq!([2, 1, 3].map(executes), [false, true, true]);
}

#[test]
fn eviction_is_safe_beside_running_builds() {
    let ((project, _), (reference, _)) = (reactor_built_with(&[]), reactor_built_with(&[]));
    for answer in 42..46 {
        for project in [&project, &reference] {
            project.edit(CORE_SOURCE, &(answer - 1).to_string(), &answer.to_string());
        }
        let run = std::thread::scope(|scope| {
            let build = scope.spawn(|| project.jhost(&[]));
            while !build.is_finished() {
                project.jhost(&["cache", "gc", "--max-size", "1K"]).passes();
            }
            build.join().unwrap()
        });
        run.passes();
        reference.jhost(&[]).passes();
        assert_same_jars(&project, &reference);
    }
}
