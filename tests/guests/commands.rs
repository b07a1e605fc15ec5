//! An ordinary WASI command as a step: what it sees, what it may change, and its limits.

use jhost_test_support::Project;

use crate::kit::running;

macro_rules! in_both_versions_of_wasi {
    ($($test:ident),+) => {$(
        mod $test {
            #[test]
            fn as_a_component() {
                super::$test("probe");
            }

            #[test]
            fn as_a_preview_1_module() {
                super::$test("probe-preview-1");
            }
        }
    )+};
}

in_both_versions_of_wasi!(
    it_sees_its_arguments_its_configuration_and_sorted_inputs_without_real_times,
    it_cannot_change_inputs_make_links_or_see_the_project,
    a_failure_shows_both_ends_of_what_it_printed_even_in_a_quiet_build,
    arguments_must_be_strings,
    its_output_is_bounded,
    time_in_calls_to_the_host_counts_against_its_limit
);

fn limited(probe: &'static str, task: &str, limit: &str) -> Project {
    let project = running(probe, task, "");
    project.write("jhost.toml", project.read("jhost.toml") + "[limits]\n" + limit);
    project
}

fn it_sees_its_arguments_its_configuration_and_sorted_inputs_without_real_times(
    probe: &'static str,
) {
    let project = running(probe, "survey", r#"args = ["-x", "two words"]"#);
    project.write("texts/Z.txt", "").jhost(&[]).passes();
    let expected = r#"arg -x
arg two words
{"args":["-x","two words"]}
time 946771200, home unset
Z.txt: 0 bytes, time 946684800, inode 8
a.txt: 5 bytes, time 946684800, inode 9
b.txt: 7 bytes, time 946684800, inode 10
grüße"#;
    assert_eq!(project.read("target/out/deep/report.txt"), expected);
}

fn it_cannot_change_inputs_make_links_or_see_the_project(probe: &'static str) {
    let project = running(probe, "stray", "");
    let mut run = project.jhost(&[]).passes().never_says(": done");
    for attempt in ["overwrite", "delete", "move", "create"] {
        run = run.says(&format!("{attempt}: Read-only file system"));
    }
    let run = run.says("\nlink: Operation not permitted").says("symlink: Operation not permitted");
    run.says("climb: No such file");
    assert_eq!(project.read("texts/a.txt"), "hello");
}

fn a_failure_shows_both_ends_of_what_it_printed_even_in_a_quiet_build(probe: &'static str) {
    let run = running(probe, "chatter", "").jhost(&["--quiet"]).fails();
    // A component can tell only that it failed.
    let status = if probe == "probe" { 1 } else { 3 };
    let run =
        run.says(&format!("exited with status {status}")).says("first words").says("last words");
    assert!(run.says("bytes left out").stderr.len() < 100_000);
}

fn arguments_must_be_strings(probe: &'static str) {
    let run = running(probe, "idle", "args = [1]").jhost(&[]).exits(2);
    run.says("jhost.toml:8:12").says("`args` must be a list of strings");
}

fn its_output_is_bounded(probe: &'static str) {
    limited(probe, "fill", "output-mib = 8").jhost(&[]).fails().says("limit of 8 MiB of output");
    limited(probe, "fill", "memory-mib = 16").jhost(&[]).fails().says("limit of 16 MiB of memory");
}

fn time_in_calls_to_the_host_counts_against_its_limit(probe: &'static str) {
    for task in ["doze", "reread"] {
        let project = limited(probe, task, "seconds = 1");
        project.write("texts/large", vec![0; 4 << 20]).jhost(&[]).fails().says("limit of 1 s");
    }
}
