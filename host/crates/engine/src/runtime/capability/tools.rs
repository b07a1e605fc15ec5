//! `tools`: programs of a toolchain, in a jail.

use std::{
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering},
    },
    time::{Duration, Instant},
};

use jhost_tools::{Command, Error, Outcome, Worker};
use wasmtime::{Result, component::Resource};

use super::{Fallible, Host, Tree, trapping, wit::tools as wit};
use crate::{
    Event,
    events::Fault,
    session::Session,
    world::{Answer, Question},
};

/// Starts a line of a tool's standard error that is shown while the tool runs.
const PROGRESS: &str = "jhost-progress: ";

type Handle = Resource<Command>;

impl wit::Host for Host {
    fn fact(&mut self, toolchain: String, name: String) -> Fallible<Option<String>> {
        self.require_toolchain(&toolchain)?;
        let fact = self.ask(Question::Toolchain(toolchain)).map_err(|fault| fault.to_string());
        Ok(fact.map(|fact| match &fact.answer {
            Answer::Toolchain { facts, .. } => facts.get(&name).cloned(),
            _ => None,
        }))
    }

    fn run(&mut self, commands: Vec<Handle>) -> Result<Vec<Result<Resource<Outcome>, String>>> {
        let commands = commands.iter().map(|command| Ok(self.table.get(command)?.clone()));
        let commands: Vec<_> = commands.collect::<Result<_>>()?;
        self.ask(Question::Sandbox)?;
        let first = self.commands.len();
        for command in &commands {
            self.ask(Question::Toolchain(command.toolchain.clone()))?;
            self.hold(&command.args)?;
            self.commands
                .push([&command.program].into_iter().chain(&command.args).cloned().collect());
        }
        let began = Instant::now();
        let outcomes = run_side_by_side(&self.session, &self.call.path, first, &commands);
        self.meter.excuse(began);
        commands
            .iter()
            .zip(outcomes)
            .map(|(command, outcome)| self.hand_over(command, outcome))
            .collect()
    }
}

impl Host {
    fn require_toolchain(&self, name: &str) -> Result<(), Fault> {
        if self.grants().tools.contains(name) {
            return Ok(());
        }
        Err(self.not_granted(&format!("the toolchain `{name}`"), &[&format!("tools = [{name:?}]")]))
    }

    fn hand_over(
        &mut self,
        command: &Command,
        outcome: Result<Outcome, Error>,
    ) -> Fallible<Resource<Outcome>> {
        match outcome {
            Ok(outcome) => {
                self.meter.could_hold((outcome.stdout.len() + outcome.stderr.len()) as u64)?;
                self.tool_hint =
                    self.session.world.tools.hint(command, &outcome).or(self.tool_hint.take());
                Ok(Ok(self.table.push(outcome)?))
            }
            Err(Error::Store(error @ jhost_store::Error::Damaged(_))) => trapping(Err(error)),
            Err(error) => {
                self.is_cacheable = false;
                Ok(Err(error.to_string()))
            }
        }
    }

    fn command(&mut self, command: &Handle) -> Result<&mut Command> {
        Ok(self.table.get_mut(command)?)
    }
}

