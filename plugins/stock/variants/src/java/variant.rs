//! `variants:java-variant`: the assembler of one variant, from its layers to its jar.

use std::collections::{BTreeMap, BTreeSet};

use jhost_assembly::{Assembly, Need, PUBLISHED, Paths, Wires};
use jhost_conventions::{
    compile::{Compilation, CompileConfig, Processors, SOURCES_INPUT},
    folders::{ABI, CLASSES, GENERATED, RESOURCES, SOURCES},
    project::{Module, SourceSet},
    resolution::{Dependency, Location, Resolution},
    test::{TestConfig, TestRun},
};
use jhost_sdk::{Context, Graph, Node, Result, options, project};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{
    NOTHING, all_in,
    package::{self, DOWNLOAD},
};

/// Goals, which are also published so that the variant's module can wait for them.
pub const COMPILED: &str = "compiled";
pub const TESTED: &str = "tested";
/// The published `classes/` as they go into the jar.
pub const CONTENT: &str = "content";

const HIDDEN_FILES: [&str; 3] = ["**/.*/**", "**/.*", "**/*~"];
const RESULTS_AND_HISTORY: [&str; 5] =
    ["target/**", "**/.git/**", "**/.hg/**", "**/.svn/**", ".idea/**"];
/// Read by a processor from the folders above the sources.
const PROCESSOR_SETTINGS: &str = "lombok.config";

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
    fn node(&self, kind: &str) -> String {
        format!("{kind}-{}", self.name)
    }

    fn roots(&self) -> impl Iterator<Item = &String> {
        self.code.compilations.iter().flat_map(|run| &run.roots)
    }
}

struct Wiring<'a> {
    graph: &'a Graph<'a>,
    assembly: &'a Assembly,
    resolution: &'a Resolution,
    plan: &'a Plan,
    paths: Paths,
    /// By layer: the references that hold its resources in `classes/`.
    resources: BTreeMap<&'a str, Vec<String>>,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let (assembly, resolution, plan) = package::read::<Plan>(context)?;
    let all = package::begin(graph, &resolution)?;
    let paths = Paths::new(graph, context.input("catalog")?, DOWNLOAD, &all);
    let resources = plan.layers.iter().map(|it| Ok((it.name.as_str(), resources(graph, it)?)));
    let resources = resources.collect::<Result<_>>()?;
    let wiring = Wiring {
        graph,
        assembly: &assembly,
        resolution: &resolution,
        plan: &plan,
        paths,
        resources,
    };

    PUBLISHED.iter().for_each(|name| graph.publish(name, NOTHING));
    plan.layers.iter().try_for_each(|layer| wiring.compile(layer))?;
    wiring.publish_classes();
    let content = wiring.content()?;
    content.iter().for_each(|reference| graph.publish(CONTENT, reference));

    let mut tested = wiring.classes(|layer| layer.is_selected);
    tested.extend(wiring.test_runs()?);
    let compiled = wiring.classes(|layer| layer.is_selected && layer.is_packed);
    for (goal, steps) in [(COMPILED, &compiled), (TESTED, &tested)] {
        graph.goal(goal, steps);
        graph.publish(goal, NOTHING);
        steps.iter().for_each(|step| graph.publish(goal, step));
    }
    tested.iter().for_each(|step| graph.output(step));
    if let Some(jar) = &assembly.module.jar {
        package::pack(graph, jar, &resolution, &content, &tested)?;
    }
    Ok(())
}

/// Returns the references that hold a layer's resources in `classes/`, the winner last.
fn resources(graph: &Graph, layer: &Layer) -> Result<Vec<String>> {
    let resources = &layer.code.resources;
    let mut references = Vec::new();
    for (folder, number) in resources.folders.iter().zip(1..) {
        let name = format!("{}.{number}", layer.node("resource-files"));
        let place = match resources.filtering {
            Some(_) => RESOURCES.to_owned(),
            None => format!("{CLASSES}/{}", folder.target).trim_end_matches('/').to_owned(),
        };
        graph.source(&name, &folder.dir, &place, &folder.includes, &folder.excludes);
        references.push(name);
    }
    if resources.filtering.is_none() {
        references.reverse();
        return Ok(references);
    }
    let node = graph.task(&layer.node(RESOURCES), "maven:resources");
    node.config(resources)?;
    for (index, reference) in references.iter().enumerate() {
        node.input(&format!("{RESOURCES}-{index}"), reference);
    }
    Ok(vec![layer.node(RESOURCES)])
}

