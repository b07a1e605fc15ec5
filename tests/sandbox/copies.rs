//! A tool's copy of the project: what it holds, what comes back of it, and what never does.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::{Value, json};

use crate::driver::{BOTH, GRANTS, configure, drive, printed, project, report};

const LIST: &str = "
for top, folders, files in sorted(os.walk('.')):
    print(top, *sorted(f'{name}={read(top + os.sep + name)}' for name in files), end=';')";

#[test]
fn it_is_the_project_without_the_excluded_and_removed_and_with_the_overlay() {
    for worker in BOTH {
        let project = project();
        fs::create_dir_all(project.path(".git/refs")).unwrap();
        project.write("target/old", "").write("run.sh", "x").write("gone/deep/file", "");
        fs::set_permissions(project.path("run.sh"), fs::Permissions::from_mode(0o755)).unwrap();
        let order = json!({
            "worker": worker,
            "script": format!("print(os.getcwd() == '/jhost/work/project', os.access('run.sh', os.X_OK), end=';'){LIST}"),
            "exclude": ["target/**"],
            "removed": ["other/c.txt", "gone"],
            "overlay": { "src/a.txt": "over", "src/b.txt/in": "i", "target/new": "n" },
        });
        assert_eq!(
            printed(&project, &order, &[]),
            "True True;. run.sh=x;./.git;./.git/refs;./other;./src a.txt=over;\
             ./src/b.txt in=i;./target new=n;"
        );
    }
}

#[test]
fn it_needs_the_grant() {
    let project = project();
    configure(&project, &GRANTS.replace("project = true\noutside-project = true", ""), "");
    drive(&project, &json!({}), &[]).fails().says("project = true");
    drive(&project, &json!({ "bare": true }), &[]).passes();
}

#[test]
fn what_it_cannot_or_may_not_hold_is_left_out() {
    let project = project();
    fs::write(project.outside("canary"), "secret").unwrap();
    symlink(project.outside("canary"), project.path("src/out")).unwrap();
    symlink("a.txt", project.path("src/in")).unwrap();
    symlink("nothing", project.path("src/dangling")).unwrap();
    symlink("..", project.path("src/loop")).unwrap();
    std::os::unix::net::UnixListener::bind(project.path("src/socket")).unwrap();
    fs::write(project.path("src").join(OsStr::from_bytes(b"\xff")), "").unwrap();
    let order = json!({ "script": LIST, "exclude": ["other/**"] });
    assert_eq!(printed(&project, &order, &[]), ".;./src a.txt=a b.txt=b in=a out=secret;");
    assert_eq!(printed(&project, &order, &["--untrusted"]), ".;./src a.txt=a b.txt=b in=a;");
    assert!(!drive(&project, &order, &["--untrusted"]).passes().ran("tool"));
}

#[test]
fn changes_come_back_even_from_a_tool_that_fails() {
    let script = "write('src/a.txt', 'A'); write('src/b.txt', 'b'); os.chmod('over', 0o755)
os.makedirs('new/empty'); write('new/file', 'n'); os.remove('other/c.txt'); os.rmdir('other')
sys.exit(3)";
    let project = project();
    let report = report(&project, &json!({ "script": script, "overlay": { "over": "o" } }), &[]);
    assert_eq!(report["exit"], 3);
    let written = json!({ "new/empty": null, "new/file": "n", "over": "o", "src/a.txt": "A" });
    assert_eq!(report["written"], written);
    assert_eq!(report["removed"], json!(["other", "other/c.txt"]));
    assert_eq!(report["replaced"], json!(["other/c.txt", "over", "src/a.txt"]));
    assert_eq!(project.read("src/a.txt"), "a");
}

#[test]
fn nothing_that_a_tool_plants_is_followed_or_reaches_the_next_run() {
    for (worker, flags) in [(false, &[][..]), (true, &[]), (true, &["--untrusted"])] {
        let project = project();
        let outside = project.outside("outside");
        fs::create_dir(&outside).unwrap();
        fs::write(outside.join("c.txt"), "secret").unwrap();
        let script = format!(
            "os.remove('other/c.txt'); os.rmdir('other'); os.symlink({outside:?}, 'other')
os.remove('src/a.txt'); os.symlink({outside:?} + '/c.txt', 'src/a.txt'); os.mkfifo('pipe')
before = os.stat('src/b.txt'); write('src/b.txt', 'X')
os.utime('src/b.txt', ns=(before.st_atime_ns, before.st_mtime_ns))
os.makedirs('locked/deep'); os.chmod('locked', 0); os.chmod('src', 0)
write('../beside', ''); os.symlink({outside:?}, '../link')
try: os.rename('../project', '../moved')
except OSError: print('stays')"
        );
        let hostile = report(&project, &json!({ "worker": worker, "script": script }), flags);
        assert_eq!(hostile["printed"], "stays");
        assert_eq!(hostile["dropped"], json!(["other", "pipe", "src/a.txt"]));
        assert_eq!(hostile["written"], json!({ "locked/deep": null, "src/b.txt": "X" }));
        let next =
            json!({ "worker": worker, "script": format!("print(os.listdir('..'), end=''){LIST}") });
        assert_eq!(
            printed(&project, &next, flags),
            "['project'].;./other c.txt=c;./src a.txt=a b.txt=b;"
        );
        assert_eq!(fs::read_to_string(outside.join("c.txt")).unwrap(), "secret");
    }
}

