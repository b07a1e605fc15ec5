//! Turns a stranger's wasm into native code, in a process of its own. The compiler cannot be
//! interrupted, and a small file can keep it busy for long or make it take much memory.

use std::{
    io::{self, Read, Write},
    process::{Child, ExitStatus, Stdio},
    sync::mpsc::{self, RecvTimeoutError},
    time::Duration,
};

use wasmtime::Engine;

use super::{limits::limit_error, shape};
use crate::{
    attempt::Attempt,
    error::{Error, Result},
    options::PluginLimits,
};

const ROLE: &str = "compiler";
/// The exit status with which the helper has printed why the wasm is invalid, in place of the code.
const INVALID: i32 = 3;
const TICK: Duration = Duration::from_millis(50);

/// Messages follow the plug-in's name.
pub fn compile(wasm: &[u8], limits: PluginLimits, attempt: &Attempt) -> Result<Vec<u8>> {
    let PluginLimits { compile_seconds, compile_memory_mib, .. } = limits;
    // Ticks are counted rather than time, so that a build that the user suspends does not time out.
    let mut waited = Duration::ZERO;
    let should_stop = || {
        waited += TICK;
        waited.as_secs() >= compile_seconds || attempt.is_cancelled()
    };
    let ending = start(compile_memory_mib).and_then(|helper| converse(helper, wasm, should_stop));
    let exceeded =
        |amount, key| Err(limit_error(format!("could not be compiled within {amount}"), key));
    match ending.map_err(|error| format!("could not be compiled: {error}"))? {
        Some((status, native)) if status.success() => Ok(native),
        Some((status, why)) if status.code() == Some(INVALID) => Err(Error::configuration(
            format!("cannot be loaded: {}", String::from_utf8_lossy(&why)),
        )),
        Some((status, _)) if is_out_of_memory(status) => {
            exceeded(format!("{compile_memory_mib} MiB of memory"), "compile-memory-mib")
        }
        Some((status, _)) => {
            Err(format!("could not be compiled: its compiler ended with {status}").into())
        }
        None if attempt.is_cancelled() => {
            Err("was not compiled, as the build was cancelled".into())
        }
        None => exceeded(format!("{compile_seconds} s"), "compile-seconds"),
    }
}

fn start(memory_mib: u64) -> io::Result<Child> {
    let mut command = jhost_jail::helper_command(ROLE)?;
    command.arg(memory_mib.to_string());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    jhost_jail::end_with_parent(&mut command);
    command.spawn()
}

/// How the helper ended and what it printed; nothing if it was stopped.
fn converse(
    mut helper: Child,
    wasm: &[u8],
    mut should_stop: impl FnMut() -> bool,
) -> io::Result<Option<(ExitStatus, Vec<u8>)>> {
    let pipes = helper.stdin.take().zip(helper.stdout.take());
    let (mut stdin, mut stdout) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
    let (done, printed) = mpsc::channel();
    let printed = std::thread::scope(|scope| {
        scope.spawn(move || {
            // If the helper has ended, its status says why.
            let _ = stdin.write_all(wasm);
            drop(stdin);
            let mut bytes = Vec::new();
            done.send(stdout.read_to_end(&mut bytes).map(|_| bytes))
        });
        loop {
            match printed.recv_timeout(TICK) {
                Ok(printed) => return Some(printed),
                Err(RecvTimeoutError::Timeout) if !should_stop() => {}
                Err(_) => {
                    let _ = helper.kill();
                    return None;
                }
            }
        }
    });
    let status = helper.wait()?;
    Ok(printed.transpose()?.map(|printed| (status, printed)))
}

/// Becomes the compiler, never to return, if this process was started as one.
pub fn run_if_helper() {
    if jhost_jail::is_helper(ROLE) {
        std::process::exit(serve().unwrap_or(1));
    }
}

/// Returns the exit status.
fn serve() -> wasmtime::Result<i32> {
    let (engine, mut wasm) = (Engine::new(&jhost_codegen::config())?, Vec::new());
    io::stdin().read_to_end(&mut wasm)?;
    // The compiler's threads start first, so that only the work itself can run out of memory.
    rayon::ThreadPoolBuilder::new().build_global()?;
    limit_memory(std::env::args().next_back().unwrap_or_default().parse()?)?;
    let compiled = match shape::is_core_module(&wasm) {
        true => engine.precompile_module(&wasm),
        false => engine.precompile_component(&wasm),
    };
    let (status, output) = match compiled {
        Ok(native) => (0, native),
        Err(error) => (INVALID, format!("{error:#}").into_bytes()),
    };
    let mut stdout = io::stdout();
    stdout.write_all(&output)?;
    stdout.flush()?;
    Ok(status)
}

#[cfg(target_os = "linux")]
fn limit_memory(mib: u64) -> io::Result<()> {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let (wanted, now) = (mib.saturating_mul(1 << 20), getrlimit(Resource::Data));
    let current = Some(wanted.min(now.current.unwrap_or(u64::MAX)));
    setrlimit(Resource::Data, Rlimit { current, ..now })?;
    Ok(setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) })?)
}

/// A Rust program aborts when it gets no more memory.
#[cfg(target_os = "linux")]
fn is_out_of_memory(status: ExitStatus) -> bool {
    use std::os::unix::process::ExitStatusExt;
    status.signal() == Some(rustix::process::Signal::ABORT.as_raw())
}

#[cfg(not(target_os = "linux"))]
fn limit_memory(_: u64) -> io::Result<()> {
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn is_out_of_memory(_: ExitStatus) -> bool {
    false
}