impl Wiring<'_> {
    fn resources_of(&self, layer: &Layer) -> &[String] {
        self.resources.get(layer.name.as_str()).map_or(&[], Vec::as_slice)
    }

    /// The references that hold the `classes/` of some layers. Laid over each other, a later
    /// layer wins.
    fn classes(&self, is_wanted: impl Fn(&Layer) -> bool) -> Vec<String> {
        let layers = self.plan.layers.iter().filter(|layer| is_wanted(layer));
        layers.flat_map(|it| [self.resources_of(it), &[it.node("compile")]].concat()).collect()
    }

    fn wire_classes(&self, node: &Node, input: &str, is_wanted: impl Fn(&Layer) -> bool) {
        node.input(input, NOTHING);
        for reference in self.classes(is_wanted) {
            node.input_parts(input, &reference, [CLASSES]);
        }
    }

    fn compile(&self, layer: &Layer) -> Result<()> {
        let (graph, name) = (self.graph, layer.node("compile"));
        let compilation = layer.code.compilations.first().cloned().unwrap_or_default();
        let node = graph.task(&name, "java:compile");
        let mut left_out = HIDDEN_FILES.to_vec();
        left_out.extend(layer.code.foreign.iter().map(String::as_str));
        for (root, number) in layer.roots().zip(1..) {
            let source = format!("{}.{number}", layer.node(SOURCES));
            graph.source(&source, root, SOURCES, &[], &left_out);
            node.input(&format!("{SOURCES_INPUT}{root}"), &source);
            if layer.is_packed {
                graph.publish(SOURCES, &source);
            }
        }
        if layer.is_packed {
            graph.publish(GENERATED, &format!("{name}#{GENERATED}"));
        }
        if self.may_process(layer, &compilation) {
            self.serve_processors(layer, &node)?;
        }
        let (config, wires) = self.compile_config(layer, compilation)?;
        wires.connect(node.config(&config)?);
        Ok(())
    }

    fn visible(&self, layer: &Layer) -> impl Iterator<Item = &Dependency> {
        let sees_all = !layer.is_packed;
        self.resolution.dependencies.iter().filter(move |it| sees_all || it.scope.compiles())
    }

    fn compile_config(
        &self,
        layer: &Layer,
        compilation: Compilation,
    ) -> Result<(CompileConfig, Wires)> {
        let Assembly { module, java, .. } = self.assembly;
        let mut wires = Wires::default();
        let seen = self.plan.layers.iter().filter(|other| layer.sees.contains(&other.name));
        let mut own: Vec<_> = seen
            .map(|it| wires.entry(&module.name, "earlier", &it.node("compile"), CLASSES))
            .collect();
        // They are all parts of one folder.
        own.dedup();
        // A processor that is named needs no service file, so any sibling may hold it.
        let mut arguments = compilation.arguments.iter().chain(&java.arguments.javac.add);
        let need = match arguments.any(|argument| argument == "-processor") {
            true => Need::Code,
            false => Need::Signatures { modular: module.java_module.is_some() },
        };
        let processors = match &compilation.processors {
            Processors::Declared(name) => self.resolution.tools.get(name),
            _ => None,
        };
        let processors = processors.into_iter().flatten();
        let config = CompileConfig {
            own,
            dependencies: self.paths.entries(self.visible(layer), need, &mut wires)?,
            processor_path: self.paths.entries(processors, Need::Code, &mut wires)?,
            tests: layer.is_tested && !layer.is_packed,
            modules: java.module_options(),
            edits: java.arguments.javac.clone(),
            compilation,
            ..CompileConfig::default()
        };
        Ok((config, wires))
    }

    fn may_process(&self, layer: &Layer, compilation: &Compilation) -> bool {
        match compilation.processors {
            Processors::None => false,
            Processors::Declared(_) => true,
            Processors::Discovered => self.visible(layer).any(|dependency| {
                matches!(dependency.location, Location::Repository(_) | Location::Project { .. })
            }),
        }
    }

    /// Wires the layer's resources, and the settings files above its sources.
    fn serve_processors(&self, layer: &Layer, node: &Node) -> Result<()> {
        for reference in self.resources_of(layer) {
            node.input_parts(RESOURCES, reference, [CLASSES]);
        }
        let above = |root: &String| -> Vec<_> {
            root.match_indices('/').map(|(end, _)| root[..=end].to_owned()).collect()
        };
        let folders: BTreeSet<_> = layer.roots().flat_map(above).chain([String::new()]).collect();
        for (folder, number) in folders.into_iter().zip(1..) {
            let file = folder + PROCESSOR_SETTINGS;
            if project::kind(&file)?.is_some() {
                let name = format!("{}.{number}", layer.node("settings"));
                self.graph.source::<&str>(&name, &file, &file, &[], &[]);
                node.input("files", &name);
            }
        }
        Ok(())
    }

    /// Publishes the production role for other modules.
    fn publish_classes(&self) {
        let (graph, is_packed) = (self.graph, |layer: &Layer| layer.is_packed);
        self.wire_classes(&graph.task(ABI, "java:abi"), CLASSES, is_packed);
        graph.publish(ABI, ABI);
        self.classes(is_packed).iter().for_each(|reference| graph.publish(CLASSES, reference));
    }

    /// Completes the module descriptor, if there is one. Returns what goes into the jar.
    fn content(&self) -> Result<Vec<String>> {
        let (module, is_packed) = (&self.assembly.module, |layer: &Layer| layer.is_packed);
        if module.java_module.is_none() {
            return Ok(self.classes(is_packed));
        }
        // The rest of the module changes with the selection, which must not rerun this step.
        let Module { descriptor, coordinates, main_class, .. } = module;
        let module = json!({ "descriptor": descriptor, "coordinates": coordinates, "main-class": main_class });
        let node = self.graph.task("describe", "modular:describe");
        node.config(&json!({ "module": module, "dependencies": self.resolution.dependencies }))?;
        self.wire_classes(&node, CLASSES, is_packed);
        Ok(vec!["describe".to_owned()])
    }

    fn has_tests(&self) -> Result<bool> {
        let layers = self.plan.layers.iter().filter(|it| it.is_tested && !it.is_packed);
        for root in layers.flat_map(Layer::roots) {
            if project::kind(root)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns the steps that run tests.
    fn test_runs(&self) -> Result<Vec<String>> {
        let Assembly { module, java, has_all_tests, nested } = self.assembly;
        if module.test_runs.is_empty() || options::flag("skip-tests") || !self.has_tests()? {
            return Ok(Vec::new());
        }
        let runner = self.graph.module("test-runner", "test:runner");
        runner.input("dependencies", DOWNLOAD).config(self.resolution)?;
        let mut left_out = RESULTS_AND_HISTORY.map(str::to_owned).to_vec();
        left_out.extend(nested.iter().map(|dir| all_in(dir)).chain(self.plan.unseen.clone()));
        self.graph.source(
            "files",
            &module.dir,
            module.dir.trim_start_matches("../"),
            &[],
            &left_out,
        );

        let mut names = Vec::new();
        for (index, run) in module.test_runs.iter().enumerate() {
            let name = if index == 0 { "test".to_owned() } else { format!("test-{}", run.id) };
            let (all, mut wires) = (&self.resolution.dependencies, Wires::default());
            let node = self.graph.task(&name, "test:run");
            node.config(&TestConfig {
                run: TestRun { forks: java.test_forks.unwrap_or(run.forks), ..run.clone() },
                dir: module.dir.clone(),
                dependencies: self.paths.entries(all, Need::Code, &mut wires)?,
                modules: java.module_options(),
                edits: java.arguments.test.clone(),
                require_match: *has_all_tests,
                ..TestConfig::default()
            })?;
            node.input("files", "files").input("runner", "test-runner");
            self.wire_classes(&node, "main", |layer| layer.is_tested && layer.is_packed);
            self.wire_classes(&node, "tests", |layer| layer.is_tested && !layer.is_packed);
            wires.connect(&node);
            names.push(name);
        }
        Ok(names)
    }
}
