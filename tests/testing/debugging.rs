//! A debugger, which the test starts, reaches into the jail.

use std::{
    fs,
    io::Write,
    process::{Command, Stdio},
};

use jhost_test_support::{Project, jdk, wait_until};

use crate::{HANDED_OVER, JUPITER, jupiter_class, main_class, project};

const WAITING: &str = "waiting for a debugger on 127.0.0.1:";

/// Has jdb stop in `Code.twice` and print its argument. Returns all that jhost has said.
fn debug(project: &Project, args: &[&str]) -> String {
    let mut jhost = project.start(args);
    jhost.wait_for(WAITING, 1);
    let log = jhost.log();
    let port = log.split(WAITING).nth(1).unwrap().split_whitespace().next().unwrap();
    let said = project.outside("jdb.log");
    let mut jdb = Command::new(jdk(17).join("bin/jdb"))
        .args(["-attach", &format!("127.0.0.1:{port}")])
        .stdin(Stdio::piped())
        .stdout(fs::File::create(&said).unwrap())
        .spawn()
        .unwrap();
    let mut typed = jdb.stdin.take().unwrap();
    for (awaited, command) in [
        ("VM Started", "stop in demo.Code.twice"),
        ("Deferring breakpoint", "cont"),
        ("Breakpoint hit", "print n"),
        ("n = 21", "cont"),
    ] {
        wait_until(awaited, || fs::read_to_string(&said).unwrap().contains(awaited));
        writeln!(typed, "{command}").unwrap();
    }
    assert_eq!(jhost.status(), Some(0));
    drop(typed);
    jdb.wait().unwrap();
    jhost.log()
}

fn subject(settings: &str) -> Project {
    let project = project(&[JUPITER], settings);
    main_class(
        &project,
        "Code",
        "public class Code { static int twice(int n) { return 2 * n; }
            public static void main(String[] args) { System.out.println(twice(21)); } }",
    );
    jupiter_class(
        &project,
        "CodeTest",
        "@Test void doubles() { assertEquals(42, Code.twice(21)); }",
    );
    project.jhost(&[]).passes();
    project
}

#[test]
fn jdb_stops_in_a_test_and_in_a_program_and_nothing_is_compiled_again() {
    let project = subject("");
    let as_in_maven =
        "-Dmaven.surefire.debug=-agentlib:jdwp=transport=dt_socket,server=y,address=0";
    for args in [&["test", "--debug=0"][..], &["test", as_in_maven], &["run", "--debug=0"]] {
        let said = debug(&project, args);
        assert!(said.contains(if args[0] == "run" { "\n42\n" } else { "1 test passed" }), "{said}");
        assert!(!said.contains("compile"), "{said}");
    }
}

#[test]
fn jdb_stops_in_a_test_under_the_real_surefire() {
    debug(&subject(HANDED_OVER), &["test", "--debug=0"]);
}
