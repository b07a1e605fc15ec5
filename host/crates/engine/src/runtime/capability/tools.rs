//! `tools`: programs of a toolchain, in a jail.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use jhost_tools::{Error, Original, Outcome, Project, Trace, Worker};
use wasmtime::{Result, component::Resource};

use super::{Fallible, Host, Tree, trapping, trees::describe, wit::tools as wit};
use crate::{
    events::Fault,
    runtime::tool_runs::ToolRuns,
    world::{Answer, Question, Snapshot, View},
};

#[derive(Clone)]
pub struct Command {
    pub(super) tool: jhost_tools::Command,
    /// What its copy of the project is made from.
    pub(super) snapshot: Option<Arc<Snapshot>>,
}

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

    fn withheld_variables(&mut self, mut names: Vec<String>) -> Result<Vec<String>> {
        self.hold(&names)?;
        names.retain(|name| self.grants().allows_variable(name));
        Ok(self.ask(Question::Withheld(names))?.answer.texts())
    }

    fn run(&mut self, commands: Vec<Handle>) -> Result<Vec<Result<Resource<Outcome>, String>>> {
        let commands = commands.iter().map(|command| Ok(self.table.get(command)?.clone()));
        let commands: Vec<_> = commands.collect::<Result<_>>()?;
        let first = self.commands.len();
        commands.iter().try_for_each(|command| self.announce(&command.tool))?;
        let began = Instant::now();
        let tools: Vec<_> = commands.iter().map(|command| &command.tool).collect();
        let outcomes = self.tool_runs().run_all(first, &tools);
        self.meter.excuse(began);
        commands
            .iter()
            .zip(outcomes)
            .map(|(command, outcome)| self.hand_over(command, outcome))
            .collect()
    }
}

impl Host {
    fn require_toolchain(&mut self, name: &str) -> Result<(), Fault> {
        self.require(["tools"])?;
        if self.grants().allows_toolchain(name) {
            return Ok(());
        }
        let name = jhost_tools::Toolchain::kind_of(name);
        Err(self.not_granted(&format!("the toolchain `{name}`"), &[&format!("tools = [{name:?}]")]))
    }

    pub(super) fn tool_runs(&self) -> ToolRuns<'_> {
        let is_conversing = self.meter.is_conversing;
        ToolRuns { session: &self.session, step: &self.call.path, is_conversing }
    }

    /// Notes a command that is about to start, and what its result depends on in any case.
    pub(super) fn announce(&mut self, command: &jhost_tools::Command) -> Result<()> {
        self.ask(Question::Sandbox)?;
        for toolchain in command.lent.values().chain([&command.toolchain]) {
            self.ask(Question::Toolchain(toolchain.clone()))?;
        }
        self.hold(&command.args)?;
        self.commands.push([&command.program].into_iter().chain(&command.args).cloned().collect());
        Ok(())
    }

    pub(super) fn hand_over(
        &mut self,
        command: &Command,
        outcome: Result<Outcome, Error>,
    ) -> Fallible<Resource<Outcome>> {
        let outcome = match outcome {
            Ok(outcome) => outcome,
            Err(error) => return self.pass_on(error),
        };
        self.depend_on(command, &outcome.trace);
        self.meter.could_hold((outcome.stdout.len() + outcome.stderr.len()) as u64)?;
        if outcome.exceeded.is_some() {
            self.is_cacheable = false;
        } else if outcome.exit_code != 0 {
            let printed = [&outcome.stdout, &outcome.stderr].map(|it| String::from_utf8_lossy(it));
            let hint = printed.iter().find_map(|text| self.session.world.tools.hint(text));
            self.tool_hint = hint.or(self.tool_hint.take());
        }
        Ok(Ok(self.table.push(outcome)?))
    }

    pub(super) fn pass_on<T>(&mut self, error: Error) -> Fallible<T> {
        if let Error::Store(error @ jhost_store::Error::Damaged(_)) = error {
            return trapping(Err(error));
        }
        self.is_cacheable = false;
        Ok(Err(error.to_string()))
    }

    /// Makes the result depend on what a tool has used of the project.
    pub(super) fn depend_on(&mut self, command: &Command, trace: &Trace) {
        let began = Instant::now();
        for observation in command.snapshot.iter().flat_map(|it| it.observations(trace)) {
            // The answer is the snapshot's. Asking only prepares the ledger, and tells `--watch`.
            let _ = self.session.world.ask(&observation.0);
            self.observe(observation);
        }
        self.meter.excuse(began);
    }

    fn command(&mut self, command: &Handle) -> Result<&mut jhost_tools::Command> {
        Ok(&mut self.table.get_mut(command)?.tool)
    }

    fn trace(&self, outcome: &Resource<Outcome>) -> Result<&Trace> {
        Ok(&self.table.get(outcome)?.trace)
    }
}

