//! Each limit ends a tool that passes it, and says how to raise it.

use std::time::Duration;

use jhost_tools::Command;

use crate::rig::{Rig, assert_refused, printed, python};

/// The script takes a bounded amount, which is too much only under `limit`. Then it waits to be ended.
#[track_caller]
fn check(limit: &str, script: &str, expected: &str) {
    let rig = Rig::new();
    let script =
        format!("import os, sys, threading, time\n{script}\ntime.sleep(float(sys.argv[1]))");
    for mode in ["default", "off"] {
        let tools = rig.tools(&format!("mode = '{mode}'\nlimits.{limit}"));
        assert_refused(&tools, &python(&script, &["600"]), expected);
    }
    printed(&rig.tools(""), &python(&script, &["0.2"]));
}

#[test]
fn time() {
    check("time = 1", "", "exceeded its limit of 1 s; `time` in `[sandbox.limits]` sets it");
}

#[test]
fn memory_counts_all_processes_together() {
    check("memory = '100M'", "os.fork(); os.fork(); held = b'x' * (40 << 20)", "100 MiB of memory");
}

#[test]
fn memory_counts_a_process_whose_first_thread_has_exited() {
    let script = "import ctypes
def hold(): time.sleep(0.1); held = b'x' * (120 << 20); time.sleep(float(sys.argv[1])); os._exit(0)
threading.Thread(target=hold).start(); ctypes.CDLL(None).pthread_exit(0)";
    check("memory = '100M'", script, "100 MiB of memory");
}

#[test]
fn processes() {
    check("processes = 24", "for _ in range(5): os.fork()", "24 processes and threads");
}

#[test]
fn threads() {
    let script =
        "for _ in range(30): threading.Thread(target=time.sleep, args=[600], daemon=True).start()";
    check("processes = 24", script, "24 processes and threads");
}

#[test]
fn output() {
    check(
        "output = '1M'",
        "print('x' * 600_000); print('x' * 600_000, file=sys.stderr, flush=True); sys.stdout.flush()",
        "1 MiB of output",
    );
}

#[test]
fn disk_counts_all_files_together() {
    check(
        "disk = '2M'",
        "for name in 'abc': open(name, 'w').write('x' * (1 << 20))",
        "2 MiB on disk",
    );
}

#[test]
fn disk_counts_empty_files() {
    check("disk = '1M'", "for name in range(300): open(str(name), 'w')", "1 MiB on disk");
}

#[test]
fn disk_counts_files_without_a_name() {
    let script = "held = open('a', 'wb', 0); os.remove('a'); held.write(b'x' * (3 << 20))";
    check("disk = '2M'", script, "2 MiB on disk");
}

#[test]
fn a_command_may_have_less_time_than_the_user_allows_but_not_more() {
    let rig = Rig::new();
    let sleep = |seconds| Command {
        timeout: Some(Duration::from_secs(seconds)),
        ..python("import time; time.sleep(600)", &[])
    };
    assert_refused(&rig.tools(""), &sleep(1), "after its timeout of 1 s");
    assert_refused(&rig.tools("limits.time = 1"), &sleep(900), "its limit of 1 s");
}
