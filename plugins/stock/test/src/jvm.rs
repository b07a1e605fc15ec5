//! The command that starts a test JVM: its files, its paths and its options.

use std::collections::BTreeSet;

use jhost_build_model::{
    coverage::{self, COVERAGE},
    folders::{CLASSES, DEPENDENCIES, PROJECT_ROOT},
    lifecycle::{FILES, STATE, UPSTREAM},
    maven::BORROWED,
    path::{PathEntry, join},
    test::{self, TestConfig},
    toolchain::{self, JVM_VARIABLES},
};
use jhost_java_modules::{
    Found, Inputs, edits, jdk_release,
    paths::{Planner, Tested},
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, options, tools};

use crate::{
    code::Code, launcher, patterns::Selection, plan::Plan, runner, sharing::Sharing,
    view::COVERAGE_DATA,
};

pub const RESULTS: &str = "results";
pub const EVENTS_FILE: &str = "results/events.jsonl";
pub const USAGE_FILE: &str = "results/usage.log";

/// The inputs that hold the module's classes, and the folders in which Maven would have them.
const OWN_CLASSES: [(&str, &str); 2] =
    [("main", "target/classes"), ("tests", "target/test-classes")];
/// How much longer than the launcher the host waits, so that the launcher can say what hung.
const TIMEOUT_MARGIN: u32 = 60;
const FORK_NUMBER: &str = "${surefire.forkNumber}";
/// The JIT would copy the agent's logging into every hot method, and compile for twice as long.
const KEEP_PROBES_SMALL: [&str; 2] =
    ["-XX:CompileCommand=quiet", "-XX:CompileCommand=dontinline,jhost.agent.Usage::*"];

/// What all JVMs of one run have in common.
pub struct Jvm<'a> {
    pub config: &'a TestConfig,
    pub options: Vec<String>,
    pub mounts: Vec<(String, Tree)>,
    pub code: Code,
    /// Covers all that bears on the tests, but for the project's code and files.
    pub setup: String,
    /// The jars from repositories, each with its place in the JVM.
    pub libraries: Vec<(PathEntry, String)>,
    overlay: Tree,
    plan: Plan,
    /// Tells the agent which code is the project's.
    own: Plan,
}

/// How one run differs from another with the same setup.
#[derive(Default)]
pub struct Manner<'a> {
    pub is_observed: bool,
    pub is_debugged: bool,
    /// Whether it leaves out tests.
    pub is_partial: bool,
    /// Whether those that run are known to be brief.
    pub is_brief: bool,
    pub sharing: Sharing,
    /// The slow tests to record apart, and those that do not run.
    pub slow: &'a [String],
    pub left_out: &'a [String],
}

impl<'a> Jvm<'a> {
    pub fn prepare(
        context: &Context,
        config: &'a TestConfig,
        selection: &Selection,
        suites: &[String],
    ) -> Result<Self> {
        let runner = context.input(runner::INPUT)?;
        let dependencies = runner::complete(&runner, &config.dependencies)?;
        let inputs = dependencies.iter().map(|entry| entry.input.as_str()).chain([runner::INPUT]);
        // An agent may be the only download.
        let inputs = inputs.chain(context.optional_input(DEPENDENCIES).map(|_| DEPENDENCIES));
        let inputs: BTreeSet<_> = inputs.filter(|input| !input.is_empty()).collect();
        let mount = |name: &str| Ok((name.to_owned(), context.input(name)?));
        let mut mounts: Vec<_> = inputs.into_iter().map(mount).collect::<Result<_>>()?;
        let state = context.optional_input(STATE);
        mounts.extend(state.map(|state| (BORROWED.to_owned(), state.subtree(BORROWED))));

        let inputs = AsUnderMaven { context, dir: &config.dir };
        let mut options = jvm_options(&inputs, config, &dependencies)?;
        let plan = Plan::new(config, &runner.read_json(launcher::DESCRIPTION)?, selection, suites);
        let setup = setup(config, &options, &plan, &mounts)?;
        if let Some(tools) = context.optional_input(COVERAGE) {
            options.extend(coverage_agent(config, &options));
            mounts.push((COVERAGE.to_owned(), tools));
        }
        let (libraries, siblings): (Vec<_>, Vec<_>) = (dependencies.into_iter())
            .filter(|entry| !entry.input.is_empty())
            .partition(|entry| is_fixed(&entry.input));
        let tested = tested(config).into_iter().flat_map(|unit| [unit.tests, unit.main]);
        let (code, own) = own_code(&inputs, &tested.chain(siblings).collect::<Vec<_>>())?;
        let libraries =
            libraries.into_iter().map(|it| (it.clone(), inputs.location(&it))).collect();
        let overlay = overlay(context, config)?;
        Ok(Self { config, options, mounts, code, setup, libraries, overlay, plan, own })
    }

