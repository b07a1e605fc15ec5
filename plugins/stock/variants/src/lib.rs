//! The `variants` plug-in: finalises `[variants]` into views, and adapts them to Java.

mod java;
mod model;

use jhost_sdk::Error;
use jhost_variant_model::ConfigError;

jhost_sdk::plugin! {
    module "model" => model::expand, "Checks the model and gathers the rules of plug-ins";
    step "finalise" => model::finalise, "Applies the rules, and writes the views";
    step "print" => model::print, "Prints the views";
    step "java-layout" => java::layout::run, "Adds a module for each variant to a layout";
    module "java-resolve" => java::dependencies::expand, "Resolves a variant without a POM";
    module "java-extend" => java::dependencies::extend, "Resolves what such a variant adds";
    step "java-merge" => java::dependencies::merge, "Joins a module's and a variant's dependencies";
    step "java-no-default" => java::family::no_default, "Says that a module has only variants";
}

/// An error that the host shows at its line of `jhost.toml`.
fn misconfigured(ConfigError { key, message, hint }: ConfigError) -> Error {
    Error::invalid_config(&Vec::from_iter(key.iter().map(String::as_str)), message, hint)
}
