//! `tasks`: the configuration, the inputs and the previous run.

use std::sync::Arc;

use jhost_store::{Digest, TreeBuilder};
use wasmtime::{Result, component::Resource};

use super::{Host, Tree, trapping, wit};
use crate::cache::{Notes, Past};

/// The folder of a task's notes that holds the project as the task saw it.
const PROJECT: &str = "project";

/// Stands for the task that the host is running.
pub struct Context;

type Handle = Resource<Context>;

impl wit::tasks::Host for Host {}

impl wit::tasks::HostContext for Host {
    fn config(&mut self, _: Handle) -> Result<String> {
        Ok(self.call.config.clone())
    }

    fn input_names(&mut self, _: Handle) -> Result<Vec<String>> {
        Ok(self.call.inputs.iter().map(|(name, _)| name.clone()).collect())
    }

    fn input(&mut self, _: Handle, name: String) -> Result<Option<Tree>> {
        self.lend(find(&self.call.inputs, &name))
    }

    fn previous(&mut self, _: Handle) -> Result<Option<Tree>> {
        let output = self.build_on_past().and_then(|past| past.output);
        self.lend(output)
    }

    fn previous_input(&mut self, _: Handle, name: String) -> Result<Option<Tree>> {
        let input = self.earlier_input(&name);
        self.lend(input)
    }

    fn changes(&mut self, _: Handle, name: String) -> Result<Vec<wit::trees::Change>> {
        let [old, new] = [self.earlier_input(&name), find(&self.call.inputs, &name)];
        self.changes_between(old.unwrap_or(Digest::EMPTY_TREE), new.unwrap_or(Digest::EMPTY_TREE))
    }

    fn state(&mut self, _: Handle) -> Result<Option<Tree>> {
        let state = self.build_on_past().and_then(|past| past.state);
        self.lend(state)
    }

    fn keep_state(&mut self, _: Handle, state: Tree) -> Result<()> {
        self.state = Some(self.digest(&state)?);
        Ok(())
    }

    fn start_afresh(&mut self, _: Handle) -> Result<()> {
        self.is_incremental = false;
        Ok(())
    }

    fn forbid_reuse(&mut self, _: Handle) -> Result<()> {
        self.is_cacheable = false;
        Ok(())
    }

    fn notes(&mut self, _: Handle) -> Result<Option<Tree>> {
        let notes = (!self.session.wary).then(|| self.own_notes().read()).flatten();
        let notes = notes.filter(|tree| self.session.store.has(*tree));
        self.lend(notes)
    }

    fn keep_notes(&mut self, _: Handle, notes: Tree) -> Result<()> {
        let (store, mut all) = (&self.session.store, TreeBuilder::default());
        trapping(all.adopt(store, "", self.digest(&notes)?, ""))?;
        if let Some(files) = self.project_files {
            trapping(
                all.remove(store, PROJECT).and_then(|()| all.adopt(store, PROJECT, files, "")),
            )?;
        }
        // The notes from before are still true of their own time.
        let _ = self.own_notes().write(trapping(all.finish(store))?.digest);
        Ok(())
    }

    fn drop(&mut self, context: Handle) -> Result<()> {
        self.release(context)
    }
}

impl Host {
    fn own_notes(&self) -> Notes {
        Notes::of(&self.session.options, &self.call.path, self.component)
    }

    fn build_on_past(&mut self) -> Option<Arc<Past>> {
        self.is_incremental = self.call.previous.is_some();
        self.call.previous.clone()
    }

    fn earlier_input(&mut self, name: &str) -> Option<Digest> {
        find(&self.build_on_past()?.recipe.inputs, name)
    }
}

fn find(inputs: &[(String, Digest)], name: &str) -> Option<Digest> {
    inputs.iter().find(|(other, _)| other == name).map(|(_, tree)| *tree)
}
