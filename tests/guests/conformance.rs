//! One suite, which a plug-in in each language must pass.

use crate::kit::running;

macro_rules! conformance {
    ($($language:ident),+) => {$(
        mod $language {
            conformance!(@tests $language:
                a_step_turns_inputs_and_configuration_into_a_tree,
                a_module_adds_steps_that_rerun_apart,
                a_warning_has_its_place_and_outlasts_the_run,
                an_error_fails_the_build_every_time,
                a_mistake_in_the_configuration_is_shown_at_its_line,
                a_tool_reads_mounted_trees_and_returns_files,
                a_tool_converses_and_works_on_a_copy_of_the_project,
                a_capability_that_is_not_granted_is_refused,
                a_toolchain_that_is_not_granted_is_refused,
                output_is_the_same_in_every_run,
                a_crash_says_where_it_happened);
        }
    )+};
    (@tests $language:ident: $($test:ident),+) => {$(
        #[test]
        fn $test() {
            super::$test(stringify!($language));
        }
    )+};
}

conformance!(rust, python, js, c);

/// It runs in a JVM, which it asks for tools itself.
mod java {
    conformance!(@tests java:
        a_step_turns_inputs_and_configuration_into_a_tree,
        a_module_adds_steps_that_rerun_apart,
        a_warning_has_its_place_and_outlasts_the_run,
        an_error_fails_the_build_every_time,
        a_mistake_in_the_configuration_is_shown_at_its_line,
        a_tool_reads_mounted_trees_and_returns_files,
        a_capability_that_is_not_granted_is_refused,
        a_toolchain_that_is_not_granted_is_refused,
        output_is_the_same_in_every_run,
        a_crash_says_where_it_happened);
}

/// A command knows only files.
mod go {
    conformance!(@tests go:
        a_step_turns_inputs_and_configuration_into_a_tree,
        output_is_the_same_in_every_run,
        a_crash_says_where_it_happened);
}

