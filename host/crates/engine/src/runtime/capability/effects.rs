//! `effects`: descriptions only. `crate::effects` checks them and carries them out.

use jhost_store::Digest;
use jhost_tools::Surroundings;
use wasmtime::Result;

use super::{Host, Tree, trapping, wit::effects as wit};
use crate::{
    Launch,
    effects::{Effect, WRITTEN_FILE},
    events::Fault,
};

impl wit::Host for Host {
    fn place(&mut self, destination: String, content: Tree, path: String) -> Result<()> {
        self.hold([&destination, &path])?;
        let content = self.digest(&content)?;
        self.charge_for(content, &path)?;
        self.effects.push(Effect::Place { destination, content, path });
        Ok(())
    }

    fn install(
        &mut self,
        repository: String,
        content: Tree,
        replacing: Vec<String>,
        stamped: Vec<String>,
    ) -> Result<()> {
        self.hold(replacing.iter().chain(&stamped).chain([&repository]))?;
        let content = self.digest(&content)?;
        self.charge_for(content, "")?;
        self.effects.push(Effect::Install { repository, content, replacing, stamped });
        Ok(())
    }

    fn edit(&mut self, path: String, before: Vec<u8>, after: Vec<u8>) -> Result<()> {
        self.hold([&path])?;
        self.meter.hold(after.len())?;
        self.effects.push(Effect::Edit { path, before: Digest::of(&before), after });
        Ok(())
    }

    fn write(&mut self, path: String, before: Option<String>, content: Tree) -> Result<()> {
        self.hold([&path])?;
        let no_digest = |_| Fault::from(format!("`before` for `{path}` is not a digest"));
        let before = before.map(|hex| hex.parse()).transpose().map_err(no_digest)?;
        let (store, content) = (&self.session.store, self.digest(&content)?);
        let file = trapping(store.lookup(content, &path))?.filter(|entry| !entry.is_folder());
        // The record need not keep the rest of the tree alive.
        let only = file.map(|file| (WRITTEN_FILE.to_owned(), file)).into_iter().collect();
        let content = trapping(store.put_tree(only))?.digest;
        self.charge_for(content, WRITTEN_FILE)?;
        self.effects.push(Effect::Write { path, before, content });
        Ok(())
    }

    fn print(&mut self, text: String) -> Result<()> {
        self.hold([&text])?;
        self.effects.push(Effect::Print(text));
        Ok(())
    }

    fn launch(
        &mut self,
        toolchain: String,
        program: String,
        args: Vec<String>,
        content: Tree,
    ) -> Result<()> {
        self.hold(args.iter().chain([&toolchain, &program]))?;
        let content = self.digest(&content)?;
        self.effects.push(Effect::Launch(Launch { toolchain, program, args, content }));
        Ok(())
    }

    fn launch_in(&mut self, folder: String, variables: Vec<(String, String)>) -> Result<()> {
        self.hold(variables.iter().flat_map(|(name, value)| [name, value]).chain([&folder]))?;
        jhost_store::check_path(&folder).map_err(Fault::from)?;
        self.effects.push(Effect::LaunchIn(Surroundings { folder, variables }));
        Ok(())
    }
}

impl Host {
    /// Copies take disk space, however cheaply their tree was made.
    fn charge_for(&mut self, content: Digest, path: &str) -> Result<()> {
        let entry = trapping(self.session.store.lookup(content, path))?;
        Ok(entry.map_or(Ok(()), |entry| self.meter.write(entry.size, entry.count))?)
    }
}
