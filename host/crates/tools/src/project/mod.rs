//! Writable copies of the project, which stay between runs, and what tools do in them.
//!
//! ```text
//! areas/KEY/work/          the tool's ${work}
//! areas/KEY/work/project/  the copy
//! areas/KEY/manifest       what the host put there; locked by the run that has the copy
//! areas/KEY/allowance      how much of the disk that takes
//! areas/KEY/claim          locked by a build whose own worker lives in the copy
//! ```
//!
//! A worker stays alive while the host works on its copy, so no path in it is ever followed.

mod manifest;
mod reserve;
mod restore;
mod trace;

use std::io::Write;
use std::path::PathBuf;

use fs_err as fs;
use jhost_jail::{Access, Bind, Stocked, Watch};
use jhost_store::{Digest, Folder, Found, Linking, TreeBuilder};
use manifest::Manifest;
pub(crate) use reserve::Copies;
use restore::Trash;
pub use trace::{Original, Trace};

use crate::confinement::{Plan, WORK};
use crate::folders::Lock;
use crate::{Command, Mode, Project, Result, Tools, removal};

/// The copy's name in `${work}`.
const PROJECT: &str = "project";
/// The most that a file or folder takes on disk beyond its size.
const BLOCK: u64 = 4096;

/// A copy that nobody else uses until this is dropped.
pub struct ProjectCopy {
    pub(crate) key: Digest,
    pub(crate) area: PathBuf,
    /// Nothing if it is not known what earlier runs saw.
    manifest: Option<Manifest>,
    watch: Option<Watch>,
    lock: Lock,
    /// Declared last, so that those who are woken find the lock free.
    _waker: reserve::Waker,
}

impl ProjectCopy {
    pub(crate) fn work(&self) -> PathBuf {
        self.area.join("work")
    }

    /// Whether a worker that has seen the copy before can go on with it.
    pub(crate) fn is_known(&self) -> bool {
        let is_there = fs::symlink_metadata(self.work().join(PROJECT)).is_ok_and(|it| it.is_dir());
        self.manifest.is_some() && is_there
    }

    /// Makes the folder a jail's `${work}`, and returns the path that it has there.
    pub(crate) fn show(&self, tools: &Tools, plan: &mut Plan) -> Result<PathBuf> {
        let work = self.work();
        let seen = plan.place("${work}", &work, WORK, Access::Write)?;
        plan.spec.metered.retain(|folder| *folder != work);
        // As a mount of its own, the copy cannot be removed or replaced.
        let target = PathBuf::from(WORK).join(PROJECT);
        plan.spec.binds.push(Bind { source: work.join(PROJECT), target, access: Access::Write });
        if may_stand_in_place(tools, plan) {
            let target = tools.options.project.clone();
            plan.spec.binds.push(Bind {
                source: work.join(PROJECT),
                target,
                access: Access::Write,
            });
        }
        plan.spec.stocked = Some(Stocked { folder: work, allowance: self.area.join("allowance") });
        Ok(seen)
    }

    /// Where a worker starts, given what [`Self::show`] returned.
    pub(crate) fn root_in(work: PathBuf) -> PathBuf {
        work.join(PROJECT)
    }