fn a_step_turns_inputs_and_configuration_into_a_tree(language: &'static str) {
    let project = running(language, "shout", r#"suffix = "\"¡\n""#);
    assert!(project.jhost(&[]).passes().ran("build/shout"));
    assert_eq!(project.read("target/out/a.txt"), "HELLO\"¡\n");
    assert_eq!(project.read("target/out/b.txt"), "GRüßE\"¡\n");
    assert_eq!(project.jhost(&[]).passes().executed(), [""; 0]);
}

fn a_module_adds_steps_that_rerun_apart(language: &'static str) {
    let project = running(language, "each", "");
    let first = project.jhost(&[]).passes();
    assert!(first.ran("build/each/a.txt") && first.ran("build/each/b.txt"), "{first}");
    let second = project.write("texts/b.txt", "bye").jhost(&[]).passes();
    assert!(!second.ran("build/each/a.txt") && second.ran("build/each/b.txt"), "{second}");
    assert_eq!(project.read("target/out/a.txt") + &project.read("target/out/b.txt"), "HELLO?BYE?");
}

fn a_warning_has_its_place_and_outlasts_the_run(language: &'static str) {
    let project = running(language, "complain", "");
    for is_first in [true, false] {
        let run = project.jhost(&["-v"]).passes().says("warning: texts/a.txt:1:2: rather quiet");
        assert_eq!(run.says("hint: speak up").ran("build/complain"), is_first);
    }
}

fn an_error_fails_the_build_every_time(language: &'static str) {
    let project = running(language, "complain", r#"severity = "error""#);
    for _ in 0..2 {
        let run = project.jhost(&[]).fails().says("error: texts/a.txt:1:2: far too quiet");
        assert_eq!(run.says("hint: speak up").stderr.matches("error:").count(), 1);
    }
}

fn a_mistake_in_the_configuration_is_shown_at_its_line(language: &'static str) {
    let project = running(language, "shout", r#"sufix = "!""#);
    project.jhost(&[]).exits(2).says("jhost.toml:8:12").says("unknown key `sufix`");
}

fn a_tool_reads_mounted_trees_and_returns_files(language: &'static str) {
    let project = running(language, "pack", "");
    project.jhost(&[]).passes().says("status 0: ").says("adding: a.txt");
    assert_eq!(project.jar("target/out/packed/texts.jar")["a.txt"], b"hello");
}

fn a_tool_converses_and_works_on_a_copy_of_the_project(language: &'static str) {
    let script = r#"
import os, sys
os.chdir(os.path.dirname(__file__))
print("jhost-message:", os.path.exists("hidden.txt"), flush=True)
reply = input()
open("said.txt", "w").write(reply + open(sys.argv[1] + "/more/a.txt").read())
os.remove("b.txt")
os.symlink("a.txt", "link")
"#;
    let project = running(language, "talk", "");
    project.write("talk.py", script).write("hidden.txt", "").edit("jhost.toml", "jdk", "python");
    project.jhost(&[]).fails().says("project = true");
    project.edit("jhost.toml", "grants.tools", "grants.project = true\ngrants.tools");
    project.jhost(&[]).passes().says("1 then 2 read; b.txt b.txt link");
    assert_eq!(project.read("target/out/said.txt"), "False!hello");
}

fn a_capability_that_is_not_granted_is_refused(language: &'static str) {
    let project = running(language, "idle", "");
    let run = project.edit("jhost.toml", "grants.tools = [\"jdk\"]", "").jhost(&[]).exits(2);
    run.says("`guest` needs `tools`, which it is not granted").says("[plugins.guest.grants]");
}

fn a_toolchain_that_is_not_granted_is_refused(language: &'static str) {
    let project = running(language, "pack", "");
    let run = project.edit("jhost.toml", "jdk", "node").jhost(&[]).fails();
    run.says("needs the toolchain `jdk`, which it is not granted");
}

fn output_is_the_same_in_every_run(language: &'static str) {
    let [one, other] = ["UTC", "Asia/Tokyo"].map(|zone| {
        let project = running(language, "noise", "");
        assert!(project.command(&[]).env("TZ", zone).run().passes().ran("build/noise"));
        project.read("target/out/noise.txt")
    });
    assert_eq!(one, other);
    assert_ne!(one, "");
}

fn a_crash_says_where_it_happened(language: &'static str) {
    let place = match language {
        "rust" => "src/lib.rs:",
        "python" => "at crash (plugin.py:",
        "js" => "(plugin.js:",
        "java" => "at Plugin.crash(Plugin.java:",
        "go" => "plugin.go:",
        _ => "at crash",
    };
    running(language, "crash", "").jhost(&[]).fails().says("out of cheese").says(place);
}

/// Rust plug-ins have no WASI, and so nowhere to print.
#[test]
fn what_a_plug_in_prints_reaches_the_user_but_not_standard_output() {
    for language in ["python", "js", "c", "java", "go"] {
        let run = running(language, "noise", "").jhost(&[]).passes();
        assert_eq!(run.says("said aloud").says("said aside").stdout, "");
    }
}

#[test]
fn files_that_a_step_writes_are_laid_over_the_tree_that_it_returns() {
    let project = running("python", "files", "");
    project.jhost(&[]).passes();
    assert_eq!(project.read("target/out/copy.txt"), "hello");
    assert_eq!(project.read("target/out/names.txt"), "a.txt b.txt");
}

#[test]
fn no_socket_can_be_created() {
    running("python", "socket", "").jhost(&[]).fails().says("PermissionError");
}

#[test]
fn a_diagnostic_on_an_input_follows_the_files_to_their_place_in_the_project() {
    let project = running("java", "complain", "");
    project.jhost(&[]).passes().says("warning: texts/a.txt:1:2");
    std::fs::rename(project.path("texts"), project.path("words")).unwrap();
    let run = project.edit("jhost.toml", "= \"texts\"", "= \"words\"").jhost(&["-v"]).passes();
    assert!(!run.says("warning: words/a.txt:1:2").ran("build/complain"));
}

#[test]
fn go_collects_its_garbage_on_100_megabytes_of_input() {
    let (project, line) = (running("go", "count", ""), "x".repeat(99));
    for index in 0..100 {
        project.write(&format!("texts/{index}.txt"), format!("{line}\n").repeat(10_000));
    }
    project.jhost(&[]).passes();
    assert!(project.read("target/out/counts.json").contains(&format!("\"{line}\":1000000")));
    assert!(project.read("target/out/collections.txt").parse::<u32>().unwrap() > 10);
}
