//! Where the project's own plug-ins enter the graph. The `loader` plug-in does the work.

use std::collections::BTreeMap;

use jhost_build_model::{
    path::join,
    plugins::{COMPONENT_FILE, DeclaredPlugin, EXTENSION, LIBRARIES_FILE, Origin},
};
use jhost_sdk::{Context, Graph, Node, Result, components, options, project};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::steps::{Step, from_root};

/// The host looks for a plug-in at `/plugins/NAME`.
const NODE: &str = "plugins";

#[derive(Default, Deserialize)]
pub struct Plugins {
    /// All of them, the stock ones included.
    pub names: Vec<String>,
    /// Those that are more than a file which the host loads itself.
    declared: BTreeMap<String, DeclaredPlugin>,
    /// The files of those that the project names by a path.
    paths: BTreeMap<String, String>,
}

impl Plugins {
    pub fn has_any_to_load(&self) -> bool {
        !self.declared.is_empty()
    }

    pub fn source_folders(&self) -> impl Iterator<Item = String> {
        self.declared.values().filter_map(|declared| match &declared.origin {
            Origin::Source(folder) => Some(from_root("", folder)),
            _ => None,
        })
    }

    pub fn wire(&self, graph: &Graph) -> Result<()> {
        if self.has_any_to_load() {
            graph.task(NODE, "loader:plugins").config(&self.declared)?;
        }
        Ok(())
    }

    pub fn pin_before(&self, graph: &Graph, node: &Node, steps: &[Step]) -> Result<()> {
        let remote = self.declared.iter().filter(|(_, it)| it.is_remote() && !it.is_users);
        let remote: BTreeMap<_, _> = remote.collect();
        if !remote.is_empty() {
            graph.task("pin-plugins", "loader:pin").config(&remote)?;
            node.after("pin-plugins");
        }
        if !options::flag("pinning") {
            return Ok(());
        }
        for name in &self.names {
            let tasks = Vec::from_iter(steps.iter().filter_map(|step| step.task_of(name)));
            if !tasks.is_empty()
                && let Some(component) = self.component(graph, name)
            {
                let own = format!("pin-steps@{name}");
                graph.task(&own, "pin-steps").input("component", &component).config(&tasks)?;
                node.after(&own);
            }
        }
        for (name, declared) in &self.declared {
            if let Origin::Source(folder) = &declared.origin
                && project::kind(&from_root("", &join(folder, LIBRARIES_FILE)))?.is_some()
            {
                node.after(&format!("{NODE}/{name}"));
            }
        }
        Ok(())
    }

    /// A reference to it, unless it is a stock one, or still without the checksum that lets it load.
    fn component(&self, graph: &Graph, name: &str) -> Option<String> {
        if let Some(declared) = self.declared.get(name) {
            let may_load = declared.checksum.is_some() || !declared.is_remote();
            return may_load.then(|| format!("{NODE}/{name}"));
        }
        let file = format!("plugin-file@{name}");
        graph.source::<&str>(&file, self.paths.get(name)?, COMPONENT_FILE, &[], &[]);
        Some(file)
    }

    pub fn build_published_before(&self, node: &Node) {
        for (name, _) in self.declared.iter().filter(|(_, it)| it.publish.is_some()) {
            node.after(&format!("{NODE}/{name}@place"));
        }
    }

    /// What `stage` releases besides the modules.
    pub fn published(&self) -> Vec<Value> {
        let file = |(name, plugin): (&String, &DeclaredPlugin)| {
            Some(json!({
                "coordinates": plugin.publish.as_ref()?,
                "extension": EXTENSION,
                "reference": format!("/{NODE}/{name}"),
                "path": COMPONENT_FILE,
            }))
        };
        self.declared.iter().filter_map(file).collect()
    }
}

/// `project:pin-steps`: a plug-in's module may name tools, which only a build brings to light.
pub fn pin_steps(context: &Context, graph: &Graph) -> Result<()> {
    let modules = components::modules(&context.input("component")?)?;
    if context.config::<Vec<String>>()?.iter().any(|task| modules.contains(task)) {
        graph.task("built", "gate").after("/build");
        graph.output("built");
    }
    Ok(())
}
