//! One run of tests.

use jhost_assembler_api::{Assembly, Need, Wires};
use jhost_build_model::{
    coverage::{self, COVERAGE, Report},
    folders::{CLASSES, GENERATED, MATCHES, SOURCES},
    lifecycle,
    path::{all_in, escape_glob, join, node_name},
    plan::{Plan, Run},
    test::{MADE, RunnerConfig, TestConfig, TestRun, View},
};
use jhost_sdk::{Node, Result, Tree, TreeBuilder, options, project};

use super::Wiring;
use crate::steps::StockNode;

const RUNNER: &str = "test-runner";
const FILES: &str = "files";
const EMPTY_FOLDERS: &str = "empty-folders";
const RESULTS_AND_HISTORY: [&str; 5] =
    ["target/**", "**/.git/**", "**/.hg/**", "**/.svn/**", ".idea/**"];

impl Wiring<'_> {
    /// Adds the nodes that all test runs of one graph share, and returns what those see: the project
    /// without its results, and without what the globs in `unseen` match in the module's folder.
    pub fn prepare_tests(&self, unseen: &[String]) -> Result<Option<View>> {
        let dir = &self.assembly.module.dir;
        if self.needs_files() {
            self.add_files(unseen)?;
        }
        if dir.starts_with("../") {
            return Ok(None);
        }
        let results = self.paths.build_folders()?.into_iter().map(|folder| all_in(&folder));
        let hidden = results.chain(unseen.iter().map(|glob| join(&escape_glob(dir), glob)));
        Ok(Some(View {
            hidden: hidden.collect(),
            removed: Vec::new(),
            folder: join(dir, "target"),
        }))
    }

    /// A module outside the project has no view of it, and another plug-in's runner takes none.
    fn needs_files(&self) -> bool {
        self.assembly.module.dir.starts_with("../")
            || self.replacements.steps.iter().any(|step| step.stock_node() == Some(StockNode::Test))
    }

    /// The module's folder without results, history or other modules.
    fn add_files(&self, unseen: &[String]) -> Result<()> {
        let Assembly { module, nested, .. } = self.assembly;
        let mut left_out = unseen.to_vec();
        if let Some(Plan::Group(_)) = module.plan {
            // The modules inside a group's folder are its own.
            left_out.extend(["**/target/**", "**/.*/**"].map(str::to_owned));
        } else {
            left_out.extend(RESULTS_AND_HISTORY.map(str::to_owned));
            left_out.extend(nested.iter().map(|dir| all_in(dir)));
        }
        let place = module.dir.trim_start_matches("../");
        self.graph.source(FILES, &module.dir, place, &[], &left_out);
        let folders = TreeBuilder::new();
        for folder in project::empty_folders(&module.dir, &left_out)? {
            folders.adopt(&join(place, &folder), &Tree::empty(), "")?;
        }
        self.graph.constant(EMPTY_FOLDERS, &folders.finish()?);
        Ok(())
    }

    /// The node with the launcher for a run's JDK, which all runs on that JDK share.
    fn runner(&self, run: &TestRun) -> Result<String> {
        let toolchain = run.toolchain.clone();
        let name = match &toolchain {
            Some(jdk) => format!("{RUNNER}-{}", node_name(jdk)),
            None => RUNNER.to_owned(),
        };
        if self.runners.borrow_mut().insert(name.clone()) {
            let runner = self.graph.module(&name, "test:runner");
            let config = RunnerConfig { resolution: self.resolution.clone(), toolchain };
            runner.input("dependencies", self.shared.downloads).config(&config)?;
        }
        Ok(name)
    }

    /// Needs [`Self::prepare_tests`]. `main` and `tests` refer to `classes/`. Returns the node that
    /// runs the tests; with wrappers around it, `name` is the outermost of them.
    pub fn test_run(
        &self,
        name: &str,
        run: &TestRun,
        view: Option<View>,
        main: &[String],
        tests: &[String],
    ) -> Result<Node> {
        let node = self.test_jvm(name, run, &Run::default(), view)?;
        self.classes_input(&node, "main", main);
        self.classes_input(&node, "tests", tests);
        self.folder_input(&node, MADE, lifecycle::FILES, &[main, tests].concat());
        Ok(node)
    }

    /// The same for members of a group. The node is yet to be given `main` and `tests`.
    pub fn test_jvm(
        &self,
        name: &str,
        run: &TestRun,
        members: &Run,
        view: Option<View>,
    ) -> Result<Node> {
        let Assembly { module, java, has_all_tests, .. } = self.assembly;
        let (all, mut wires) = (&self.resolution.dependencies, Wires::default());
        let fixtures = members.loaded.iter().filter(|name| !members.tested.contains(name));
        let agents = self.paths.agents(&self.resolution.agents, &mut wires)?;
        let config = TestConfig {
            run: TestRun {
                forks: java.test_forks.unwrap_or(run.forks),
                jvm_arguments: [agents, run.jvm_arguments.clone()].concat(),
                ..run.clone()
            },
            dir: module.dir.clone(),
            dependencies: self.paths.entries(all, Need::Code, &mut wires)?,
            modules: java.module_options(&[&java.test, &java.run]),
            edits: java.arguments.test.clone(),
            group: members.loaded.clone(),
            fixtures: fixtures.cloned().collect(),
            require_match: *has_all_tests,
            view,
            unobserved: java.record_tests == Some(false),
        };
        let runner = self.runner(run)?;
        let node = self.replacements.add(StockNode::Test, name, "test:run", &config)?;
        wires.connect(node.input("runner", &runner));
        if self.needs_files() {
            node.input("files", FILES).input("files", EMPTY_FOLDERS);
        }
        if options::flag(COVERAGE) {
            node.input(COVERAGE, coverage::TOOLS);
        }
        self.graph.publish(MATCHES, &format!("{name}#{MATCHES}"));
        Ok(node)
    }

    /// With `--coverage`, adds the step that reports on `classes/` from the `files/` of `runs`.
    pub fn coverage(
        &self,
        runs: &[String],
        classes: &[String],
        folder: &str,
    ) -> Result<Option<String>> {
        if runs.is_empty() || !options::flag(COVERAGE) {
            return Ok(None);
        }
        let module = &self.assembly.module;
        let (name, target) = (module.name.clone(), join(&module.dir, "target"));
        let node = self.graph.task(COVERAGE, "test:coverage");
        node.config(&Report { module: name, folder: folder.to_owned(), target })?;
        self.folder_input(node.input(COVERAGE, coverage::TOOLS), "runs", lifecycle::FILES, runs);
        self.classes_input(&node, CLASSES, classes);
        let members = match &module.plan {
            Some(Plan::Group(group)) => group.main_members().map(|it| it.node()).collect(),
            _ => vec![module.name.clone()],
        };
        for member in members {
            for published in [SOURCES, GENERATED] {
                node.input(SOURCES, &format!("/build/{member}/{published}"));
            }
        }
        Ok(Some(COVERAGE.to_owned()))
    }
}
