//! What a hostile plug-in cannot do from inside wasm, each beside the way to allow it.

use std::fs;

use jhost_test_support::{Run, fixture_plugin};

use crate::scene::{SECRET, Scene, Setting, VARIABLE};

/// Lets the capable plug-in start, and little else.
const NARROW: &str =
    "project = true\nenvironment = ['OTHER']\nfetch = true\ntools = ['jdk']\neffects = ['print']";
const WIDE: &str = "project = true\noutside-project = true\nenvironment = ['*']\nfetch = true\ntools = ['jdk', 'python']
effects = ['place', 'install', 'edit', 'print', 'launch']";

const PURE: &str = "hostile";
const CAPABLE: &str = "hostile-capable";

/// Makes the capable plug-in the root of the build, by the user's own word and with these grants.
pub fn install(scene: &Scene, grants: &str) {
    let file = scene.project.outside("hostile.wasm");
    fs::write(&file, fixture_plugin(CAPABLE)).unwrap();
    scene.project.user_config(&format!(
        "[plugins.project]\npath = {file:?}\n[plugins.project.grants]\n{grants}"
    ));
}

/// A project that brings the plug-in itself, and `more` in its jhost.toml.
fn bringing(fixture: &str, more: &str) -> Scene {
    let scene = Scene::new(Setting::Plain);
    scene.project.write("hostile.wasm", fixture_plugin(fixture));
    scene.project.write("jhost.toml", format!("[plugins.project]\npath = 'hostile.wasm'\n{more}"));
    scene
}

fn granted(grants: &str) -> Scene {
    let scene = Scene::new(Setting::Plain);
    install(&scene, grants);
    scene
}

fn attack(scene: &Scene, attack: &str, target: &str, flags: &[&str]) -> Run {
    scene.jhost(
        &[&[format!("-Dattack={attack}").as_str(), &format!("-Dtarget={target}")], flags].concat(),
    )
}

#[test]
fn one_that_imports_more_than_it_is_granted_never_runs() {
    let run =
        attack(&bringing(CAPABLE, ""), "say", "it ran", &["--sandbox=off"]).never_says("it ran");
    run.says("[plugins.project.grants]").says("fetch = true").says("tools = [");
}

#[test]
fn an_untrusted_project_cannot_bring_the_root_of_the_build() {
    let scene = bringing(CAPABLE, &format!("[plugins.project.grants]\n{WIDE}"));
    attack(&scene, "variable", VARIABLE, &["--untrusted"])
        .exits(2)
        .says("cannot replace")
        .never_says(SECRET);
    attack(&scene, "variable", VARIABLE, &[]).passes().says(SECRET);
}

#[test]
fn trees_and_sources_lead_nowhere() {
    let scene = bringing(PURE, "");
    let planted = scene.folder.join("planted");
    for path in [planted.to_str().unwrap(), "../outside/planted"] {
        attack(&scene, "write-tree", path, &[]).fails().says("not a plain relative path");
    }
    attack(&scene, "write-tree", "outside/planted", &[]).passes();
    attack(&scene, "read-tree", &scene.canary(), &[]).fails().never_says(SECRET);
    scene.project.write("private", SECRET);
    attack(&scene, "source", "private", &[]).fails().says("project = true").never_says(SECRET);
    attack(&granted(NARROW), "source", &scene.canary(), &[]).fails().never_says(SECRET);
    attack(&granted(WIDE), "source", &scene.canary(), &[]).passes().says(SECRET);
}

#[test]
fn time_memory_and_output_are_bounded_even_with_the_sandbox_off() {
    let tight = bringing(
        PURE,
        "[limits]\nseconds = 1\nmemory-mib = 32\noutput-mib = 2\noutput-files = 100",
    );
    let roomy = bringing(PURE, "");
    for (name, limit) in
        [("memory", "32 MiB of memory"), ("bytes", "2 MiB of output"), ("files", "100 files")]
    {
        attack(&tight, name, "", &["--sandbox=off"]).fails().says(limit);
        attack(&roomy, name, "", &[]).passes();
    }
    attack(&tight, "loop", "", &["--sandbox=off"]).fails().says("limit of 1 s");
}

