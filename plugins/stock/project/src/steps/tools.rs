//! The tools that steps name by their coordinates. They stand at the root, where `pin` finds them
//! without building anything.

use std::collections::BTreeSet;

use jhost_build_model::{
    path::node_name,
    resolution::{Declared, Resolve},
};
use jhost_sdk::{Context, Error, Graph, Result};

use super::Step;

const CLOSURE: &str = "resolver:closure";

pub fn node(coordinates: &str) -> String {
    format!("tool@{}", node_name(&coordinates.replace([':', ' '], "/")))
}

/// Returns all that `pin` must wait for.
pub fn wire(graph: &Graph, steps: &[Step]) -> Result<Vec<String>> {
    let mut nodes = Vec::new();
    for text in BTreeSet::from_iter(steps.iter().flat_map(|step| step.tools.values())) {
        let declared: Option<Vec<_>> = text.split_whitespace().map(Declared::parse).collect();
        let Some(declared) = declared.filter(|all| !all.is_empty()) else {
            let hint = "write GROUP:ARTIFACT:VERSION, or several with blanks between them";
            return Err(Error::invalid_config(
                &[text],
                format!("`{text}` are no coordinates"),
                hint,
            ));
        };
        graph.task(&node(text), CLOSURE).config(&Resolve::of_tool(text, declared))?;
        nodes.push(node(text));
    }
    // Twins, since `pin` builds no module.
    for (index, step) in steps.iter().enumerate().filter(|(_, step)| step.task == CLOSURE) {
        nodes.push(node(&index.to_string()));
        graph.task(&node(&index.to_string()), CLOSURE).config(&step.config)?;
    }
    Ok(nodes)
}

/// `project:tools`: publishes each tool that the layout names.
pub fn of_layout(context: &Context, graph: &Graph) -> Result<()> {
    for (name, resolve) in crate::project(context)?.tools {
        graph.task(&name, CLOSURE).config(&resolve)?;
        graph.publish(&name, &name);
        // An empty folder, so that the tools do not clash in the result.
        graph.output(&format!("{name}#nothing"));
    }
    Ok(())
}
