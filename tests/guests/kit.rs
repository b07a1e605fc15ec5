//! The guests of this suite, each compiled from source by jhost, and projects that use them.
//!
//! A Python or JavaScript component is slow to build and to turn into native code, so these
//! builds use a cache that outlasts the test run.

use std::{
    collections::BTreeMap,
    fs,
    path::PathBuf,
    sync::{Arc, Mutex, OnceLock},
};

use jhost_test_support::{Jhost, Project, dev_home, fixture_plugin, repository_root};

/// The conformance plug-in in a language; or the command `probe`, also as `probe-preview-1`.
pub fn component(guest: &'static str) -> Vec<u8> {
    type Slot = Arc<OnceLock<Vec<u8>>>;
    static BUILT: Mutex<BTreeMap<&str, Slot>> = Mutex::new(BTreeMap::new());
    let slot = BUILT.lock().unwrap().entry(guest).or_default().clone();
    let build = || {
        let bytes = match guest {
            "rust" => fixture_plugin("conformance"),
            "probe" => compile(guest, "c"),
            "probe-preview-1" => core_module("probe"),
            language => compile(guest, language),
        };
        // Makes the native code once, rather than in each of the tests that are waiting.
        with_step(using(&bytes), "idle", "").jhost(&[]).passes();
        bytes
    };
    slot.get_or_init(build).clone()
}

/// The component of a folder of `tests/guests/plugins`.
pub fn compile(guest: &str, language: &str) -> Vec<u8> {
    let project = compiling(language);
    project.copy_from(&repository_root().join("tests/guests/plugins").join(guest), "plugin");
    with_compilers(&project, &[]).run().passes().never_says("warning");
    project.bytes("target/built/plugin.wasm")
}

/// What clang makes of a program, untouched.
fn core_module(guest: &str) -> Vec<u8> {
    let (project, mut clang) = (Project::new(), std::process::Command::new("clang"));
    clang.arg(repository_root().join("tests/guests/plugins").join(guest).join("plugin.c"));
    let status = clang.args(["--target=wasm32-wasi", "-o"]).arg(project.path("a.wasm")).status();
    assert!(status.unwrap().success());
    project.bytes("a.wasm")
}

/// A project that compiles its folder `plugin` to `target/built`.
pub fn compiling(language: &str) -> Project {
    let project = Project::new();
    let step = format!(
        r#"[[steps]]
task = "languages:{language}"
config = {{ folder = "plugin" }}
files = {{ source = "plugin" }}
place = "target/built"
"#
    );
    project.write("jhost.toml", step);
    project
}

/// jhost with the compilers that `./task` provides, and the lasting cache.
pub fn with_compilers(project: &Project, args: &[&str]) -> Jhost {
    finding_compilers(project, &[args, &["--no-workers"]].concat())
}

pub fn finding_compilers(project: &Project, args: &[&str]) -> Jhost {
    project
        .command(args)
        .env("JHOST_CACHE", lasting_cache(project))
        .env("COMPONENTIZE_PY_HOME", dev_home().join("componentize-py"))
        .env("COMPONENTIZE_JS_HOME", dev_home().join("componentize-js"))
        .env("WASM_COMPONENT_LD_HOME", dev_home().join("wasm-component-ld"))
        .env("GOROOT", dev_home().join("go"))
}

/// The folder in which all tests already share their native code and downloads.
fn lasting_cache(project: &Project) -> PathBuf {
    let shared = fs::canonicalize(project.cache().join("components-v1")).unwrap();
    shared.parent().unwrap().to_owned()
}

/// A project with two texts and a plug-in `guest` that may use the JDK, but no steps.
pub fn using(component: &[u8]) -> Project {
    let project = Project::new();
    project
        .write("guest.wasm", component)
        .write("texts/b.txt", "grüße")
        .write("texts/a.txt", "hello")
        .write("jhost.toml", "[plugins.guest]\npath = \"guest.wasm\"\ngrants.tools = [\"jdk\"]\n");
    project
}

/// Adds the step `build/<task>`, which reads the texts and is placed in `target/out`.
pub fn with_step(project: Project, task: &str, config: &str) -> Project {
    let step = format!(
        r#"
[[steps]]
name = "{task}"
task = "guest:{task}"
config = {{ {config} }}
files = {{ texts = "texts" }}
place = "target/out"
"#
    );
    project.write("jhost.toml", project.read("jhost.toml") + &step);
    project
}

pub fn running(guest: &'static str, task: &str, config: &str) -> Project {
    with_step(using(&component(guest)), task, config)
}
