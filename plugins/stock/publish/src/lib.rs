//! The way to a release: `stage`, `export`, `deploy`, `bundle` and `pin`.
//!
//! Each is a module at the root of the graph with the input `layout`. The other tasks are their
//! parts; only `javadoc` is also of use to other plug-ins.

mod checksum;
mod export;
mod javadoc;
mod pin;
mod settings;
mod ship;
mod stage;
mod xml;

jhost_sdk::plugin! {
    module "stage" => stage::expand, "Lays out a release in target/stage/output";
    module "document" => stage::document::expand, "Wires the Javadoc of one module";
    step "javadoc" => javadoc::run, "Generates API documentation";
    step "lay-out" => stage::tree::lay_out, "Arranges jars, POMs and checksums as in a repository";
    module "export" => export::expand, "Installs the staged release in a local repository";
    step "install" => export::install, "Adds staged files and their metadata to a repository";
    module "deploy" => ship::expand_deploy, "Installs the staged release, and uploads it";
    step "upload" => ship::upload, "Says which staged files go to which repository";
    module "bundle" => ship::expand_bundle, "Signs the staged release, and zips it for Central's portal";
    step "zip" => ship::zip, "Checks the staged release against the portal's rules";
    module "pin" => pin::expand, "Pins the versions and checksums of all dependencies";
    module "pin-closures" => pin::expand_closures, "Downloads everything that is to be pinned";
    step "pin-tool" => pin::write_tool, "Writes the pins of a tool into jhost.pins";
    step "write-pins" => pin::write, "Writes pins into pom.xml and module-info.java";
}
