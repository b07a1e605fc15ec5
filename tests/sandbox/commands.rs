//! What a tool is given, and what is taken from it.

use std::sync::atomic::{AtomicBool, Ordering};

use jhost_tools::{Command, Error};

use crate::processes;
use crate::rig::{Rig, assert_refused, printed, python, run};

#[test]
fn trees_go_in_and_come_out_and_no_path_does() {
    let rig = Rig::new();
    let script = "import os, sys
open('own', 'a').write('+')
open(sys.argv[2] + '/out/both', 'w').write(open(sys.argv[1]).read() + open('own').read())
print(sys.argv[1], os.getcwd(), os.environ['PLACE'])
sys.exit(3)";
    let command = Command {
        env: [("PLACE".into(), "${in}:${unknown}".into())].into(),
        mounts: vec![
            ("a".into(), rig.tree(&[("file", "old")])),
            ("a".into(), rig.tree(&[("file", "mounted ")])),
        ],
        copies: vec![("module".into(), rig.tree(&[("own", "copied")]))],
        workdir: "module".into(),
        collect: vec!["out".into()],
        ..python(script, &["${in}/a/file", "${work}"])
    };
    for policy in ["", "mode = 'off'", "mode = 'untrusted'"] {
        let outcome = run(&rig.tools(policy), &command).unwrap();
        assert_eq!(
            String::from_utf8_lossy(&outcome.stdout),
            "${in}/a/file ${work}/module ${in}:${unknown}\n"
        );
        assert_eq!(
            (outcome.exit_code, outcome.collected),
            (3, rig.tree(&[("out/both", "mounted copied+")]))
        );
    }
    assert_eq!(rig.sessions(), 0);
}

#[test]
fn the_surroundings_are_the_same_for_everyone() {
    let script = "import getpass, os, socket
print(*sorted(os.environ))
print(getpass.getuser(), os.getuid(), os.path.expanduser('~jhost'), socket.gethostbyname(socket.gethostname()))
print(os.environ['TZ'], os.environ['LC_ALL'], repr(open(0).read()))";
    let expected =
        "HOME LANG LC_ALL PATH TMPDIR TZ USER\njhost 1000 ${home} 127.0.0.1\nUTC C.UTF-8 ''";
    assert_eq!(printed(&Rig::new().tools(""), &python(script, &[])), expected);
}

#[test]
fn builds_side_by_side_each_see_their_own_inputs() {
    let rig = Rig::new();
    std::thread::scope(|scope| {
        for build in 0..4 {
            let rig = &rig;
            scope.spawn(move || {
                for round in 0..4 {
                    let text = format!("{build}-{round}");
                    let script = "import os, sys; print(*sorted(os.listdir(sys.argv[1])))";
                    let mounts = vec![(String::new(), rig.tree(&[(&text, ""), ("same", "")]))];
                    let command = Command { mounts, ..python(script, &["${in}"]) };
                    assert_eq!(printed(&rig.tools(""), &command), format!("{text} same"));
                }
            });
        }
    });
}

#[test]
fn links_and_pipes_are_not_collected() {
    let rig = Rig::new();
    let canary = rig.project.join("canary");
    std::fs::write(&canary, "secret").unwrap();
    let plants = [
        "os.symlink(to, 'out/x')",
        "os.rmdir('out'); os.symlink(os.path.dirname(to), 'out')",
        "os.mkfifo('out/x')",
    ];
    for plant in plants {
        let script = format!("import os, sys; to = sys.argv[1]; {plant}");
        let command =
            Command { collect: vec!["out".into()], ..python(&script, &[canary.to_str().unwrap()]) };
        assert_refused(&rig.tools(""), &command, "is a link or a special file");
    }
}