/// Runs commands on the task's own `-j` slot, and on any others that are free when one ends.
fn run_side_by_side(
    session: &Session,
    step: &str,
    first: usize,
    commands: &[Command],
) -> Vec<Result<Outcome, Error>> {
    let next = AtomicUsize::new(0);
    let outcomes = Mutex::new(Vec::new());
    let run_next = || {
        let index = next.fetch_add(1, Ordering::Relaxed);
        let outcome = run_one(session, step, first + index, commands.get(index)?);
        outcomes.lock().unwrap().push((index, outcome));
        Some(())
    };
    std::thread::scope(|scope| {
        loop {
            let spare = commands.len().saturating_sub(next.load(Ordering::Relaxed) + 1);
            for slot in std::iter::from_fn(|| session.slots.try_acquire().ok()).take(spare) {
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

fn run_one(
    session: &Session,
    step: &str,
    index: usize,
    command: &Command,
) -> Result<Outcome, Error> {
    let mut on_line = |line: &str| {
        if let Some(text) = line.strip_prefix(PROGRESS) {
            session.emit(Event::Progress { step: step.to_owned(), text: text.to_owned() });
        }
    };
    session.run_tool(command, &format!("{step}#{index}"), &mut on_line)
}

impl wit::HostCommand for Host {
    fn new(&mut self, toolchain: String, program: String) -> Result<Handle> {
        self.require_toolchain(&toolchain)?;
        self.hold([&toolchain, &program])?;
        Ok(self.table.push(Command { toolchain, program, ..Command::default() })?)
    }

    fn args(&mut self, command: Handle, args: Vec<String>) -> Result<()> {
        self.hold(&args)?;
        self.command(&command).map(|command| command.args.extend(args))
    }

    fn env(&mut self, command: Handle, name: String, value: String) -> Result<()> {
        self.hold([&name, &value])?;
        self.command(&command).map(|command| command.env.extend([(name, value)]))
    }

    fn mount(&mut self, command: Handle, path: String, content: Tree) -> Result<()> {
        self.hold([&path])?;
        let content = self.digest(&content)?;
        self.command(&command).map(|command| command.mounts.push((path, content)))
    }

    fn copy(&mut self, command: Handle, path: String, content: Tree) -> Result<()> {
        self.hold([&path])?;
        let content = self.digest(&content)?;
        self.command(&command).map(|command| command.copies.push((path, content)))
    }

    fn workdir(&mut self, command: Handle, path: String) -> Result<()> {
        self.hold([&path])?;
        self.command(&command).map(|command| command.workdir = path)
    }

    fn collect(&mut self, command: Handle, path: String) -> Result<()> {
        self.hold([&path])?;
        self.command(&command).map(|command| command.collect.push(path))
    }

    fn worker(&mut self, command: Handle, args: Vec<String>, files: Tree) -> Result<()> {
        self.hold(&args)?;
        let worker =
            Worker { args, files: self.digest(&files)?, owner: self.component.to_string() };
        self.command(&command).map(|command| command.worker = Some(worker))
    }

    fn timeout(&mut self, command: Handle, seconds: u32) -> Result<()> {
        self.command(&command)
            .map(|command| command.timeout = Some(Duration::from_secs(seconds.into())))
    }

    fn project(&mut self, _: Handle, _: Vec<String>, _: Tree, _: Vec<String>) -> Result<()> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn start(&mut self, _: Handle) -> Fallible<Resource<wit::Conversation>> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn drop(&mut self, command: Handle) -> Result<()> {
        self.release(command)
    }
}

impl wit::HostOutcome for Host {
    fn exit_code(&mut self, outcome: Resource<Outcome>) -> Result<i32> {
        Ok(self.table.get(&outcome)?.exit_code)
    }

    fn stdout(&mut self, outcome: Resource<Outcome>) -> Result<Vec<u8>> {
        Ok(self.table.get(&outcome)?.stdout.clone())
    }

    fn stderr(&mut self, outcome: Resource<Outcome>) -> Result<Vec<u8>> {
        Ok(self.table.get(&outcome)?.stderr.clone())
    }

    fn collected(&mut self, outcome: Resource<Outcome>) -> Result<Tree> {
        Ok(self.table.push(self.table.get(&outcome)?.collected)?)
    }

    fn reads(&mut self, _: Resource<Outcome>) -> Result<Option<Vec<wit::Entry>>> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn written(&mut self, _: Resource<Outcome>) -> Result<Tree> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn removed(&mut self, _: Resource<Outcome>) -> Result<Vec<String>> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn replaced(&mut self, _: Resource<Outcome>) -> Result<Vec<wit::Entry>> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn dropped(&mut self, _: Resource<Outcome>) -> Result<Vec<String>> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn drop(&mut self, outcome: Resource<Outcome>) -> Result<()> {
        self.release(outcome)
    }
}

impl wit::HostConversation for Host {
    fn receive(&mut self, _: Resource<wit::Conversation>) -> Result<Option<String>> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn send(&mut self, _: Resource<wit::Conversation>, _: String) -> Result<()> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn mount(&mut self, _: Resource<wit::Conversation>, _: String, _: Tree) -> Fallible<()> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn reads(&mut self, _: Resource<wit::Conversation>) -> Result<Option<Vec<wit::Entry>>> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn finish(&mut self, _: Resource<wit::Conversation>) -> Fallible<Resource<Outcome>> {
        wasmtime::bail!("this jhost does not offer that yet")
    }

    fn drop(&mut self, _: Resource<wit::Conversation>) -> Result<()> {
        wasmtime::bail!("this jhost does not offer that yet")
    }
}
