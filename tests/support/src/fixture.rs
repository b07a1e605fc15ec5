//! Plug-ins that exist only for the tests.

#[path = "../../../host/build/wasm.rs"]
mod wasm;

use std::{collections::BTreeMap, sync::Mutex};

use crate::{machine::profile_folder, repository_root};

static BUILT: Mutex<BTreeMap<String, Vec<u8>>> = Mutex::new(BTreeMap::new());

/// The component of `tests/fixtures/<name>`, whose package is `jhost-fixture-<name>`.
pub fn fixture_plugin(name: &str) -> Vec<u8> {
    let build = || {
        let target_dir = profile_folder().with_file_name("plugins");
        let built =
            wasm::components(&repository_root(), &target_dir, &[format!("jhost-fixture-{name}")]);
        built.unwrap_or_else(|error| panic!("{error}")).remove(0)
    };
    BUILT.lock().unwrap().entry(name.to_owned()).or_insert_with(build).clone()
}
