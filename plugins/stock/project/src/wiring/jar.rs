//! From classes to a jar.

use jhost_build_model::{
    jar::Jar,
    project::Module,
    resolution::{ArtifactLocation, Dependency},
};
use jhost_sdk::{Node, Result};
use serde_json::json;

use super::Wiring;
use crate::steps::{StepScope, StockNode};

impl Wiring<'_> {
    /// Completes the module descriptor, if there is one. Returns what goes into the jar.
    pub fn describe(&self, classes: Vec<String>, jar: Option<&Jar>) -> Result<Vec<String>> {
        let Module { java_module, descriptor, coordinates, main_class, .. } = &self.assembly.module;
        if java_module.is_none() {
            return Ok(classes);
        }
        // Under a POM, a class that is only for `jhost run` is none of the descriptor's business.
        let main_class = match jar.filter(|_| descriptor.ends_with(".xml")) {
            Some(jar) => jar.main_class(),
            None => main_class.as_deref(),
        };
        // Only what the step reads, so that no other change in the module reruns it.
        let module = json!({
            "descriptor": descriptor,
            "coordinates": coordinates,
            "main-class": main_class,
        });
        let node = self.graph.task("describe", "modular:describe");
        let mut config = json!({ "module": module, "dependencies": self.resolution.dependencies });
        if let Some(Jar { includes, excludes, .. }) = jar {
            config["packed"] = json!([includes, excludes]);
        }
        node.config(&config)?;
        self.classes_input(&node, "classes", &classes);
        Ok(vec!["describe".to_owned()])
    }

    /// `content` refers to `classes/`, and `embedded` to the files to embed. Returns the node that
    /// packs; with wrappers around it, `name` is the outermost of them.
    pub fn jar(
        &self,
        name: &str,
        scope: StepScope,
        jar: &Jar,
        content: &[String],
        embedded: &str,
    ) -> Result<Node> {
        let stock_node = if scope == StepScope::Main { StockNode::Jar } else { StockNode::TestJar };
        let node = self.replacements.add(
            stock_node,
            name,
            "jar:pack",
            &self.with_class_path(jar.clone()),
        )?;
        self.classes_input(&node, "content", content);
        if !jar.embed.is_empty() {
            node.input_parts("layout", embedded, jar.embed.iter().map(|(_, path)| path));
        }
        Ok(node)
    }

    fn with_class_path(&self, mut jar: Jar) -> Jar {
        if let Some(prefix) = jar.class_path_prefix.take() {
            let at_runtime = self.resolution.dependencies.iter().filter(|it| it.scope.runs());
            let files: Vec<_> =
                at_runtime.filter_map(file_name).map(|file| format!("{prefix}{file}")).collect();
            if !files.is_empty() {
                jar.manifest.push(("Class-Path".to_owned(), files.join(" ")));
            }
        }
        jar
    }
}

/// A dependency's name in a manifest's `Class-Path`.
fn file_name(dependency: &Dependency) -> Option<String> {
    let Dependency { artifact, version, classifier, location, .. } = dependency;
    let classifier = if classifier.is_empty() { String::new() } else { format!("-{classifier}") };
    (*location != ArtifactLocation::Nowhere)
        .then(|| format!("{artifact}-{version}{classifier}.jar"))
}
