//! Compiles the tests of a group into its modules, and runs them.

use jhost_assembly::{Need, Wires};
use jhost_conventions::folders::{ABI, CLASSES};
use jhost_conventions::test::{TestConfig, TestRun};
use jhost_sdk::{Result, options};

use super::arrange::{self, Move};
use super::group::Wiring;
use super::{Member, Run};
use crate::local::node_name;

impl Wiring<'_> {
    /// Returns the steps that make up testing.
    pub fn tests(&self) -> Result<Vec<String>> {
        if self.plan.runs.is_empty() {
            return Ok(Vec::new());
        }
        let mut steps = vec![self.compile_tests()?];
        if options::flag("skip-tests") {
            return Ok(steps);
        }
        let runner = self.graph.module("test-runner", "test:runner");
        runner.input("dependencies", "download").config(&self.resolution)?;
        let dir = &self.assembly.module.dir;
        self.graph.source("files", dir, dir, &[], &["**/target/**", "**/.*/**"]);
        self.gather_main()?;
        let tests = [self.test_resources(), steps.clone()].concat();
        for (run, settings) in self.plan.runs.iter().zip(&self.assembly.module.test_runs) {
            steps.push(self.run(run, settings, &tests)?);
        }
        Ok(steps)
    }

    fn compile_tests(&self) -> Result<String> {
        let node = self.graph.task("test-compile", "java:compile");
        let mut config = self.feed(&node, &self.roots("test-sources", |it| &it.test), true)?;
        let mut wires = Wires::default();
        for Member { name, .. } in self.main_members() {
            let member = node_name(name);
            let reference = format!("/build/{member}/{ABI}");
            config.own.push(wires.entry(name, &format!("{member}.{ABI}"), &reference, ABI));
        }
        wires.connect(&node);
        node.config(&config)?;
        Ok("test-compile".into())
    }

    /// Each member's classes and resources, as its own assembler publishes them.
    fn gather_main(&self) -> Result<()> {
        let moves = self.main_members().map(|Member { name, .. }| {
            let (input, to) = (node_name(name), format!("{CLASSES}/{name}"));
            (format!("/build/{input}/{CLASSES}"), Move { input, from: CLASSES.into(), to })
        });
        arrange::wire(&self.graph.task("main", "arrange"), moves.collect())
    }

    fn test_resources(&self) -> Vec<String> {
        let mut references = Vec::new();
        for member in &self.plan.members {
            for folder in member.test.resource_folders().into_iter().rev() {
                let name = format!("test-resources-{}", node_name(&folder.dir));
                let place = format!("{CLASSES}/{}", member.name);
                self.graph.source(&name, &folder.dir, &place, &folder.includes, &folder.excludes);
                references.push(name);
            }
        }
        references
    }

    fn run(&self, run: &Run, settings: &TestRun, tests: &[String]) -> Result<String> {
        let (java, mut wires) = (&self.assembly.java, Wires::default());
        let config = TestConfig {
            run: TestRun { forks: java.test_forks.unwrap_or_default(), ..settings.clone() },
            dir: self.assembly.module.dir.clone(),
            dependencies: self.paths.entries(
                &self.resolution.dependencies,
                Need::Code,
                &mut wires,
            )?,
            modules: java.module_options(),
            edits: java.arguments.test.clone(),
            group: run.loaded.clone(),
            fixtures: run
                .loaded
                .iter()
                .filter(|name| !run.tested.contains(name))
                .cloned()
                .collect(),
            require_match: self.assembly.has_all_tests,
        };
        let name = format!("test-{}", settings.id).trim_end_matches('-').to_owned();
        let node = self.graph.task(&name, "test:run");
        node.input("files", "files").input("runner", "test-runner").config(&config)?;
        let loaded = || run.loaded.iter().map(|module| format!("{CLASSES}/{module}"));
        node.input_parts("main", "main", loaded());
        for reference in tests {
            node.input_parts("tests", reference, loaded());
        }
        wires.connect(&node);
        Ok(name)
    }
}