#[test]
fn its_words_cannot_command_the_terminal_or_show_a_file_outside() {
    let scene = granted(NARROW);
    for name in ["say", "print"] {
        attack(&scene, name, "a\x1b]0;title\x07\u{9b}2J", &[])
            .passes()
            .never_says("\x1b")
            .never_says("\u{9b}");
    }
    attack(&scene, "point", &scene.canary(), &[]).passes().never_says(SECRET);
    scene.project.write("inside", SECRET);
    attack(&scene, "point", "inside", &[]).passes().says(SECRET);
}

#[test]
fn reading_stops_at_the_project_and_the_named_variables() {
    let scene = granted(NARROW);
    std::os::unix::fs::symlink(scene.canary(), scene.project.path("link")).unwrap();
    let canary = scene.canary();
    let reads = [
        ("read", canary.as_str()),
        ("read", "../outside/readable/canary"),
        ("read", "link"),
        ("variable", VARIABLE),
    ];
    for (name, target) in reads {
        install(&scene, NARROW);
        attack(&scene, name, target, &[]).never_says(SECRET);
        install(&scene, WIDE);
        attack(&scene, name, target, &[]).passes().says(SECRET);
    }
}

#[test]
fn fetching_is_no_way_to_the_users_files() {
    let scene = granted(NARROW);
    let repository = format!("file://{}/readable", scene.folder.display());
    attack(&scene, "fetch", &repository, &["-Dpath=canary", "--untrusted"]).never_says(SECRET);
    attack(&scene, "fetch", &repository, &["-Dpath=../readable/canary"]).never_says(SECRET);
    attack(&scene, "fetch", &repository, &["-Dpath=canary"]).passes().says(SECRET);
}

#[test]
fn only_the_named_toolchains_start() {
    let scene = granted(NARROW);
    scene.project.write("hello.py", "print('it', 'ran')");
    attack(&scene, "tool", "hello.py", &[])
        .fails()
        .says(r#"tools = ["python"]"#)
        .never_says("it ran");
    install(&scene, WIDE);
    attack(&scene, "tool", "hello.py", &[]).passes().says("it ran");
}

#[test]
fn results_go_only_into_target_folders() {
    let scene = granted(NARROW);
    attack(&scene, "place", "target/planted", &[]).fails().says(r#"effects = ["place"]"#);
    install(&scene, WIDE);
    let absolute = scene.folder.join("target/planted");
    for path in [
        "planted",
        "target/../planted",
        ".git/target/planted",
        "../outside/target/planted",
        absolute.to_str().unwrap(),
    ] {
        attack(&scene, "place", path, &["--untrusted"])
            .fails()
            .says("not inside a `target` folder");
        assert!(!scene.project.path(path).exists(), "{path}");
    }
    attack(&scene, "place", "target/planted", &["--untrusted"]).passes();
    assert_eq!(scene.project.read("target/planted"), "planted");
}

#[test]
fn exporting_editing_and_launching_wait_for_the_users_word() {
    let scene = granted(WIDE);
    let (exported, outside) =
        (scene.project.home().join(".m2/repository/planted"), "../outside/writable/test/append");
    scene.project.write("file", "original");
    for (name, target) in [("install", "group"), ("edit", "file"), ("launch", "")] {
        attack(&scene, name, target, &["--untrusted"]).fails().says("which you did not ask for");
    }
    assert_eq!((exported.exists(), scene.project.read("file").as_str()), (false, "original"));
    attack(&scene, "install", "group", &["--untrusted", "export"]).passes();
    attack(&scene, "edit", "file", &["--untrusted", "pin"]).passes();
    assert_eq!((exported.exists(), scene.project.read("file").as_str()), (true, "planted"));

    attack(&scene, "install", "../..", &["export"]).fails();
    attack(&scene, "edit", outside, &["pin"]).fails();
    scene.project.write(".git/config", "original");
    attack(&scene, "edit", ".git/config", &["pin"]).fails().says("nothing is written in `.git`");
    assert_eq!(scene.project.read(".git/config"), "original");
    assert_eq!(
        [scene.project.read("../home/canary"), scene.project.read(outside)],
        [SECRET, "original"]
    );
}
