//! What Maven's plug-ins would do for a project that has none: other languages, checks and packages.
//!
//! `infer` adds the other tasks to a layout's modules, as files and `[extras]` ask for them. Each is
//! an ordinary step that a project could also wire itself.

mod check;
mod compile;
mod infer;
mod inventory;
mod package;
mod tool;

jhost_sdk::plugin! {
    step "infer" => infer::run, "Adds the steps that a project's files and settings ask for";
    step "run" => tool::run, "Runs the main class of the input `tool`";
    step "compile" => compile::run, "Compiles Kotlin, Scala or Groovy";
    step "check" => check::run, "Runs a linter, a formatter or mutation tests";
    step "sbom" => inventory::sbom::run, "Writes a CycloneDX bill of materials";
    step "licences" => inventory::policy::run, "Fails if a dependency's licence is not allowed";
    step "runnable-jar" => package::merge::run, "Packs a program and its dependencies into one jar";
    step "bundle" => package::bundle, "Zips a program's jars, sorted into class path and module path";
    step "jmod" => package::jdk::jmod, "Makes a JMOD file of a module";
    step "jlink" => package::jdk::jlink, "Links a program and a Java runtime into an image";
    step "jpackage" => package::jdk::jpackage, "Makes an application with a native launcher";
}
