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
    module "resolve-with-poms" => resolve::expand, "Goes on with a resolution that needed POMs";
    step "describe" => describe::run, "Writes versions and the main class into module-info.class";
    step "describe-tests" => describe::run_for_tests, "Completes the descriptor of a member's tests";
    step "arrange" => arrange::run, "Moves classes between a group and its members";
}
