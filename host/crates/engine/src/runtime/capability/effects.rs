//! `effects`: descriptions only. `crate::effects` checks them and carries them out.

use jhost_fetch::{Release, ReleaseFile, Signing};
use jhost_store::Digest;
use jhost_tools::Surroundings;
use wasmtime::{Result, component::Resource};

use super::{Host, Tree, trapping, wit::effects as wit};
use crate::{
    Launch,
    effects::{Effect, Outlet, Shipment, WRITTEN_FILE},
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

    fn sweep(&mut self, folder: String) -> Result<()> {
        self.hold([&folder])?;
        self.effects.push(Effect::Sweep(folder));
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

    fn add_lines(&mut self, path: String, lines: Vec<String>) -> Result<()> {
        self.hold(lines.iter().chain([&path]))?;
        self.effects.push(Effect::AddLines { path, lines });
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

impl wit::HostRelease for Host {
    fn new(
        &mut self,
        group: String,
        artifact: String,
        version: String,
        content: Tree,
    ) -> Result<Resource<Shipment>> {
        self.hold([&group, &artifact, &version])?;
        let release = Release { group, artifact, version, ..Release::default() };
        let shipment = Shipment { release, content: self.digest(&content)? };
        Ok(self.table.push(shipment)?)
    }

    fn file(
        &mut self,
        shipment: Resource<Shipment>,
        classifier: String,
        extension: String,
        path: String,
    ) -> Result<()> {
        self.hold([&classifier, &extension, &path])?;
        let file = ReleaseFile { classifier, extension, path: path.into() };
        self.table.get_mut(&shipment)?.release.files.push(file);
        Ok(())
    }

    fn sign(&mut self, shipment: Resource<Shipment>, key: Option<String>) -> Result<()> {
        self.hold(&key)?;
        self.table.get_mut(&shipment)?.release.signing = Some(Signing { key });
        Ok(())
    }

    fn plugin(&mut self, shipment: Resource<Shipment>, prefix: String, name: String) -> Result<()> {
        self.hold([&prefix, &name])?;
        self.table.get_mut(&shipment)?.release.plugin = Some((prefix, name));
        Ok(())
    }

    fn deploy(&mut self, shipment: Resource<Shipment>, id: String, url: String) -> Result<()> {
        self.hold([&id, &url])?;
        self.ship(&shipment, Outlet::Repository { id, url })
    }

    fn bundle(&mut self, shipment: Resource<Shipment>, destination: String) -> Result<()> {
        self.hold([&destination])?;
        self.ship(&shipment, Outlet::Bundle(destination))
    }

    fn drop(&mut self, shipment: Resource<Shipment>) -> Result<()> {
        self.release(shipment)
    }
}

impl Host {
    fn ship(&mut self, shipment: &Resource<Shipment>, outlet: Outlet) -> Result<()> {
        let shipment = self.table.get(shipment)?.clone();
        // The copy is held as long as the original.
        self.meter.hold(serde_json::to_vec(&shipment)?.len())?;
        self.effects.push(Effect::Ship(shipment, outlet));
        Ok(())
    }

    /// Copies take disk space, however cheaply their tree was made.
    pub(super) fn charge_for(&mut self, content: Digest, path: &str) -> Result<()> {
        let entry = trapping(self.session.store.lookup(content, path))?;
        Ok(entry.map_or(Ok(()), |entry| self.meter.write(entry.size, entry.count))?)
    }
}
