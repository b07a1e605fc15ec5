//! `jhost run`, which under `--watch` starts the program anew after each build that changes it.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread::JoinHandle,
};

use jhost_engine::{Built, Diagnostic, Error, Verdict};
use jhost_store::Digest;
use jhost_tools::{DebuggerNotice, Launch, Tools};

use super::{build, watch};
use crate::{
    cli::{Flags, flag},
    display::{self, Purpose},
    exit::{Result, status_of},
    invocation::Invocation,
};

#[derive(Default)]
pub struct Wanted {
    pub module: Option<String>,
    pub class: Option<String>,
    pub args: Vec<String>,
    /// The goal of Maven's whose settings apply, such as `exec:java`.
    pub goal: Option<String>,
}

pub fn run(flags: Flags, wanted: Wanted) -> Result {
    if flags.watch {
        return restart_on_change(&flags, &wanted);
    }
    let mut invocation = Invocation::new(flags)?;
    match prepare(&mut invocation, &wanted)? {
        (_, Some(launch)) => Ok(start(&build::tools(&invocation), &launch)? as u8),
        (built, None) => Ok(status_of(built.verdict)),
    }
}

/// Builds the program. There is nothing to launch if that fails.
fn prepare(invocation: &mut Invocation, wanted: &Wanted) -> Result<(Built, Option<Launch>)> {
    let flags = invocation.flags.clone();
    // It is for the program, not for the build.
    invocation.flags.container = None;
    let container = flags.program_container.or(flags.container);
    if container.is_some() && flags.debug.is_some() {
        return Err(Error::usage("--debug cannot reach into a container"));
    }
    let module = wanted.module.clone().or(flags.run_module).or(flags.projects.first().cloned());
    invocation
        .set("module", module.map(|name| name.trim_start_matches(['+', ':']).replace('+', "/")));
    // Where Maven's plug-ins run, the jar would wait for the tests, and may be no plain one.
    invocation.set("tasks", ["process-classes".to_owned()]);
    ["run", "skip-tests"].iter().for_each(|name| invocation.set(name, flag(true)));
    invocation.set("skip-by-property", flag(false));
    invocation.set("main-class", wanted.class.clone().or(flags.run_class));
    invocation.set("run-as", wanted.goal.clone());
    let mut built = build::build(invocation, &["run".to_owned()], Purpose::Query)?;
    let program = built.program.take().filter(|_| built.verdict == Verdict::Passed);
    let launch = program.map(|program| Launch {
        toolchain: program.toolchain,
        program: program.name,
        args: program.args,
        content: program.content,
        user_args: wanted.args.clone(),
        surroundings: built.surroundings.take(),
        container,
        debug_port: flags.debug,
        stop: Arc::default(),
    });
    Ok((built, launch))
}

fn start(tools: &Tools, launch: &Launch) -> Result<i32> {
    let _notice = launch.debug_port.map(|port| DebuggerNotice::start(port, say)).transpose()?;
    tools.launch(launch).map_err(Error::failure)
}

fn restart_on_change(flags: &Flags, wanted: &Wanted) -> Result {
    let mut running: Option<Running> = None;
    watch::run(flags, |invocation| {
        let (built, launch) = prepare(invocation, wanted)?;
        let alive = running.as_ref().filter(|it| it.is_alive()).map(|it| it.identity);
        match launch {
            Some(launch) if alive != Some(identity(&launch)) => {
                // The old one goes first, as the new one needs its ports.
                if running.take().is_some() {
                    say("starting the program again".to_owned());
                }
                running = Some(Running::start(build::tools(invocation), launch)?);
            }
            None if alive.is_some() && built.verdict != Verdict::Cancelled => {
                say("the program goes on as it was".to_owned());
            }
            _ => {}
        }
        Ok(built)
    })
}

fn identity(launch: &Launch) -> Digest {
    Digest::of_value(&(&launch.args, launch.content, &launch.surroundings))
}

/// Dropping it ends the program.
struct Running {
    identity: Digest,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Running {
    fn start(tools: Tools, launch: Launch) -> Result<Self> {
        let (identity, stop) = (identity(&launch), launch.stop.clone());
        let thread = std::thread::Builder::new().spawn(move || match start(&tools, &launch) {
            Ok(_) if launch.stop.load(Ordering::Relaxed) => {}
            Ok(status) => say(format!("the program ended with status {status}")),
            Err(error) => display::say(&error.diagnostic),
        })?;
        Ok(Self { identity, stop, thread: Some(thread) })
    }

    fn is_alive(&self) -> bool {
        self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

fn say(text: String) {
    display::say(&Diagnostic::note(text));
}
