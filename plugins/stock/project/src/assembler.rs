//! The stock assembler: one module's steps, from its sources to its jar in `target`.

use jhost_assembly::{Assembly, Need, PUBLISHED, Paths, Wires};
use jhost_conventions::{
    folders::{ARTIFACTS, CLASSES, RESOLUTION_FILE},
    jar::Jar,
    resolution::{Dependency, Location, Resolution},
    test::{TestConfig, TestRun},
};
use jhost_sdk::{Context, Graph, Node, Result, Tree, options, project};
use serde_json::json;

use crate::{
    source_set::{Code, Wiring},
    steps::{Point, Scope, Slot, Steps, slots::Slots},
};

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let assembly: Assembly = context.config()?;
    let Steps { steps } = context.config()?;
    let module = &assembly.module;
    let resolution: Resolution = context.input("resolution")?.read_json(RESOLUTION_FILE)?;
    let all: Vec<_> = resolution
        .dependencies
        .iter()
        .chain(resolution.tools.values().flatten())
        .cloned()
        .collect();
    let downloads: Vec<_> =
        all.iter().filter(|it| matches!(it.location, Location::Repository(_))).collect();
    if downloads.is_empty() {
        graph.constant("download", &Tree::empty());
    } else {
        graph
            .task("download", "resolver:download")
            .config(&json!({ "dependencies": downloads }))?;
    }
    graph.publish("dependencies", "download");
    graph.constant("nothing", &Tree::empty());
    PUBLISHED.iter().for_each(|name| graph.publish(name, "nothing"));

    let paths = Paths::new(graph, context.input("catalog")?, "download", &all);
    let slots = Slots { graph, steps: steps.iter().collect(), dir: &module.dir };
    let wiring = Wiring { graph, assembly: &assembly, resolution: &resolution, paths, slots };
    let Code { sources, classes: main } = wiring.source_set(&module.main, None)?;
    let mut checks = wiring.checks(&sources, &main, None)?;
    classes_input(&graph.task("abi", "java:abi"), "classes", &main);
    graph.publish("abi", "abi");
    let has_tests = wiring.has_test_sources()?;
    let Code { sources, classes: tests } = match has_tests || module.test_jar.is_some() {
        true => wiring.source_set(&module.test, Some(&main))?,
        false => Code::default(),
    };
    checks.extend(wiring.checks(&sources, &tests, Some(&main))?);
    main.iter().for_each(|reference| graph.publish("classes", reference));
    tests.iter().for_each(|reference| graph.publish("test-classes", reference));
    let runs = match has_tests && !options::flag("skip-tests") {
        true => wiring.test_runs(&main, &tests)?,
        false => Vec::new(),
    };
    let tested = [main.as_slice(), &tests, &runs, &checks].concat();
    // Classes that are compiled elsewhere belong to the goals of that module.
    let is_own = |reference: &&String| Some(*reference) != module.main.compiled.as_ref();
    graph.goal("compiled", main.iter().filter(is_own));
    graph.goal("tested", tested.iter().filter(is_own));
    graph.output("nothing");
    tested.iter().for_each(|reference| graph.output(reference));

    if let Some(jar) = &module.jar {
        wiring.package(Scope::Main, jar, &wiring.describe(main)?, &tested)?;
    }
    if let Some(jar) = &module.test_jar {
        wiring.package(Scope::Test, jar, &tests, &tested)?;
    }
    Ok(())
}

