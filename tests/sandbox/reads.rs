//! A step depends on what its tool has read of the project, and on nothing else there.

use std::fs;

use jhost_test_support::wait_until;
use serde_json::json;

use crate::driver::{BOTH, GRANTS, configure, drive, printed, project, report, reruns};

#[test]
fn only_an_edit_to_a_file_that_was_opened_reruns_the_step() {
    for worker in BOTH {
        let project = project();
        project.write("src/unread.txt", "").write("shadowed.txt", "");
        let script =
            "print(read('src/a.txt'), read('shadowed.txt'), os.stat('other/c.txt').st_size)
subprocess.run(['cat', 'src/b.txt'], stdout=subprocess.DEVNULL)";
        let order =
            json!({ "worker": worker, "script": script, "overlay": { "shadowed.txt": "o" } });
        let first = report(&project, &order, &[]);
        assert_eq!(first["printed"], "a o 1");
        assert_eq!(first["reads"], json!(["shadowed.txt", "src/a.txt", "src/b.txt"]));
        assert!(!reruns(&project, &order));
        project.write("src/unread.txt", "x").write("other/c.txt", "x").write("shadowed.txt", "x");
        assert!(!reruns(&project, &order));
        assert!(reruns(project.write("src/b.txt", "B"), &order));
        project.jhost(&["explain"]).prints("because the file `src/b.txt` changed");
        assert_eq!(printed(project.write("src/a.txt", "A"), &order, &[]), "A o 1");
    }
}

#[test]
fn all_names_count_but_for_excluded_ones_and_logs() {
    let project = project();
    let order = json!({ "script": "print(sorted(os.listdir()))", "exclude": ["target/**"] });
    assert_eq!(printed(project.write("target/x", ""), &order, &[]), "['other', 'src']");
    assert!(!reruns(project.write("target/y", ""), &order));
    assert!(!drive(&project, &order, &["--events", "log.jsonl"]).passes().ran("tool"));
    assert!(!reruns(&project, &order));
    assert!(reruns(project.write("other/new", ""), &order));
    project.jhost(&["explain"]).prints("the list of files in `other/` changed");
    fs::create_dir(project.path("empty")).unwrap();
    assert!(reruns(&project, &order));
    assert!(reruns(project.remove("src/b.txt"), &order));
}

#[test]
fn names_in_a_private_folder_count_only_for_a_tool_that_goes_there() {
    for folder in [".git", "src/node_modules"] {
        let project = project();
        // The jail's keeper measures the disk meanwhile, which must not pass for the tool's doing.
        let aloof = json!({ "worker": true, "script": "os.listdir('src'); time.sleep(0.5)" });
        let curious = json!({ "script": format!("os.listdir('{folder}')") });
        assert!(reruns(&project, &aloof));
        project.write(&format!("{folder}/refs/one"), "");
        assert!(reruns(&project, &aloof) && reruns(&project, &curious));
        project.write(&format!("{folder}/refs/two"), "");
        assert!(!reruns(&project, &aloof) && reruns(&project, &curious));
        assert!(!reruns(project.write(&format!("{folder}/refs/two"), "edited"), &curious));
    }
}

#[test]
fn all_sizes_count_for_a_tool_that_opens_the_index_of_git() {
    let project = project();
    project.write(".git/index", "").write(".git/HEAD", "").write(".github/ci", "");
    let [head, index] =
        ["HEAD", "index"].map(|it| json!({ "script": format!("read('.git/{it}')") }));
    assert!(reruns(&project, &head) && reruns(&project, &index));
    assert!(!reruns(project.write("src/a.txt", "A"), &index));
    for file in ["src/a.txt", ".github/ci"] {
        project.write(file, "longer");
        assert!(!reruns(&project, &head) && reruns(&project, &index));
    }
}

#[test]
fn a_file_that_is_read_under_another_name_counts() {
    for script in [
        "os.link('src/a.txt', 'new/x'); read('new/x'); os.remove('new/x')",
        "os.link('src/a.txt', 'new/x'); os.remove('src/a.txt'); read('new/x')",
        "os.rename('src/a.txt', 'new/x'); read('new/x'); os.rename('new/x', 'src/a.txt')",
        "os.rename('src', 'new/x'); read('new/x/a.txt'); os.rename('new/x', 'src')",
        "os.symlink('../src/a.txt', 'new/x'); read('new/x')",
    ] {
        let (project, order) =
            (project(), json!({ "script": format!("os.mkdir('new'); {script}") }));
        assert_eq!(report(&project, &order, &[])["reads"], json!(["src/a.txt"]), "{script}");
        assert!(reruns(project.write("src/a.txt", "A"), &order), "{script}");
    }
}

#[test]
fn everything_counts_when_the_watch_is_lost() {
    let project = project();
    // More new names than a watch keeps.
    let script =
        "for n in range(101_000): os.close(os.open(f'src/{n}', os.O_CREAT)); os.remove(f'src/{n}')";
    let order = json!({ "script": script });
    project.write(".git/HEAD", "");
    assert_eq!(report(&project, &order, &[])["reads"], json!(null));
    assert!(!reruns(&project, &order));
    assert!(reruns(project.write(".git/HEAD", "x"), &order));
}

#[test]
fn an_edit_during_the_run_is_never_taken_as_seen() {
    let project = project();
    let signals = project.outside("signals");
    fs::create_dir(&signals).unwrap();
    configure(&project, GRANTS, &format!("[sandbox]\nwrite = [{signals:?}]"));
    let script = format!(
        "write({signals:?} + '/started', '')
while not os.path.exists({signals:?} + '/edited'): time.sleep(0.01)
print(read('src/a.txt'))"
    );
    let order = json!({ "script": script });
    std::thread::scope(|scope| {
        let build = scope.spawn(|| printed(&project, &order, &[]));
        wait_until("the tool starts", || signals.join("started").exists() || build.is_finished());
        project.write("src/a.txt", "edited");
        fs::write(signals.join("edited"), "").unwrap();
        assert_eq!(build.join().unwrap(), "a");
    });
    assert_eq!(printed(&project, &order, &[]), "edited");
}

#[test]
fn a_result_that_is_taken_over_keeps_its_questions() {
    let project = project();
    let order = json!({ "script": "print(read('src/a.txt'))", "reuse": true });
    assert_eq!(printed(&project, &order, &["-Dsalt=1"]), "a");
    assert!(drive(&project, &order, &["-Dsalt=2"]).passes().ran("tool"));
    assert!(!project.jhost(&["explain"]).passes().stdout.contains("python"));
    assert_eq!(printed(project.write("src/a.txt", "A"), &order, &["-Dsalt=2"]), "A");
}

#[test]
fn a_conversation_that_is_never_finished_keeps_its_questions() {
    for (worker, word) in [(false, "drop"), (true, "drop"), (false, "forget"), (true, "forget")] {
        let script = format!("read('src/a.txt'); ask('{word}'); time.sleep(600)");
        let (project, order) =
            (project(), json!({ "worker": worker, "talk": true, "script": script }));
        assert!(reruns(&project, &order) && !reruns(project.write("src/b.txt", "B"), &order));
        assert!(reruns(project.write("src/a.txt", "A"), &order));
    }
}

#[test]
fn another_checkout_shares_the_result() {
    let (one, other) = (project(), project());
    let order = json!({ "script": "read('src/a.txt')" });
    assert!(reruns(&one, &order));
    let plan = format!("-Dplan={}", json!({ "tool": order }));
    let run = other.write("src/b.txt", "B").command(&[&plan]).env("JHOST_CACHE", one.cache()).run();
    assert_eq!(run.passes().steps("cached"), ["tool"]);
}