    /// Makes `${work}` hold exactly what the command asks for, and starts to watch the copy.
    pub(crate) fn prepare(&mut self, tools: &Tools, command: &Command) -> Result<()> {
        let Some(project) = &command.project else { return Ok(()) };
        let (store, initial) = (&*tools.options.store, command.initial_work(&tools.options.store)?);
        self.watch = None;
        let mut overlay = TreeBuilder::default();
        overlay.adopt(store, "", project.overlay, "")?;
        overlay.adopt(store, "", initial, PROJECT)?;
        let project = Project { overlay: overlay.finish(store)?.digest, ..project.clone() };
        let mut allowance: u64 = 0;
        for tree in [project.files, project.overlay] {
            let (size, count) = store.lookup(tree, "")?.map_or((0, 0), |it| (it.size, it.count));
            allowance = allowance.saturating_add(size).saturating_add(count.saturating_mul(BLOCK));
        }
        let before = self.manifest.as_ref().map_or(0, |manifest| manifest.allowance);
        self.allow(before.saturating_add(allowance))?;

        let mut trash = Trash::new(tools.session()?);
        let root = self.empty_work(&mut trash)?;
        self.fill_work(tools, initial)?;
        let manifest = self.manifest.get_or_insert_default();
        let restored = restore::restore(store, &root, &project, manifest, &mut trash);
        manifest.allowance = allowance;
        // Also after a failure, so that no file's time is ever used for another content.
        manifest.save(&mut self.lock)?;
        restored?;
        let (copy, names) = (self.area.join("work").join(PROJECT), manifest.present().count());
        self.watch = Watch::start(&copy, manifest.folders(), names).ok();
        self.allow(allowance)
    }

    pub(crate) fn reads(&self) -> Option<Vec<Original>> {
        let opened = self.watch.as_ref()?.opened()?;
        Some(self.manifest.as_ref()?.originals(opened.iter()))
    }

    /// What has happened since [`Self::prepare`].
    pub(crate) fn trace(
        &mut self,
        tools: &Tools,
        command: &Command,
        is_cut_short: bool,
    ) -> Result<Trace> {
        let opened = self.watch.take().and_then(|watch| watch.opened());
        let root = self.open_work()?.enter(PROJECT.as_ref())?;
        trace::trace(
            tools,
            command,
            &root,
            self.manifest.get_or_insert_default(),
            opened,
            is_cut_short,
        )
    }

    fn open_work(&self) -> Result<Folder> {
        fs::create_dir_all(self.work())?;
        removal::unlock(&self.work());
        Ok(Folder::open(&self.work())?)
    }

    /// Leaves only the copy in `${work}`, and opens it.
    fn empty_work(&self, trash: &mut Trash) -> Result<Folder> {
        let work = self.open_work()?;
        for name in work.names()? {
            if name != PROJECT || work.examine(&name)? != Some(Found::Folder) {
                trash.take(&work, &name)?;
            }
        }
        if work.examine(PROJECT.as_ref())?.is_none() {
            work.create_folder(PROJECT.as_ref())?;
        }
        Ok(work.enter(PROJECT.as_ref())?)
    }

    /// Adds what lies beside the copy. It is made out of a worker's sight, and then moved in.
    fn fill_work(&self, tools: &Tools, initial: Digest) -> Result<()> {
        let store = &*tools.options.store;
        let mut beside = store.tree(initial)?.entries.clone();
        beside.retain(|(name, _)| name != PROJECT);
        if !beside.is_empty() {
            let staging = tools.session()?.temporary()?;
            let tree = store.put_tree(beside.clone())?.digest;
            store.materialize(tree, &staging.path, Linking::Copy)?;
            for (name, _) in beside {
                fs::rename(staging.path.join(&name), self.work().join(&name))?;
            }
        }
        Ok(())
    }

    /// Overwrites in place, so that the jail's keeper never finds the file empty.
    fn allow(&self, bytes: u64) -> Result<()> {
        let path = self.area.join("allowance");
        let mut file =
            fs::OpenOptions::new().write(true).create(true).truncate(false).open(path)?;
        Ok(file.write_all(&bytes.to_le_bytes())?)
    }
}

/// Whether the copy can also be shown at the project's own path, which a built file may name.
/// It must hide nothing else, such as a toolchain or a folder that the user has granted.
fn may_stand_in_place(tools: &Tools, plan: &Plan) -> bool {
    let root = &tools.options.project;
    let clashes = |bind: &Bind| {
        let is_in_place = bind.source == bind.target;
        bind.target.starts_with(root) || (is_in_place && root.starts_with(&bind.target))
    };
    plan.spec.level.namespaces
        && tools.policy().mode == Mode::Default
        && !root.starts_with(WORK)
        && !plan.spec.binds.iter().any(clashes)
}