impl Wiring<'_> {
    fn has_test_sources(&self) -> Result<bool> {
        for root in self.assembly.module.test.compilations.iter().flat_map(|it| &it.roots) {
            if project::kind(root)?.is_some() {
                return Ok(true);
            }
        }
        Ok(self.steps_at(Point::GenerateSources, Scope::Test).next().is_some())
    }

    /// Returns the steps that run tests.
    fn test_runs(&self, main: &[String], tests: &[String]) -> Result<Vec<String>> {
        let Assembly { module, java, has_all_tests, .. } = self.assembly;
        if module.test_runs.is_empty() {
            return Ok(Vec::new());
        }
        self.graph
            .module("test-runner", "test:runner")
            .input("dependencies", "download")
            .config(self.resolution)?;
        self.module_files();
        let mut names = Vec::new();
        for (index, run) in module.test_runs.iter().enumerate() {
            let name = if index == 0 { "test".to_owned() } else { format!("test-{}", run.id) };
            let mut wires = Wires::default();
            let config = TestConfig {
                run: TestRun { forks: java.test_forks.unwrap_or(run.forks), ..run.clone() },
                dir: module.dir.clone(),
                dependencies: self.paths.entries(
                    &self.resolution.dependencies,
                    Need::Code,
                    &mut wires,
                )?,
                modules: java.module_options(),
                edits: java.arguments.test.clone(),
                require_match: *has_all_tests,
                ..TestConfig::default()
            };
            let node = self.slots.add(Slot::Test, &name, "test:run", &config)?;
            node.input("files", "files").input("runner", "test-runner");
            classes_input(&node, "main", main);
            classes_input(&node, "tests", tests);
            wires.connect(&node);
            names.push(name);
        }
        Ok(names)
    }

    /// The module's folder as its tests see it: without results, history or other modules.
    fn module_files(&self) {
        let Assembly { module, nested, .. } = self.assembly;
        let left_out =
            ["target", "**/.git", "**/.hg", "**/.svn", ".idea"].map(str::to_owned).into_iter();
        let left_out = left_out.chain(nested.iter().map(|dir| escape_glob(dir)));
        let exclude: Vec<_> = left_out.map(|folder| format!("{folder}/**")).collect();
        let place = module.dir.trim_start_matches("../");
        self.graph.source("files", &module.dir, place, &[], &exclude);
    }

    /// Completes the module descriptor, if there is one. Returns what goes into the jar.
    fn describe(&self, classes: Vec<String>) -> Result<Vec<String>> {
        let module = &self.assembly.module;
        if module.java_module.is_none() {
            return Ok(classes);
        }
        let node = self.graph.task("describe", "modular:describe");
        node.config(&json!({ "module": module, "dependencies": self.resolution.dependencies }))?;
        classes_input(&node, "classes", &classes);
        Ok(vec!["describe".to_owned()])
    }

    /// Packs a jar, which reaches `target` only once the module's tests have passed.
    fn package(
        &self,
        scope: Scope,
        jar: &Jar,
        content: &[String],
        tested: &[String],
    ) -> Result<()> {
        let prefix = scope.prefix();
        let (name, mut jar) = (format!("{prefix}jar"), jar.clone());
        if let Some(prefix) = jar.class_path_prefix.take() {
            let at_runtime = self.resolution.dependencies.iter().filter(|it| it.scope.runs());
            let files: Vec<_> =
                at_runtime.filter_map(file_name).map(|file| format!("{prefix}{file}")).collect();
            if !files.is_empty() {
                jar.manifest.push(("Class-Path".to_owned(), files.join(" ")));
            }
        }
        let slot = if scope == Scope::Main { Slot::Jar } else { Slot::TestJar };
        let node = self.slots.add(slot, &name, "jar:pack", &jar)?;
        classes_input(&node, "content", content);
        if !jar.embed.is_empty() {
            node.input_parts("layout", "/layout", jar.embed.iter().map(|(_, path)| path));
        }
        self.graph.publish(&name, &name);

        let package = format!("{prefix}package");
        let node = self.graph.task(&package, "place");
        node.input("files", &format!("{name}#{ARTIFACTS}"))
            .config(&json!({ "folder": jar.target }))?;
        for step in tested {
            node.after(step);
        }
        self.graph.output(&package);
        self.after_jar(scope, tested)
    }
}

/// Wires the `classes/` of several trees, laid over each other, as one input.
fn classes_input(node: &Node, name: &str, references: &[String]) {
    node.input(name, "nothing");
    for reference in references {
        node.input_parts(name, reference, [CLASSES]);
    }
}

/// A dependency's name in a manifest's `Class-Path`.
fn file_name(dependency: &Dependency) -> Option<String> {
    let Dependency { artifact, version, classifier, location, .. } = dependency;
    let classifier = if classifier.is_empty() { String::new() } else { format!("-{classifier}") };
    (*location != Location::Nowhere).then(|| format!("{artifact}-{version}{classifier}.jar"))
}

fn escape_glob(text: &str) -> String {
    text.chars()
        .flat_map(|c| r"*?[]{}\!".contains(c).then_some('\\').into_iter().chain([c]))
        .collect()
}
