//! The settings for native code. The engine and jhost's own build must agree on them, or the engine
//! could not load the stock plug-ins as that build compiled them.

use wasmtime::{Config, Engine, Result};

pub fn config() -> Config {
    let mut config = Config::new();
    config.epoch_interruption(true);
    // A step's output must not depend on the processor.
    config.cranelift_nan_canonicalization(true).relaxed_simd_deterministic(true);
    // For languages such as Kotlin. The collected heap counts as the plug-in's memory.
    config.wasm_function_references(true).wasm_gc(true).wasm_exceptions(true);
    config
}

/// Native code for every processor of a target.
pub fn precompile(target: &str, component: &[u8]) -> Result<Vec<u8>> {
    Engine::new(config().target(target)?)?.precompile_component(component)
}
