//! Steps at the points of one module: what each is given, and what becomes of its output.

use jhost_assembler_api::{Need, Wires};
use jhost_build_model::{
    folders::{ARTIFACTS, CLASSES, RESOLUTION_FILE, RESOURCES, SOURCES},
    module_facts::{MODULE_FILE, MODULE_INPUT, ModuleFacts},
    path::{PathEntry, join},
    resolution::Dependency,
};
use jhost_sdk::{Node, Result, TreeBuilder};

use super::{Point, Step, StepScope, TARGET};
use crate::{
    results::Take,
    wiring::{Root, Wiring},
};

impl Wiring<'_> {
    pub fn steps_at(&self, point: Point, scope: StepScope) -> impl Iterator<Item = &Step> {
        let is_here = move |step: &&Step| step.at == Some(point) && step.scope() == scope;
        self.replacements.steps.iter().copied().filter(is_here)
    }

    pub fn has_points(&self, scope: StepScope) -> bool {
        self.replacements.steps.iter().any(|step| step.at.is_some() && step.scope() == scope)
    }

    /// The same, but for those after the jar.
    pub fn has_points_in_code(&self, scope: StepScope) -> bool {
        let mut steps = self.replacements.steps.iter().filter(|step| step.scope() == scope);
        steps.any(|step| step.at.is_some_and(|point| point != Point::AfterJar))
    }

    /// The sources are also placed in `target`, so that the compiler's messages name real files.
    pub fn generated_sources(&self, scope: StepScope) -> Result<Vec<Root>> {
        let generate = |step: &Step| {
            let name = step.name();
            self.add(step, &name, Vec::new())?;
            let origin =
                format!("{}/generated-{}sources/{name}", self.own_target(), scope.prefix());
            let take = Take { place: Some(origin.clone()), ..Take::folder(step.label(), SOURCES) };
            let (reference, _) = self.take(&name, &take)?;
            self.graph.publish(&format!("{}generated-sources", scope.prefix()), &reference);
            Ok(Root::new(origin, reference))
        };
        self.steps_at(Point::GenerateSources, scope).map(generate).collect()
    }

    /// Returns references that hold `classes/`, to be laid over each other in order.
    pub fn generated_resources(&self, scope: StepScope) -> Result<Vec<String>> {
        let generate = |step: &Step| {
            let name = step.name();
            self.add(step, &name, Vec::new())?;
            let take = Take { to: CLASSES.into(), ..Take::folder(step.label(), RESOURCES) };
            Ok(self.take(&name, &take)?.0)
        };
        let steps = self.steps_at(Point::GenerateResources, scope);
        let mut references = steps.map(generate).collect::<Result<Vec<_>>>()?;
        // As among folders, the first that has a file wins.
        references.reverse();
        Ok(references)
    }

    /// A step sees all roots as one, which messages then call by the name of the first.
    pub fn transformed_sources(
        &self,
        scope: StepScope,
        suffix: &str,
        mut roots: Vec<Root>,
    ) -> Result<Vec<Root>> {
        for step in self.steps_at(Point::TransformSources, scope) {
            let Some(origin) = roots.first().map(|root| root.origin.clone()) else { break };
            let name = step.name() + suffix;
            let node = self.add(step, &name, Vec::new())?;
            let sources = Vec::from_iter(roots.into_iter().map(|root| root.reference));
            self.folder_input(&node, SOURCES, SOURCES, &sources);
            let (reference, _) = self.take(&name, &Take::folder(step.label(), SOURCES))?;
            roots = vec![Root::new(origin, reference)];
        }
        Ok(roots)
    }

    /// `suffix` ends the names of the nodes. Tests come with the classes of `main`.
    pub fn transformed_classes(
        &self,
        scope: StepScope,
        suffix: &str,
        mut classes: Vec<String>,
        main: &[String],
    ) -> Result<Vec<String>> {
        for step in self.steps_at(Point::TransformClasses, scope) {
            let name = step.name() + suffix;
            self.classes_input(&self.add_with_compile_path(step, &name, main)?, CLASSES, &classes);
            classes = vec![self.take(&name, &Take::folder(step.label(), CLASSES))?.0];
        }
        Ok(classes)
    }

    /// Returns the nodes that must pass before a jar reaches `target`.
    pub fn checks(
        &self,
        scope: StepScope,
        sources: &[String],
        classes: &[String],
        main: &[String],
    ) -> Result<Vec<String>> {
        let check = |step: &Step| {
            let node = self.add_with_compile_path(step, &step.name(), main)?;
            self.folder_input(&node, SOURCES, SOURCES, sources);
            self.classes_input(&node, CLASSES, classes);
            Ok(step.name())
        };
        self.steps_at(Point::Check, scope).map(check).collect()
    }

    /// Like the jar itself, what these steps make reaches `target` only once the tests have passed.
    pub fn after_jar(&self, scope: StepScope, jar: &str, tested: &[String]) -> Result<()> {
        for step in self.steps_at(Point::AfterJar, scope) {
            let (name, mut wires) = (step.name(), Wires::default());
            let runs = |it: &&Dependency| scope == StepScope::Test || it.scope.runs();
            let dependencies = self.resolution.dependencies.iter().filter(runs);
            let class_path = self.paths.entries(dependencies, Need::Code, &mut wires)?;
            let node = self.add(step, &name, class_path)?;
            wires.connect(node.input("jar", jar));
            let last = match step.place {
                Some(_) => node,
                None => {
                    let take = Take::folder(step.label(), ARTIFACTS);
                    let (name, node) =
                        self.take(&name, &Take { place: Some(self.target()), ..take })?;
                    self.graph.output(&name);
                    node
                }
            };
            for name in tested {
                last.after(name);
            }
        }
        Ok(())
    }

    fn add_with_compile_path(&self, step: &Step, name: &str, main: &[String]) -> Result<Node> {
        let (module, mut wires) = (&self.assembly.module, Wires::default());
        let own = main.iter().map(|it| wires.entry(&module.name, "main", it, CLASSES));
        let mut class_path = Vec::from_iter(own.last());
        let visible = self.visible(step.scope());
        class_path.extend(self.paths.entries(visible, Need::Code, &mut wires)?);
        let node = self.add(step, name, class_path)?;
        wires.connect(&node);
        Ok(node)
    }

    /// Adds a step with the inputs that it has at every point.
    fn add(&self, step: &Step, name: &str, class_path: Vec<PathEntry>) -> Result<Node> {
        let (module, facts) = (&self.assembly.module, TreeBuilder::new());
        facts.write_json(MODULE_FILE, &ModuleFacts::new(module, class_path))?;
        facts.write_json(RESOLUTION_FILE, self.resolution)?;
        let constant = format!("{name}@{MODULE_INPUT}");
        self.graph.constant(&constant, &facts.finish()?);

        let node = self.graph.task(name, &step.task);
        node.input(MODULE_INPUT, &constant).config(&step.config)?;
        step.connect(self.graph, name, &node, &module.dir)?;
        let variant = module.variant_of.as_ref().map_or("", |of| &of.classifier);
        if let Some(placed) = step.place_output(self.graph, name, &self.target(), variant)? {
            self.graph.output(&placed);
        }
        Ok(node)
    }

    fn take(&self, step: &str, take: &Take) -> Result<(String, Node)> {
        let name = format!("{step}@{}", take.from);
        let node = self.graph.task(&name, "take");
        node.input("output", step).config(take)?;
        Ok((name, node))
    }

    /// The folder in which the module's jar is placed.
    fn target(&self) -> String {
        let module = &self.assembly.module;
        let jar = module.jar.as_ref().or(module.test_jar.as_ref());
        jar.map_or_else(|| TARGET.to_owned(), |jar| jar.target.clone())
    }

    /// Variants, and modules without a POM, share one `target`, and each needs a folder to itself.
    fn own_target(&self) -> String {
        let (module, target) = (&self.assembly.module, self.target());
        let is_own = module.dir.is_empty() || target.starts_with(&format!("{}/", module.dir));
        if is_own && module.variant_of.is_none() { target } else { join(&target, &module.name) }
    }
}
