//! `tools`: programs of a toolchain, in a jail.

use std::{sync::Arc, time::Duration};

use jhost_store::Digest;
use jhost_tools::{Error, Original, Outcome, Project, Trace, Worker};
use wasmtime::{Result, component::Resource};

use super::{
    Fallible, Observer, Resources, Tree, conversations::Conversations, trapping, trees::describe,
    wit::tools as wit,
};
use crate::{
    events::Diagnostic,
    permissions::Permissions,
    runtime::tool_queue::{Launcher, ToolQueue},
    world::{Question, Snapshot, View, query},
};

pub struct Tools<'a> {
    pub resources: &'a mut Resources,
    pub permissions: &'a Permissions,
    pub observer: &'a mut Observer,
    pub runs: &'a mut ToolRuns,
    /// Where the last snapshot is noted.
    pub project_files: &'a mut Option<Digest>,
    pub queue: &'a ToolQueue,
    pub step: &'a str,
    /// The plug-in, which owns its workers.
    pub component: Digest,
    pub debug_port: Option<u16>,
}

/// The tools that one task has started.
#[derive(Default)]
pub struct ToolRuns {
    /// Each program with its arguments.
    pub commands: Vec<Vec<String>>,
    pub(super) conversations: Conversations,
    /// How to widen the jail, if a tool that failed has met its walls.
    hint: Option<String>,
}

impl ToolRuns {
    /// Gives the last error the hint of a tool that has met the jail's walls.
    pub fn add_hint(&self, diagnostics: &mut [Diagnostic], tools: &jhost_tools::Tools) {
        if self.commands.is_empty() {
            return;
        }
        let mut errors = diagnostics.iter().filter(|it| it.is_error());
        let hint = errors.find_map(|error| tools.hint(&error.message)).or(self.hint.clone());
        if let (Some(last), Some(hint)) = (diagnostics.iter_mut().rfind(|it| it.is_error()), hint) {
            last.add_hint(&hint);
        }
    }
}

#[derive(Clone)]
pub struct Command {
    pub(super) tool: jhost_tools::Command,
    /// What its copy of the project is made from.
    pub(super) snapshot: Option<Arc<Snapshot>>,
}

type Handle = Resource<Command>;

impl wit::Host for Tools<'_> {
    fn fact(&mut self, toolchain: String, name: String) -> Fallible<Option<String>> {
        self.permissions.require_toolchain(&toolchain)?;
        let facts = self.observer.ask(query::toolchain_facts(toolchain));
        Ok(facts.map(|mut facts| facts.remove(&name)).map_err(|error| error.to_string()))
    }

    fn withheld_variables(&mut self, mut names: Vec<String>) -> Result<Vec<String>> {
        self.resources.hold(&names)?;
        names.retain(|name| self.permissions.allows_variable(name));
        Ok(self.observer.ask(query::withheld(names))?)
    }

    fn run(&mut self, commands: Vec<Handle>) -> Result<Vec<Result<Resource<Outcome>, String>>> {
        let commands =
            commands.iter().map(|command| Ok(self.resources.table.get(command)?.clone()));
        let commands: Vec<_> = commands.collect::<Result<_>>()?;
        let first = self.runs.commands.len();
        commands.iter().try_for_each(|command| self.announce(&command.tool))?;
        let (launcher, tools) =
            (self.launcher(), Vec::from_iter(commands.iter().map(|it| &it.tool)));
        let outcomes = self.resources.off_the_clock(|| launcher.run_all(first, &tools));
        commands
            .iter()
            .zip(outcomes)
            .map(|(command, outcome)| self.hand_over(command, outcome))
            .collect()
    }
}

impl<'a> Tools<'a> {
    pub(super) fn launcher(&self) -> Launcher<'a> {
        let is_conversing = self.resources.meter.is_conversing;
        Launcher { queue: self.queue, step: self.step, is_conversing }
    }

    /// Notes a command that is about to start, and what its result depends on in any case.
    pub(super) fn announce(&mut self, command: &jhost_tools::Command) -> Result<()> {
        self.observer.depend_on(Question::Sandbox)?;
        for toolchain in command.lent.values().chain([&command.toolchain]) {
            self.observer.depend_on(Question::Toolchain(toolchain.clone()))?;
        }
        self.resources.hold(&command.args)?;
        self.runs
            .commands
            .push([&command.program].into_iter().chain(&command.args).cloned().collect());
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
        self.observe_reads(command, &outcome.trace);
        self.resources.meter.could_hold((outcome.stdout.len() + outcome.stderr.len()) as u64)?;
        if outcome.exceeded.is_some() {
            self.observer.is_cacheable = false;
        } else if outcome.exit_code != 0 {
            let printed = [&outcome.stdout, &outcome.stderr].map(|it| String::from_utf8_lossy(it));
            let hint = printed.iter().find_map(|text| self.observer.world.tools.hint(text));
            self.runs.hint = hint.or(self.runs.hint.take());
        }
        Ok(Ok(self.resources.table.push(outcome)?))
    }

    pub(super) fn pass_on<T>(&mut self, error: Error) -> Fallible<T> {
        if let Error::Store(error @ jhost_store::Error::Damaged(_)) = error {
            return trapping(Err(error));
        }
        self.observer.is_cacheable = false;
        Ok(Err(error.to_string()))
    }

    /// Makes the result depend on what a tool has used of the project.
    pub(super) fn observe_reads(&mut self, command: &Command, trace: &Trace) {
        self.resources.off_the_clock(|| {
            for observation in command.snapshot.iter().flat_map(|it| it.observations(trace)) {
                // The answer is the snapshot's. Asking only fills the stat cache, and tells `--watch`.
                let _ = self.observer.world.fingerprint(&observation.0);
                self.observer.observations.insert(observation);
            }
        });
    }

    fn command(&mut self, command: &Handle) -> Result<&mut jhost_tools::Command> {
        Ok(&mut self.resources.table.get_mut(command)?.tool)
    }

    fn trace(&self, outcome: &Resource<Outcome>) -> Result<&Trace> {
        Ok(&self.resources.table.get(outcome)?.trace)
    }
}

