//! Finds a project's layout and wires its modules.

use jhost_sdk::{Context, Graph, Result};

fn root(_: &Context, graph: &Graph) -> Result<()> {
    graph.task("layout", "maven:layout");
    Ok(())
}

jhost_sdk::plugin! {
    module "root" => root, "The whole build";
}
