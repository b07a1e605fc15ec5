//! The steps that turn a module's main or test sources and resources into classes.

use jhost_assembly::{Assembly, Need, Paths, Wires};
use jhost_conventions::{
    compile::{Compilation, CompileConfig, Processors, SOURCES_INPUT},
    folders::{CLASSES, GENERATED, RESOURCES, SOURCES},
    project::SourceSet,
    resolution::{Location, Resolution},
};
use jhost_sdk::{Graph, Result};

use crate::steps::{Scope, Slot, points::scope_of, slots::Slots};

/// Read by a processor from the folders above the sources.
const PROCESSOR_SETTINGS: &str = "lombok.config";

pub struct Wiring<'a> {
    pub graph: &'a Graph<'a>,
    pub assembly: &'a Assembly,
    pub resolution: &'a Resolution,
    pub paths: Paths,
    pub slots: Slots<'a>,
}

/// A tree that holds `sources/`, and the folder that messages call it by.
pub struct Root {
    pub origin: String,
    pub reference: String,
}

/// References that together hold `sources/`, and `classes/`.
#[derive(Default)]
pub struct Code {
    pub sources: Vec<String>,
    pub classes: Vec<String>,
}

impl Wiring<'_> {
    /// Tests come with the classes of `main`.
    pub fn source_set(&self, set: &SourceSet, main: Option<&[String]>) -> Result<Code> {
        let scope = scope_of(main);
        let (prefix, slot) =
            (scope.prefix(), if main.is_some() { Slot::TestCompile } else { Slot::Compile });
        let resources = self.resources(set, scope)?;
        let (mut sources, mut compiled) = (Vec::new(), Vec::<String>::new());
        for (index, compilation) in set.compilations.iter().enumerate() {
            let suffix = if index == 0 { String::new() } else { format!("-{}", compilation.id) };
            let name = format!("{prefix}compile{suffix}");
            let roots = self.roots(compilation, &set.foreign, scope, &suffix)?;
            if index == 0 {
                sources = roots.iter().map(|root| root.reference.clone()).collect();
                sources.iter().for_each(|it| self.graph.publish(&format!("{prefix}{SOURCES}"), it));
            }
            if set.compiled.is_some() {
                continue;
            }
            let (config, mut wires) = self.compile_config(compilation, main, &compiled)?;
            if self.may_process(compilation, scope) {
                resources
                    .iter()
                    .for_each(|reference| drop(wires.entry("", RESOURCES, reference, CLASSES)));
            }
            let node = self.slots.add(slot, &name, "java:compile", &config)?;
            for Root { origin, reference } in roots {
                node.input(&format!("{SOURCES_INPUT}{origin}"), &reference);
            }
            if compilation.processors != Processors::None {
                for reference in self.processor_settings(&name, compilation)? {
                    node.input("files", &reference);
                }
            }
            wires.connect(&node);
            if index == 0 {
                self.graph.publish(&format!("{prefix}{GENERATED}"), &format!("{name}#{GENERATED}"));
            }
            compiled.push(name);
        }
        let classes = resources.into_iter().chain(compiled).chain(set.compiled.clone()).collect();
        Ok(Code { sources, classes: self.transformed_classes(classes, main)? })
    }

    /// Whether a processor may run, and look for resources in its output folder.
    fn may_process(&self, compilation: &Compilation, scope: Scope) -> bool {
        match compilation.processors {
            Processors::None => false,
            Processors::Declared(_) => true,
            Processors::Discovered => self.resolution.dependencies.iter().any(|it| {
                (scope == Scope::Test || it.scope.compiles())
                    && matches!(it.location, Location::Repository(_) | Location::Project { .. })
            }),
        }
    }

    /// Generated sources join the first compilation, which is the one without a suffix.
    fn roots(
        &self,
        compilation: &Compilation,
        foreign: &[String],
        scope: Scope,
        suffix: &str,
    ) -> Result<Vec<Root>> {
        let mut left_out = vec!["**/.*/**", "**/.*", "**/*~"];
        left_out.extend(foreign.iter().map(String::as_str));
        let add = |(index, root): (usize, &String)| {
            let name = numbered(&format!("{}{SOURCES}{suffix}", scope.prefix()), index);
            self.graph.source(&name, root, SOURCES, &[], &left_out);
            Root { origin: root.clone(), reference: name }
        };
        let mut roots: Vec<_> = compilation.roots.iter().enumerate().map(add).collect();
        if suffix.is_empty() {
            roots.extend(self.generated_sources(scope)?);
        }
        self.transformed_sources(scope, suffix, roots)
    }

    fn compile_config(
        &self,
        compilation: &Compilation,
        main: Option<&[String]>,
        earlier: &[String],
    ) -> Result<(CompileConfig, Wires)> {
        let Assembly { module, java, .. } = self.assembly;
        let mut wires = Wires::default();
        let mut own = Vec::new();
        // Tests compile against whole classes: they may be patched into the module, and are rerun anyway.
        for (input, references) in [("main", main.unwrap_or_default()), ("earlier", earlier)] {
            own.extend(
                references.iter().map(|it| wires.entry(&module.name, input, it, CLASSES)).last(),
            );
        }
        let visible =
            self.resolution.dependencies.iter().filter(|it| main.is_some() || it.scope.compiles());
        // A processor that is named needs no service file, so any sibling may hold it.
        let names_processor = compilation.processors == Processors::Discovered
            && compilation
                .arguments
                .iter()
                .chain(&java.arguments.javac.add)
                .any(|it| it == "-processor");
        let modular = module.java_module.is_some();
        let need = if names_processor { Need::Code } else { Need::Signatures { modular } };
        let processors = match &compilation.processors {
            Processors::Declared(name) => {
                self.resolution.tools.get(name).map_or(&[][..], Vec::as_slice)
            }
            _ => &[],
        };
        let config = CompileConfig {
            compilation: compilation.clone(),
            own,
            dependencies: self.paths.entries(visible, need, &mut wires)?,
            processor_path: self.paths.entries(processors, Need::Code, &mut wires)?,
            tests: main.is_some(),
            modules: java.module_options(),
            edits: java.arguments.javac.clone(),
            ..CompileConfig::default()
        };
        Ok((config, wires))
    }

    /// Sources for the settings files between the project's root and the source roots.
    fn processor_settings(&self, step: &str, compilation: &Compilation) -> Result<Vec<String>> {
        let mut folders = std::collections::BTreeSet::from([""]);
        for root in compilation.roots.iter().filter(|root| !root.starts_with(['.', '/'])) {
            folders.extend(root.match_indices('/').map(|(end, _)| &root[..end]));
        }
        let mut nodes = Vec::new();
        for file in folders.into_iter().map(|folder| join(folder, PROCESSOR_SETTINGS)) {
            if jhost_sdk::project::kind(&file)?.is_some() {
                let name = numbered(&format!("{step}-settings"), nodes.len());
                self.graph.source::<&str>(&name, &file, &file, &[], &[]);
                nodes.push(name);
            }
        }
        Ok(nodes)
    }

    /// Returns the references that hold the resources in `classes/`.
    fn resources(&self, set: &SourceSet, scope: Scope) -> Result<Vec<String>> {
        let prefix = scope.prefix();
        let (name, resources) = (format!("{prefix}{RESOURCES}"), &set.resources);
        let is_filtered = resources.filtering.is_some();
        let mut references = Vec::new();
        for (index, folder) in resources.folders.iter().enumerate() {
            let source = numbered(&format!("{prefix}resource-files"), index);
            let place =
                if is_filtered { RESOURCES.to_owned() } else { join(CLASSES, &folder.target) };
            self.graph.source(&source, &folder.dir, &place, &folder.includes, &folder.excludes);
            references.push(source);
        }
        if is_filtered {
            let node = self.graph.task(&name, "maven:resources");
            node.config(resources)?;
            for (index, reference) in references.iter().enumerate() {
                node.input(&format!("{RESOURCES}-{index}"), reference);
            }
            references = vec![name.clone()];
        }
        references.extend(self.generated_resources(scope)?);
        // As under Maven, the first folder that has a file wins.
        references.reverse();
        references.iter().for_each(|reference| self.graph.publish(&name, reference));
        Ok(references)
    }
}

fn numbered(name: &str, index: usize) -> String {
    if index == 0 { name.to_owned() } else { format!("{name}-{}", index + 1) }
}

/// Joins two paths, either of which may be empty.
pub fn join(folder: &str, path: &str) -> String {
    let separator = if folder.is_empty() || path.is_empty() { "" } else { "/" };
    [folder, separator, path].concat()
}
