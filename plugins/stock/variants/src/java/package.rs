//! What a variant and its module both do: download their dependencies, and make a jar.

use jhost_assembly::Assembly;
use jhost_conventions::{
    folders::{ARTIFACTS, CLASSES, DEPENDENCIES, RESOLUTION_FILE},
    jar::Jar,
    resolution::{Dependency, Location, Resolution},
};
use jhost_sdk::{Context, Graph, Result, Tree};
use serde::de::DeserializeOwned;
use serde_json::json;

use super::NOTHING;

/// The node that holds `dependencies/`.
pub const DOWNLOAD: &str = "download";

/// What every assembler is given. Also returns its own settings, which the layout made for it.
pub fn read<T: DeserializeOwned>(context: &Context) -> Result<(Assembly, Resolution, T)> {
    let assembly: Assembly = context.config()?;
    let own = serde_json::from_str(&assembly.module.assembly.to_string())?;
    Ok((assembly, context.input("resolution")?.read_json(RESOLUTION_FILE)?, own))
}

/// Adds the nodes [`NOTHING`] and [`DOWNLOAD`]. Returns the dependencies with those of the tools.
pub fn begin(graph: &Graph, resolution: &Resolution) -> Result<Vec<Dependency>> {
    graph.constant(NOTHING, &Tree::empty());
    graph.output(NOTHING);
    let all = resolution.dependencies.iter().chain(resolution.tools.values().flatten());
    let remote: Vec<_> =
        all.clone().filter(|it| matches!(it.location, Location::Repository(_))).collect();
    if remote.is_empty() {
        graph.constant(DOWNLOAD, &Tree::empty());
    } else {
        graph.task(DOWNLOAD, "resolver:download").config(&json!({ "dependencies": remote }))?;
    }
    graph.publish(DEPENDENCIES, DOWNLOAD);
    Ok(all.cloned().collect())
}

/// Packs the `classes/` of `content`. The jar reaches `target` once all of `tested` have passed.
pub fn pack(
    graph: &Graph,
    jar: &Jar,
    resolution: &Resolution,
    content: &[String],
    tested: &[String],
) -> Result<()> {
    let mut jar = jar.clone();
    if let Some(prefix) = jar.class_path_prefix.take() {
        let is_needed = |it: &&Dependency| it.scope.runs() && it.location != Location::Nowhere;
        let file = |Dependency { artifact, version, classifier, .. }: &Dependency| {
            let dash = if classifier.is_empty() { "" } else { "-" };
            format!("{prefix}{artifact}-{version}{dash}{classifier}.jar")
        };
        let files: Vec<_> = resolution.dependencies.iter().filter(is_needed).map(file).collect();
        if !files.is_empty() {
            jar.manifest.push(("Class-Path".to_owned(), files.join(" ")));
        }
    }
    let node = graph.task("jar", "jar:pack");
    node.config(&jar)?;
    for reference in content {
        node.input_parts("content", reference, [CLASSES]);
    }
    if !jar.embed.is_empty() {
        node.input_parts("layout", "/layout", jar.embed.iter().map(|(_, path)| path));
    }
    graph.publish("jar", "jar");

    let node = graph.task("package", "project:place");
    node.input("files", &format!("jar#{ARTIFACTS}")).config(&json!({ "folder": jar.target }))?;
    for step in tested {
        node.after(step);
    }
    graph.output("package");
    Ok(())
}
