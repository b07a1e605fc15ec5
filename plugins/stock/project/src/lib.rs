//! The `project` plug-in: the shape of the whole graph, and the steps of one Java module.

mod assembler;
mod choice;
mod classpath;
mod fan_out;
mod main_classes;
mod module_names;
mod plugins;
mod results;
mod root;
mod run;
mod steps;
mod variants;
mod wiring;

use jhost_build_model::{folders::PROJECT_FILE, project::Project};
use jhost_sdk::{Context, Result};

jhost_sdk::plugin! {
    module "root" => root::expand, "Chooses a layout and names the goals";
    step "no-layout" => root::no_layout, "Describes a project without modules";
    step "no-variants" => variants::report_none, "Says that the project declares no variants";
    module "resolve" => fan_out::resolve, "Resolves each module's dependencies";
    module "build" => fan_out::build, "Assembles each module";
    module "deps" => fan_out::deps, "Prints each module's dependencies";
    module "tools" => steps::tools::of_layout, "Fetches the tools that the layout names";
    module "pin-steps" => plugins::pin_steps, "Builds the project if a step may name tools of its own";
    step "catalog" => fan_out::catalog, "Describes each module for those that depend on it";
    module "java-module" => assembler::expand, "Compiles, tests and packages one module";
    module "operation" => assembler::operation::expand, "Wires what a stand-in has decided";
    module "siblings" => wiring::processors::siblings, "Shows a processor whole siblings";
    step "advance" => assembler::operation::advance, "Adds what an operation has made to a state";
    step "check-filter" => choice::check_filter, "Fails if no module has a test that --test names";
    step "place" => results::place, "Puts artifacts in a target folder";
    step "place-classes" => results::place_classes, "Keeps a module's folders of classes in target current";
    step "warn" => results::warn, "Shows a layout's warnings about one module";
    step "gate" => results::gate, "Passes once the steps before it have passed";
    module "module-names" => module_names::resolve, "Checks the names of modules under [java]";
    module "gather-names" => module_names::gather, "Gathers all that has a module's name";
    step "check-names" => module_names::check, "Warns about a name that nothing has";
    step "take" => results::take, "Passes on the folder that a step was to make";
    step "report" => results::report, "Prints what the layout has to say about the project";
    module "classpath" => classpath::expand, "Gathers every module's dependencies for an editor";
    step "write-classpath" => classpath::write, "Describes the project for an editor";
    module "run" => run::choose, "Finds the program to run";
    module "search" => run::search, "Looks for the only class with a main method";
    module "program" => run::wire, "Gathers what a program needs";
    step "launch" => run::launch, "Starts a program";
}

/// What the layout found, from the input `layout`.
fn project(context: &Context) -> Result<Project> {
    context.input("layout")?.read_json(PROJECT_FILE)
}
