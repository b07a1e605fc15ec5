//! What a compilation needs if the project's own code runs inside javac: its siblings whole.

use jhost_assembler_api::Wires;
use jhost_build_model::{
    compile::{Compilation, CompileConfig, FOUND_FILE, Processors},
    folders::{ABI, CLASSES},
    path::PathEntry,
    resolution::ArtifactLocation,
};
use jhost_sdk::{Context, Graph, Result};

use super::Wiring;
use crate::steps::StepScope;

/// The input of [`siblings`] with the answer of `java:find-processors`.
const SEARCH: &str = "search";

#[derive(Clone, Copy, PartialEq)]
pub enum Processing {
    Never,
    /// If one of its jars offers a processor, which shows only once they are downloaded.
    Perhaps,
    Surely,
}

impl Wiring<'_> {
    pub(super) fn processing(
        &self,
        compilation: &Compilation,
        scope: StepScope,
    ) -> Result<Processing> {
        let added = &self.assembly.java.arguments.javac.add;
        let mut arguments = compilation.arguments.iter().chain(added);
        if arguments.any(|it| it.starts_with("-Xplugin") || it == "-processor") {
            return Ok(Processing::Surely);
        }
        let is_jar = |location: &ArtifactLocation| {
            matches!(location, ArtifactLocation::Repository(_) | ArtifactLocation::Project { .. })
        };
        Ok(match compilation.processors {
            Processors::None => Processing::Never,
            Processors::Declared(_) => Processing::Surely,
            _ if self.paths.may_process(self.visible(scope))? => Processing::Surely,
            _ if self.visible(scope).any(|it| is_jar(&it.location)) => Processing::Perhaps,
            _ => Processing::Never,
        })
    }

    /// Leads the wires to siblings' ABIs through a [`siblings`] node, named after the compilation.
    pub(super) fn show_siblings(
        &self,
        name: &str,
        processing: Processing,
        dependencies: &[PathEntry],
        wires: &mut Wires,
    ) -> Result<()> {
        let (node, jars, mut modules) = (format!("{name}@siblings"), wires.foreign(), Vec::new());
        for reference in wires.references() {
            let module = reference.strip_prefix("/build/").and_then(|it| it.strip_suffix("/abi"));
            if let Some(module) = module.map(str::to_owned) {
                *reference = format!("{node}/{module}");
                modules.push((self.paths.whole_classes(&module), module));
            }
        }
        if modules.is_empty() {
            return Ok(());
        }
        let node = self.graph.task(&node, "siblings");
        node.config(&modules)?;
        if processing == Processing::Perhaps {
            let name = format!("{name}@processors");
            let search = self.graph.task(&name, "java:find-processors");
            let dependencies = dependencies.iter().filter(|it| jars.has(it)).cloned().collect();
            jars.connect(search.config(&CompileConfig { dependencies, ..Default::default() })?);
            node.input(SEARCH, &name);
        }
        Ok(())
    }
}

/// `project:siblings`: publishes each module's ABI, or for a processor all of its classes as one.
pub fn siblings(context: &Context, graph: &Graph) -> Result<()> {
    let modules: Vec<(String, String)> = context.config()?;
    let is_whole = context.optional_input(SEARCH).is_none_or(|it| it.contains(FOUND_FILE));
    for (classes, module) in modules {
        if is_whole {
            graph.task(&module, "java:whole").input_parts(CLASSES, &classes, [CLASSES]);
            graph.publish(&module, &module);
        } else {
            graph.publish(&module, &format!("/build/{module}/{ABI}"));
        }
    }
    Ok(())
}
