//! The command that starts a test JVM: its files, its paths and the launcher's plan.

use std::collections::{BTreeMap, BTreeSet};

use jhost_conventions::{
    folders::{CLASSES, DEPENDENCIES, PROJECT_ROOT},
    lifecycle::{FILES, STATE, UPSTREAM},
    maven::BORROWED,
    path::{PathEntry, join},
    test::TestConfig,
};
use jhost_modules::{
    Found, Inputs, edits, jdk_release,
    paths::{Planner, Tested},
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, options, tools};

use crate::{
    framework::Framework,
    launcher::{self, Launcher},
    patterns::Selection,
    runner,
};

pub const EVENTS_FILE: &str = "results/events.jsonl";

/// The inputs that hold the module's classes, and the folders in which Maven would have them.
const OWN_CLASSES: [(&str, &str); 2] =
    [("main", "target/classes"), ("tests", "target/test-classes")];
/// How much longer than the launcher the host waits, so that the launcher can say what hung.
const TIMEOUT_MARGIN: u32 = 60;
const FORK_NUMBER: &str = "${surefire.forkNumber}";

/// What all JVMs of one run have in common.
pub struct Jvm<'a> {
    config: &'a TestConfig,
    options: Vec<String>,
    mounts: Vec<(String, Tree)>,
    project: Tree,
    plan: Plan,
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
        let inputs: BTreeSet<_> = inputs.filter(|input| !input.is_empty()).collect();
        let mount = |name: &str| Ok((name.to_owned(), context.input(name)?));
        let mut mounts: Vec<_> = inputs.into_iter().map(mount).collect::<Result<_>>()?;
        let state = context.optional_input(STATE);
        mounts.extend(state.map(|state| (BORROWED.to_owned(), state.subtree(BORROWED))));
        Ok(Self {
            config,
            options: jvm_options(context, config, &dependencies)?,
            mounts,
            project: project_copy(context, config)?,
            plan: Plan::new(config, &runner.read_json(launcher::DESCRIPTION)?, selection, suites),
        })
    }

    /// The JVM with that number, counted from 1, which runs these classes.
    pub fn command(&self, number: usize, classes: &[String]) -> Result<tools::Command> {
        let run = &self.config.run;
        let numbered = |text: &str| text.replace(FORK_NUMBER, &number.to_string());
        let mut plan = Plan(numbered(&self.plan.0));
        plan.add("class", classes);
        let files = TreeBuilder::new();
        files.write("plan", plan.0)?;

        let java = tools::Command::new("jdk", "java");
        java.args(self.options.iter().map(|option| numbered(option))).arg(launcher::MAIN_CLASS);
        java.args(["${in}/.fork/plan", &format!("${{work}}/{EVENTS_FILE}"), "${in}", "${work}"]);
        java.mount(".fork", &files.finish()?).collect("results").tolerate_limits();
        match &self.config.view {
            Some(view) => java.project(&view.hidden, &self.project, &view.removed),
            None => java.copy("project", &self.project),
        };
        for (name, tree) in &self.mounts {
            java.mount(name, tree);
        }
        for (name, value) in &run.environment {
            java.env(name, &numbered(value));
        }
        if let Some(seconds) = run.timeout_seconds.filter(|&seconds| seconds > 0) {
            java.timeout(seconds.saturating_add(TIMEOUT_MARGIN));
        }
        let folder = numbered(run.working_dir.as_ref().unwrap_or(&self.config.dir));
        java.workdir(&join("project", &folder));
        Ok(java)
    }
}

/// The module's folder, or with a view what lies over it, with its classes in `target`.
fn project_copy(context: &Context, config: &TestConfig) -> Result<Tree> {
    let project = TreeBuilder::new();
    let state = context.optional_input(STATE).map(|state| state.subtree(FILES));
    let files = state.or_else(|| context.optional_input("files"));
    for files in context.optional_input(UPSTREAM).into_iter().chain(files) {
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

fn jvm_options(
    context: &Context,
    config: &TestConfig,
    dependencies: &[PathEntry],
) -> Result<Vec<String>> {
    let entry = |input: &str, path: &str| PathEntry {
        id: path.into(),
        input: input.into(),
        path: path.into(),
    };
    let unit =
        |folder: String| Tested { main: entry("main", &folder), tests: entry("tests", &folder) };
    let tested: Vec<_> = class_folders(config, |_| true).map(unit).collect();

    let inputs = AsUnderMaven { context, dir: &config.dir };
    let planner = Planner { inputs: &inputs, options: &config.modules, jdk: jdk_release()? };
    let mut paths = if config.run.class_path_only {
        planner.test_on_class_path(&tested, dependencies)?
    } else {
        planner.test(&tested, dependencies)?
    };
    paths.report();
    paths.class_path.push(inputs.location(&entry(runner::INPUT, launcher::CLASSES)));

    let assertions = (!config.run.disable_assertions).then(|| "-ea".to_owned());
    let options = assertions.into_iter().chain(config.run.jvm_arguments.iter().cloned());
    let options = edits::apply(&config.edits, options.chain(paths.arguments()).collect());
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

/// What `Plan.java` reads.
struct Plan(String);

impl Plan {
    fn new(
        config: &TestConfig,
        launcher: &Launcher,
        selection: &Selection,
        suites: &[String],
    ) -> Self {
        let run = &config.run;
        let mut plan = Self(String::new());
        plan.add("provider", launcher.frameworks.iter().map(|&it| launcher::provider(it).0));
        for (key, patterns) in [("include", &selection.includes), ("exclude", &selection.excludes)]
        {
            plan.add(key, patterns.iter().flat_map(|pattern| [&pattern.class, &pattern.method]));
        }
        for (key, groups) in [("groups", &run.groups), ("excluded-groups", &run.excluded_groups)] {
            plan.add(key, groups.iter().filter(|groups| !groups.trim().is_empty()));
        }
        plan.add("suite", suites.iter().map(|file| join(PROJECT_ROOT, file)));
        plan.add("timeout", run.timeout_seconds.filter(|&it| it > 0).map(|it| it.to_string()));
        plan.add_pairs("parameter", &run.engine_parameters);

        // As under Maven, a `-D` of the command line reaches the tests and has the last word.
        // The module's downloads lie at their paths in a repository, so they stand for the local one.
        let mut properties = BTreeMap::from([
            ("basedir".into(), join(PROJECT_ROOT, &config.dir)),
            ("localRepository".into(), format!("${{in}}/{DEPENDENCIES}/{DEPENDENCIES}")),
        ]);
        properties.extend(run.system_properties.clone().into_iter().chain(options::properties("")));
        plan.add_pairs("property", &properties);

        if !launcher.frameworks.contains(&Framework::Platform) {
            for name in run.engine_parameters.keys() {
                let message = format!("the setting `{name}` is passed to the JUnit Platform only");
                Diagnostic::warning(message).emit();
            }
        }
        plan
    }

    fn add(&mut self, key: &str, values: impl IntoIterator<Item: AsRef<str>>) {
        for value in values {
            self.0.extend([key, "\0", &value.as_ref().replace('\0', ""), "\0"]);
        }
    }

    fn add_pairs(&mut self, key: &str, pairs: &BTreeMap<String, String>) {
        self.add(key, pairs.iter().flat_map(|(name, value)| [name, value]));
    }
}
