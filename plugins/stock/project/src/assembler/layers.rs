//! A module in layers, such as a variant: each is compiled apart, and together they make its jar.

use std::collections::{BTreeMap, BTreeSet};

use jhost_build_model::{
    folders::{GENERATED, RESOURCES, SOURCES},
    plan::{Layer, Layers},
};
use jhost_sdk::Result;

use super::{Built, COMPILED, Code, TESTED};
use crate::{
    steps::{Point, StepScope},
    wiring::{Compile, Wiring},
};

/// The published `classes/` as they go into the jar.
pub const CONTENT: &str = "content";

struct Stack<'a> {
    wiring: &'a Wiring<'a>,
    layers: &'a [Layer],
    /// Of each layer that is wired, by its name.
    code: BTreeMap<&'a str, Code>,
}

pub fn wire(wiring: &Wiring, Layers { layers, unseen }: &Layers) -> Result<Built> {
    let mut stack = Stack { wiring, layers, code: BTreeMap::new() };
    for layer in layers.iter().filter(|layer| layer.is_packed) {
        stack.add(layer, &[])?;
    }
    let packed = stack.code(|layer| layer.is_packed);
    let main = wiring.transformed_classes(StepScope::Main, "", packed.classes, &[])?;
    let mut tested_main = main.clone();
    if layers.iter().any(|layer| layer.is_packed && !layer.is_tested) {
        let classes = stack.code(is_tested_main).classes;
        tested_main = wiring.transformed_classes(StepScope::Main, "@tested", classes, &[])?;
    }
    for layer in layers.iter().filter(|layer| !layer.is_packed) {
        stack.add(layer, &tested_main)?;
    }
    let Code { sources, classes } = stack.code(Layer::holds_tests);
    let tests = wiring.transformed_classes(StepScope::Test, "", classes, &tested_main)?;

    let mut compiled = stack.code(|layer| layer.is_selected && layer.is_packed).classes;
    let mut tested = stack.code(|layer| layer.is_selected).classes;
    // A step for all layers of a kind would build those that are not selected.
    let are_selected = |kind: fn(&Layer) -> bool| {
        layers.iter().filter(|layer| kind(layer)).all(|layer| layer.is_selected)
    };
    if are_selected(|layer| layer.is_packed) {
        compiled.clone_from(&main);
        tested.extend_from_slice(&main);
        tested.extend(wiring.checks(StepScope::Main, &packed.sources, &main, &[])?);
    }
    if are_selected(Layer::holds_tests) {
        tested.extend_from_slice(&tests);
        tested.extend(wiring.checks(StepScope::Test, &sources, &tests, &tested_main)?);
    }
    let test_layers = layers.iter().filter(|layer| layer.holds_tests());
    if wiring.has_test_sources(test_layers.map(|layer| &layer.code))? {
        tested.extend(wiring.test_runs(&tested_main, &tests, unseen)?);
    }
    let tested = without_repeats(tested);

    wiring.publish_all(SOURCES, &packed.sources);
    wiring.publish_classes(&main);
    let content = wiring.describe(main, wiring.assembly.module.jar.as_ref())?;
    // What the module's family packs, and waits for.
    for (name, references) in [(CONTENT, &content), (COMPILED, &compiled), (TESTED, &tested)] {
        wiring.graph.publish(name, wiring.shared.nothing);
        wiring.publish_all(name, references);
    }
    Ok(Built { content, test_content: tests, compiled, tested })
}

impl<'a> Stack<'a> {
    /// `tested_main` holds the classes that tests run against.
    fn add(&mut self, layer: &'a Layer, tested_main: &[String]) -> Result<()> {
        let (wiring, set) = (self.wiring, &layer.code);
        let scope = if layer.is_packed { StepScope::Main } else { StepScope::Test };
        // No layer has an `@` in its name, so none of these clashes.
        let node = |kind: &str| format!("{}@{kind}", layer.name);
        let compilation = set.compilations.first().cloned().unwrap_or_default();
        let mut roots = wiring.source_roots(&node(SOURCES), &compilation.roots, &set.foreign);
        let mut resources =
            wiring.resources(&set.resources, &node("resource-files"), &node(RESOURCES))?;
        if self.takes_generated(layer) {
            roots.extend(wiring.generated_sources(scope)?);
            resources.splice(..0, wiring.generated_resources(scope)?);
        }
        let roots = wiring.transformed_sources(scope, &format!("-{}", layer.name), roots)?;

        let name = compile_node(layer);
        let given = Compile {
            scope,
            task: set.compiler(&compilation),
            roots: &roots,
            earlier: &self.seen_by(layer, tested_main),
            resources: &resources,
            ..Compile::default()
        };
        wiring.compile(&name, &compilation, given)?;
        if layer.is_packed {
            wiring.graph.publish(GENERATED, &format!("{name}#{GENERATED}"));
        }
        let sources = roots.into_iter().map(|root| root.reference).collect();
        self.code.insert(&layer.name, Code { sources, classes: [resources, vec![name]].concat() });
        Ok(())
    }

    /// One layer of the jar takes what steps generate, and so does one of the tests.
    fn takes_generated(&self, layer: &Layer) -> bool {
        let is_alike = |it: &&Layer| if layer.is_packed { it.is_packed } else { it.holds_tests() };
        let taker = self.layers.iter().filter(is_alike).min_by_key(|it| !it.takes_generated);
        taker.is_some_and(|taker| taker.name == layer.name)
    }

    /// Tests that see all the main code which they run against see it as it was transformed.
    fn seen_by(&self, layer: &Layer, tested_main: &[String]) -> Vec<String> {
        let is_seen = |other: &Layer| layer.sees.contains(&other.name);
        let seen = self.layers.iter().filter(|other| is_seen(other));
        let sees_transformed = layer.holds_tests()
            && self.wiring.steps_at(Point::TransformClasses, StepScope::Main).next().is_some()
            && self.layers.iter().filter(|other| is_tested_main(other)).all(is_seen);
        if !sees_transformed {
            return seen.map(compile_node).collect();
        }
        let others = seen.filter(|other| !other.is_packed).map(compile_node);
        tested_main.iter().cloned().chain(others).collect()
    }

    /// The code of some layers. Laid over each other, a later layer wins.
    fn code(&self, is_wanted: fn(&Layer) -> bool) -> Code {
        let mut all = Code::default();
        let wanted = self.layers.iter().filter(|layer| is_wanted(layer));
        for code in wanted.filter_map(|layer| self.code.get(layer.name.as_str())) {
            all.sources.extend_from_slice(&code.sources);
            all.classes.extend_from_slice(&code.classes);
        }
        all
    }
}

fn is_tested_main(layer: &Layer) -> bool {
    layer.is_packed && layer.is_tested
}

fn compile_node(layer: &Layer) -> String {
    format!("compile-{}", layer.name)
}

fn without_repeats(mut references: Vec<String>) -> Vec<String> {
    let mut met = BTreeSet::new();
    references.retain(|reference| met.insert(reference.clone()));
    references
}