    /// The files that lie over the project's, without the module's own classes.
    pub fn overlay_files(&self) -> Result<Tree> {
        let files = TreeBuilder::new();
        files.adopt("", &self.overlay, "")?;
        OWN_CLASSES.iter().for_each(|(_, folder)| files.remove(&join(&self.config.dir, folder)));
        files.finish()
    }

    pub fn is_own_class_file(&self, path: &str) -> bool {
        OWN_CLASSES
            .iter()
            .any(|(_, folder)| path.starts_with(&join(&self.config.dir, &format!("{folder}/"))))
    }

    /// The JVM with that number, counted from 1, which runs these classes.
    pub fn command(
        &self,
        number: usize,
        classes: &[String],
        manner: &Manner,
    ) -> Result<tools::Command> {
        let run = &self.config.run;
        let numbered = |text: &str| text.replace(FORK_NUMBER, &number.to_string());
        let java = tools::Command::new(run.jdk(), "java");
        let mut plan = Plan(numbered(&self.plan.0));
        let mut options: Vec<_> = self.options.iter().map(|option| numbered(option)).collect();
        if manner.is_partial {
            // A part of the tests says nothing true about coverage, and would fail a check of it.
            options.retain(|option| !coverage::is_agent(option));
        }
        if manner.is_brief {
            options.insert(0, "-XX:TieredStopAtLevel=1".to_owned());
        }
        if manner.is_observed {
            options.extend(KEEP_PROBES_SMALL.map(String::from));
            // Last, so that the project's own agents see the classes as they were compiled.
            options.extend([boot_class_path(), format!("-javaagent:{}", agent_jar())]);
            plan.0 += &self.own.0;
            manner.sharing.apply(&java, &mut options, &mut plan);
        }
        if let Some(port) = manner.is_debugged.then(|| java.debug()).flatten() {
            options.push(test::debugger(port));
        } else if let Some(seconds) = run.timeout_seconds.filter(|&seconds| seconds > 0) {
            plan.add("timeout", [seconds.to_string()]);
            java.timeout(seconds.saturating_add(TIMEOUT_MARGIN));
        }
        plan.add("tell-at-once", is_editing().then_some(""));
        plan.add("stop-at-failure", options::prefers("stop-at-failure").then_some(""));
        plan.add("class", classes);
        plan.add("slow", manner.slow);
        plan.add("left-out", manner.left_out);
        let files = TreeBuilder::new();
        files.write("plan", plan.0)?;

        java.args(options).arg(launcher::MAIN_CLASS);
        java.args(["${in}/.fork/plan", &format!("${{work}}/{EVENTS_FILE}"), "${in}", "${work}"]);
        java.mount(".fork", &files.finish()?).collect(RESULTS).tolerate_limits();
        match &self.config.view {
            Some(view) => java.project(&view.hidden, &self.overlay, &view.removed),
            None => java.copy("project", &self.overlay),
        };
        for (name, tree) in &self.mounts {
            java.mount(name, tree);
        }
        for (name, value) in jvm_variables() {
            java.env(&name, &value);
        }
        for (name, value) in &run.environment {
            java.env(name, &numbered(value));
        }
        let folder = numbered(run.working_dir.as_ref().unwrap_or(&self.config.dir));
        java.workdir(&join("project", &folder));
        Ok(java)
    }
}

fn agent_jar() -> String {
    format!("${{in}}/{}/{}", runner::INPUT, launcher::AGENT_JAR)
}

/// The option with which the JDK's own classes find the agent's.
pub fn boot_class_path() -> String {
    format!("-Xbootclasspath/a:{}", agent_jar())
}

/// Whether an input holds what no edit of the project's code changes.
fn is_fixed(input: &str) -> bool {
    [DEPENDENCIES, runner::INPUT, BORROWED].contains(&input)
}

fn setup(
    config: &TestConfig,
    options: &[String],
    plan: &Plan,
    mounts: &[(String, Tree)],
) -> Result<String> {
    let all = TreeBuilder::new();
    let jdk = ["version", "vendor"].map(|fact| tools::fact(config.run.jdk(), fact).ok());
    all.write_json("settings", &(config, options, &plan.0, jdk, jvm_variables()))?;
    for (name, tree) in mounts.iter().filter(|(name, _)| is_fixed(name)) {
        all.adopt(name, tree, "")?;
    }
    Ok(all.finish()?.digest())
}

/// Without those that the user has granted, which tests get whole.
fn jvm_variables() -> Vec<(String, String)> {
    let is_withheld = |name: &str| !tools::withheld_variables([name]).is_empty();
    toolchain::jvm_variables(&options::values(JVM_VARIABLES), is_withheld)
}

/// Nothing if the project has JaCoCo's agent already.
fn coverage_agent(config: &TestConfig, options: &[String]) -> Option<String> {
    let view = config.view.as_ref().filter(|_| !options.iter().any(|it| coverage::is_agent(it)))?;
    let data =
        format!("{PROJECT_ROOT}/{}/{COVERAGE}/tests-{}{COVERAGE_DATA}", view.folder, config.run.id);
    Some(format!("-javaagent:${{in}}/{COVERAGE}/{}=destfile={data}", coverage::agent_jar()))
}

