//! Each capability, called as a plug-in would call it, but without wasm.

use std::{
    sync::{Arc, Mutex},
    time::Instant,
};

use jhost_store::{Digest, Store};
use tempfile::TempDir;
use wasmtime::component::Resource;

use super::{
    wit::{
        components::Host as _,
        diagnostics::{self, Host as _, HostDiagnostic},
        effects::Host as _,
        environment::Host as _,
        fetch::Host as _,
        graphs::{HostGraph, HostNode},
        options::Host as _,
        project::Host as _,
        tasks::HostContext,
        tools::{Host as _, HostCommand},
        trees::{HostBuilder, HostTree},
    },
    *,
};
use crate::{
    attempt::Attempt,
    cache::{Key, LastRun},
    error::ErrorKind,
    events::{Event, Sink},
    graph::Product,
    options::{Aim, Options, PluginLimits, Root},
    permissions::{Permissions, Secrets},
    runtime::{Call, Run, Runtime, host::Host},
    world::Question,
};

impl Sink for Mutex<Vec<Event>> {
    fn emit(&self, event: Event) {
        self.lock().unwrap().push(event);
    }
}

/// A task with these grants, as JSON, in a project that holds `a.txt`.
fn task(grants: &str, call: Call) -> (Host, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let [root, home] = ["project", "home"].map(|it| folder.path().canonicalize().unwrap().join(it));
    [&root, &home].into_iter().try_for_each(std::fs::create_dir).unwrap();
    std::fs::write(root.join("a.txt"), "text").unwrap();
    let variables = ["OPEN", "OPEN_TOKEN", "OPEN_PHRASE"].map(|it| (it.into(), "set".into()));
    let secrets = Secrets { hidden: &["OPEN_TOKEN"], by_name_only: &["OPEN_PHRASE"] };
    let options = Options {
        root,
        home: home.clone(),
        jobs: 1,
        keep_going: false,
        untrusted: false,
        verify_incremental: false,
        aim: Aim::Build,
        root_module: Root { task: "p:root".into(), config: "{}".into(), modules: "all" },
        plugins: Default::default(),
        secrets,
        values: Default::default(),
        properties: [("a".into(), "1".into())].into(),
        incidental_values: Default::default(),
        preferences: Default::default(),
        debug_port: None,
        limits: PluginLimits { memory_mib: 1, output_files: 10, ..PluginLimits::default() },
        fetch: jhost_fetch::Options { environment: variables.into(), ..Default::default() },
        remote: Default::default(),
        sandbox: Default::default(),
        toolchains: Default::default(),
        keep_workers: false,
        logs: Vec::new(),
        target: None,
        cancel: Arc::default(),
    };
    let store = Arc::new(Store::open(&home));
    let attempt =
        Attempt { began: Instant::now(), is_repair: false, cancel: Arc::default(), store };
    let runtime = Runtime::new(Arc::new(options), attempt, Arc::new(Mutex::new(Vec::new())), None);
    let permissions = Permissions::new("p", serde_json::from_str(grants).unwrap(), false, secrets);
    (Host::new(runtime, Digest::of(b"code"), call, permissions), folder)
}

fn granted(grants: &str) -> (Host, TempDir) {
    task(grants, Call::default())
}

fn pass(host: Host) -> Run {
    host.finish(Ok(Some(Product::Tree(Digest::EMPTY_TREE))))
}

fn questions(run: Run) -> Vec<Question> {
    run.result.unwrap().observations.into_iter().map(|(question, _)| question).collect()
}

fn borrow<T: 'static>(resource: &Resource<T>) -> Resource<T> {
    Resource::new_borrow(resource.rep())
}

/// Stands for a handle that holds nothing.
fn any<T: 'static>() -> Resource<T> {
    Resource::new_borrow(0)
}

#[track_caller]
fn traps<T>(result: Result<T>, text: &str) {
    let message = result.err().expect("a trap").to_string();
    assert!(message.contains(text), "{message}");
}

#[test]
fn trees_return_a_bad_path_and_trap_on_a_broken_limit() {
    let (mut host, _folder) = granted("{}");
    let mut trees = host.trees();
    let builder = HostBuilder::new(&mut trees).unwrap();
    let mut write = |path: &str| trees.write(borrow(&builder), path.into(), b"ab".into());
    assert!(write("../a").unwrap().unwrap_err().contains("not a plain relative path"));
    write("d/a").unwrap().unwrap();
    let tree = trees.finish(borrow(&builder)).unwrap().unwrap();
    assert_eq!(trees.read_range(tree, "d/a".into(), 1, 9).unwrap().unwrap(), b"b");
    let mut many = (0..10).map(|it| trees.write(borrow(&builder), it.to_string(), Vec::new()));
    traps(many.try_for_each(|it| it.map(drop)), "10 files of output");
}

#[test]
fn a_tree_cannot_be_nested_without_end() {
    let (mut host, _folder) = granted("{}");
    let mut deepest = jhost_store::TreeBuilder::default();
    let store = host.resources.store.clone();
    deepest.write(&store, &["a"; jhost_store::MAX_DEPTH].join("/"), b"").unwrap();
    let tree = host.resources.table.push(deepest.finish(&store).unwrap().digest).unwrap();
    let mut trees = host.trees();
    let builder = HostBuilder::new(&mut trees).unwrap();
    let mut adopt = |path: &str, from: &str| {
        trees.adopt(borrow(&builder), path.into(), borrow(&tree), from.into()).unwrap()
    };
    adopt("b", "a").unwrap();
    assert!(adopt("c", "").unwrap_err().contains("nested folders"));
}

