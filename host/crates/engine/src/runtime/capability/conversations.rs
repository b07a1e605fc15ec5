//! `tools`: exchanging messages with a tool while it runs.

use std::{collections::BTreeMap, time::Instant};

use jhost_tools::{Error, Outcome};
use wasmtime::{Result, component::Resource};

use super::{Command, Fallible, Host, OVERHEAD, Tree, fallible, tools::entries, wit::tools as wit};
use crate::{
    events::Fault,
    runtime::tool_runs::{Local, ToolRuns},
};

/// A task's further tools wait for no `-j` slot, so their number needs a bound of its own.
const MOST_AT_ONCE: usize = 8;

type Handle = Resource<wit::Conversation>;

/// The unfinished ones, which the host must find even if the plug-in never drops them.
#[derive(Default)]
pub struct Conversations {
    open: BTreeMap<u32, (Command, Local)>,
    started: u32,
}

impl Host {
    pub(super) fn start_conversation(&mut self, command: Command) -> Fallible<Handle> {
        if self.conversations.open.len() >= MOST_AT_ONCE {
            return Ok(Err(format!("a task can have {MOST_AT_ONCE} conversations at once")));
        }
        let (index, began) = (self.commands.len(), Instant::now());
        self.announce(&command.tool)?;
        let tool = self.tool_runs().start(index, &command.tool, true);
        self.meter.excuse(began);
        let tool = match tool {
            Ok(tool) => tool,
            Err(error) => return self.pass_on(error),
        };
        self.conversations.started += 1;
        self.conversations.open.insert(self.conversations.started, (command, tool));
        self.meter.is_conversing = true;
        Ok(Ok(Resource::new_own(self.conversations.started)))
    }

    /// Ends the tools that are still running when the task returns.
    pub fn end_conversations(&mut self) {
        while let Some(&id) = self.conversations.open.keys().next() {
            self.abandon(id);
        }
    }

    /// The plug-in may have learnt from the tool's messages what it had read until now.
    fn abandon(&mut self, id: u32) {
        let Some((command, tool)) = self.take_conversation(id) else { return };
        let began = Instant::now();
        let trace = tool.running.abandon(&self.session.world.tools);
        self.meter.excuse(began);
        match trace {
            Ok(trace) => self.depend_on(&command, &trace),
            Err(_) => self.is_cacheable = false,
        }
    }

    fn take_conversation(&mut self, id: u32) -> Option<(Command, Local)> {
        let conversation = self.conversations.open.remove(&id);
        self.meter.is_conversing = !self.conversations.open.is_empty();
        conversation
    }
}

impl Conversations {
    fn tool(&mut self, handle: &Handle) -> Result<&mut Local> {
        self.open.get_mut(&handle.rep()).map(|(_, tool)| tool).ok_or_else(finished)
    }
}

fn finished() -> wasmtime::Error {
    Fault::from("the plug-in used a conversation after finishing it".to_owned()).into()
}

impl wit::HostConversation for Host {
    fn receive(&mut self, handle: Handle) -> Result<Option<String>> {
        let runs = ToolRuns { session: &self.session, step: &self.call.path, is_conversing: true };
        let (tool, began) = (self.conversations.tool(&handle)?, Instant::now());
        let message = runs.receive(tool);
        self.meter.excuse(began);
        self.is_cacheable &= !tool.running.has_failed();
        self.meter.could_hold(message.as_ref().map_or(0, |text| text.len() as u64))?;
        Ok(message)
    }

    fn send(&mut self, handle: Handle, text: String) -> Result<()> {
        // The host keeps it for as long as the tool does not read.
        self.meter.hold(text.len() + OVERHEAD)?;
        let sent = self.conversations.tool(&handle)?.running.send(&text);
        Ok(sent.map_err(|error| Fault::from(error.to_string()))?)
    }

    fn mount(&mut self, handle: Handle, path: String, content: Tree) -> Fallible<()> {
        self.hold([&path])?;
        let content = self.digest(&content)?;
        let root = super::trapping(self.session.store.lookup(content, ""))?;
        self.meter.write(0, root.map_or(0, |root| root.count))?;
        let tool = self.conversations.tool(&handle)?;
        match tool.running.mount(&self.session.world.tools, &path, content) {
            Ok(()) => Ok(Ok(())),
            Err(Error::Store(error)) => fallible(Err(error)),
            Err(error) => self.pass_on(error),
        }
    }

    fn reads(&mut self, handle: Handle) -> Result<Option<Vec<wit::Entry>>> {
        Ok(self.conversations.tool(&handle)?.running.reads().as_deref().map(entries))
    }

    fn finish(&mut self, handle: Handle) -> Fallible<Resource<Outcome>> {
        let (command, tool) = self.take_conversation(handle.rep()).ok_or_else(finished)?;
        let began = Instant::now();
        let outcome = self.tool_runs().finish(tool);
        self.meter.excuse(began);
        self.hand_over(&command, outcome)
    }

    fn drop(&mut self, handle: Handle) -> Result<()> {
        self.abandon(handle.rep());
        Ok(())
    }
}
