//! What a run of tests is given.

use jhost_assembly::{Assembly, Need, Wires};
use jhost_conventions::test::{TestConfig, TestRun};
use jhost_sdk::{Node, Result};

use crate::{Common, DOWNLOAD, all_in, classes_input};

const RESULTS_AND_HISTORY: [&str; 5] =
    ["target/**", "**/.git/**", "**/.hg/**", "**/.svn/**", ".idea/**"];

impl Common<'_> {
    /// Wires each of the module's test runs, whose node `add` makes, and returns their names.
    /// `unseen` holds globs for what the tests are not to see of the module's folder.
    pub fn test_runs(
        &self,
        main: &[String],
        tests: &[String],
        unseen: &[String],
        add: impl Fn(&str, &TestConfig) -> Result<Node>,
    ) -> Result<Vec<String>> {
        let Assembly { module, java, has_all_tests, .. } = self.assembly;
        if module.test_runs.is_empty() {
            return Ok(Vec::new());
        }
        let runner = self.graph.module("test-runner", "test:runner");
        runner.input("dependencies", DOWNLOAD).config(self.resolution)?;
        self.module_files(unseen);
        let mut names = Vec::new();
        for (index, run) in module.test_runs.iter().enumerate() {
            let name = if index == 0 { "test".to_owned() } else { format!("test-{}", run.id) };
            let (all, mut wires) = (&self.resolution.dependencies, Wires::default());
            let config = TestConfig {
                run: TestRun { forks: java.test_forks.unwrap_or(run.forks), ..run.clone() },
                dir: module.dir.clone(),
                dependencies: self.paths.entries(all, Need::Code, &mut wires)?,
                modules: java.module_options(),
                edits: java.arguments.test.clone(),
                require_match: *has_all_tests,
                ..TestConfig::default()
            };
            let node = add(&name, &config)?;
            node.input("files", "files").input("runner", "test-runner");
            classes_input(&node, "main", main);
            classes_input(&node, "tests", tests);
            wires.connect(&node);
            names.push(name);
        }
        Ok(names)
    }

    /// The module's folder as its tests see it: without results, history or other modules.
    fn module_files(&self, unseen: &[String]) {
        let Assembly { module, nested, .. } = self.assembly;
        let mut left_out = RESULTS_AND_HISTORY.map(str::to_owned).to_vec();
        left_out.extend(nested.iter().map(|dir| all_in(dir)));
        left_out.extend_from_slice(unseen);
        let place = module.dir.trim_start_matches("../");
        self.graph.source("files", &module.dir, place, &[], &left_out);
    }
}
