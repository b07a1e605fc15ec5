//! WASI preview 1, for commands that are core modules. They see what a component would.
//!
//! The usual adapter to 0.2 is no help here: it takes memory behind the guest's back, which breaks
//! Go's collector.

mod files;
mod system;

pub use files::Descriptors;
use wasmtime::{Caller, Extern, InstancePre, Linker, Module, Store, Val, ValType};
use wasmtime_wasi::p2::{FsError, bindings::filesystem::types::ErrorCode};

use super::Host;
use crate::events::Diagnostic;

const PACKAGE: &str = "wasi_snapshot_preview1";
const START: &str = "_start";

/// No function has more parameters.
type Arguments = [u64; 9];
type Function = fn(&mut Guest, Arguments) -> Result<(), Failure>;

/// One call's view of the guest and of its system.
struct Guest<'a> {
    host: &'a mut Host,
    memory: &'a mut [u8],
}

enum Failure {
    Errno(Errno),
    Trap(wasmtime::Error),
}

#[derive(Clone, Copy)]
enum Errno {
    BadDescriptor = 8,
    Exists = 20,
    BadAddress = 21,
    BadText = 25,
    Invalid = 28,
    IsFolder = 31,
    NameTooLong = 37,
    NoEntry = 44,
    NotFolder = 54,
    NotEmpty = 55,
    Unsupported = 58,
    NotPermitted = 63,
    ReadOnly = 69,
    NotSeekable = 70,
}

/// Messages follow the plug-in's name.
pub fn link(module: &Module) -> Result<InstancePre<Host>, Diagnostic> {
    let refuse = |problem: String| {
        let hint = "build it as a WASI command or with `jhost plugin build`, or wrap it with \
                    `wasm-tools component new`";
        Diagnostic::error(format!("is a core wasm module that {problem}")).hint(hint)
    };
    if module.get_export(START).is_none() {
        return Err(refuse(format!("has no `{START}`")));
    }
    let mut linker = Linker::new(module.engine());
    linker.allow_shadowing(true);
    for import in module.imports() {
        let (package, name) = (import.module(), import.name());
        let function = files::function(name).or_else(|| system::function(name));
        let kind = import
            .ty()
            .func()
            .cloned()
            .filter(|it| it.results().all(|it| matches!(it, ValType::I32)));
        let Some((function, kind)) = function.zip(kind).filter(|_| package == PACKAGE) else {
            return Err(refuse(format!("imports `{package}.{name}`, which jhost does not offer")));
        };
        let defined = linker.func_new(package, name, kind, move |caller, given, results| {
            results.fill(Val::I32(call(function, caller, given)?));
            Ok(())
        });
        defined.map_err(|error| refuse(format!("cannot be linked: {error}")))?;
    }
    linker.instantiate_pre(module).map_err(|error| refuse(format!("cannot be linked: {error}")))
}

pub fn start(pre: &InstancePre<Host>, store: &mut Store<Host>) -> wasmtime::Result<()> {
    let host = store.data_mut();
    host.wasi.files.mount(&host.call, host.parts.files);
    host.wasi.descriptors = Descriptors::standard();
    pre.instantiate(&mut *store)?.get_typed_func::<(), ()>(&mut *store, START)?.call(store, ())
}

/// Returns the error number, or 0.
fn call(function: Function, mut caller: Caller<Host>, given: &[Val]) -> wasmtime::Result<i32> {
    let Some(Extern::Memory(memory)) = caller.get_export("memory") else {
        wasmtime::bail!("it exports no memory");
    };
    let mut arguments = Arguments::default();
    for (argument, value) in arguments.iter_mut().zip(given) {
        let narrow = || value.i32().map(|it| it.cast_unsigned().into());
        *argument = value.i64().map(i64::cast_unsigned).or_else(narrow).unwrap_or_default();
    }
    let (memory, host) = memory.data_and_store_mut(&mut caller);
    match function(&mut Guest { host, memory }, arguments) {
        Ok(()) => Ok(0),
        Err(Failure::Errno(errno)) => Ok(errno as i32),
        Err(Failure::Trap(error)) => Err(error),
    }
}

impl Guest<'_> {
    fn bytes(&mut self, at: u64, length: u64) -> Result<&mut [u8], Errno> {
        let range = usize::try_from(at).ok().zip(usize::try_from(at.saturating_add(length)).ok());
        range.and_then(|(start, end)| self.memory.get_mut(start..end)).ok_or(Errno::BadAddress)
    }

    fn text(&mut self, at: u64, length: u64) -> Result<String, Errno> {
        str::from_utf8(self.bytes(at, length)?).map(str::to_owned).map_err(|_| Errno::BadText)
    }

    /// A little-endian number of `width` bytes.
    fn number(&mut self, at: u64, width: u64) -> Result<u64, Errno> {
        Ok(self
            .bytes(at, width)?
            .iter()
            .rev()
            .fold(0, |number, byte| number << 8 | u64::from(*byte)))
    }

    fn put(&mut self, at: u64, bytes: &[u8]) -> Result<(), Failure> {
        self.bytes(at, bytes.len() as u64)?.copy_from_slice(bytes);
        Ok(())
    }

    fn put_size(&mut self, at: u64, size: usize) -> Result<(), Failure> {
        self.put(at, &(size as u32).to_le_bytes())
    }

    /// A record whose fields each take eight bytes, padding included.
    fn put_words(&mut self, at: u64, words: &[u64]) -> Result<(), Failure> {
        self.put(at, &Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes())))
    }
}

impl From<Errno> for Failure {
    fn from(errno: Errno) -> Self {
        Self::Errno(errno)
    }
}

impl From<FsError> for Failure {
    fn from(error: FsError) -> Self {
        Self::Errno(match error.downcast() {
            Err(trap) => return Self::Trap(trap),
            Ok(ErrorCode::Exist) => Errno::Exists,
            Ok(ErrorCode::IsDirectory) => Errno::IsFolder,
            Ok(ErrorCode::NameTooLong) => Errno::NameTooLong,
            Ok(ErrorCode::NoEntry) => Errno::NoEntry,
            Ok(ErrorCode::NotDirectory) => Errno::NotFolder,
            Ok(ErrorCode::NotEmpty) => Errno::NotEmpty,
            Ok(ErrorCode::NotPermitted) => Errno::NotPermitted,
            Ok(ErrorCode::ReadOnly) => Errno::ReadOnly,
            Ok(_) => Errno::Invalid,
        })
    }
}
