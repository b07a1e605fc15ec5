//! `project:operation`: wires what a stand-in has decided, and publishes the state after it.

use jhost_assembler_api::Assembly;
use jhost_build_model::{
    compile::Compilation,
    folders::{ARTIFACTS, CLASSES, GENERATED, MATCHES, RESOLUTION_FILE, RESOURCES, SOURCES},
    lifecycle::{Call, FILES, OPERATION_FILE, Operation, STAND_IN_INPUT, STATE, UPSTREAM},
    path::{escape_glob, inside, join},
    resolution::Resolution,
};
use jhost_sdk::{Context, Error, Graph, Result, Tree, TreeBuilder};
use serde::{Deserialize, Serialize};

use super::lifecycle;
use crate::{
    steps::{StepScope, Steps, StockNode},
    wiring::{Compile, Root, Shared, Wiring},
};

/// The nodes of the module's own graph, which encloses this one.
const ENCLOSING: Shared = Shared { downloads: "../download", nothing: "../nothing" };

#[derive(Serialize, Deserialize)]
pub struct Operated {
    pub assembly: Assembly,
    /// The step's, and that of the node in here which does the work.
    pub name: String,
    pub call: Call,
    /// The node with the stand-in's output.
    pub decision: String,
}

/// A folder of a node's output that joins the state's files.
#[derive(Serialize, Deserialize)]
struct Addition {
    reference: String,
    from: String,
    to: String,
    /// Whether it takes the place of all that is there.
    replaces: bool,
}

#[derive(Default)]
struct Wired {
    additions: Vec<Addition>,
    /// Nodes that must pass before the state moves on.
    checks: Vec<String>,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let Operated { assembly, name, call, decision } = context.config()?;
    let Steps { steps, .. } = context.config()?;
    let resolution: Resolution = context.input("resolution")?.read_json(RESOLUTION_FILE)?;
    let wiring =
        Wiring::new(graph, &assembly, &resolution, &steps, context.input("catalog")?, ENCLOSING);
    [SOURCES, GENERATED, RESOURCES].iter().for_each(|it| graph.publish(it, ENCLOSING.nothing));
    graph.output(ENCLOSING.nothing);
    let operator = Operator { wiring: &wiring, name: &name, decision: format!("../{decision}") };
    graph.publish(MATCHES, &operator.part(MATCHES));
    let Wired { additions, checks } = match context.input("decision")?.read_json(OPERATION_FILE)? {
        Operation::Call => return operator.hand_over(&call),
        Operation::Nothing => Wired::default(),
        operation => operator.wire(operation)?,
    };
    if additions.is_empty() {
        graph.publish(STATE, &operator.part(STATE));
        return Ok(());
    }
    let node = graph.task(STATE, "advance");
    node.input(STATE, &operator.part(STATE)).config(&additions)?;
    for (index, addition) in additions.iter().enumerate() {
        node.input_parts(&index.to_string(), &addition.reference, [&addition.from]);
    }
    for check in &checks {
        node.after(check);
    }
    graph.publish(STATE, STATE);
    graph.output(STATE);
    Ok(())
}

/// `project:advance`: the input `state`, with the other inputs among its files.
pub fn advance(context: &Context) -> Result<Tree> {
    let (additions, output): (Vec<Addition>, _) = (context.config()?, TreeBuilder::new());
    output.adopt("", &context.input(STATE)?, "")?;
    for (index, Addition { from, to, replaces, .. }) in additions.iter().enumerate() {
        let (content, to) = (context.input(&index.to_string())?, join(FILES, to));
        if *replaces {
            output.remove(&to);
        }
        if !content.children(from).is_empty() {
            output.adopt(&to, &content, from)?;
        }
    }
    output.finish()
}

struct Operator<'a> {
    wiring: &'a Wiring<'a>,
    name: &'a str,
    /// The reference to the stand-in's output.
    decision: String,
}

