//! Where and when a task's tools run: on the farm or here, and side by side as far as `-j` allows.

use std::{
    sync::{
        Arc, Mutex,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use jhost_remote::Farm;
use jhost_tools::{Caller, Command, DebuggerNotice, Error, Outcome, Result, Running};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::{
    attempt::Attempt,
    events::{Diagnostic, Event, Sink},
    slots::Slots,
    world::World,
};

/// Starts a line of a tool's standard error that is shown while the tool runs.
const PROGRESS: &str = "jhost-progress: ";
/// The same for a line that stays on the screen.
const NOTICE: &str = "jhost-notice: ";

/// A tool that runs on this machine.
pub struct Local {
    pub running: Running,
    _notice: Option<DebuggerNotice>,
    _permits: [Option<OwnedSemaphorePermit>; 2],
}

/// Shared by all tasks.
pub struct ToolQueue {
    world: Arc<World>,
    attempt: Attempt,
    sink: Arc<dyn Sink>,
    slots: Arc<Slots>,
    farm: Option<Arc<Farm>>,
    jobs: usize,
    /// One permit for each of `-j`, for tools on this machine.
    local_tools: Arc<Semaphore>,
    /// One permit, since there is one port.
    debugger: Arc<Semaphore>,
}

/// The queue as one task uses it.
pub struct Launcher<'a> {
    pub queue: &'a ToolQueue,
    pub step: &'a str,
    /// Whether the task has a tool running already. It then waits for nothing, since it may hold
    /// just what it would wait for.
    pub is_conversing: bool,
}

impl ToolQueue {
    pub fn new(
        world: &Arc<World>,
        attempt: &Attempt,
        sink: &Arc<dyn Sink>,
        slots: &Arc<Slots>,
        farm: Option<Arc<Farm>>,
        jobs: usize,
    ) -> Self {
        Self {
            world: world.clone(),
            attempt: attempt.clone(),
            sink: sink.clone(),
            slots: slots.clone(),
            farm,
            jobs,
            local_tools: Arc::new(Semaphore::new(jobs.max(1))),
            debugger: Arc::new(Semaphore::new(1)),
        }
    }
}

impl Launcher<'_> {
    /// Runs commands on the task's own `-j` slot, and on any others that are free when one ends.
    /// `first` is the number of commands that the task has run before.
    pub fn run_all(&self, first: usize, commands: &[&Command]) -> Vec<Result<Outcome>> {
        let next = AtomicUsize::new(0);
        let outcomes = Mutex::new(Vec::new());
        let run_next = || {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let outcome = self.run(first + index, commands.get(index)?);
            outcomes.lock().unwrap().push((index, outcome));
            Some(())
        };
        std::thread::scope(|scope| {
            loop {
                let spare = commands.len().saturating_sub(next.load(Ordering::Relaxed) + 1);
                for slot in std::iter::from_fn(|| self.queue.slots.try_take()).take(spare) {
                    scope.spawn(move || {
                        while run_next().is_some() {}
                        drop(slot);
                    });
                }
                if run_next().is_none() {
                    break;
                }
            }
        });
        let mut outcomes = outcomes.into_inner().unwrap();
        outcomes.sort_by_key(|(index, _)| *index);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// Runs a tool on the farm if there is one that will, and else here.
    fn run(&self, index: usize, command: &Command) -> Result<Outcome> {
        let ToolQueue { world, attempt, farm, .. } = self.queue;
        if let Some(farm) = farm.as_ref().filter(|_| command.lent.is_empty()) {
            let (toolchain, policy) =
                (world.tools.toolchain(&command.toolchain)?, world.tools.policy());
            if let Some(outcome) = farm.run(command, &toolchain, policy, &attempt.cancel) {
                return Ok(outcome);
            }
        }
        self.finish(self.start(index, command, false)?)
    }

    pub fn start(&self, index: usize, command: &Command, converses: bool) -> Result<Local> {
        let ToolQueue { world, attempt, slots, jobs, debugger, local_tools, .. } = self.queue;
        let port = command.debug_port.filter(|_| !self.is_conversing);
        let turn = port.map(|_| self.permit(debugger)).transpose()?;
        let most_workers = if self.is_conversing { usize::MAX } else { jobs / 2 };
        let mut lent = None;
        let mut lend = || lent = lent.take().or_else(|| slots.lend());
        let copy = world.tools.reserve(command, most_workers, &attempt.cancel, &mut lend)?;
        drop(lent);
        // Only a farm's slots, and lent ones, bring more tools here at once than there are permits.
        let permit = if self.is_conversing { None } else { Some(self.permit(local_tools)?) };
        let name = format!("{}#{index}", self.step);
        let running = world.tools.start(command, &name, copy, converses)?;
        let _notice = port.map(|port| DebuggerNotice::start(port, self.notifier())).transpose()?;
        Ok(Local { running, _notice, _permits: [turn, permit] })
    }

    /// What shows the user a line at once.
    fn notifier(&self) -> impl FnOnce(String) + Send + 'static {
        let (step, sink) = (self.step.to_owned(), self.queue.sink.clone());
        move |text| sink.say_of(&step, Diagnostic::note(text))
    }

    pub fn receive(&self, tool: &mut Local) -> Option<String> {
        self.waiting(|caller| tool.running.receive(caller))
    }

    pub fn finish(&self, tool: Local) -> Result<Outcome> {
        self.waiting(|caller| tool.running.finish(caller))
    }

    fn waiting<T>(&self, wait: impl FnOnce(&mut Caller) -> T) -> T {
        let ToolQueue { world, attempt, sink, .. } = self.queue;
        let on_stderr_line = &mut |line: &str| {
            if let Some(text) = line.strip_prefix(PROGRESS) {
                let (step, text) = (Some(self.step.to_owned()), text.to_owned());
                sink.emit(Event::Progress { step, text });
            } else if let Some(text) = line.strip_prefix(NOTICE) {
                self.notifier()(text.to_owned());
            }
        };
        wait(&mut Caller { tools: &world.tools, cancel: &attempt.cancel, on_stderr_line })
    }

    fn permit(&self, permits: &Arc<Semaphore>) -> Result<OwnedSemaphorePermit> {
        loop {
            match permits.clone().try_acquire_owned() {
                Ok(permit) => return Ok(permit),
                Err(_) if self.queue.attempt.is_cancelled() => return Err(Error::Cancelled),
                Err(_) => std::thread::sleep(Duration::from_millis(10)),
            }
        }
    }
}
