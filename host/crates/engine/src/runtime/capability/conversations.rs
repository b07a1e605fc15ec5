//! `tools`: exchanging messages with a tool while it runs.

use std::collections::BTreeMap;

use jhost_tools::Outcome;
use wasmtime::{Result, component::Resource};

use super::{
    Command, Fallible, OVERHEAD, Tools, Tree, fallible, tools::entries, wit::tools as wit,
};
use crate::{error::Error, runtime::tool_queue::Local};

/// A task's further tools wait for no `-j` slot, so their number needs a bound of its own.
const MOST_AT_ONCE: usize = 8;

type Handle = Resource<wit::Conversation>;

/// The unfinished ones, which the host must find even if the plug-in never drops them.
#[derive(Default)]
pub struct Conversations {
    open: BTreeMap<u32, (Command, Local)>,
    started: u32,
}

impl Tools<'_> {
    pub(super) fn start_conversation(&mut self, command: Command) -> Fallible<Handle> {
        if self.runs.conversations.open.len() >= MOST_AT_ONCE {
            return Ok(Err(format!("a task can have {MOST_AT_ONCE} conversations at once")));
        }
        let (index, launcher) = (self.runs.commands.len(), self.launcher());
        self.announce(&command.tool)?;
        let tool = self.resources.off_the_clock(|| launcher.start(index, &command.tool, true));
        let tool = match tool {
            Ok(tool) => tool,
            Err(error) => return self.pass_on(error),
        };
        self.runs.conversations.started += 1;
        self.runs.conversations.open.insert(self.runs.conversations.started, (command, tool));
        self.resources.meter.is_conversing = true;
        Ok(Ok(Resource::new_own(self.runs.conversations.started)))
    }

    /// Ends the tools that are still running when the task returns.
    pub fn end_conversations(&mut self) {
        while let Some(&id) = self.runs.conversations.open.keys().next() {
            self.abandon(id);
        }
    }

    /// The plug-in may have learnt from the tool's messages what it had read until now.
    fn abandon(&mut self, id: u32) {
        let Some((command, tool)) = self.take_conversation(id) else { return };
        match self.resources.off_the_clock(|| tool.running.abandon(&self.observer.world.tools)) {
            Ok(trace) => self.observe_reads(&command, &trace),
            Err(_) => self.observer.is_cacheable = false,
        }
    }

    fn take_conversation(&mut self, id: u32) -> Option<(Command, Local)> {
        let conversation = self.runs.conversations.open.remove(&id);
        self.resources.meter.is_conversing = !self.runs.conversations.open.is_empty();
        conversation
    }
}

impl Conversations {
    fn tool(&mut self, handle: &Handle) -> Result<&mut Local> {
        self.open.get_mut(&handle.rep()).map(|(_, tool)| tool).ok_or_else(finished)
    }
}

fn finished() -> wasmtime::Error {
    Error::from("the plug-in used a conversation after finishing it").into()
}

impl wit::HostConversation for Tools<'_> {
    fn receive(&mut self, handle: Handle) -> Result<Option<String>> {
        let (launcher, tool) = (self.launcher(), self.runs.conversations.tool(&handle)?);
        let message = self.resources.off_the_clock(|| launcher.receive(tool));
        self.observer.is_cacheable &= !tool.running.has_failed();
        self.resources.meter.could_hold(message.as_ref().map_or(0, |text| text.len() as u64))?;
        Ok(message)
    }

    fn send(&mut self, handle: Handle, text: String) -> Result<()> {
        // The host keeps it for as long as the tool does not read.
        self.resources.meter.hold(text.len() + OVERHEAD)?;
        let sent = self.runs.conversations.tool(&handle)?.running.send(&text);
        Ok(sent.map_err(Error::failure)?)
    }

    fn mount(&mut self, handle: Handle, path: String, content: Tree) -> Fallible<()> {
        self.resources.hold([&path])?;
        let content = self.resources.digest(&content)?;
        let root = super::trapping(self.resources.store.lookup(content, ""))?;
        self.resources.meter.write(0, root.map_or(0, |root| root.count))?;
        let tool = self.runs.conversations.tool(&handle)?;
        match tool.running.mount(&self.observer.world.tools, &path, content) {
            Ok(()) => Ok(Ok(())),
            Err(jhost_tools::Error::Store(error)) => fallible(Err(error)),
            Err(error) => self.pass_on(error),
        }
    }

    fn reads(&mut self, handle: Handle) -> Result<Option<Vec<wit::Entry>>> {
        Ok(self.runs.conversations.tool(&handle)?.running.reads().as_deref().map(entries))
    }

    fn finish(&mut self, handle: Handle) -> Fallible<Resource<Outcome>> {
        let (command, tool) = self.take_conversation(handle.rep()).ok_or_else(finished)?;
        let launcher = self.launcher();
        let outcome = self.resources.off_the_clock(|| launcher.finish(tool));
        self.hand_over(&command, outcome)
    }

    fn drop(&mut self, handle: Handle) -> Result<()> {
        self.abandon(handle.rep());
        Ok(())
    }
}