pub(super) fn entries(files: &[Original]) -> Vec<wit::Entry> {
    files.iter().map(|file| describe(file.path.clone(), file.entry)).collect()
}

impl wit::HostCommand for Host {
    fn new(&mut self, toolchain: String, program: String) -> Result<Handle> {
        self.require_toolchain(&toolchain)?;
        self.hold([&toolchain, &program])?;
        let tool = jhost_tools::Command { toolchain, program, ..Default::default() };
        Ok(self.table.push(Command { tool, snapshot: None })?)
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

    fn tolerate_limits(&mut self, command: Handle) -> Result<()> {
        self.command(&command).map(|command| command.tolerates_limits = true)
    }

    fn project(
        &mut self,
        command: Handle,
        exclude: Vec<String>,
        overlay: Tree,
        removed: Vec<String>,
    ) -> Result<()> {
        self.require(["project"])?;
        self.hold(exclude.iter().chain(&removed))?;
        let snapshot = self.take_snapshot(&View::new(exclude, self.is_unconfined()))?;
        let (overlay, removed) = (self.digest(&overlay)?, removed.into_iter().collect());
        let command = self.table.get_mut(&command)?;
        command.tool.project = Some(Project { files: snapshot.tree, overlay, removed });
        command.snapshot = Some(snapshot);
        Ok(())
    }

    fn debug(&mut self, command: Handle) -> Result<Option<u16>> {
        let port = self.session.options.debug_port;
        self.is_cacheable &= port.is_none();
        self.command(&command)?.debug_port = port;
        Ok(port)
    }

    fn lend(&mut self, command: Handle, toolchain: String, variable: String) -> Result<()> {
        self.require_toolchain(&toolchain)?;
        self.hold([&toolchain, &variable])?;
        self.command(&command).map(|command| command.lent.extend([(variable, toolchain)]))
    }

    fn start(&mut self, command: Handle) -> Fallible<Resource<wit::Conversation>> {
        self.start_conversation(self.table.get(&command)?.clone())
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

    fn exceeded(&mut self, outcome: Resource<Outcome>) -> Result<Option<String>> {
        Ok(self.table.get(&outcome)?.exceeded.clone())
    }

    fn reads(&mut self, outcome: Resource<Outcome>) -> Result<Option<Vec<wit::Entry>>> {
        Ok(self.trace(&outcome)?.reads.as_deref().map(entries))
    }

    fn written(&mut self, outcome: Resource<Outcome>) -> Result<Tree> {
        Ok(self.table.push(self.trace(&outcome)?.written)?)
    }

    fn removed(&mut self, outcome: Resource<Outcome>) -> Result<Vec<String>> {
        Ok(self.trace(&outcome)?.removed.clone())
    }

    fn replaced(&mut self, outcome: Resource<Outcome>) -> Result<Vec<wit::Entry>> {
        Ok(entries(&self.trace(&outcome)?.replaced))
    }

    fn dropped(&mut self, outcome: Resource<Outcome>) -> Result<Vec<String>> {
        Ok(self.trace(&outcome)?.dropped.clone())
    }

    fn drop(&mut self, outcome: Resource<Outcome>) -> Result<()> {
        self.release(outcome)
    }
}
