//! `modular:resolve`: finds what a module requires, by name.
//!
//! The layout `modular` follows the `requires` in each jar. `modular-to-maven` turns the names
//! that the project requires into coordinates and leaves the rest to Maven's rules. POMs are read
//! by `resolver:resolve`, so a resolution that needs any is made in rounds: each but the last says
//! which the next must have.

mod finder;
mod jar;
mod list;
mod maven;
mod pins;
mod repository;
mod tagged;
mod walk;

use finder::Finder;
use jhost_build_model::folders::RESOLUTION_FILE;
use jhost_build_model::resolution::{Declared, Resolution};
use jhost_sdk::{Context, Graph, Result, TreeBuilder};
use pins::Pins;
pub use repository::published_bom;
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
    /// Whether it is for a group's compiler and tests, rather than for one module.
    #[serde(default)]
    pub is_group: bool,
    /// What no descriptor requires, each with its scope.
    #[serde(default)]
    pub libraries: Vec<Declared>,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let (request, layout): (Request, _) = (context.config()?, context.input("layout")?);
    let poms: Option<Resolution> =
        context.optional_input("poms").map(|it| it.read_json(RESOLUTION_FILE)).transpose()?;
    let pins = Pins::collect(&request, &layout)?;
    let mut finder = Finder::new(&request, &pins, poms.as_ref());
    let walk = Walk::run(&request, &layout, &mut finder)?;
    let processors = tagged::processors(&request, &layout, &pins)?;
    let needs_poms = request.to_maven || !processors.is_empty() || !request.libraries.is_empty();
    if walk.is_incomplete || (needs_poms && poms.is_none()) {
        let roots = match request.to_maven {
            true => walk.maven_roots(),
            false if walk.is_incomplete => finder.pom_roots(),
            false => Vec::new(),
        };
        let mut question = maven::question(&request, &pins, roots, processors)?;
        question.tools.extend(finder.list_closures().into_iter().filter(|_| walk.is_incomplete));
        graph.task("poms", "resolver:resolve").config(&question)?;
        let result = graph.task("result", "resolve-with-poms");
        result.config(&request)?.input("layout", "@layout").input("poms", "poms");
        graph.output("result");
        return Ok(());
    }
    walk.report();
    pins.report();
    let mut dependencies = walk.in_tree_order();
    if let Some(poms) = &poms {
        if request.to_maven {
            dependencies = maven::graft(dependencies, poms, &pins)?;
        }
        maven::add_libraries(&mut dependencies, poms);
    }
    let agents = tagged::agents(&request, &layout, &pins, &dependencies)?;
    let Resolution { mut tools, mut reasons, .. } = poms.clone().unwrap_or_default();
    tools.retain(|name, _| name == PROCESSORS);
    reasons.retain(|_, _| request.to_maven);
    let (root, pins, output) = (request.root.clone(), pins.checksums(), TreeBuilder::new());
    let resolution =
        Resolution { root, dependencies, reasons, tools, pins, agents, ..Resolution::default() };
    output.write_json(RESOLUTION_FILE, &resolution)?;
    graph.constant("result", &output.finish()?);
    graph.output("result");
    Ok(())
}
