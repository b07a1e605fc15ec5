//! `publish:document`: gives `publish:javadoc` what the compiler saw of one module.

use jhost_assembler_api::{JavaSettings, Need, Paths, Wires};
use jhost_build_model::{
    compile::{Compilation, CompileConfig, SOURCES_INPUT},
    folders::{CLASSES, RESOLUTION_FILE},
    project::Module,
    resolution::Resolution,
};
use jhost_sdk::{Context, Diagnostic, Graph, Result};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Documented {
    module: String,
    tests: bool,
    compilation: Option<Compilation>,
    /// The compilers of other languages, whose sources Javadoc cannot read.
    others: Vec<String>,
    java: JavaSettings,
}

impl Documented {
    pub fn new(module: &Module, tests: bool, java: &JavaSettings) -> Self {
        let set = if tests { &module.test } else { &module.main };
        // Further runs add a descriptor or classes for newer releases, but no API.
        let compilation = set.compilations.first().cloned();
        let others = set.companions.iter().map(|it| it.id.clone()).collect();
        Self { module: module.name.clone(), tests, compilation, others, java: java.clone() }
    }
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let Documented { module, tests, compilation, others, java } = context.config()?;
    for compiler in others {
        let message = format!("the Javadoc of {module} leaves out what {compiler} compiles");
        Diagnostic::warning(message).emit();
    }
    let Some(compilation) = compilation.filter(|run| !run.roots.is_empty()) else { return Ok(()) };
    let resolution: Resolution = context.input("resolution")?.read_json(RESOLUTION_FILE)?;

    let built = |name: &str| format!("/build/{module}/{name}");
    let mut wires = Wires::default();
    // The compiled classes stand in for sources that a processor generated.
    let own = if tests { ["classes", "test-classes"].as_slice() } else { &["classes"] };
    let own = own.iter().map(|name| wires.entry(&module, name, &built(name), CLASSES)).collect();
    let all = &resolution.dependencies;
    let paths = Paths::new(graph, context.input("catalog")?, &built("dependencies"), all);
    let visible = all.iter().filter(|dependency| tests || dependency.scope.compiles());

    let javadoc = graph.task("javadoc", "javadoc");
    let sources = built(if tests { "test-sources" } else { "sources" });
    javadoc.input(&format!("{SOURCES_INPUT}{}", compilation.roots[0]), &sources);
    javadoc.config(&CompileConfig {
        own,
        dependencies: paths.entries(visible, Need::Code, &mut wires)?,
        compilation,
        tests,
        modules: java.module_options(tests.then_some(&java.test).as_slice()),
        edits: java.arguments.javadoc,
        ..CompileConfig::default()
    })?;
    wires.connect(&javadoc);
    graph.output("javadoc");
    Ok(())
}
