//! From a component's bytes to native code, compiled once per user and linked once per build.

use std::{
    borrow::Cow,
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock},
};

use jhost_store::Digest;
use wasmtime::{
    Config, Engine,
    component::{Component, HasSelf, Linker},
};

use super::{
    Code,
    bindings::{FullPlugin, FullPluginPre},
    host::Host,
    limits,
};
use crate::{Event, events::Fault, session::Session};

pub struct Loaded {
    pub pre: FullPluginPre<Host>,
    /// The interfaces that it imports, such as `jhost:build/tools@1.0.0`.
    pub imports: Vec<String>,
}

type Loading = Arc<OnceLock<Result<Arc<Loaded>, Fault>>>;

pub struct Components {
    /// Native code is run unchecked, so it is never taken from anywhere but here.
    folder: PathBuf,
    linker: OnceLock<Result<Linker<Host>, Fault>>,
    loaded: Mutex<HashMap<Digest, Loading>>,
}

impl Components {
    pub fn new(home: &Path) -> Self {
        Self {
            folder: home.join("components-v1"),
            linker: OnceLock::new(),
            loaded: Mutex::default(),
        }
    }

    pub fn load(&self, session: &Session, name: &str, code: &Code) -> Result<Arc<Loaded>, Fault> {
        let loading = self.loaded.lock().unwrap().entry(code.digest).or_default().clone();
        let load = || {
            let linker = self
                .linker
                .get_or_init(|| new_linker().map_err(|error| format!("{error:#}").into()));
            let linker = linker.as_ref().map_err(Fault::clone)?;
            let unusable =
                |error| Fault::from(format!("the plug-in `{name}` cannot be loaded: {error:#}"));
            let component =
                self.compiled(session, linker.engine(), name, code).map_err(unusable)?;
            let kind = component.component_type();
            let imports = kind.imports(linker.engine()).map(|(name, _)| name.to_owned()).collect();
            let pre = linker
                .instantiate_pre(&component)
                .and_then(FullPluginPre::new)
                .map_err(unusable)?;
            Ok(Arc::new(Loaded { pre, imports }))
        };
        loading.get_or_init(load).clone()
    }

    fn compiled(
        &self,
        session: &Session,
        engine: &Engine,
        name: &str,
        code: &Code,
    ) -> wasmtime::Result<Component> {
        let mut compatibility = DefaultHasher::new();
        engine.precompile_compatibility_hash().hash(&mut compatibility);
        let file = self.folder.join(format!("{}-{:016x}", code.digest, compatibility.finish()));
        if jhost_store::is_sealed(&file) {
            // SAFETY: only the code below writes to this folder, which no plug-in or tool can
            // reach. It replaces files by rename, and the seal shows that nothing else has
            // written to this one.
            if let Ok(component) = unsafe { Component::deserialize_file(engine, &file) } {
                return Ok(component);
            }
        }
        session.emit(Event::Progress {
            step: String::new(),
            text: format!("preparing the plug-in `{name}`"),
        });
        let bytes = match code.embedded {
            Some(bytes) => Cow::Borrowed(bytes),
            None => Cow::Owned(session.store.read(code.digest)?),
        };
        let component = Component::from_binary(engine, &bytes)?;
        // If this fails, the next build compiles again.
        let _ = jhost_store::write_sealed(&file, &component.serialize()?);
        Ok(component)
    }
}

fn new_linker() -> wasmtime::Result<Linker<Host>> {
    let mut config = Config::new();
    config.epoch_interruption(true);
    // A step's output must not depend on the processor.
    config.cranelift_nan_canonicalization(true).relaxed_simd_deterministic(true);
    let engine = Engine::new(&config)?;
    limits::start_clock(&engine)?;
    let mut linker = Linker::new(&engine);
    FullPlugin::add_to_linker::<_, HasSelf<_>>(&mut linker, |host| host)?;
    Ok(linker)
}
