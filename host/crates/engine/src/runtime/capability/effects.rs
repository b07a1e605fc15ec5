//! `effects`: descriptions only. `crate::effects` checks them and carries them out.

use jhost_fetch::{Release, ReleaseFile, Signing};
use jhost_store::Digest;
use jhost_tools::Surroundings;
use wasmtime::{Result, component::Resource};

use super::{Resources, Tree, trapping, wit::effects as wit};
use crate::{
    effects::{Destination, Effect, Program, StagedRelease, WRITTEN_FILE},
    error::Error,
};

pub struct Effects<'a> {
    pub resources: &'a mut Resources,
    pub described: &'a mut Vec<Effect>,
}

impl wit::Host for Effects<'_> {
    fn place(&mut self, destination: String, content: Tree, path: String) -> Result<()> {
        self.resources.hold([&destination, &path])?;
        let content = self.resources.digest(&content)?;
        self.resources.charge_for(content, &path)?;
        self.described.push(Effect::Place { destination, content, path });
        Ok(())
    }

    fn sweep(&mut self, folder: String) -> Result<()> {
        self.resources.hold([&folder])?;
        self.described.push(Effect::Sweep(folder));
        Ok(())
    }

    fn install(
        &mut self,
        repository: String,
        content: Tree,
        replacing: Vec<String>,
        stamped: Vec<String>,
    ) -> Result<()> {
        self.resources.hold(replacing.iter().chain(&stamped).chain([&repository]))?;
        let content = self.resources.digest(&content)?;
        self.resources.charge_for(content, "")?;
        self.described.push(Effect::Install { repository, content, replacing, stamped });
        Ok(())
    }

    fn edit(&mut self, path: String, before: Vec<u8>, after: Vec<u8>) -> Result<()> {
        self.resources.hold([&path])?;
        self.resources.meter.hold(after.len())?;
        self.described.push(Effect::Edit { path, before: Digest::of(&before), after });
        Ok(())
    }

    fn write(&mut self, path: String, before: Option<String>, content: Tree) -> Result<()> {
        self.resources.hold([&path])?;
        let no_digest = |_| Error::from(format!("`before` for `{path}` is not a digest"));
        let before = before.map(|hex| hex.parse()).transpose().map_err(no_digest)?;
        let (store, content) = (&self.resources.store, self.resources.digest(&content)?);
        let file = trapping(store.lookup(content, &path))?.filter(|entry| !entry.is_folder());
        // The record need not keep the rest of the tree alive.
        let only = file.map(|file| (WRITTEN_FILE.to_owned(), file)).into_iter().collect();
        let content = trapping(store.put_tree(only))?.digest;
        self.resources.charge_for(content, WRITTEN_FILE)?;
        self.described.push(Effect::Write { path, before, content });
        Ok(())
    }

    fn add_lines(&mut self, path: String, lines: Vec<String>) -> Result<()> {
        self.resources.hold(lines.iter().chain([&path]))?;
        self.described.push(Effect::AddLines { path, lines });
        Ok(())
    }

    fn print(&mut self, text: String) -> Result<()> {
        self.resources.hold([&text])?;
        self.described.push(Effect::Print(text));
        Ok(())
    }

    fn launch(
        &mut self,
        toolchain: String,
        program: String,
        args: Vec<String>,
        content: Tree,
    ) -> Result<()> {
        self.resources.hold(args.iter().chain([&toolchain, &program]))?;
        let content = self.resources.digest(&content)?;
        self.described.push(Effect::Launch(Program { toolchain, name: program, args, content }));
        Ok(())
    }

    fn launch_in(&mut self, folder: String, variables: Vec<(String, String)>) -> Result<()> {
        self.resources
            .hold(variables.iter().flat_map(|(name, value)| [name, value]).chain([&folder]))?;
        jhost_store::check_path(&folder).map_err(Error::from)?;
        self.described.push(Effect::LaunchIn(Surroundings { folder, variables }));
        Ok(())
    }
}

impl wit::HostRelease for Effects<'_> {
    fn new(
        &mut self,
        group: String,
        artifact: String,
        version: String,
        content: Tree,
    ) -> Result<Resource<StagedRelease>> {
        self.resources.hold([&group, &artifact, &version])?;
        let release = Release { group, artifact, version, ..Release::default() };
        let staged = StagedRelease { release, content: self.resources.digest(&content)? };
        Ok(self.resources.table.push(staged)?)
    }

    fn file(
        &mut self,
        staged: Resource<StagedRelease>,
        classifier: String,
        extension: String,
        path: String,
    ) -> Result<()> {
        self.resources.hold([&classifier, &extension, &path])?;
        let file = ReleaseFile { classifier, extension, path: path.into() };
        self.resources.table.get_mut(&staged)?.release.files.push(file);
        Ok(())
    }

    fn sign(&mut self, staged: Resource<StagedRelease>, key: Option<String>) -> Result<()> {
        self.resources.hold(&key)?;
        self.resources.table.get_mut(&staged)?.release.signing = Some(Signing { key });
        Ok(())
    }

    fn plugin(
        &mut self,
        staged: Resource<StagedRelease>,
        prefix: String,
        name: String,
    ) -> Result<()> {
        self.resources.hold([&prefix, &name])?;
        self.resources.table.get_mut(&staged)?.release.plugin = Some((prefix, name));
        Ok(())
    }

    fn deploy(&mut self, staged: Resource<StagedRelease>, id: String, url: String) -> Result<()> {
        self.resources.hold([&id, &url])?;
        self.describe_release(&staged, Destination::Repository { id, url })
    }

    fn bundle(&mut self, staged: Resource<StagedRelease>, destination: String) -> Result<()> {
        self.resources.hold([&destination])?;
        self.describe_release(&staged, Destination::Bundle(destination))
    }

    fn drop(&mut self, staged: Resource<StagedRelease>) -> Result<()> {
        self.resources.release(staged)
    }
}

impl Effects<'_> {
    fn describe_release(
        &mut self,
        staged: &Resource<StagedRelease>,
        destination: Destination,
    ) -> Result<()> {
        let staged = self.resources.table.get(staged)?.clone();
        // The copy is held as long as the original.
        self.resources.meter.hold(serde_json::to_vec(&staged)?.len())?;
        self.described.push(Effect::Release(staged, destination));
        Ok(())
    }
}
