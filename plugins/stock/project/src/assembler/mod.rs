//! The stock assembler: one module's steps, from its sources to its jar in `target`.
//!
//! A module's plan decides how its code is compiled and tested. Its goals and jars follow alike.

mod family;
mod group;
mod group_tests;
mod layers;
pub mod lifecycle;
pub mod operation;
mod source_sets;

use jhost_assembler_api::{Assembly, PUBLISHED};
use jhost_build_model::{
    folders::{ABI, ARTIFACTS, CLASSES, DEPENDENCIES, MATCHES, RESOLUTION_FILE},
    jar::Jar,
    plan::Plan,
    project::SourceSet,
    resolution::{ArtifactLocation, Resolution},
};
use jhost_sdk::{Context, Graph, Result, Tree, options, project};
use serde_json::json;

use crate::{
    steps::{Point, StepScope, Steps},
    wiring::{Shared, Wiring},
};

/// The nodes that [`begin`] adds.
const OWN: Shared = Shared { downloads: "download", nothing: "nothing" };
const COMPILED: &str = "compiled";
const TESTED: &str = "tested";

/// References that together hold `sources/`, and `classes/`.
#[derive(Default)]
struct Code {
    sources: Vec<String>,
    classes: Vec<String>,
}

/// References to what became of a module's code.
#[derive(Default)]
struct Built {
    /// What goes into the jar, and into the test jar.
    content: Vec<String>,
    test_content: Vec<String>,
    /// The steps of the two goals. A jar reaches `target` only after those of `tested`.
    compiled: Vec<String>,
    tested: Vec<String>,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let mut assembly: Assembly = context.config()?;
    assembly.module.test_runs.retain(|run| run.overrules_skip || !options::flag("skip-tests"));
    let Steps { steps, member_steps } = context.config()?;
    let resolution: Resolution = context.input("resolution")?.read_json(RESOLUTION_FILE)?;
    begin(graph, &resolution)?;
    let wiring = Wiring::new(graph, &assembly, &resolution, &steps, context.input("catalog")?, OWN);
    let module = &assembly.module;
    let Built { content, test_content, compiled, tested } = match &module.plan {
        None => wiring.source_sets()?,
        Some(Plan::Layers(layers)) => layers::wire(&wiring, layers)?,
        Some(Plan::Group(group)) => group::wire(&wiring, group, &member_steps)?,
        Some(Plan::Family(family)) => return family::wire(&wiring, family),
        Some(Plan::Lifecycle(_)) => return lifecycle::wire(context, &wiring),
    };
    // Classes that are compiled elsewhere belong to the goals of that module.
    let is_own = |reference: &&String| Some(*reference) != module.main.compiled.as_ref();
    graph.goal(COMPILED, compiled.iter().filter(is_own));
    graph.goal(TESTED, tested.iter().filter(is_own));
    tested.iter().for_each(|reference| graph.output(reference));
    if let Some(jar) = &module.jar {
        wiring.package(StepScope::Main, jar, &content, &tested)?;
    }
    if let Some(jar) = &module.test_jar {
        wiring.package(StepScope::Test, jar, &test_content, &tested)?;
    }
    Ok(())
}

/// Adds the download, and publishes and outputs empty trees for the rest to add to.
fn begin(graph: &Graph, resolution: &Resolution) -> Result<()> {
    let remote =
        resolution.with_tools().filter(|it| matches!(it.location, ArtifactLocation::Repository(_)));
    let remote = Vec::from_iter(remote);
    if remote.is_empty() {
        graph.constant(OWN.downloads, &Tree::empty());
    } else {
        graph
            .task(OWN.downloads, "resolver:download")
            .config(&json!({ "dependencies": remote }))?;
    }
    graph.publish(DEPENDENCIES, OWN.downloads);
    graph.constant(OWN.nothing, &Tree::empty());
    PUBLISHED.iter().chain([&MATCHES]).for_each(|name| graph.publish(name, OWN.nothing));
    graph.output(OWN.nothing);
    Ok(())
}

impl Wiring<'_> {
    fn publish_all(&self, name: &str, references: &[String]) {
        references.iter().for_each(|reference| self.graph.publish(name, reference));
    }

    /// Publishes the main classes, whole and as signatures.
    fn publish_classes(&self, classes: &[String]) {
        self.publish_all(CLASSES, classes);
        self.publish_abi(classes);
    }

    fn publish_abi(&self, classes: &[String]) {
        self.classes_input(&self.graph.task(ABI, "java:abi"), CLASSES, classes);
        self.graph.publish(ABI, ABI);
    }

    fn has_test_sources<'s>(&self, sets: impl IntoIterator<Item = &'s SourceSet>) -> Result<bool> {
        for root in sets.into_iter().flat_map(|set| &set.compilations).flat_map(|it| &it.roots) {
            if project::kind(root)?.is_some() {
                return Ok(true);
            }
        }
        Ok(self.steps_at(Point::GenerateSources, StepScope::Test).next().is_some())
    }

    /// Wires each of the module's test runs, and returns the steps that make them up.
    fn test_runs(
        &self,
        main: &[String],
        tests: &[String],
        unseen: &[String],
    ) -> Result<Vec<String>> {
        let runs = &self.assembly.module.test_runs;
        if runs.is_empty() {
            return Ok(Vec::new());
        }
        let view = self.prepare_tests(unseen)?;
        let mut names = Vec::new();
        for (index, run) in runs.iter().enumerate() {
            let name = if index == 0 { "test".to_owned() } else { format!("test-{}", run.id) };
            self.test_run(&name, run, view.clone(), main, tests)?;
            names.push(name);
        }
        let folder = view.map(|view| view.folder).unwrap_or_default();
        names.extend(self.coverage(&names, main, &folder)?);
        Ok(names)
    }

    /// Packs and publishes a jar, which reaches `target` only once all of `tested` have passed.
    fn package(
        &self,
        scope: StepScope,
        jar: &Jar,
        content: &[String],
        tested: &[String],
    ) -> Result<()> {
        let [name, package] = ["jar", "package"].map(|name| format!("{}{name}", scope.prefix()));
        self.jar(&name, scope, jar, content, "/layout")?;
        self.graph.publish(&name, &name);
        let node = self.graph.task(&package, "place");
        node.input("files", &format!("{name}#{ARTIFACTS}"))
            .config(&json!({ "folder": jar.target }))?;
        for step in tested {
            node.after(step);
        }
        self.graph.output(&package);
        self.after_jar(scope, &name, tested)
    }
}
