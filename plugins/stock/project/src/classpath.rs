//! `jhost classpath`: what an editor needs in order to open a project that has no POM.

use jhost_build_model::{
    folders::{DEPENDENCIES, RESOLUTION_FILE},
    project::{Module, SourceSet},
    resolution::{ArtifactLocation, Resolution},
};
use jhost_sdk::{Context, Graph, Result, Tree, TreeBuilder, effects};
use serde_json::json;

const FOLDER: &str = "target/classpath";

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let node = graph.task("write", "write-classpath");
    node.input("layout", "@layout");
    for Module { name, .. } in crate::project(context)?.modules {
        node.input_parts(
            &format!("resolution:{name}"),
            &format!("/resolve/{name}"),
            [RESOLUTION_FILE],
        );
        node.input(DEPENDENCIES, &format!("/build/{name}/{DEPENDENCIES}"));
    }
    graph.output("write");
    Ok(())
}

/// Places every downloaded jar, and a description of each module, which it also prints.
pub fn write(context: &Context) -> Result<Tree> {
    let output = TreeBuilder::new();
    let mut modules = Vec::new();
    for module in crate::project(context)?.modules {
        let resolution: Resolution =
            context.input(&format!("resolution:{}", module.name))?.read_json(RESOLUTION_FILE)?;
        let (mut jars, mut siblings) = (Vec::new(), Vec::new());
        for dependency in resolution.dependencies {
            let scope = dependency.scope.name();
            match &dependency.location {
                ArtifactLocation::Repository(download) => {
                    let (path, file) = (dependency.path(download), dependency.file(download));
                    output.adopt(&path, &context.input(DEPENDENCIES)?, &file)?;
                    jars.push(json!({ "path": format!("{FOLDER}/{path}"), "scope": scope }));
                }
                ArtifactLocation::Project { path } => {
                    jars.push(json!({ "path": path, "scope": scope }))
                }
                ArtifactLocation::Sibling { module, .. } => {
                    siblings.push(json!({ "name": module, "scope": scope }))
                }
                ArtifactLocation::Jdk { .. } | ArtifactLocation::Nowhere => {}
            }
        }
        modules.push(json!({
            "name": module.name,
            "sources": roots(&module.main),
            "test-sources": roots(&module.test),
            "jars": jars,
            "modules": siblings,
        }));
    }
    let description = format!("{:#}\n", json!({ "version": 1, "modules": modules }));
    output.write("project.json", &description)?;
    let output = output.finish()?;
    effects::place(FOLDER, &output, "");
    effects::print(&description);
    Ok(output)
}

fn roots(set: &SourceSet) -> Vec<&String> {
    set.compilations.iter().flat_map(|compilation| &compilation.roots).collect()
}
