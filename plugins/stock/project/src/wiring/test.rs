//! One run of tests.

use jhost_assembly::{Assembly, Need, Wires};
use jhost_conventions::{
    folders::MATCHES,
    path::{all_in, join},
    plan::{Plan, Run},
    test::{TestConfig, TestRun, View},
};
use jhost_sdk::{Node, Result, Tree, TreeBuilder, project};

use super::Wiring;
use crate::steps::Slot;

const RUNNER: &str = "test-runner";
const FILES: &str = "files";
const EMPTY_FOLDERS: &str = "empty-folders";
const SOURCE_FILES: &str = "src/**/*.{java,kt,groovy,scala}";
const RESULTS_AND_HISTORY: [&str; 5] =
    ["target/**", "**/.git/**", "**/.hg/**", "**/.svn/**", ".idea/**"];

impl Wiring<'_> {
    /// Adds the nodes that all test runs of one graph share: the runner, and the module's folder
    /// without results, history, other modules or what the globs in `unseen` match.
    pub fn prepare_tests(&self, unseen: &[String]) -> Result<()> {
        let Assembly { module, nested, .. } = self.assembly;
        self.add_runner()?;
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

    /// The same for tests that see the project through a [`View`], and need its sources for messages.
    pub fn prepare_tests_in_view(&self) -> Result<()> {
        let Assembly { module, nested, .. } = self.assembly;
        let mut left_out: Vec<_> = nested.iter().map(|dir| all_in(dir)).collect();
        left_out.extend(["target/**", "**/.*/**", "**/node_modules/**"].map(str::to_owned));
        self.graph.source(FILES, &module.dir, &module.dir, &[SOURCE_FILES.to_owned()], &left_out);
        self.add_runner()
    }

    fn add_runner(&self) -> Result<()> {
        let runner = self.graph.module(RUNNER, "test:runner");
        runner.input("dependencies", self.shared.downloads).config(self.resolution).map(drop)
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
        let config = TestConfig {
            run: TestRun { forks: java.test_forks.unwrap_or(run.forks), ..run.clone() },
            dir: module.dir.clone(),
            dependencies: self.paths.entries(all, Need::Code, &mut wires)?,
            modules: java.module_options(),
            edits: java.arguments.test.clone(),
            group: members.loaded.clone(),
            fixtures: fixtures.cloned().collect(),
            require_match: *has_all_tests,
            view,
        };
        let node = self.slots.add(Slot::Test, name, "test:run", &config)?;
        wires.connect(node.input("files", FILES).input("runner", RUNNER));
        if config.view.is_none() {
            node.input("files", EMPTY_FOLDERS);
        }
        self.graph.publish(MATCHES, &format!("{name}#{MATCHES}"));
        Ok(node)
    }
}
