//! One compiler run.

use jhost_assembler_api::{Assembly, Need, Wires};
use jhost_build_model::{
    compile::{Compilation, CompileConfig, Processors, SOURCES_INPUT},
    folders::{ABI, CLASSES, RESOURCES, SOURCES},
    plan::{Member, Plan},
    resolution::Dependency,
};
use jhost_sdk::{Node, Result};

use super::{Wiring, numbered, processors::Processing};
use crate::steps::{StepScope, StockNode};

const STOCK_COMPILER: &str = "java:compile";
/// Globs for what lies among sources without being one.
const HIDDEN_FILES: [&str; 3] = ["**/.*/**", "**/.*", "**/*~"];

/// A tree that holds `sources/`.
#[derive(Clone)]
pub struct Root {
    /// The folder that messages call it by.
    pub origin: String,
    pub reference: String,
    /// Its Java module, where one run compiles several.
    pub module: Option<String>,
}

impl Root {
    pub fn new(origin: String, reference: String) -> Self {
        Self { origin, reference, module: None }
    }

    fn input(&self) -> String {
        format!("{SOURCES_INPUT}{}", self.origin)
    }
}

/// What a compiler run is given. `main`, `earlier` and `resources` refer to `classes/`.
#[derive(Clone, Copy, Default)]
pub struct Compile<'a> {
    /// Tests see all dependencies, even those that the module does not require.
    pub scope: StepScope,
    /// `java:compile` unless given.
    pub task: Option<&'a str>,
    pub roots: &'a [Root],
    pub main: &'a [String],
    pub earlier: &'a [String],
    /// What a processor finds in its output folder.
    pub resources: &'a [String],
    /// The members of a group into which the sources are patched.
    pub members: &'a [&'a Member],
    /// What earlier steps have made, at its paths in the project, for a processor to find.
    pub files: Option<&'a str>,
    /// Whether siblings' signatures are not enough, as for a language with inline functions.
    pub needs_code: bool,
}

impl Wiring<'_> {
    /// Adds sources named after `name`. `foreign` holds globs for what is no part of them.
    pub fn source_roots(&self, name: &str, folders: &[String], foreign: &[String]) -> Vec<Root> {
        let mut left_out = HIDDEN_FILES.to_vec();
        left_out.extend(foreign.iter().map(String::as_str));
        let add = |(index, folder): (usize, &String)| {
            let name = numbered(name, index);
            self.graph.source(&name, folder, SOURCES, &[], &left_out);
            Root::new(folder.clone(), name)
        };
        folders.iter().enumerate().map(add).collect()
    }

    /// Returns the node that compiles. With wrappers around it, `name` is the outermost of them.
    pub fn compile(&self, name: &str, compilation: &Compilation, given: Compile) -> Result<Node> {
        let (mut config, mut wires) = self.compile_config(compilation, given)?;
        let processing = self.processing(compilation, given.scope)?;
        if processing != Processing::Never {
            config.dir.clone_from(&self.assembly.module.dir);
            given.resources.iter().for_each(|it| drop(wires.entry("", RESOURCES, it, CLASSES)));
            self.show_siblings(name, processing, &config.dependencies, &mut wires)?;
        }
        let stock_node = if given.scope == StepScope::Main {
            StockNode::Compile
        } else {
            StockNode::TestCompile
        };
        let node = self.replacements.add(
            stock_node,
            name,
            given.task.unwrap_or(STOCK_COMPILER),
            &config,
        )?;
        connect(&node, given.roots, &wires);
        if let Some(files) = given.files.filter(|_| processing != Processing::Never) {
            node.input("files", files);
        }
        Ok(node)
    }

    /// Gives Javadoc what the compiler would be given, and further options.
    pub fn javadoc(
        &self,
        name: &str,
        compilation: &Compilation,
        roots: &[Root],
        arguments: Vec<String>,
    ) -> Result<()> {
        let (config, wires) =
            self.compile_config(compilation, Compile { roots, ..Compile::default() })?;
        let mut edits = self.assembly.java.arguments.javadoc.clone();
        edits.add.extend(arguments);
        let node = self.graph.task(name, "publish:javadoc");
        connect(node.config(&CompileConfig { edits, ..config })?, roots, &wires);
        Ok(())
    }

    /// The dependencies that are on the compile class path.
    pub fn visible(&self, scope: StepScope) -> impl Iterator<Item = &Dependency> {
        let all = self.resolution.dependencies.iter();
        all.filter(move |it| scope == StepScope::Test || it.scope.compiles())
    }

    fn compile_config(
        &self,
        compilation: &Compilation,
        given: Compile,
    ) -> Result<(CompileConfig, Wires)> {
        let Assembly { module, java, .. } = self.assembly;
        let (mut wires, mut own) = (Wires::default(), Vec::new());
        // Tests compile against whole classes: they may be patched into the module, and are rerun
        // anyway. The trees of one input are laid over each other, and make one entry of the path.
        for (input, references) in [("main", given.main), ("earlier", given.earlier)] {
            let entries = references.iter().map(|it| wires.entry(&module.name, input, it, CLASSES));
            own.extend(entries.last());
        }
        for member in given.members {
            let node = member.node();
            let (input, reference) = (format!("{node}.{ABI}"), format!("/build/{node}/{ABI}"));
            own.push(wires.entry(&member.name, &input, &reference, ABI));
        }
        // A processor that is named needs no service file, so any sibling may hold it.
        let mut arguments = compilation.arguments.iter().chain(&java.arguments.javac.add);
        let names_processor = compilation.processors == Processors::Discovered
            && arguments.any(|it| it == "-processor");
        let modular = module.java_module.is_some() || matches!(module.plan, Some(Plan::Group(_)));
        let need = if names_processor || given.needs_code {
            Need::Code
        } else {
            Need::Signatures { modular }
        };
        let processors = match &compilation.processors {
            Processors::Declared(name) => self.resolution.tools.get(name),
            _ => None,
        };
        let processors = processors.into_iter().flatten();
        let module_of = |root: &Root| Some((root.input(), root.module.clone()?));
        let config = CompileConfig {
            compilation: compilation.clone(),
            dir: String::new(),
            own,
            dependencies: self.paths.entries(self.visible(given.scope), need, &mut wires)?,
            processor_path: self.paths.entries(processors, Need::Code, &mut wires)?,
            tests: given.scope == StepScope::Test,
            modules: java
                .module_options((given.scope == StepScope::Test).then_some(&java.test).as_slice()),
            edits: java.arguments.javac.clone(),
            source_modules: given.roots.iter().filter_map(module_of).collect(),
        };
        Ok((config, wires))
    }
}

fn connect(node: &Node, roots: &[Root], wires: &Wires) {
    for root in roots {
        node.input(&root.input(), &root.reference);
    }
    wires.connect(node);
}
