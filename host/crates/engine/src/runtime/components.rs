//! From a component's bytes to native code, compiled once per user and linked once per build.

use std::{
    borrow::Cow,
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
    path::PathBuf,
    sync::{Arc, Mutex, OnceLock},
};

use jhost_store::Digest;
use wasmtime::{
    Engine, InstancePre, Module, Precompiled,
    component::{Component, Linker},
};
use wasmtime_wasi::p2::bindings::sync::CommandPre;

use super::{
    Code,
    bindings::FullPluginPre,
    carried::Parts,
    compiler,
    host::{self, Host},
    limits,
    shape::{self, Shape},
    wasi,
};
use crate::{
    attempt::Attempt,
    cache::COMPONENTS,
    error::{Error, Result},
    events::{Event, Sink},
    options::Options,
    plugin::{Embedded, Origin},
};

pub struct Loaded {
    pub exports: Exports,
    pub shape: Shape,
    pub parts: Parts,
}

enum Native {
    Component(Component),
    Module(Module),
}

pub enum Exports {
    Plugin(FullPluginPre<Host>),
    /// An ordinary WASI command.
    Command(CommandPre<Host>),
    /// The same for WASI preview 1, as a core module.
    Module(InstancePre<Host>),
}

impl Exports {
    pub fn engine(&self) -> &Engine {
        match self {
            Self::Plugin(pre) => pre.engine(),
            Self::Command(pre) => pre.engine(),
            Self::Module(pre) => pre.module().engine(),
        }
    }
}

type Loading = Arc<OnceLock<Result<Arc<Loaded>>>>;

pub struct Components {
    /// Native code is run unchecked, so it is taken only from here and from the binary.
    folder: PathBuf,
    options: Arc<Options>,
    attempt: Attempt,
    sink: Arc<dyn Sink>,
    linker: OnceLock<Result<Linker<Host>>>,
    /// Made only once a component imports WASI.
    wasi_linker: OnceLock<Result<Linker<Host>>>,
    loaded: Mutex<HashMap<Digest, Loading>>,
}

impl Components {
    pub fn new(options: &Arc<Options>, attempt: &Attempt, sink: &Arc<dyn Sink>) -> Self {
        Self {
            folder: options.home.join(COMPONENTS),
            options: options.clone(),
            attempt: attempt.clone(),
            sink: sink.clone(),
            linker: OnceLock::new(),
            wasi_linker: OnceLock::new(),
            loaded: Mutex::default(),
        }
    }

    pub fn load(&self, name: &str, code: &Code) -> Result<Arc<Loaded>> {
        let loading = self.loaded.lock().unwrap().entry(code.digest).or_default().clone();
        let loaded = loading.get_or_init(|| self.link(name, code).map(Arc::new)).clone();
        // One component may be declared under several names.
        loaded.map_err(|error| error.prefixed(&format!("the plug-in `{name}` ")))
    }

    fn link(&self, name: &str, code: &Code) -> Result<Loaded> {
        let linker = self.linker.get_or_init(|| new_linker().map_err(unloadable));
        let mut linker = linker.as_ref().map_err(Clone::clone)?;
        let parts = self.parts(code)?;
        let code =
            Code { digest: parts.code, embedded: code.embedded.or_else(|| self.stock(parts.code)) };
        let component = match self.compiled(linker.engine(), name, &code)? {
            Native::Component(component) => component,
            Native::Module(module) => {
                let exports =
                    Exports::Module(wasi::preview1::link(&module).map_err(Error::configuration)?);
                return Ok(Loaded { exports, shape: Shape::default(), parts });
            }
        };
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
        Ok(Loaded {
            exports: exports.map_err(|error| Error::configuration(shape.explain(&error)))?,
            shape,
            parts,
        })
    }

    /// To split a component means to read all of it, so the parts are noted.
    fn parts(&self, code: &Code) -> Result<Parts> {
        if code.embedded.is_some() {
            return Ok(Parts::bare(code.digest));
        }
        let (store, file) =
            (&self.attempt.store, self.folder.join(format!("{}-parts", code.digest)));
        let is_stored = |parts: &Parts| store.has(parts.code) && store.is_complete(parts.files);
        if let Some(parts) = jhost_store::read_record(&file).filter(is_stored) {
            return Ok(parts);
        }
        let bytes = store.read(code.digest).map_err(unloadable)?;
        shape::check_header(&bytes).map_err(Error::configuration)?;
        let parts = Parts::split(store, &bytes).map_err(|error| match error {
            jhost_store::Error::Io(_) => unloadable(error),
            _ => Error::configuration(unloadable(error)),
        })?;
        // If this fails, the next build splits it again.
        let _ = jhost_store::write_record(&file, &parts);
        Ok(parts)
    }

    fn compiled(&self, engine: &Engine, name: &str, code: &Code) -> Result<Native> {
        let mut compatibility = DefaultHasher::new();
        engine.precompile_compatibility_hash().hash(&mut compatibility);
        let file = self.folder.join(format!("{}-{:016x}", code.digest, compatibility.finish()));
        if jhost_store::is_sealed(&file) {
            let is_module =
                matches!(Engine::detect_precompiled_file(&file), Ok(Some(Precompiled::Module)));
            // SAFETY: only the code below writes to this folder, which no plug-in or tool can
            // reach. It replaces files by rename, and the seal shows that nothing else has
            // written to this one.
            let native = unsafe {
                match is_module {
                    true => Module::deserialize_file(engine, &file).map(Native::Module),
                    false => Component::deserialize_file(engine, &file).map(Native::Component),
                }
            };
            if let Ok(native) = native {
                return Ok(native);
            }
        }
        if let Some(Embedded { native, .. }) = code.embedded {
            // SAFETY: jhost's own build compiled these bytes, and they are part of its binary.
            if let Ok(component) = unsafe { Component::deserialize(engine, native) } {
                // A file is mapped, where bytes are copied.
                let _ = jhost_store::write_sealed(&file, native);
                return Ok(Native::Component(component));
            }
        }
        let text = format!("preparing the plug-in `{name}`");
        self.sink.emit(Event::Progress { step: None, text });
        let wasm = match code.embedded {
            Some(Embedded { wasm, .. }) => Cow::Borrowed(wasm),
            None => Cow::Owned(self.attempt.store.read(code.digest).map_err(unloadable)?),
        };
        let compiled = compiler::compile(&wasm, self.options.limits, &self.attempt)?;
        // If this fails, the next build compiles again.
        let _ = jhost_store::write_sealed(&file, &compiled);
        // SAFETY: this binary's own compiler has just made these bytes.
        let native = unsafe {
            match shape::is_core_module(&wasm) {
                true => Module::deserialize(engine, &compiled).map(Native::Module),
                false => Component::deserialize(engine, &compiled).map(Native::Component),
            }
        };
        native.map_err(unloadable)
    }

    /// The component in the binary that has this digest.
    pub fn stock(&self, wanted: Digest) -> Option<Embedded> {
        self.options.plugins.values().find_map(|plugin| match plugin.origin {
            Origin::Embedded { code, digest } if digest == wanted => Some(code),
            _ => None,
        })
    }
}

fn unloadable(error: impl std::fmt::Display) -> Error {
    Error::failure(format!("cannot be loaded: {error:#}"))
}

fn new_linker() -> wasmtime::Result<Linker<Host>> {
    let engine = Engine::new(&jhost_codegen::config())?;
    limits::start_clock(&engine)?;
    let mut linker = Linker::new(&engine);
    host::add_to_linker(&mut linker)?;
    Ok(linker)
}
