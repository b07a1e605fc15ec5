//! Where the project's own plug-ins enter the graph. The `loader` plug-in does the work.

use std::collections::BTreeMap;

use jhost_conventions::{
    path::join,
    plugins::{COMPONENT_FILE, Declared, EXTENSION, LIBRARIES_FILE, Origin},
};
use jhost_sdk::{Graph, Node, Result, options, project};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::steps::from_root;

/// The host looks for a plug-in at `/plugins/NAME`.
const NODE: &str = "plugins";

#[derive(Default, Deserialize)]
pub struct Plugins {
    /// All of them, the stock ones included.
    pub names: Vec<String>,
    /// Those that are more than a file which the host loads itself.
    declared: BTreeMap<String, Declared>,
}

impl Plugins {
    pub fn has_any_to_load(&self) -> bool {
        !self.declared.is_empty()
    }

    pub fn wire(&self, graph: &Graph) -> Result<()> {
        if self.has_any_to_load() {
            graph.task(NODE, "loader:plugins").config(&self.declared)?;
        }
        Ok(())
    }

    pub fn pin_before(&self, graph: &Graph, node: &Node) -> Result<()> {
        let remote = self.declared.iter().filter(|(_, it)| it.is_remote() && !it.is_users);
        let remote: BTreeMap<_, _> = remote.collect();
        if !remote.is_empty() {
            graph.task("pin-plugins", "loader:pin").config(&remote)?;
            node.after("pin-plugins");
        }
        for (name, declared) in self.declared.iter().filter(|_| options::flag("pinning")) {
            if let Origin::Source(folder) = &declared.origin
                && project::kind(&from_root("", &join(folder, LIBRARIES_FILE)))?.is_some()
            {
                node.after(&format!("{NODE}/{name}"));
            }
        }
        Ok(())
    }

    pub fn build_published_before(&self, node: &Node) {
        for (name, _) in self.declared.iter().filter(|(_, it)| it.publish.is_some()) {
            node.after(&format!("{NODE}/{name}@place"));
        }
    }

    /// What `stage` releases besides the modules.
    pub fn published(&self) -> Vec<Value> {
        let file = |(name, plugin): (&String, &Declared)| {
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
