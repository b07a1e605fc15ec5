//! Accidents: whatever happens to one build, the next is right and no user file is harmed.
#![cfg(target_os = "linux")]

use std::{fs, path::PathBuf, process::Command, thread::sleep, time::Duration};

use jhost_test_support::{
    CORE_SOURCE, Project, REACTOR_JARS, binary, dice, files_below, kill_builds, wait_until,
};

/// An edit that reaches `app` too, since the constant is part of `core`'s interface.
fn set_answer(project: &Project, answer: u64) {
    let source = format!(
        "package core; public class Core {{ public static final int N = {answer}; public static int answer() {{ return N; }} }}"
    );
    project.write(CORE_SOURCE, source);
}

/// The jars equal those of a project that has met no accident.
#[track_caller]
fn assert_right(project: &Project, reference: &Project, answer: u64) {
    set_answer(reference, answer);
    reference.jhost(&[]).passes();
    for jar in REACTOR_JARS {
        assert!(project.bytes(jar) == reference.bytes(jar), "{jar} is wrong for {answer}");
    }
}

#[test]
fn killed_at_random_points() {
    let (project, reference) = (Project::reactor(), Project::reactor());
    kill_builds(
        &project,
        12,
        |answer| set_answer(&project, answer),
        |answer| assert_right(&project, &reference, answer),
    );
}

#[test]
fn the_cache_is_damaged() {
    let (project, reference, mut dice) = (Project::reactor(), Project::reactor(), dice());
    project.jhost(&[]).passes();
    let mut repairs = 0;
    for answer in 0..6 {
        let files = ["store-v1", "steps-v1", "projects-v1"]
            .map(|folder| files_below(&project.cache().join(folder)));
        let share = [1, 3, 10][answer as usize % 3];
        let is_in_store = |file: &PathBuf| files[0].contains(file);
        for file in files.concat().iter().filter(|file| answer >= 3 || is_in_store(file)) {
            if dice.u8(..share) == 0 {
                let mut bytes = fs::read(file).unwrap();
                fs::remove_file(file).unwrap();
                match dice.u8(..3) {
                    0 => continue,
                    1 => bytes.truncate(bytes.len() / 2),
                    _ => bytes.iter_mut().rev().take(1).for_each(|byte| *byte ^= 1),
                }
                fs::write(file, bytes).unwrap();
            }
        }
        project.remove("core/target").remove("solo/target");
        set_answer(&project, answer);
        repairs += usize::from(
            project.jhost(&[]).passes().never_says("error").stderr.contains("missing or damaged"),
        );
        assert_right(&project, &reference, answer);
    }
    assert!(repairs > 0, "the damage was never met");
}

#[test]
fn sources_are_edited_during_the_build() {
    let (project, reference, mut dice) = (Project::reactor(), Project::reactor(), dice());
    let mut answer = 100;
    for _ in 0..4 {
        set_answer(&project, answer);
        let mut build = project.spawn(&[]);
        while build.try_wait().unwrap().is_none() {
            answer = dice.u64(100..1000);
            set_answer(&project, answer);
            sleep(Duration::from_millis(dice.u64(..8)));
        }
        project.jhost(&[]).passes();
        assert_right(&project, &reference, answer);
    }
}

#[test]
fn eight_builds_share_one_project_and_one_cache() {
    let (project, reference) = (Project::reactor(), Project::reactor());
    for answer in [1, 2] {
        set_answer(&project, answer);
        std::thread::scope(|scope| {
            (0..8).for_each(|_| drop(scope.spawn(|| project.jhost(&[]).passes())))
        });
        assert_right(&project, &reference, answer);
        assert_eq!(project.jhost(&[]).passes().executed(), [""; 0]);
    }
}

/// In a mount namespace of its own, the cache is a small disk that grows until the build fits.
#[test]
fn the_disk_fills_up() {
    const SCRIPT: &str = r#"
        disk=$1; shift
        mount -t tmpfs -o size=16k none "$disk"
        ln -s "$JHOST_CACHE/components-v1" "$disk/components-v1"
        export JHOST_CACHE=$disk
        for size in 16k 64k 128k 256k 512k 1m 256m; do
            mount -o remount,size=$size "$disk"
            "$@"; echo "status $?"
        done"#;
    let (project, reference) = (Project::reactor(), Project::reactor());
    set_answer(&project, 7);
    let before = project.user_files();
    fs::create_dir(project.outside("disk")).unwrap();
    let mut shell = Command::new("unshare");
    shell
        .args(["--map-root-user", "--mount", "sh", "-c", SCRIPT, "sh"])
        .arg(project.outside("disk"));
    shell.arg(binary()).arg("--no-workers").current_dir(project.root());
    let output =
        shell.env("HOME", project.home()).env("JHOST_CACHE", project.cache()).output().unwrap();
    let (statuses, errors) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(
        statuses.starts_with("status 1\n") && statuses.ends_with("status 0\n"),
        "{statuses}{errors}"
    );
    assert!(
        statuses.lines().all(|line| line == "status 0" || line == "status 1"),
        "{statuses}{errors}"
    );
    assert!(errors.contains("No space left") && !errors.contains("has a bug"), "{errors}");
    assert_right(&project, &reference, 7);
    assert!(project.user_files() == before);
}

#[test]
fn an_interrupt_leaves_no_tool_running() {
    let project = Project::example("hello");
    let marker = format!("sleeper-{}", std::process::id());
    let sleeper = format!(
        "new ProcessBuilder(\"sh\", \"-c\", \"sleep 600; : {marker}\").start().waitFor(); assertEquals("
    );
    let test = "src/test/java/hello/HelloTest.java";
    project.edit(test, "greetsByName()", "greetsByName() throws Exception").edit(
        test,
        "        assertEquals(",
        &sleeper,
    );
    let is_running = || {
        let mut lines = fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| fs::read(entry.ok()?.path().join("cmdline")).ok());
        lines.any(|line| String::from_utf8_lossy(&line).contains(&marker))
    };
    let mut build = project.spawn(&[]);
    wait_until("the test starts", is_running);
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", build.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(build.wait().unwrap().code(), Some(130));
    assert!(!is_running());
    project.edit(test, "sleep 600", "true").jhost(&[]).passes().says("1 test passed");
}
