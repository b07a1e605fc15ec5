//! The resources that join a compilation's classes.

use jhost_build_model::{
    folders::{CLASSES, RESOURCES},
    path::join,
    resources::Resources,
};
use jhost_sdk::Result;

use super::{Wiring, numbered};

impl Wiring<'_> {
    /// Adds sources named after `files`, and the node `filter` if they are to be filtered. Returns
    /// the references that hold the resources in `classes/`, to be laid over each other in order.
    pub fn resources(
        &self,
        resources: &Resources,
        files: &str,
        filter: &str,
    ) -> Result<Vec<String>> {
        let is_filtered = resources.filtering.is_some();
        let mut references = Vec::new();
        for (index, folder) in resources.folders.iter().enumerate() {
            let source = numbered(files, index);
            let place =
                if is_filtered { RESOURCES.to_owned() } else { join(CLASSES, &folder.target) };
            self.graph.source(&source, &folder.dir, &place, &folder.includes, &folder.excludes);
            references.push(source);
        }
        if !is_filtered {
            // As under Maven, the first folder that has a file wins.
            references.reverse();
            return Ok(references);
        }
        let node = self.graph.task(filter, "maven:resources");
        node.config(resources)?;
        for (index, reference) in references.iter().enumerate() {
            node.input(&format!("{RESOURCES}-{index}"), reference);
        }
        Ok(vec![filter.to_owned()])
    }
}
