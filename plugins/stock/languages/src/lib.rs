//! Compiles plug-ins that are written in Python, JavaScript or C.
//!
//! Each step reads the input `source`, and returns `plugin.wasm` and, for editors, the language's
//! helper in `sdk/`. Helpers and WIT are embedded, so a plug-in always fits the jhost that built it.

mod c;
mod job;
mod js;
mod python;

jhost_sdk::plugin! {
    step "python" => python::compile, "Makes a component of plugin.py";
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
