//! Messages between a plug-in and a tool that is running.

use serde_json::json;

use crate::driver::{BOTH, GRANTS, configure, drive, printed, project};

/// A plain tool, a kept worker, and one that ends with the build.
const ALL: [(bool, &[&str]); 3] = [(false, &[]), (true, &[]), (true, &["--no-workers"])];

#[test]
fn texts_pass_as_they_are_in_any_number_and_size() {
    let script =
        "for text in ['', '$' + '{in}', inputs, 'é\\t\"', 'x' * 5_000_000, *map(str, range(2000))]:
    assert ask(text) == f'<{text}>', text
print(inputs, work, home)";
    for (worker, flags) in ALL {
        for bare in [false, true] {
            let order = json!({ "worker": worker, "bare": bare, "talk": true, "script": script });
            assert_eq!(printed(&project(), &order, flags), "${in} ${work} ${home}");
        }
    }
}

#[test]
fn without_a_conversation_a_message_is_output_like_any_other() {
    let order = json!({ "script": "print(repr(ask('hello')))" });
    assert_eq!(printed(&project(), &order, &[]), "jhost-message: hello\n''");
}

#[test]
fn mounted_files_appear_at_once_and_last_for_one_run() {
    let script = "first = [os.listdir(inputs), ask('mount a/b'), read(inputs + '/a/b/file')]
print(*first, ask('mount a/b'), ask('mount ../up'), ask('mount a/b/file'))";
    for worker in BOTH {
        let project = project();
        let order = json!({ "worker": worker, "talk": true, "script": script });
        let simple = json!({ "worker": worker, "talk": true, "script": "ask('mount c')" });
        for salt in ["-Dsalt=1", "-Dsalt=2"] {
            assert_eq!(
                printed(&project, &order, &[salt]),
                "[] mounted a/b mounted refused refused"
            );
            drive(&project, &simple, &[salt]).passes();
        }
    }
}

#[test]
fn reads_are_known_while_the_tool_runs() {
    let script =
        "print(ask('reads')); read('src/b.txt'); os.rename('src/a.txt', 'x'); print(ask('reads'))";
    for worker in BOTH {
        let order = json!({ "worker": worker, "talk": true, "script": script });
        assert_eq!(printed(&project(), &order, &[]), "[]\n[\"src/a.txt\",\"src/b.txt\"]");
    }
}

#[test]
fn a_worker_that_dies_is_asked_again_only_if_it_has_sent_no_message() {
    for (first, passes) in [("pass", true), ("ask('hello')", false)] {
        let project = project();
        let marks = project.outside("marks");
        std::fs::create_dir(&marks).unwrap();
        configure(&project, GRANTS, &format!("[sandbox]\nwrite = [{marks:?}]"));
        let script = format!(
            "if not os.listdir({marks:?}):
    write({marks:?} + '/died', ''); write('src/a.txt', 'spoilt'); {first}; os._exit(7)
assert read('src/a.txt') == 'a'"
        );
        let run = drive(&project, &json!({ "worker": true, "talk": true, "script": script }), &[]);
        if passes {
            run.passes()
        } else {
            run.fails().says("exited with status 7")
        };
    }
}

#[test]
fn limits_end_a_conversation_and_fail_only_that_request() {
    for (worker, flags) in ALL {
        let project = project();
        configure(&project, GRANTS, "[sandbox.limits]\noutput = '1M'");
        let talk = |script, timeout: Option<u32>| {
            let order =
                json!({ "worker": worker, "talk": true, "script": script, "timeout": timeout });
            drive(&project, &order, flags)
        };
        talk("while True: ask('again'); time.sleep(0.01)", Some(1)).fails().says("timeout of 1 s");
        talk("for _ in range(20): ask('x' * 100_000)", None).fails().says("1 MiB of output");
        talk("ask('hello')", None).passes();
    }
}

#[test]
fn waiting_is_not_the_time_of_the_plug_in() {
    let project = project();
    configure(&project, GRANTS, "[limits]\nseconds = 1");
    let script = "for _ in range(40): time.sleep(0.06); ask('still here')";
    assert_eq!(printed(&project, &json!({ "talk": true, "script": script }), &[]), "");
}
