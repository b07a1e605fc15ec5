//! Resolves, downloads and prints dependencies.

mod closure;
mod download;
mod print;

use jhost_build_model::folders::RESOLUTION_FILE;
use jhost_build_model::resolution::Resolve;
use jhost_resolver::SdkHost;
use jhost_sdk::{Context, Result, Tree, TreeBuilder};

jhost_sdk::plugin! {
    step "resolve" => resolve, "Chooses the versions and scopes of all dependencies, as Maven does";
    step "download" => download::download, "Fetches and verifies the jars of resolved dependencies";
    step "print" => print::print, "Prints a resolution as a tree or a list";
    module "closure" => closure::expand, "Resolves a list of coordinates and fetches their jars";
}

fn resolve(context: &Context) -> Result<Tree> {
    let config: Resolve = context.config()?;
    let resolution = SdkHost::new(context.optional_input("layout")).resolve(&config)?;
    let output = TreeBuilder::new();
    output.write_json(RESOLUTION_FILE, &resolution)?;
    output.finish()
}
