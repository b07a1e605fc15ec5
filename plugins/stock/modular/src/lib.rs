//! The layouts `modular` and `modular-to-maven`, in which `module-info.java` is the build file.

mod arrange;
mod describe;
mod layout;
mod local;
mod resolve;
mod settings;

jhost_sdk::plugin! {
    step "layout" => layout::run, "Finds a project's Java modules and their hierarchies";
    module "resolve" => resolve::expand, "Finds the modules that a module requires, by name";
    step "resolve-with-poms" => resolve::with_poms, "Completes a resolution that needed POMs";
    step "describe" => describe::run, "Writes versions and the main class into module-info.class";
    step "arrange" => arrange::run, "Moves classes between a group and its members";
}
