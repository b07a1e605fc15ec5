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
    Engine,
    component::{Component, HasSelf, Linker},
};
use wasmtime_wasi::p2::bindings::sync::CommandPre;

use super::{
    Code,
    bindings::{FullPlugin, FullPluginPre},
    host::Host,
    limits,
    shape::{self, Shape},
    wasi,
};
use crate::{Diagnostic, Embedded, Event, events::Fault, session::Session};

pub struct Loaded {
    pub exports: Exports,
    pub shape: Shape,
}

pub enum Exports {
    Plugin(FullPluginPre<Host>),
    /// An ordinary WASI command.
    Command(CommandPre<Host>),
}

impl Exports {
    pub fn engine(&self) -> &Engine {
        match self {
            Self::Plugin(pre) => pre.engine(),
            Self::Command(pre) => pre.engine(),
        }
    }
}

type Loading = Arc<OnceLock<Result<Arc<Loaded>, Diagnostic>>>;

pub struct Components {
    /// Native code is run unchecked, so it is taken only from here and from the binary.
    folder: PathBuf,
    linker: OnceLock<Result<Linker<Host>, Diagnostic>>,
    /// Made only once a component imports WASI.
    wasi_linker: OnceLock<Result<Linker<Host>, Diagnostic>>,
    loaded: Mutex<HashMap<Digest, Loading>>,
}

impl Components {
    pub fn new(home: &Path) -> Self {
        Self {
            folder: home.join(crate::cache::COMPONENTS),
            linker: OnceLock::new(),
            wasi_linker: OnceLock::new(),
            loaded: Mutex::default(),
        }
    }

    pub fn load(&self, session: &Session, name: &str, code: &Code) -> Result<Arc<Loaded>, Fault> {
        let loading = self.loaded.lock().unwrap().entry(code.digest).or_default().clone();
        let loaded = loading.get_or_init(|| self.link(session, name, code).map(Arc::new)).clone();
        // One component may be declared under several names.
        loaded.map_err(|problem| {
            let message = format!("the plug-in `{name}` {}", problem.message);
            Diagnostic { message, ..problem }.into()
        })
    }

    fn link(&self, session: &Session, name: &str, code: &Code) -> Result<Loaded, Diagnostic> {
        let linker = self.linker.get_or_init(|| new_linker().map_err(unloadable));
        let mut linker = linker.as_ref().map_err(Clone::clone)?;
        let component = self.compiled(session, linker.engine(), name, code)?;
        let shape = Shape::of(&component);
        if shape.uses_wasi() {
            let extend = || {
                let mut extended = linker.clone();
                wasi::add_to_linker(&mut extended).map(|()| extended).map_err(unloadable)
            };
            linker = self.wasi_linker.get_or_init(extend).as_ref().map_err(Clone::clone)?;
        }
        let exports = linker.instantiate_pre(&component).and_then(|pre| match shape.is_command() {
            true => CommandPre::new(pre).map(Exports::Command),
            false => FullPluginPre::new(pre).map(Exports::Plugin),
        });
        Ok(Loaded { exports: exports.map_err(|error| shape.explain(&error))?, shape })
    }

    fn compiled(
        &self,
        session: &Session,
        engine: &Engine,
        name: &str,
        code: &Code,
    ) -> Result<Component, Diagnostic> {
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
        if let Some(Embedded { native, .. }) = code.embedded {
            // SAFETY: jhost's own build compiled these bytes, and they are part of its binary.
            if let Ok(component) = unsafe { Component::deserialize(engine, native) } {
                // A file is mapped, where bytes are copied.
                let _ = jhost_store::write_sealed(&file, native);
                return Ok(component);
            }
        }
        session.emit(Event::Progress {
            step: String::new(),
            text: format!("preparing the plug-in `{name}`"),
        });
        let bytes = match code.embedded {
            Some(Embedded { wasm, .. }) => Cow::Borrowed(wasm),
            None => Cow::Owned(session.store.read(code.digest).map_err(unloadable)?),
        };
        shape::check_header(&bytes)?;
        let component = Component::from_binary(engine, &bytes).map_err(unloadable)?;
        // If this fails, the next build compiles again.
        let _ = jhost_store::write_sealed(&file, &component.serialize().map_err(unloadable)?);
        Ok(component)
    }
}

fn unloadable(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot be loaded: {error:#}"))
}

fn new_linker() -> wasmtime::Result<Linker<Host>> {
    let engine = Engine::new(&jhost_codegen::config())?;
    limits::start_clock(&engine)?;
    let mut linker = Linker::new(&engine);
    FullPlugin::add_to_linker::<_, HasSelf<_>>(&mut linker, |host| host)?;
    Ok(linker)
}
