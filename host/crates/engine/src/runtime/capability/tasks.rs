//! `tasks`: the configuration, the inputs and the previous run.

use std::sync::Arc;

use jhost_store::{Digest, TreeBuilder};
use wasmtime::{Result, component::Resource};

use super::{Resources, Tree, trapping, trees::changes, wit};
use crate::{
    cache::{LastRun, Notes},
    runtime::Call,
};

/// The folder of a task's notes that holds the project as the task saw it.
const PROJECT: &str = "project";

/// Stands for the task that the host is running.
pub struct Context;

/// What a task takes from its last run, and keeps for its next.
#[derive(Default)]
pub struct TaskMemory {
    /// Whether it has looked at its last run.
    pub is_incremental: bool,
    pub state: Option<Digest>,
    /// The last snapshot of the project that it has taken.
    pub project_files: Option<Digest>,
}

pub struct Tasks<'a> {
    pub resources: &'a mut Resources,
    pub call: &'a Call,
    pub memory: &'a mut TaskMemory,
    pub notes: Notes<'a>,
    pub is_cacheable: &'a mut bool,
    pub is_repair: bool,
}

type Handle = Resource<Context>;

impl wit::tasks::Host for Tasks<'_> {}

impl wit::tasks::HostContext for Tasks<'_> {
    fn config(&mut self, _: Handle) -> Result<String> {
        Ok(self.call.config.clone())
    }

    fn input_names(&mut self, _: Handle) -> Result<Vec<String>> {
        Ok(self.call.inputs.iter().map(|(name, _)| name.clone()).collect())
    }

    fn input(&mut self, _: Handle, name: String) -> Result<Option<Tree>> {
        self.resources.lend(find(&self.call.inputs, &name))
    }

    fn previous(&mut self, _: Handle) -> Result<Option<Tree>> {
        let output = self.build_on_last_run().and_then(|last| last.output);
        self.resources.lend(output)
    }

    fn previous_input(&mut self, _: Handle, name: String) -> Result<Option<Tree>> {
        let input = self.earlier_input(&name);
        self.resources.lend(input)
    }

    fn changes(&mut self, _: Handle, name: String) -> Result<Vec<wit::trees::Change>> {
        let [old, new] = [self.earlier_input(&name), find(&self.call.inputs, &name)];
        changes(
            &self.resources.store,
            old.unwrap_or(Digest::EMPTY_TREE),
            new.unwrap_or(Digest::EMPTY_TREE),
        )
    }

    fn state(&mut self, _: Handle) -> Result<Option<Tree>> {
        let state = self.build_on_last_run().and_then(|last| last.state);
        self.resources.lend(state)
    }

    fn keep_state(&mut self, _: Handle, state: Tree) -> Result<()> {
        self.memory.state = Some(self.resources.digest(&state)?);
        Ok(())
    }

    fn start_afresh(&mut self, _: Handle) -> Result<()> {
        self.memory.is_incremental = false;
        Ok(())
    }

    fn forbid_reuse(&mut self, _: Handle) -> Result<()> {
        *self.is_cacheable = false;
        Ok(())
    }

    fn notes(&mut self, _: Handle) -> Result<Option<Tree>> {
        let notes = (!self.is_repair).then(|| self.notes.read()).flatten();
        let notes = notes.filter(|tree| self.resources.store.has(*tree));
        self.resources.lend(notes)
    }

    fn keep_notes(&mut self, _: Handle, notes: Tree) -> Result<()> {
        let (store, mut all) = (&self.resources.store, TreeBuilder::default());
        trapping(all.adopt(store, "", self.resources.digest(&notes)?, ""))?;
        if let Some(files) = self.memory.project_files {
            trapping(
                all.remove(store, PROJECT).and_then(|()| all.adopt(store, PROJECT, files, "")),
            )?;
        }
        // The notes from before are still true of their own time.
        let _ = self.notes.write(trapping(all.finish(store))?.digest);
        Ok(())
    }

    fn drop(&mut self, context: Handle) -> Result<()> {
        self.resources.release(context)
    }
}

impl Tasks<'_> {
    fn build_on_last_run(&mut self) -> Option<Arc<LastRun>> {
        self.memory.is_incremental = self.call.previous.is_some();
        self.call.previous.clone()
    }

    fn earlier_input(&mut self, name: &str) -> Option<Digest> {
        find(&self.build_on_last_run()?.key.inputs, name)
    }
}

fn find(inputs: &[(String, Digest)], name: &str) -> Option<Digest> {
    inputs.iter().find(|(other, _)| other == name).map(|(_, tree)| *tree)
}
