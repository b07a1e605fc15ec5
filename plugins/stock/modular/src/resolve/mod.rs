//! `modular:resolve`: finds what a module requires, by name.
//!
//! The layout `modular` follows the `requires` in each jar. `modular-to-maven` turns the names
//! that the project requires into coordinates and leaves the rest to Maven's rules. POMs are read
//! by `resolver:resolve`, so a resolution that needs any is made in two rounds: one that says
//! which, and one that has them.

mod finder;
mod jar;
mod list;
mod maven;
mod pins;
mod repository;
mod walk;

use finder::{Finder, Halt};
use jhost_conventions::folders::RESOLUTION_FILE;
use jhost_conventions::resolution::{Dependency, Resolution};
use jhost_sdk::{Context, Graph, Result, Tree, TreeBuilder};
use pins::Pins;
use serde::{Deserialize, Serialize};
use walk::Walk;

/// The closure of `Resolution::tools` that holds the annotation processors.
pub const PROCESSORS: &str = "processors";

#[derive(Serialize, Deserialize)]
pub struct Request {
    /// How to call the result.
    pub root: String,
    /// The modules whose requirements are wanted: one, or all of a group.
    pub own: Vec<String>,
    /// Modules whose pins apply though they need not be required: the rest of the group.
    pub peers: Vec<String>,
    pub to_maven: bool,
    pub lists: Vec<String>,
    pub processors: Vec<String>,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let (request, layout): (Request, _) = (context.config()?, context.input("layout")?);
    let pins = Pins::collect(&request, &layout)?;
    let mut finder = Finder::new(&request, &pins, None);
    let roots = match Walk::run(&request, &layout, &mut finder) {
        Ok(walk) if request.to_maven => walk.maven_roots(),
        Ok(walk) if request.processors.is_empty() => {
            walk.report();
            graph.constant("result", &write(&request, &pins, walk.in_tree_order(), None)?);
            graph.output("result");
            return Ok(());
        }
        Ok(_) => Vec::new(),
        Err(Halt::NeedsPoms) => finder.pom_roots(),
        Err(Halt::Failed(error)) => return Err(error),
    };
    graph.task("poms", "resolver:resolve").config(&maven::question(&request, &pins, roots)?)?;
    let result = graph.task("result", "resolve-with-poms");
    result.config(&request)?.input("layout", "@layout").input("poms", "poms");
    graph.output("result");
    Ok(())
}

pub fn with_poms(context: &Context) -> Result<Tree> {
    let (request, layout): (Request, _) = (context.config()?, context.input("layout")?);
    let poms: Resolution = context.input("poms")?.read_json(RESOLUTION_FILE)?;
    let pins = Pins::collect(&request, &layout)?;
    let mut finder = Finder::new(&request, &pins, Some(&poms.dependencies));
    let walk = Walk::run(&request, &layout, &mut finder).map_err(Halt::into_error)?;
    walk.report();
    let dependencies = match request.to_maven {
        true => maven::graft(walk.in_tree_order(), &poms, &pins)?,
        false => walk.in_tree_order(),
    };
    write(&request, &pins, dependencies, Some(poms))
}

fn write(
    request: &Request,
    pins: &Pins,
    dependencies: Vec<Dependency>,
    poms: Option<Resolution>,
) -> Result<Tree> {
    pins.report();
    let Resolution { mut tools, mut reasons, .. } = poms.unwrap_or_default();
    tools.retain(|name, _| name == PROCESSORS);
    reasons.retain(|_, _| request.to_maven);
    let (root, pins) = (request.root.clone(), pins.checksums());
    let resolution =
        Resolution { root, dependencies, reasons, tools, pins, ..Resolution::default() };
    let output = TreeBuilder::new();
    output.write_json(RESOLUTION_FILE, &resolution)?;
    output.finish()
}
