//! The stock plug-in `maven-runner`: each execution of a Maven plug-in as a step.
//!
//! Maven's own core runs in a warm, jailed worker (`worker/`). It has no network and no view of the
//! checkout: it asks this component for artifacts, and works on a copy of the project.

mod archives;
mod choice;
mod departures;
mod distribution;
mod execute;
mod extensions;
mod git;
mod log;
mod messages;
mod outcome;
mod plan;
mod prefetch;
mod repositories;
mod results;
mod reuse;
mod state;
mod steps;
mod surefire;
mod variables;
mod worker;

jhost_sdk::plugin! {
    module "core" => distribution::expand, "Provides Maven's core, and compiles the worker";
    step "unpack" => distribution::unpack, "Downloads and unpacks Maven";
    module "git" => git::expand, "Gathers what lies outside the project of its git repository";
    step "extensions" => extensions::describe, "Says what extensions do to the modules";
    step "plan" => plan::plan, "Turns a module's phases and goals into steps";
    step "prefetch" => prefetch::prefetch, "Downloads the plug-ins' libraries side by side";
    step "inherit" => state::inherit, "Takes over the properties that earlier modules' plug-ins have shared";
    step "execute" => execute::execute, "Runs a goal of a Maven plug-in";
    step "outcome" => outcome::gather, "Gathers a module's classes and artifacts for others";
    step "contents" => outcome::contents, "Takes the classes out of a module's artifact";
    step "results" => results::deliver, "Puts what executions have made in the checkout";
}