pub(super) fn entries(files: &[Original]) -> Vec<wit::Entry> {
    files.iter().map(|file| describe(file.path.clone(), file.entry)).collect()
}

impl wit::HostCommand for Tools<'_> {
    fn new(&mut self, toolchain: String, program: String) -> Result<Handle> {
        self.permissions.require_toolchain(&toolchain)?;
        self.resources.hold([&toolchain, &program])?;
        let tool = jhost_tools::Command { toolchain, program, ..Default::default() };
        Ok(self.resources.table.push(Command { tool, snapshot: None })?)
    }

    fn args(&mut self, command: Handle, args: Vec<String>) -> Result<()> {
        self.resources.hold(&args)?;
        self.command(&command).map(|command| command.args.extend(args))
    }

    fn env(&mut self, command: Handle, name: String, value: String) -> Result<()> {
        self.resources.hold([&name, &value])?;
        self.command(&command).map(|command| command.env.extend([(name, value)]))
    }

    fn mount(&mut self, command: Handle, path: String, content: Tree) -> Result<()> {
        self.resources.hold([&path])?;
        let content = self.resources.digest(&content)?;
        self.command(&command).map(|command| command.mounts.push((path, content)))
    }

    fn copy(&mut self, command: Handle, path: String, content: Tree) -> Result<()> {
        self.resources.hold([&path])?;
        let content = self.resources.digest(&content)?;
        self.command(&command).map(|command| command.copies.push((path, content)))
    }

    fn workdir(&mut self, command: Handle, path: String) -> Result<()> {
        self.resources.hold([&path])?;
        self.command(&command).map(|command| command.workdir = path)
    }

    fn collect(&mut self, command: Handle, path: String) -> Result<()> {
        self.resources.hold([&path])?;
        self.command(&command).map(|command| command.collect.push(path))
    }

    fn worker(&mut self, command: Handle, args: Vec<String>, files: Tree) -> Result<()> {
        self.resources.hold(&args)?;
        let worker = Worker {
            args,
            files: self.resources.digest(&files)?,
            owner: self.component.to_string(),
        };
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
        self.permissions.require("project")?;
        self.resources.hold(exclude.iter().chain(&removed))?;
        let view = View::new(exclude, self.permissions.is_unconfined());
        let snapshot = self.resources.off_the_clock(|| self.observer.world.snapshot(&view))?;
        *self.project_files = Some(snapshot.tree);
        let (overlay, removed) = (self.resources.digest(&overlay)?, removed.into_iter().collect());
        let command = self.resources.table.get_mut(&command)?;
        command.tool.project = Some(Project { files: snapshot.tree, overlay, removed });
        command.snapshot = Some(snapshot);
        Ok(())
    }

    fn debug(&mut self, command: Handle) -> Result<Option<u16>> {
        let port = self.debug_port;
        self.observer.is_cacheable &= port.is_none();
        self.command(&command)?.debug_port = port;
        Ok(port)
    }

    fn lend(&mut self, command: Handle, toolchain: String, variable: String) -> Result<()> {
        self.permissions.require_toolchain(&toolchain)?;
        self.resources.hold([&toolchain, &variable])?;
        self.command(&command).map(|command| command.lent.extend([(variable, toolchain)]))
    }

    fn start(&mut self, command: Handle) -> Fallible<Resource<wit::Conversation>> {
        self.start_conversation(self.resources.table.get(&command)?.clone())
    }

    fn drop(&mut self, command: Handle) -> Result<()> {
        self.resources.release(command)
    }
}

impl wit::HostOutcome for Tools<'_> {
    fn exit_code(&mut self, outcome: Resource<Outcome>) -> Result<i32> {
        Ok(self.resources.table.get(&outcome)?.exit_code)
    }

    fn stdout(&mut self, outcome: Resource<Outcome>) -> Result<Vec<u8>> {
        Ok(self.resources.table.get(&outcome)?.stdout.clone())
    }

    fn stderr(&mut self, outcome: Resource<Outcome>) -> Result<Vec<u8>> {
        Ok(self.resources.table.get(&outcome)?.stderr.clone())
    }

    fn collected(&mut self, outcome: Resource<Outcome>) -> Result<Tree> {
        Ok(self.resources.table.push(self.resources.table.get(&outcome)?.collected)?)
    }

    fn exceeded(&mut self, outcome: Resource<Outcome>) -> Result<Option<String>> {
        Ok(self.resources.table.get(&outcome)?.exceeded.clone())
    }

    fn reads(&mut self, outcome: Resource<Outcome>) -> Result<Option<Vec<wit::Entry>>> {
        Ok(self.trace(&outcome)?.reads.as_deref().map(entries))
    }

    fn written(&mut self, outcome: Resource<Outcome>) -> Result<Tree> {
        Ok(self.resources.table.push(self.trace(&outcome)?.written)?)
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
        self.resources.release(outcome)
    }
}
