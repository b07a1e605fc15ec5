//! `modular:group`: compiles and documents the main code of a group.

use jhost_assembly::{Assembly, Need, PUBLISHED, Paths, Wires};
use jhost_conventions::compile::{CompileConfig, SOURCES_INPUT};
use jhost_conventions::folders::{ABI, CLASSES, GENERATED, JAVADOC, RESOLUTION_FILE, SOURCES};
use jhost_conventions::resolution::{Dependency, Resolution};
use jhost_sdk::{Context, Graph, Node, Result, Tree};
use serde_json::json;

use super::arrange::{self, Move};
use super::{Folders, Member, PASSED, Plan, share};
use crate::local::node_name;
use crate::resolve::PROCESSORS;

/// Makes javac check the links in comments, among them those to modules that come later.
const CHECK_LINKS: &str = "-Xdoclint:reference";

pub(super) struct Wiring<'a> {
    pub graph: &'a Graph<'a>,
    pub assembly: Assembly,
    pub plan: Plan,
    pub resolution: Resolution,
    pub paths: Paths,
}

/// One input of sources.
pub(super) struct Root {
    module: String,
    input: String,
    reference: String,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let assembly: Assembly = context.config()?;
    let plan: Plan = serde_json::from_value(assembly.module.assembly.clone())?;
    let resolution: Resolution = context.input("resolution")?.read_json(RESOLUTION_FILE)?;
    let tools = resolution.tools.values().flatten();
    let all: Vec<Dependency> = resolution.dependencies.iter().chain(tools).cloned().collect();
    graph.task("download", "resolver:download").config(&json!({ "dependencies": all }))?;
    graph.publish("dependencies", "download");
    graph.constant("nothing", &Tree::empty());
    PUBLISHED.iter().chain([&ABI]).for_each(|name| graph.publish(name, "nothing"));

    let paths = Paths::new(graph, context.input("catalog")?, "download", &all);
    let wiring = Wiring { graph, assembly, plan, resolution, paths };
    let mut roots = wiring.roots(SOURCES, |member| &member.main);
    roots.extend(wiring.main_members().map(generated_by_steps));
    wiring.compile_main(&roots)?;
    wiring.document(roots)?;
    let tested = [vec!["compile".to_owned()], wiring.tests()?].concat();
    graph.goal("compiled", ["compile"]);
    graph.goal("tested", &tested);
    let passed = graph.task(PASSED, "project:gate");
    for reference in &tested {
        graph.output(reference);
        passed.after(reference);
    }
    graph.publish(PASSED, PASSED);
    Ok(())
}

/// What the user's `generate-sources` steps add to a member, and where they place it.
fn generated_by_steps(member: &Member) -> Root {
    let node = node_name(&member.name);
    Root {
        module: member.name.clone(),
        input: format!("{SOURCES_INPUT}target/{node}/generated-sources"),
        reference: format!("/build/{node}/generated-sources"),
    }
}

impl Wiring<'_> {
    pub fn main_members(&self) -> impl Iterator<Item = &Member> {
        self.plan.members.iter().filter(|member| !member.test_only)
    }

    /// Adds a source node for each source folder of each member.
    pub fn roots(&self, prefix: &str, folders: fn(&Member) -> &Folders) -> Vec<Root> {
        let mut roots = Vec::new();
        for member in &self.plan.members {
            for folder in &folders(member).sources {
                let reference = format!("{prefix}-{}", node_name(folder));
                let include = ["**/*.java", "**/doc-files/**"];
                self.graph.source(&reference, folder, SOURCES, &include, &["**/.*", "**/.*/**"]);
                let input = format!("{SOURCES_INPUT}{folder}");
                roots.push(Root { module: member.name.clone(), input, reference });
            }
        }
        roots
    }

    /// Wires sources and dependencies, and returns the configuration that names them.
    pub fn feed(&self, node: &Node, roots: &[Root], tests: bool) -> Result<CompileConfig> {
        let mut wires = Wires::default();
        let visible = self.resolution.dependencies.iter().filter(|it| tests || it.scope.compiles());
        let processors = self.resolution.tools.get(PROCESSORS).into_iter().flatten();
        let config = CompileConfig {
            compilation: self.plan.compilation.clone(),
            dependencies: self.paths.entries(
                visible,
                Need::Signatures { modular: true },
                &mut wires,
            )?,
            processor_path: self.paths.entries(processors, Need::Code, &mut wires)?,
            tests,
            modules: self.assembly.java.module_options(),
            edits: self.assembly.java.arguments.javac.clone(),
            source_modules: roots.iter().map(|it| (it.input.clone(), it.module.clone())).collect(),
            ..CompileConfig::default()
        };
        wires.connect(node);
        for root in roots {
            node.input(&root.input, &root.reference);
        }
        Ok(config)
    }

    fn compile_main(&self, roots: &[Root]) -> Result<()> {
        let node = self.graph.task("compile", "java:compile");
        let mut config = self.feed(&node, roots, false)?;
        config.compilation.arguments.push(CHECK_LINKS.into());
        node.config(&config)?;
        for member in self.main_members() {
            let name = share(&member.name);
            self.extract(&name, &format!("{CLASSES}/{}", member.name), CLASSES)?;
            self.graph.publish(&name, &name);
        }
        Ok(())
    }

    fn extract(&self, name: &str, from: &str, to: &str) -> Result<()> {
        let one = Move { input: "compiled".into(), from: from.into(), to: to.into() };
        arrange::wire(&self.graph.task(name, "arrange"), vec![("compile".into(), one)])
    }

    /// No part of the group's result: it runs when it is selected, or staged.
    fn document(&self, mut roots: Vec<Root>) -> Result<()> {
        if self.resolution.tools.contains_key(PROCESSORS) {
            for Member { name, .. } in self.main_members() {
                let reference = format!("{GENERATED}-{}", node_name(name));
                self.extract(&reference, &format!("{GENERATED}/{name}"), SOURCES)?;
                let input = format!("{SOURCES_INPUT}{GENERATED}/{name}");
                roots.push(Root { module: name.clone(), input, reference });
            }
        }
        let node = self.graph.task("document", "publish:javadoc");
        let mut edits = self.assembly.java.arguments.javadoc.clone();
        // Unless it is named, a module that exports nothing is left out.
        let names: Vec<&str> = self.main_members().map(|member| member.name.as_str()).collect();
        edits.add.extend(["--module".into(), names.join(",")]);
        node.config(&CompileConfig { edits, ..self.feed(&node, &roots, false)? })?;
        self.graph.publish(JAVADOC, "document");

        // One folder is placed as a whole, so that pages of earlier builds do not linger.
        let (parent, folder) = self.plan.javadoc_dir.rsplit_once('/').unwrap_or_default();
        let site = Move { input: JAVADOC.into(), from: JAVADOC.into(), to: folder.into() };
        arrange::wire(&self.graph.task("site", "arrange"), vec![("document".into(), site)])?;
        let place = self.graph.task(JAVADOC, "project:place");
        place.input("files", "site").config(&json!({ "folder": parent }))?;
        Ok(())
    }
}
