//! `variants:java-variant`: the assembler of one variant, from its layers to its jar.

use std::collections::BTreeMap;

use jhost_assembly::Wires;
use jhost_conventions::{
    compile::SOURCES_INPUT,
    folders::{ABI, CLASSES, GENERATED, RESOURCES, SOURCES},
    project::SourceSet,
};
use jhost_sdk::{Context, Graph, Result, options, project};
use jhost_wiring::{Common, HIDDEN_FILES, NOTHING, Visibility, classes_input, numbered};
use serde::{Deserialize, Serialize};

use super::add_task;

/// Goals, which are also published so that the variant's module can wait for them.
pub const COMPILED: &str = "compiled";
pub const TESTED: &str = "tested";
/// The published `classes/` as they go into the jar.
pub const CONTENT: &str = "content";

#[derive(Serialize, Deserialize)]
pub struct Plan {
    /// In the order of visibility.
    pub layers: Vec<Layer>,
    /// Globs for what its tests are not to see of the module's folder.
    pub unseen: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Layer {
    pub name: String,
    pub sees: Vec<String>,
    pub code: SourceSet,
    pub is_selected: bool,
    /// Whether it is in the production role, and in the test role.
    pub is_packed: bool,
    pub is_tested: bool,
}

impl Layer {
    /// The name of what feeds its compilation. No layer has an `@` in its name, so none clashes.
    fn node(&self, kind: &str) -> String {
        format!("{}@{kind}", self.name)
    }

    fn compile_node(&self) -> String {
        format!("compile-{}", self.name)
    }

    fn holds_tests(&self) -> bool {
        self.is_tested && !self.is_packed
    }
}

struct Wiring<'a> {
    common: Common<'a>,
    plan: &'a Plan,
    /// By layer: the references that hold its resources in `classes/`, the winner last.
    resources: BTreeMap<&'a str, Vec<String>>,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let (assembly, resolution, plan) = super::assembly::<Plan>(context)?;
    let common = Common::begin(context, graph, &assembly, &resolution)?;
    let mut wiring = Wiring { common, plan: &plan, resources: BTreeMap::new() };
    plan.layers.iter().try_for_each(|layer| wiring.layer(layer))?;

    let classes = wiring.classes(|layer| layer.is_packed);
    classes.iter().for_each(|reference| graph.publish(CLASSES, reference));
    classes_input(&graph.task(ABI, "java:abi"), CLASSES, &classes);
    graph.publish(ABI, ABI);
    let content = wiring.common.describe(classes)?;
    content.iter().for_each(|reference| graph.publish(CONTENT, reference));

    let compiled = wiring.classes(|layer| layer.is_selected && layer.is_packed);
    let tested = [wiring.classes(|layer| layer.is_selected), wiring.test_runs()?].concat();
    for (goal, steps) in [(COMPILED, &compiled), (TESTED, &tested)] {
        graph.goal(goal, steps);
        graph.publish(goal, NOTHING);
        steps.iter().for_each(|step| graph.publish(goal, step));
    }
    tested.iter().for_each(|step| graph.output(step));
    let Some(jar) = &assembly.module.jar else { return Ok(()) };
    wiring
        .common
        .package("", jar, &content, &tested, |name, jar| add_task(graph, name, "jar:pack", jar))
}

impl<'a> Wiring<'a> {
    fn layer(&mut self, layer: &'a Layer) -> Result<()> {
        let (files, filter) = (layer.node("resource-files"), layer.node(RESOURCES));
        let mut resources = self.common.resources(&layer.code.resources, &files, &filter)?;
        // As under Maven, the first folder that has a file wins.
        resources.reverse();
        self.compile(layer, &resources)?;
        self.resources.insert(&layer.name, resources);
        Ok(())
    }

    fn compile(&self, layer: &Layer, resources: &[String]) -> Result<()> {
        let (common, graph, name) = (&self.common, self.common.graph, layer.compile_node());
        let compilation = layer.code.compilations.first().cloned().unwrap_or_default();
        let visibility = if layer.is_packed { Visibility::Main } else { Visibility::Tests };
        let node = graph.task(&name, "java:compile");
        let mut left_out = HIDDEN_FILES.to_vec();
        left_out.extend(layer.code.foreign.iter().map(String::as_str));
        for (index, root) in compilation.roots.iter().enumerate() {
            let source = numbered(&layer.node(SOURCES), index);
            graph.source(&source, root, SOURCES, &[], &left_out);
            node.input(&format!("{SOURCES_INPUT}{root}"), &source);
            if layer.is_packed {
                graph.publish(SOURCES, &source);
            }
        }
        if layer.is_packed {
            graph.publish(GENERATED, &format!("{name}#{GENERATED}"));
        }
        if common.may_process(&compilation, visibility) {
            classes_input(&node, RESOURCES, resources);
            common.processor_settings(&node, &layer.node("settings"), &compilation.roots)?;
        }

        // The layers that it sees are laid over each other, and make one entry of its path.
        let (module, mut wires, mut own) = (&common.assembly.module.name, Wires::default(), None);
        for seen in self.plan.layers.iter().filter(|other| layer.sees.contains(&other.name)) {
            own = Some(wires.entry(module, "earlier", &seen.compile_node(), CLASSES));
        }
        let config =
            common.compile_config(&compilation, visibility, Vec::from_iter(own), &mut wires)?;
        wires.connect(node.config(&config)?);
        Ok(())
    }

    /// The references that hold the `classes/` of some layers. Laid over each other, a later
    /// layer wins.
    fn classes(&self, is_wanted: impl Fn(&Layer) -> bool) -> Vec<String> {
        let of_layer = |layer: &Layer| {
            let resources = self.resources.get(layer.name.as_str()).into_iter().flatten();
            resources.cloned().chain([layer.compile_node()])
        };
        self.plan.layers.iter().filter(|layer| is_wanted(layer)).flat_map(of_layer).collect()
    }

    fn has_test_sources(&self) -> Result<bool> {
        let layers = self.plan.layers.iter().filter(|layer| layer.holds_tests());
        for root in layers.flat_map(|layer| &layer.code.compilations).flat_map(|run| &run.roots) {
            if project::kind(root)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns the steps that run tests.
    fn test_runs(&self) -> Result<Vec<String>> {
        if options::flag("skip-tests") || !self.has_test_sources()? {
            return Ok(Vec::new());
        }
        let main = self.classes(|layer| layer.is_tested && layer.is_packed);
        let tests = self.classes(Layer::holds_tests);
        self.common.test_runs(&main, &tests, &self.plan.unseen, |name, config| {
            add_task(self.common.graph, name, "test:run", config)
        })
    }
}
