//! Compiles plug-ins that are written in any language but Rust.
//!
//! Each language's task reads the input `source`, and returns `plugin.wasm` and, for editors, the language's
//! helper in `sdk/`. Helpers and WIT are embedded, so a plug-in always fits the jhost that built it.

mod c;
mod go;
mod java;
mod job;
mod js;
mod kotlin;
mod python;

jhost_sdk::plugin! {
    module "java" => java::expand, "Makes a component of Plugin.java and the classes beside it";
    module "java-with-libraries" => java::wire, "Compiles a Java plug-in whose libraries are known";
    module "python" => python::expand, "Makes a component of plugin.py";
    step "python-snapshot" => python::snapshot, "Makes a component of an interpreter and its modules";
    step "python-pack" => python::pack, "Has such a component carry the sources";
    module "go" => go::expand, "Makes a WASI command of a Go module";
    step "go-library" => go::compile_library, "Compiles the usual part of Go's standard library";
    step "go-build" => go::compile, "Compiles a Go module";
    module "kotlin" => kotlin::expand, "Makes a WASI command of plugin.kt";
    step "kotlin-build" => kotlin::compile, "Compiles Kotlin to wasm";
    step "js" => js::compile, "Makes a component of plugin.js";
    step "c" => c::compile, "Makes a component of the C files beside plugin.c";
}

/// Files of a folder of this repository, by their path in it.
macro_rules! embed {
    ($folder:literal: $($path:literal),+ $(,)?) => {
        &[$(($path, include_str!(concat!("../../../../", $folder, "/", $path)))),+]
    };
}

use embed;
