//! How much is said, and where.

use std::process::Command;

use jhost_test_support::{CORE_SOURCE, Project, binary};

#[test]
fn piped_output_is_plain_and_stdout_holds_only_data() {
    let project = Project::reactor();
    let run = project
        .jhost(&[])
        .passes()
        .says("Ran build/core/compile")
        .says("Wrote core/target/core-1.0.jar");
    assert_eq!(run.says("Finished in").never_says("\x1b").never_says("\r").stdout, "");
    let list = project.jhost(&["deps", "+app", "--list"]).passes();
    assert_eq!(list.stdout, "org.example:core:jar:1.0:compile\n");
}

#[test]
fn quiet_says_only_errors_and_verbose_says_why() {
    let project = Project::reactor();
    assert_eq!(project.jhost(&["-q"]).passes().stderr, "");
    project.edit(CORE_SOURCE, "41", "42");
    project
        .jhost(&["-v"])
        .passes()
        .says("because input")
        .says("$ java")
        .says("Cached build/solo/compile");
    project
        .edit(CORE_SOURCE, "42", "x")
        .jhost(&["-q"])
        .fails()
        .says("cannot find symbol")
        .never_says("Failed");
}

#[test]
fn an_unchanged_build_counts_old_warnings_and_any_other_repeats_them() {
    let (project, warning) = (Project::reactor(), format!("warning: {CORE_SOURCE}:3"));
    project.edit(CORE_SOURCE, "return 41", "return new Integer(41)");
    project.jhost(&[]).passes().says(&warning);
    for args in [&[][..], &["+core"]] {
        project.jhost(args).passes().says("1 earlier warning; -v shows all").never_says(&warning);
    }
    project.jhost(&["-v"]).passes().says(&warning);
    project.edit("app/src/main/java/app/App.java", "args.length", "args.length + 1");
    project.jhost(&[]).passes().says(&warning).never_says("earlier warning");
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_live_progress_and_colour_unless_no_color_is_set() {
    const GREEN: &str = "\x1b[32m";
    let on_terminal = |variables: &[(&str, &str)]| {
        let project = Project::reactor();
        let mut script = Command::new("script");
        script.args([
            "-qec",
            &format!("stty cols 100 rows 30; '{}' +solo", binary().display()),
            "/dev/null",
        ]);
        script
            .current_dir(project.root())
            .env("JHOST_CACHE", project.cache())
            .env("HOME", project.home());
        let output = script
            .env("TERM", "xterm")
            .env_remove("NO_COLOR")
            .envs(variables.iter().copied())
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let coloured = on_terminal(&[]);
    assert!(coloured.contains(GREEN) && coloured.contains("\x1b[2K"), "{coloured:?}");
    let plain = on_terminal(&[("NO_COLOR", "1")]);
    assert!(!plain.contains(GREEN) && plain.contains("Finished"), "{plain:?}");
}

#[test]
fn help_has_examples_and_wrong_usage_exits_with_2() {
    let project = Project::new();
    project.jhost(&["--help"]).passes().prints("Examples:").prints("--untrusted");
    project.jhost(&["--skip-test"]).exits(2).says("--skip-tests");
    project.jhost(&["-j", "0"]).exits(2).says("--jobs");
    project.jhost(&["-C", "nowhere"]).exits(2).says("there is no folder `nowhere`");
    project.jhost(&["deps", "--container", "image"]).exits(2).says("--container goes only");
    project
        .jhost(&["--watch", "--container", "image"])
        .exits(2)
        .says("cannot build in a container");
    for shell in ["bash", "zsh", "fish"] {
        project.jhost(&["completions", shell]).passes().prints("keep-going");
    }
}
