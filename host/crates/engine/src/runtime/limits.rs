//! Bounds on a running plug-in: its time, its memory and what it makes the host hold or store.

use std::time::{Duration, Instant};

use wasmtime::{Engine, ResourceLimiter};

use crate::{error::Error, events::Diagnostic, options::PluginLimits};

/// How often running wasm is interrupted, to check its time and whether the build goes on.
const TICK: Duration = Duration::from_millis(50);
/// No more is counted between two ticks, so that a build that the user suspends does not time out.
const LONGEST_GAP: Duration = Duration::from_secs(2);

/// What one task has used up.
pub struct Meter {
    limits: PluginLimits,
    spent: Duration,
    /// From when time has yet to be added to `spent`.
    since: Instant,
    /// Whether a tool is running. Its own limit then bounds how often the plug-in can wait for it.
    pub is_conversing: bool,
    memory: u64,
    bytes: u64,
    files: u64,
}

impl Meter {
    pub fn new(limits: PluginLimits) -> Self {
        Self {
            limits,
            spent: Duration::ZERO,
            since: Instant::now(),
            is_conversing: false,
            memory: 0,
            bytes: 0,
            files: 0,
        }
    }

    pub fn start(&mut self) {
        self.since = Instant::now();
    }

    /// Counts memory: the plug-in's own, or what the host keeps on its behalf.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Error> {
        self.memory = self.memory.saturating_add(bytes as u64);
        self.could_hold(0)
    }

    /// Checks bytes that the host is about to hand to the plug-in.
    pub fn could_hold(&self, bytes: u64) -> Result<(), Error> {
        if self.memory.saturating_add(bytes) > self.limits.memory_mib.saturating_mul(1 << 20) {
            return Err(self.out_of_memory());
        }
        Ok(())
    }

    pub fn out_of_memory(&self) -> Error {
        exceeded(format!("{} MiB of memory", self.limits.memory_mib), "memory-mib")
    }

    /// Counts what is written to the store, whether or not it ends up in the output.
    pub fn write(&mut self, bytes: u64, files: u64) -> Result<(), Error> {
        self.bytes = self.bytes.saturating_add(bytes);
        self.files = self.files.saturating_add(files);
        self.check_output(self.bytes, self.files)
    }

    pub fn check_output(&self, bytes: u64, files: u64) -> Result<(), Error> {
        let PluginLimits { output_mib, output_files, .. } = self.limits;
        if bytes > output_mib.saturating_mul(1 << 20) {
            Err(exceeded(format!("{output_mib} MiB of output"), "output-mib"))
        } else if files > output_files {
            Err(exceeded(format!("{output_files} files of output"), "output-files"))
        } else {
            Ok(())
        }
    }

    /// Leaves out the time from `began` until now, spent waiting for tools or downloads.
    pub fn excuse(&mut self, began: Instant) {
        self.since += began.elapsed();
    }

    /// The host's work for the plug-in counts like its own. Every tick counts in full, so that a
    /// plug-in that keeps starting tools comes to an end too.
    pub fn tick(&mut self) -> Result<(), Error> {
        let least = if self.is_conversing { Duration::ZERO } else { TICK };
        self.spent +=
            std::mem::replace(&mut self.since, Instant::now()).elapsed().clamp(least, LONGEST_GAP);
        if self.spent > Duration::from_secs(self.limits.seconds) {
            return Err(exceeded(format!("{} s", self.limits.seconds), "seconds"));
        }
        Ok(())
    }
}

fn exceeded(amount: String, key: &str) -> Error {
    limit_error(format!("the plug-in exceeded its limit of {amount}"), key)
}

/// `key` is that of the limit in the configuration.
pub fn limit_error(message: String, key: &str) -> Error {
    let hint = format!("if it needs more, raise `{key}` under [limits] in the configuration");
    Diagnostic::error(message).hint(hint).into()
}

/// Growth traps rather than fails, so that no plug-in can make its output depend on the limit.
impl ResourceLimiter for Meter {
    fn memory_growing(
        &mut self,
        now: usize,
        wanted: usize,
        _: Option<usize>,
    ) -> wasmtime::Result<bool> {
        self.hold(wanted.saturating_sub(now))?;
        Ok(true)
    }

    fn table_growing(
        &mut self,
        now: usize,
        wanted: usize,
        _: Option<usize>,
    ) -> wasmtime::Result<bool> {
        self.hold(wanted.saturating_sub(now).saturating_mul(size_of::<usize>()))?;
        Ok(true)
    }
}

/// Ticks for as long as the engine exists.
pub fn start_clock(engine: &Engine) -> std::io::Result<()> {
    let engine = engine.weak();
    let tick = move || {
        while engine.upgrade().map(|engine| engine.increment_epoch()).is_some() {
            std::thread::sleep(TICK);
        }
    };
    std::thread::Builder::new().name("wasm clock".into()).spawn(tick).map(drop)
}
