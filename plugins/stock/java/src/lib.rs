//! The `java` plug-in: javac, and the ABI on which dependents are keyed.

mod abi;
mod class_path;
mod compile;
mod incremental;
mod javac;
mod lombok;
mod messages;
mod package_info;
mod processors;
mod properties;
mod sources;
mod strays;
mod survey;
mod view;
mod worker;

jhost_sdk::plugin! {
    step "compile" => compile::step, "Compiles Java sources, incrementally where that is safe";
    step "abi" => abi::step, "Reduces classes to what a compiler can see of them";
    step "whole" => abi::whole, "Passes classes off as their ABI, for a processor to see all of them";
    step "find-processors" => processors::find, "Tells whether a jar offers code for javac to run";
}

/// The folder of a path, and its name there.
fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}
