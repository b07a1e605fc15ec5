//! A large copy is checked only where something has happened. That must give what a whole check gives.

use jhost_store::TreeBuilder;
use jhost_tools::{Command, Project, Tools};

use crate::rig::{Rig, run};
use crate::workers::request;

/// Each is a request of its own, between two that do nothing.
const DEEDS: [&str; 17] = [
    "open('d3/e/f1').read()",
    "open('d3/e/f1', 'w').write('x')",
    "open('d4/e/new', 'w').write('x')",
    "os.remove('d5/e/f2')",
    "shutil.rmtree('d6')",
    "os.rename('d7', 'moved'); os.makedirs('d7/e'); open('d7/e/f1', 'w').write('x')",
    "open('d7/e/f2').read()",
    "os.rename('d8', 'gone'); os.rename('d9', 'd8'); os.rename('gone', 'd9')",
    "open('d8/e/f3').read(); os.truncate('d9/e/f3', 0)",
    "os.link('d10/e/f1', 'other'); open('other').read(); os.remove('other')",
    "os.link('d11/e/f1', 'other'); open('other', 'w').write('x'); os.remove('other')",
    "os.chmod('d12/e/f1', 0o755); os.chmod('d13/e', 0o700)",
    "os.utime('d14/e', (1, 1)); os.utime('d15/e/f1', (1, 1))",
    "shutil.rmtree('d16/e'); open('d16/e', 'w').write('x')",
    "os.symlink('f1', 'd17/e/link'); os.mkdir('d18/e/empty')",
    "f = open('d19/e/f1', 'r+b'); sys.kept = mmap.mmap(f.fileno(), 0); sys.kept[0] = 120",
    "open('d1/out/a').read(); open('d1/out/b', 'w').write('x')",
];

/// Sums up all that can be seen without opening a file.
const SURVEY: &str = "result = (hashlib.sha1(repr(sorted((top, name, (s := os.lstat(f'{top}/{name}')).st_mode, \
    s.st_mtime, name in files and s.st_size) for top, folders, files in os.walk('.') for name in folders + files)).encode()).hexdigest())";

#[test]
fn runs_of_one_build_see_and_report_what_runs_of_separate_builds_do() {
    let rigs = [Rig::new(), Rig::new()];
    let build = rigs[0].tools("");
    let overlays: [&[(&str, &str)]; 4] = [
        &[("d1/out/a", "1")],
        &[("d1/out/a", "2"), ("d2/e/f1", "over"), ("d20/e", "hides a folder")],
        &[("d1/out/a", "1"), ("d21/e/f1/in", "hides a file")],
        &[("d1/out/a", "1"), ("d1/out/deep/c", "")],
    ];
    let files = rigs.each_ref().map(|rig| {
        let mut files = TreeBuilder::default();
        for index in 0..2500 {
            let path = format!("d{}/e/f{}", index / 100, index % 100);
            files.write(&rig.store, &path, path.as_bytes()).unwrap();
        }
        files.finish(&rig.store).unwrap().digest
    });
    let scripts =
        ["pass"; 3].into_iter().chain(DEEDS.into_iter().flat_map(|it| [it, "pass", "pass"]));
    for (index, deed) in scripts.enumerate() {
        let outcome = |which: usize, tools: &Tools| {
            let (rig, overlay) = (&rigs[which], overlays[index % overlays.len()]);
            let script = format!("import hashlib, mmap, os, shutil\n{SURVEY}\n{deed}");
            let project =
                Project { files: files[which], removed: [].into(), overlay: rig.tree(overlay) };
            let command = Command { project: Some(project), ..request(rig, "", &script, &[]) };
            let mut outcome = run(tools, &command).unwrap();
            assert_eq!(outcome.exit_code, 0, "{}", String::from_utf8_lossy(&outcome.stderr));
            assert!(outcome.trace.reads.is_some());
            // Removing what an earlier run left may count as a visit.
            outcome.trace.visited.clear();
            (outcome.stdout, outcome.trace)
        };
        assert_eq!(outcome(0, &build), outcome(1, &rigs[1].tools("")), "run {index}: {deed}");
        // Another build uses the same copy in between.
        if index % 20 == 19 {
            assert_eq!(outcome(0, &rigs[0].tools("")), outcome(1, &rigs[1].tools("")));
        }
    }
    // This build's watch, which is the proof that it has not looked at everything each time.
    let descriptors = std::fs::read_dir("/proc/self/fdinfo").unwrap().flatten();
    let watches = |text: String| text.matches("inotify wd:").count();
    let most =
        descriptors.filter_map(|it| std::fs::read_to_string(it.path()).ok()).map(watches).max();
    assert!(most > Some(2400), "{most:?}");
}
