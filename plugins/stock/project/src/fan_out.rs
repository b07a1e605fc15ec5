//! The modules that add one node for each of the project's modules.

use jhost_assembly::{Assembly, JavaSettings, Sibling};
use jhost_conventions::{folders::RESOLUTION_FILE, project::Module};
use jhost_sdk::{Context, Graph, Result, Tree, TreeBuilder, project};

const PROCESSOR_SERVICE: &str = "META-INF/services/javax.annotation.processing.Processor";
/// Libraries that write that service file during compilation, too late to be seen here.
const SERVICE_GENERATORS: [&str; 2] = ["auto-service", "metainf-services"];

pub fn resolve(context: &Context, graph: &Graph) -> Result<()> {
    for module in crate::project(context)?.modules {
        let node = graph.task(&module.name, &module.resolver.task);
        node.config(&module.resolver.config)?;
        if !module.resolver.reads.is_empty() {
            node.input_parts("layout", "/layout", &module.resolver.reads);
        }
        expose(graph, &module);
    }
    Ok(())
}

pub fn build(context: &Context, graph: &Graph) -> Result<()> {
    let java: JavaSettings = context.config()?;
    let modules = crate::project(context)?.modules;
    let test_runs: usize = modules.iter().map(|module| module.test_runs.len()).sum();
    for module in &modules {
        let assembly = Assembly {
            module: Module { resolver: Default::default(), ..module.clone() },
            java: java.clone(),
            has_all_tests: test_runs == 1,
            nested: modules.iter().filter_map(|other| inside(&module.dir, &other.dir)).collect(),
        };
        graph
            .module(&module.name, module.assembler.as_deref().unwrap_or("java-module"))
            .input_parts("resolution", &format!("/resolve/{}", module.name), [RESOLUTION_FILE])
            .input("catalog", "/catalog")
            .config(&assembly)?;
        expose(graph, module);
    }
    Ok(())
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
    for module in crate::project(context)?.modules {
        let sibling = Sibling {
            jar: module.jar.as_ref().map(|jar| jar.file_name.clone()),
            test_jar: module.test_jar.as_ref().map(|jar| jar.file_name.clone()),
            has_descriptor: module.java_module.is_some(),
            may_process: may_process(&module)?,
        };
        catalog.write_json(&Sibling::file(&module.name), &sibling)?;
    }
    catalog.finish()
}

fn may_process(module: &Module) -> Result<bool> {
    for folder in &module.main.resources.folders {
        if project::kind(&crate::source_set::join(&folder.dir, PROCESSOR_SERVICE))?.is_some() {
            return Ok(true);
        }
    }
    let declared =
        ["dependencies", "tools"].map(|key| module.resolver.config[key].to_string()).concat();
    Ok(SERVICE_GENERATORS.iter().any(|name| declared.contains(name)))
}

fn expose(graph: &Graph, module: &Module) {
    graph.publish(&module.name, &module.name);
    for spelling in module.aliases.iter().chain([&module.dir]) {
        graph.alias(spelling, &module.name);
    }
}

/// The path of `inner` from `outer`, if it lies inside.
fn inside(outer: &str, inner: &str) -> Option<String> {
    let rest =
        if outer.is_empty() { inner } else { inner.strip_prefix(outer)?.strip_prefix('/')? };
    (!rest.is_empty() && !rest.starts_with("../")).then(|| rest.to_owned())
}