/// The code in these entries, and the part of a plan that tells the agent of it.
fn own_code(inputs: &AsUnderMaven, entries: &[PathEntry]) -> Result<(Code, Plan)> {
    let (tree, mut plan) = (TreeBuilder::new(), Plan(String::new()));
    for (number, entry) in entries.iter().enumerate() {
        if let Some(found) = inputs.stat(&entry.input, &entry.path) {
            tree.adopt(&number.to_string(), &inputs.context.input(&entry.input)?, &entry.path)?;
            let key = if found == Found::Folder { "own-folder" } else { "own-jar" };
            plan.add(key, [inputs.location(entry)]);
        }
    }
    let code = Code::new(tree.finish()?, entries.len());
    plan.add("usage", [format!("${{work}}/{USAGE_FILE}")]);
    plan.add("root", [PROJECT_ROOT]);
    plan.add("own-file", code.files());
    Ok((code, plan))
}

/// The module's folder, or with a view what lies over the project, with its classes in `target`.
fn overlay(context: &Context, config: &TestConfig) -> Result<Tree> {
    let project = TreeBuilder::new();
    let own = match config.view {
        Some(_) => context.optional_input(STATE).map(|state| state.subtree(FILES)),
        None => context.optional_input("files"),
    };
    let made = context.optional_input(test::MADE).map(|made| made.subtree(FILES));
    for files in [context.optional_input(UPSTREAM), own, made].into_iter().flatten() {
        project.adopt("", &files, "")?;
    }
    for (input, folder) in OWN_CLASSES {
        if let Some(tree) = context.optional_input(input).filter(|tree| tree.contains(CLASSES)) {
            project.adopt(&join(&config.dir, folder), &tree, CLASSES)?;
        }
    }
    project.finish()
}

/// The folders of the inputs `main` and `tests` that each hold one module's classes.
pub fn class_folders<'a>(
    config: &'a TestConfig,
    wanted: impl Fn(&String) -> bool + 'a,
) -> impl Iterator<Item = String> + 'a {
    let members = config.group.iter().filter(move |name| wanted(name));
    let single = config.group.is_empty().then(|| CLASSES.to_owned());
    members.map(|name| join(CLASSES, name)).chain(single)
}

fn entry(input: &str, path: &str) -> PathEntry {
    PathEntry { id: path.into(), input: input.into(), path: path.into() }
}

fn tested(config: &TestConfig) -> Vec<Tested> {
    let unit =
        |folder: String| Tested { main: entry("main", &folder), tests: entry("tests", &folder) };
    class_folders(config, |_| true).map(unit).collect()
}

fn jvm_options(
    inputs: &AsUnderMaven,
    config: &TestConfig,
    dependencies: &[PathEntry],
) -> Result<Vec<String>> {
    let planner = Planner { inputs, options: &config.modules, jdk: jdk_release(config.run.jdk())? };
    let mut paths = if config.run.class_path_only {
        planner.test_on_class_path(&tested(config), dependencies)?
    } else {
        planner.test(&tested(config), dependencies)?
    };
    paths.report();
    paths.class_path.push(inputs.location(&entry(runner::INPUT, launcher::CLASSES)));

    let assertions = (!config.run.disable_assertions).then(|| "-ea".to_owned());
    let options = assertions.into_iter().chain(config.run.jvm_arguments.iter().cloned());
    let options = edits::apply(&config.edits, options.chain(paths.arguments()).collect());
    let options = edits::respell(planner.jdk, options);
    Diagnostic::detail(format!("java {}", options.join(" "))).emit();
    Ok(options)
}

/// The step's inputs, with the module's own classes in the writable copy of its folder.
struct AsUnderMaven<'a> {
    context: &'a Context<'a>,
    dir: &'a str,
}

impl Inputs for AsUnderMaven<'_> {
    fn stat(&self, input: &str, path: &str) -> Option<Found> {
        self.context.stat(input, path)
    }

    fn read_range(&self, input: &str, path: &str, at: u64, length: u64) -> Result<Vec<u8>, String> {
        self.context.read_range(input, path, at, length)
    }

    fn files(&self, input: &str, folder: &str) -> Vec<String> {
        self.context.files(input, folder)
    }

    fn location(&self, entry: &PathEntry) -> String {
        let own = OWN_CLASSES.iter().find(|(input, _)| *input == entry.input);
        match own.zip(entry.path.strip_prefix(CLASSES)) {
            Some(((_, folder), rest)) => format!("{PROJECT_ROOT}/{}{rest}", join(self.dir, folder)),
            None => self.context.location(entry),
        }
    }
}

/// Whether somebody is waiting for these tests between two edits.
pub fn is_editing() -> bool {
    ["affected", "watch"].into_iter().any(options::prefers)
}