impl Operator<'_> {
    fn part(&self, folder: &str) -> String {
        format!("{}#{folder}", self.decision)
    }

    /// The real plug-in has no place for the project's own steps.
    fn hand_over(&self, call: &Call) -> Result<()> {
        let (wiring, name) = (self.wiring, self.name);
        let is_replaced = |stock_node| {
            wiring.replacements.steps.iter().any(|step| step.stock_node() == Some(stock_node))
        };
        let is_needed = match name {
            "compile" => {
                is_replaced(StockNode::Compile) || wiring.has_points_in_code(StepScope::Main)
            }
            "test-compile" => {
                is_replaced(StockNode::TestCompile) || wiring.has_points_in_code(StepScope::Test)
            }
            "test" => is_replaced(StockNode::Test),
            "jar" => is_replaced(StockNode::Jar),
            "test-jar" => is_replaced(StockNode::TestJar),
            _ => false,
        };
        if is_needed {
            let module = &wiring.assembly.module.name;
            let message = format!(
                "[[steps]] cannot change `{name}` of {module}, which needs Maven's own plug-in"
            );
            return Err(Error::invalid_config(
                &["steps", name],
                message,
                "list that plug-in in `skip-plugins` under [maven]",
            ));
        }
        lifecycle::add(wiring.graph, name, call, "../")?.input(STAND_IN_INPUT, &self.decision);
        wiring.graph.publish(STATE, name);
        wiring.graph.output(name);
        Ok(())
    }

    fn wire(&self, operation: Operation) -> Result<Wired> {
        let (wiring, name) = (self.wiring, self.name);
        let (main, tests) = (vec![self.part("main")], vec![self.part("tests")]);
        let additions = match operation {
            Operation::Call | Operation::Nothing => Vec::new(),
            Operation::Resources { resources, folder } => {
                let references = wiring.resources(&resources, "resource-files", name)?;
                wiring.publish_all(RESOURCES, &references);
                references.iter().map(|it| addition(it, CLASSES, &folder)).collect()
            }
            Operation::Compile {
                compilation,
                generated_roots,
                removed,
                tests,
                is_first,
                folder,
                generated_folder,
            } => {
                let scope = if tests { StepScope::Test } else { StepScope::Main };
                let roots = self.roots(&compilation, &generated_roots, &removed);
                let mut wired = self.compile(&compilation, roots, scope, is_first, &folder)?;
                wired.additions.push(addition(name, GENERATED, &generated_folder));
                wired.additions.push(addition(name, FILES, ""));
                return Ok(wired);
            }
            Operation::Test { run, view } => {
                wiring.prepare_tests(&[])?;
                let node = wiring.test_run(name, &run, Some(view), &main, &tests)?;
                node.input(STATE, &self.part(STATE)).input(UPSTREAM, &self.part(UPSTREAM));
                vec![addition(name, FILES, "")]
            }
            Operation::Jar { jar, tests: of_tests, folder } => {
                let (scope, content) = match of_tests {
                    true => (StepScope::Test, tests),
                    false => (StepScope::Main, wiring.describe(main, Some(&jar))?),
                };
                wiring.jar(name, scope, &jar, &content, &self.part("layout"))?;
                if of_tests {
                    wiring.after_jar(scope, name, &[])?;
                }
                vec![addition(name, ARTIFACTS, &folder)]
            }
        };
        Ok(Wired { additions, checks: Vec::new() })
    }

    /// Each root as the checkout has it, with the state's files on top.
    fn roots(
        &self,
        compilation: &Compilation,
        generated: &[String],
        removed: &[String],
    ) -> Vec<Root> {
        let mut roots = Vec::new();
        for (index, folder) in compilation.roots.iter().enumerate() {
            if !generated.contains(folder) {
                let gone = removed.iter().filter_map(|path| inside(folder, path));
                let gone: Vec<_> = gone.map(escape_glob).collect();
                let name = format!("{SOURCES}-{}", index + 1);
                roots.extend(self.wiring.source_roots(&name, std::slice::from_ref(folder), &gone));
            }
            roots.push(Root::new(folder.clone(), self.part(&format!("roots/{index}"))));
        }
        roots
    }

    fn compile(
        &self,
        compilation: &Compilation,
        mut roots: Vec<Root>,
        scope: StepScope,
        is_first: bool,
        folder: &str,
    ) -> Result<Wired> {
        let (wiring, name) = (self.wiring, self.name);
        let main = Vec::from_iter((scope == StepScope::Test).then(|| self.part("main")));
        let mut resources = Vec::new();
        if is_first {
            roots.extend(wiring.generated_sources(scope)?);
            resources = wiring.generated_resources(scope)?;
        }
        resources.push(self.part(RESOURCES));
        let roots = wiring.transformed_sources(scope, "", roots)?;
        let sources: Vec<_> = roots.iter().map(|root| root.reference.clone()).collect();
        wiring.publish_all(SOURCES, &sources);
        let earlier = [self.part("earlier")];
        let files = self.part(&join(STATE, FILES));
        let given = Compile {
            scope,
            files: Some(&files),
            roots: &roots,
            main: &main,
            earlier: &earlier,
            resources: &resources,
            ..Compile::default()
        };
        wiring.compile(name, compilation, given)?;
        wiring.graph.publish(GENERATED, &format!("{name}#{GENERATED}"));
        if !is_first || !wiring.has_points_in_code(scope) {
            return Ok(Wired {
                additions: vec![addition(name, CLASSES, folder)],
                checks: Vec::new(),
            });
        }
        let all = resources.into_iter().chain(earlier).chain([name.to_owned()]).collect();
        let classes = wiring.transformed_classes(scope, "", all, &main)?;
        let mut additions: Vec<_> =
            classes.iter().map(|it| addition(it, CLASSES, folder)).collect();
        additions[0].replaces = true;
        Ok(Wired { additions, checks: wiring.checks(scope, &sources, &classes, &main)? })
    }
}

fn addition(reference: &str, from: &str, to: &str) -> Addition {
    Addition { reference: reference.into(), from: from.into(), to: to.into(), replaces: false }
}
