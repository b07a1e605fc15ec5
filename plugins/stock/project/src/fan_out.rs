//! The modules that add one node for each of the project's modules.

use std::collections::BTreeSet;

use jhost_assembler_api::{Assembly, BUILD_FOLDERS_FILE, JavaSettings, SiblingOutputs};
use jhost_build_model::{
    compile::SERVICES,
    folders::RESOLUTION_FILE,
    path::{inside, join},
    plan::Plan,
    project::Module,
};
use jhost_sdk::{Context, Graph, Result, Tree, TreeBuilder, project};
use serde::Deserialize;

use crate::{
    assembler::lifecycle,
    choice,
    steps::{self, Step, Steps, StockNode, TARGET, replacements::Replacements},
};

#[derive(Deserialize)]
struct Build {
    java: JavaSettings,
    #[serde(default)]
    steps: Vec<Step>,
}

/// Libraries that write a processor's service file during compilation, too late to be seen here.
const SERVICE_GENERATORS: [&str; 2] = ["auto-service", "metainf-services"];

pub fn resolve(context: &Context, graph: &Graph) -> Result<()> {
    let Steps { steps, .. } = context.config()?;
    let modules = crate::project(context)?.modules;
    for module in &modules {
        let (replacements, resolver) =
            (replacements_of(graph, &steps, module, &modules), &module.resolver);
        let config = resolver.config.as_object().cloned().unwrap_or_default();
        let node = replacements.add(StockNode::Resolve, &module.name, &resolver.task, &config)?;
        if !module.resolver.reads.is_empty() {
            node.input_parts("layout", "/layout", &module.resolver.reads);
        }
        if !module.warnings.is_empty() {
            let name = format!("{}@warnings", module.name);
            graph.task(&name, "warn").config(&module.warnings)?;
            node.after(&name);
        }
        expose(graph, module);
    }
    Ok(())
}

pub fn build(context: &Context, graph: &Graph) -> Result<()> {
    let Build { java, mut steps } = context.config()?;
    let mut project = crate::project(context)?;
    for module in &mut project.modules {
        for step in std::mem::take(&mut module.steps) {
            steps.push(serde_json::from_value(step)?);
        }
    }
    choice::wire(graph, &project, &steps);
    let modules = project.modules;
    steps.iter().try_for_each(|step| steps::reach::check(step, &modules))?;
    let test_runs: usize = modules.iter().map(|module| module.test_runs.len()).sum();
    for module in &modules {
        let nested = modules.iter().filter_map(|other| inside(&module.dir, &other.dir));
        let assembly = Assembly {
            module: Module {
                resolver: Default::default(),
                warnings: Vec::new(),
                program: None,
                ..module.clone()
            },
            java: java.clone(),
            has_all_tests: test_runs == 1,
            nested: nested.map(str::to_owned).collect(),
        };
        let replacements = replacements_of(graph, &steps, module, &modules);
        let own_steps: Vec<_> =
            replacements.steps.iter().copied().filter(|it| it.is_inside()).collect();
        let mut config = steps::with_steps(&assembly, &own_steps)?;
        let member_steps = steps::reach::member_steps(module, &steps, &modules);
        if !member_steps.is_empty() {
            config["member-steps"] = serde_json::to_value(member_steps)?;
        }
        let stock = module.assembler.as_deref().unwrap_or("project:java-module");
        let node = replacements.add_assembler(&module.name, stock, &config)?;
        node.input_parts("resolution", &format!("/resolve/{}", module.name), [RESOLUTION_FILE])
            .input("catalog", "/catalog");
        if let Some(Plan::Lifecycle(call)) = &module.plan {
            let name = format!("{}@{}", module.name, lifecycle::INPUT);
            lifecycle::add(graph, &name, call, "")?;
            node.input(lifecycle::INPUT, &name);
        }
        expose(graph, module);
    }
    steps::free::wire(graph, &steps, &modules)
}

fn replacements_of<'a>(
    graph: &'a Graph,
    steps: &'a [Step],
    module: &'a Module,
    all: &[Module],
) -> Replacements<'a> {
    let steps = steps.iter().filter(|step| step.applies_to(module, all)).collect();
    Replacements { graph, steps, dir: &module.dir }
}

pub fn deps(context: &Context, graph: &Graph) -> Result<()> {
    for module in crate::project(context)?.modules {
        graph
            .task(&module.name, "resolver:print")
            .input("resolution", &format!("/resolve/{}", module.name));
        expose(graph, &module);
    }
    Ok(())
}

pub fn catalog(context: &Context) -> Result<Tree> {
    let catalog = TreeBuilder::new();
    let modules = crate::project(context)?.modules;
    catalog.write_json(BUILD_FOLDERS_FILE, &build_folders(&modules))?;
    for module in modules {
        let attaches = module.has_lifecycle();
        let sibling = SiblingOutputs {
            jar: module.jar.as_ref().map(|jar| jar.file_name.clone()),
            test_jar: module.test_jar.as_ref().map(|jar| jar.file_name.clone()),
            // One under META-INF/versions counts only inside a multi-release jar, and plug-ins
            // may add one to the jar or take it out.
            has_descriptor: module.java_module.is_some()
                && !attaches
                && module.main.compilations.iter().all(|it| it.output.is_empty()),
            may_process: may_process(&module)?,
            attaches,
        };
        catalog.write_json(&SiblingOutputs::file(&module.name), &sibling)?;
    }
    catalog.finish()
}

/// The project's own, each module's, and any other that receives a jar or reports.
fn build_folders(modules: &[Module]) -> BTreeSet<String> {
    let mut folders = BTreeSet::from([TARGET.to_owned()]);
    for module in modules {
        let jars = [&module.jar, &module.test_jar].into_iter().flatten().map(|jar| &jar.target);
        let places = jars.chain(module.test_runs.iter().map(|run| &run.reports_dir));
        let around = |place: &String| {
            let names: Vec<_> = place.split('/').collect();
            Some(names[..=names.iter().position(|name| *name == TARGET)?].join("/"))
        };
        folders.extend(places.filter_map(around).chain([join(&module.dir, TARGET)]));
    }
    folders.retain(|folder| !folder.starts_with("../"));
    folders
}

fn may_process(module: &Module) -> Result<bool> {
    for folder in &module.main.resources.folders {
        for service in SERVICES {
            if project::kind(&join(&folder.dir, service))?.is_some() {
                return Ok(true);
            }
        }
    }
    // A variant without a POM has its module's settings and its own side by side.
    let config = &module.resolver.config;
    let declared =
        |part: &serde_json::Value| ["dependencies", "tools"].map(|key| part[key].to_string());
    let declared = [config, &config["own"], &config["added"]].map(declared).concat().concat();
    Ok(SERVICE_GENERATORS.iter().any(|name| declared.contains(name)))
}

fn expose(graph: &Graph, module: &Module) {
    graph.publish(&module.name, &module.name);
    for spelling in module.aliases.iter().chain([&module.dir]) {
        graph.alias(spelling, &module.name);
    }
}