#[test]
fn times_come_from_no_clock_and_grow_with_each_content() {
    let project = project();
    let times = |overlay: Value, salt: &str| {
        let script = "print(*(int(os.stat(it).st_mtime) for it in ['src/a.txt', 'src', 'made']))";
        let order = json!({ "worker": true, "script": script, "overlay": overlay });
        printed(&project, &order, &[&format!("-Dsalt={salt}")])
    };
    assert_eq!(times(json!({ "made": "1" }), "1"), "978307200 978307200 1293840000");
    assert_eq!(times(json!({ "made": "1" }), "2"), "978307200 978307200 1293840000");
    project.write("src/a.txt", "A").write("src/new", "");
    drive(&project, &json!({ "worker": true }), &[]).passes();
    assert_eq!(times(json!({ "made": "2" }), "3"), "978307201 978307201 1293840001");
}

#[test]
fn a_worker_is_replaced_when_the_record_of_its_copy_is_lost() {
    let project = project();
    let name =
        |salt| printed(&project, &json!({ "worker": true, "script": "print(NAME)" }), &[salt]);
    let first = name("-Dsalt=1");
    assert_eq!(name("-Dsalt=2"), first);
    for area in fs::read_dir(project.cache().join("tools/areas")).unwrap() {
        let _ = fs::remove_file(area.unwrap().path().join("manifest"));
    }
    assert_ne!(name("-Dsalt=3"), first);
}

#[test]
fn only_what_a_tool_adds_counts_against_the_disk_limit() {
    for worker in BOTH {
        let project = project();
        configure(&project, GRANTS, "[sandbox.limits]\ndisk = '4M'");
        project.write("large", vec![1; 16 << 20]);
        let adding = |mib: u32, seconds: f32| {
            let script = format!(
                "for n in range({mib}): write(f'src/{{n}}', 'x' * (1 << 20))\ntime.sleep({seconds})"
            );
            drive(&project, &json!({ "worker": worker, "script": script }), &[])
        };
        adding(1, 0.5).passes();
        adding(8, 0.0).fails().says("4 MiB on disk");
        adding(64, 600.0).fails().says("4 MiB on disk");
        adding(2, 0.5).passes();
    }
}

#[test]
fn at_most_half_of_the_jobs_are_workers_each_with_one_request_at_a_time() {
    let script =
        "assert not os.path.exists('busy'); write('busy', ''); time.sleep(0.3); print(NAME)";
    let order =
        |n| (format!("s{n}"), json!({ "worker": true, "script": format!("{script} # {n}") }));
    let plan = format!("-Dplan={}", Value::from_iter((0..6).map(order)));
    for (flags, most) in [(&["-j1"][..], 1), (&["-j3"], 1), (&["-j4", "--untrusted"], 2)] {
        let run = project().jhost(&[&[plan.as_str()], flags].concat()).passes();
        let name = |line| serde_json::from_str::<Value>(line).unwrap()["printed"].to_string();
        let names: std::collections::HashSet<_> = run.stdout.lines().map(name).collect();
        assert!(run.executed().len() == 6 && names.len() <= most, "{run}");
    }
}

#[test]
fn a_step_that_waits_for_a_worker_leaves_its_slot_to_another() {
    let project = project();
    let signals = project.outside("signals");
    fs::create_dir(&signals).unwrap();
    configure(&project, GRANTS, &format!("[sandbox]\nwrite = [{signals:?}]"));
    let wait = |n| {
        let script = format!("while not os.listdir({signals:?}): time.sleep(0.01) # {n}");
        json!({ "worker": true, "script": script, "timeout": 120 })
    };
    let signal = json!({ "script": format!("write({signals:?} + '/go', '')") });
    let plan = json!({ "a": wait(1), "b": wait(2), "c": wait(3), "d": signal });
    assert_eq!(project.jhost(&[&format!("-Dplan={plan}"), "-j2"]).passes().executed().len(), 4);
}
