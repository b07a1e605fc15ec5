//! What a compiler run is given, and the resources that join its classes.

use std::collections::BTreeSet;

use jhost_assembly::{Assembly, Need, Wires};
use jhost_conventions::{
    compile::{Compilation, CompileConfig, Processors},
    folders::{CLASSES, RESOURCES},
    path::PathEntry,
    resolution::{Dependency, Location},
    resources::Resources,
};
use jhost_sdk::{Node, Result, project};

use crate::{Common, join, numbered};

/// Globs for what lies among sources without being one.
pub const HIDDEN_FILES: [&str; 3] = ["**/.*/**", "**/.*", "**/*~"];
/// Read by a processor from the folders above the sources.
const PROCESSOR_SETTINGS: &str = "lombok.config";

/// Which dependencies a compilation sees.
#[derive(Clone, Copy, PartialEq)]
pub enum Visibility {
    Main,
    /// All of them, and even those that the module does not require.
    Tests,
}

impl Common<'_> {
    fn visible(&self, visibility: Visibility) -> impl Iterator<Item = &Dependency> {
        let all = self.resolution.dependencies.iter();
        all.filter(move |it| visibility == Visibility::Tests || it.scope.compiles())
    }

    /// `own` holds the module's earlier classes, which are among the `wires` already.
    pub fn compile_config(
        &self,
        compilation: &Compilation,
        visibility: Visibility,
        own: Vec<PathEntry>,
        wires: &mut Wires,
    ) -> Result<CompileConfig> {
        let Assembly { module, java, .. } = self.assembly;
        // A processor that is named needs no service file, so any sibling may hold it.
        let mut arguments = compilation.arguments.iter().chain(&java.arguments.javac.add);
        let names_processor = compilation.processors == Processors::Discovered
            && arguments.any(|it| it == "-processor");
        let modular = module.java_module.is_some();
        let need = if names_processor { Need::Code } else { Need::Signatures { modular } };
        let processors = match &compilation.processors {
            Processors::Declared(name) => self.resolution.tools.get(name),
            _ => None,
        };
        Ok(CompileConfig {
            compilation: compilation.clone(),
            own,
            dependencies: self.paths.entries(self.visible(visibility), need, wires)?,
            processor_path: self.paths.entries(
                processors.into_iter().flatten(),
                Need::Code,
                wires,
            )?,
            tests: visibility == Visibility::Tests,
            modules: java.module_options(),
            edits: java.arguments.javac.clone(),
            ..CompileConfig::default()
        })
    }

    /// Whether a processor may run, and look for resources in its output folder.
    pub fn may_process(&self, compilation: &Compilation, visibility: Visibility) -> bool {
        match compilation.processors {
            Processors::None => false,
            Processors::Declared(_) => true,
            Processors::Discovered => self.visible(visibility).any(|dependency| {
                matches!(dependency.location, Location::Repository(_) | Location::Project { .. })
            }),
        }
    }

    /// Wires the settings files between the project's root and the source roots. `name` starts
    /// the names of their nodes.
    pub fn processor_settings(&self, node: &Node, name: &str, roots: &[String]) -> Result<()> {
        let mut folders = BTreeSet::from([""]);
        for root in roots.iter().filter(|root| !root.starts_with(['.', '/'])) {
            folders.extend(root.match_indices('/').map(|(end, _)| &root[..end]));
        }
        let mut found = 0;
        for file in folders.into_iter().map(|folder| join(folder, PROCESSOR_SETTINGS)) {
            if project::kind(&file)?.is_some() {
                let name = numbered(name, found);
                self.graph.source::<&str>(&name, &file, &file, &[], &[]);
                node.input("files", &name);
                found += 1;
            }
        }
        Ok(())
    }

    /// Adds sources named after `files`, and the node `filter` if they are to be filtered. Returns
    /// the references that hold the resources in `classes/`, in the order of their folders.
    pub fn resources(
        &self,
        resources: &Resources,
        files: &str,
        filter: &str,
    ) -> Result<Vec<String>> {
        let is_filtered = resources.filtering.is_some();
        let mut references = Vec::new();
        for (index, folder) in resources.folders.iter().enumerate() {
            let source = numbered(files, index);
            let place =
                if is_filtered { RESOURCES.to_owned() } else { join(CLASSES, &folder.target) };
            self.graph.source(&source, &folder.dir, &place, &folder.includes, &folder.excludes);
            references.push(source);
        }
        if !is_filtered {
            return Ok(references);
        }
        let node = self.graph.task(filter, "maven:resources");
        node.config(resources)?;
        for (index, reference) in references.iter().enumerate() {
            node.input(&format!("{RESOURCES}-{index}"), reference);
        }
        Ok(vec![filter.to_owned()])
    }
}