#[test]
fn a_command_cannot_name_places_or_programs_outside() {
    let rig = Rig::new();
    let (plain, upward) = (python("", &[]), vec![("../x".to_owned(), rig.tree(&[("file", "")]))]);
    let cases = [
        (Command { mounts: upward.clone(), ..plain.clone() }, "not a plain relative path"),
        (Command { copies: upward, ..plain.clone() }, "not a plain relative path"),
        (Command { workdir: "/tmp".into(), ..plain.clone() }, "not a plain relative path"),
        (Command { collect: vec!["..".into()], ..plain.clone() }, "not a plain relative path"),
        (
            Command { program: "../bin/sh".into(), ..plain.clone() },
            "has no program `../bin/sh`; it has python",
        ),
        (Command { env: [("A=B".into(), String::new())].into(), ..plain }, "cannot be the name"),
    ];
    cases.iter().for_each(|(command, reason)| assert_refused(&rig.tools(""), command, reason));
}

#[test]
fn no_grant_lets_a_tool_write_to_the_store() {
    let rig = Rig::new();
    assert_refused(
        &rig.tools("write = ['..']"),
        &python("", &[]),
        "no tool may reach jhost's own folder",
    );
    assert_refused(&rig.tools("read = ['/']"), &python("", &[]), "that is everything");
}

#[test]
fn a_grant_around_the_store_does_not_show_it() {
    let rig = Rig::new();
    std::fs::write(rig.project.join("file"), "").unwrap();
    let script = "import os, sys; print(*map(os.listdir, sys.argv[1:]))";
    let command = python(script, &[rig.project.to_str().unwrap(), rig.home.to_str().unwrap()]);
    assert_eq!(printed(&rig.tools("read = ['..']"), &command), "['file'] []");
}

#[test]
fn an_untrusted_project_cannot_redirect_the_users_grant() {
    let (rig, elsewhere) = (Rig::new(), tempfile::tempdir().unwrap());
    std::fs::write(elsewhere.path().join("canary"), "").unwrap();
    std::os::unix::fs::symlink(elsewhere.path(), rig.project.join("data")).unwrap();
    let list = python(
        "import os, sys; print(*os.listdir(sys.argv[1]))",
        &[rig.project.join("data").to_str().unwrap()],
    );
    assert_refused(&rig.tools("mode = 'untrusted'\nread = ['data']"), &list, "a link to outside");
    assert_eq!(printed(&rig.tools("read = ['data']"), &list), "canary");
}

#[test]
fn cancelling_ends_the_tool_and_all_that_it_started() {
    let script = "import os, sys, time
if os.fork(): print('ready in', sys.argv[1], file=sys.stderr)
else: os.setsid()
time.sleep(600)";
    for policy in ["", "mode = 'off'"] {
        let (rig, marker, cancel) = (Rig::new(), processes::marker(), AtomicBool::new(false));
        let result = rig.tools(policy).run(
            &python(script, &["${work}", &marker]),
            "",
            &cancel,
            &mut |line| {
                assert_eq!((line, processes::count(&marker)), ("ready in ${work}", 2));
                cancel.store(true, Ordering::Relaxed);
            },
        );
        assert!(matches!(result, Err(Error::Cancelled)));
        assert_eq!(processes::count(&marker), 0);
    }
}

#[test]
fn what_a_tool_locks_or_buries_is_removed_all_the_same() {
    let rig = Rig::new();
    let script = "import os
os.makedirs('locked/inner'); os.chmod('locked/inner', 0); os.chmod('locked', 0)
for _ in range(3000): os.mkdir('deep'); os.chdir('deep')";
    assert_refused(&rig.tools(""), &python(script, &[]), "on disk");
    assert_eq!(rig.sessions(), 0);
}

#[test]
fn node_is_a_toolchain_like_any_other() {
    let rig = Rig::new();
    let tools = rig.tools("");
    let args = vec!["--print".into(), "process.versions.node".into()];
    let command =
        Command { toolchain: "node".into(), program: "node".into(), args, ..Command::default() };
    assert_eq!(printed(&tools, &command), tools.toolchain("node").unwrap().facts["version"]);
}
