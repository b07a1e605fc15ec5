//! Where `[variants]` enters the graph. The `variants` plug-in does the work, and a project
//! without that table never loads it.

use jhost_build_model::folders::PROJECT_FILE;
use jhost_sdk::{Context, Diagnostic, Error, Graph, Node, Result, Tree, options};
use serde::Deserialize;
use serde_json::{Map, Value};

const NODE: &str = "variants";
const VIEWS: &str = "variants/views";
/// The layout as it is before the Java adapter adds a module for each variant.
const PLAIN_LAYOUT: &str = "layout@plain";

#[derive(Default, Deserialize)]
pub struct Variants(Option<Map<String, Value>>);

impl Variants {
    /// The node that the layout's own task is to have.
    pub fn layout_node(&self) -> &'static str {
        if self.has_java() { PLAIN_LAYOUT } else { "layout" }
    }

    pub fn wire(&self, graph: &Graph) -> Result<()> {
        let Some(table) = &self.0 else {
            graph.task(NODE, "no-variants");
            let selects = options::flag("variant") || options::flag("role");
            return if selects { Err(none()) } else { Ok(()) };
        };
        let node = graph.task(NODE, "variants:model");
        node.config(table)?;
        if let Some(java) = table.get("java") {
            node.input_parts("layout", PLAIN_LAYOUT, [PROJECT_FILE]);
            let layout = graph.task("layout", "variants:java-layout");
            layout.input("layout", PLAIN_LAYOUT).input("views", VIEWS).config(java)?;
        }
        Ok(())
    }

    /// Any step may be an adapter, so only a project without steps is known to lack one.
    pub fn check_before(&self, build: &Node, has_steps: bool) {
        if self.0.is_none() {
            return;
        }
        build.after(VIEWS);
        if !self.has_java() && !has_steps {
            let hint = "add the table [variants.java], or a step that reads /variants/views";
            let warning = Diagnostic::warning("nothing builds the variants");
            warning.at("jhost.toml", 0, 0).hint(hint).emit();
        }
    }

    pub fn has_java(&self) -> bool {
        self.0.as_ref().is_some_and(|table| table.contains_key("java"))
    }
}

pub fn report_none(_: &Context) -> Result<Tree> {
    Err(none())
}

fn none() -> Error {
    let error = Diagnostic::invalid_usage("this project has no variants");
    error.hint("declare them under [variants] in jhost.toml").into()
}