#[test]
fn a_look_at_the_last_run_takes_over_what_it_asked() {
    let (digest, asked) = (Digest::EMPTY_TREE, Question::Property("old".into()));
    let run = |starts_afresh| {
        let (task_name, inputs) = (String::new(), Vec::new());
        let key =
            Key { component: digest, task: task_name, config: digest, grants: digest, inputs };
        let observations = vec![(asked.clone(), digest)];
        let last = LastRun { key, observations, output: Some(digest), state: None, duration_ms: 0 };
        let (mut host, _folder) =
            task("{}", Call { previous: Some(last.into()), ..Call::default() });
        assert!(host.tasks().previous(any()).unwrap().is_some());
        if starts_afresh {
            host.tasks().start_afresh(any()).unwrap();
        }
        questions(pass(host))
    };
    assert_eq!(run(false), [asked.clone(), Question::Previous]);
    assert_eq!(run(true), []);
}

#[test]
fn a_graph_keeps_to_itself_without_the_project_grant() {
    let (mut host, _folder) = granted("{}");
    let mut graphs = host.graphs();
    let node = graphs.task(any(), "a".into(), "t".into()).unwrap();
    traps(graphs.task(any(), "a".into(), "t".into()), "two nodes are named `a`");
    traps(graphs.after(node, "../b".into()), "needs `project` to refer to `../b`");
    graphs.publish(any(), "result".into(), "a".into()).unwrap();
    assert_eq!(host.take_graph().unwrap().outputs, ["a".parse().unwrap()]);
}

#[test]
fn an_error_carries_its_kind_and_key_and_fails_the_task() {
    let (mut host, _folder) = granted("{}");
    let mut view = host.diagnostics();
    let error = HostDiagnostic::new(&mut view, diagnostics::Severity::Error, "bad".into()).unwrap();
    view.classify(borrow(&error), diagnostics::ErrorKind::Configuration).unwrap();
    view.key(borrow(&error), vec!["table".into(), "key".into()]).unwrap();
    view.emit(error).unwrap();
    view.errors_reported().unwrap();
    host.messages.add_returned("not shown".into());
    let run = pass(host);
    assert_eq!(run.result.unwrap_err(), ErrorKind::Configuration);
    let [only] = &run.diagnostics[..] else { panic!("{:?}", run.diagnostics) };
    assert_eq!(only.message, "invalid configuration: bad");
    assert_eq!(only.setting.as_ref().unwrap().key, ["table", "key"]);
}

#[test]
fn a_task_that_reports_no_error_still_fails_with_one() {
    let (mut host, _folder) = granted("{}");
    host.diagnostics().errors_reported().unwrap();
    let run = host.finish(Ok(None));
    assert_eq!(run.diagnostics[0].message, "the plug-in failed without saying why");
}

#[test]
fn options_are_observed_and_secrets_are_kept() {
    let (mut host, _folder) = granted(r#"{"environment": ["OPEN*"]}"#);
    assert_eq!(host.settings().property("a".into()).unwrap().unwrap(), "1");
    let names = ["OPEN", "OPEN_TOKEN", "OPEN_PHRASE"];
    let are_given =
        |host: &mut Host| names.map(|it| host.settings().variable(it.into()).unwrap().is_some());
    assert_eq!(are_given(&mut host), [true, false, false]);
    assert_eq!(
        questions(pass(host)),
        [Question::Property("a".into()), Question::Variable("OPEN".into())]
    );
    let (mut host, _folder) = granted(r#"{"environment": ["OPEN_TOKEN", "OPEN_PHRASE"]}"#);
    assert_eq!(are_given(&mut host), [false, false, true]);
}

#[test]
fn the_projects_errors_get_their_hints_back_and_are_not_cached() {
    let (mut host, _folder) = granted(r#"{"project": true}"#);
    assert_eq!(host.project().read("a.txt".into()).unwrap().unwrap().unwrap(), b"text");
    let error = host.project().find("..".into(), Vec::new(), Vec::new()).unwrap().unwrap_err();
    assert_eq!(error, "`..` leads outside the project");
    host.messages.add_returned(format!("cannot list: {error}"));
    let run = host.finish(Ok(None));
    assert!(run.diagnostics[0].hint.as_ref().unwrap().contains("outside-project"));
    assert!(!run.is_cacheable);
}

#[test]
fn each_capability_checks_its_own_grant() {
    let (mut host, _folder) = granted("{}");
    traps(host.project().read("a.txt".into()), "needs `project`");
    traps(host.settings().variable("OPEN".into()), "needs `environment`");
    traps(host.fetch().get(Vec::new()), "needs `fetch`");
    traps(host.tools().fact("go".into(), "version".into()), "needs `tools`");
    traps(host.components().modules(any()), "needs `tools`");
    let (mut host, _folder) = granted(r#"{"tools": ["go"]}"#);
    traps(
        HostCommand::new(&mut host.tools(), "rust".into(), "cargo".into()),
        "the toolchain `rust`",
    );
}

#[test]
fn effects_are_described_and_count_as_memory() {
    let (mut host, _folder) = granted("{}");
    host.effects().print("a".into()).unwrap();
    traps(host.effects().print("a".repeat(1 << 20)), "1 MiB of memory");
    assert_eq!(pass(host).result.unwrap().effects.len(), 1);
}
