//! The raw bindings. In the copy of this crate that jhost hands out, they are already expanded.

wit_bindgen::generate!({
    world: "full-plugin",
    path: "wit",
    pub_export_macro: true,
    default_bindings_module: "jhost_sdk::__private::bindings",
});
