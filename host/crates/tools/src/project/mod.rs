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

mod journal;
mod manifest;
mod reserve;
mod restore;
mod trace;

use std::io::Write;
use std::path::PathBuf;

use fs_err as fs;
use jhost_jail::{Access, Bind, Stocked, Suspects, Watch};
use jhost_store::{Digest, Folder, Found, Linking, TreeBuilder};
use manifest::Manifest;
pub(crate) use reserve::Copies;
use restore::{Earlier, Trash};
pub use trace::{Original, Trace};

use crate::confinement::{Plan, WORK};
use crate::folders::Lock;
use crate::{Command, Mode, Project, Result, Tools, removal};

/// The copy's name in `${work}`.
const PROJECT: &str = "project";
/// The most that a file or folder takes on disk beyond its size.
const BLOCK: u64 = 4096;
/// From this many files and folders, following their changes costs less than looking at them all.
const WORTH_FOLLOWING: usize = 1000;

/// A copy that nobody else uses until this is dropped.
pub struct ProjectCopy {
    pub(crate) key: Digest,
    pub(crate) area: PathBuf,
    /// How many copies of its kind come before it.
    number: usize,
    knowledge: Knowledge,
    lock: Lock,
    /// Declared last, so that those who are woken find the lock free.
    lease: reserve::Lease,
}

/// What the host knows of a copy.
#[derive(Default)]
struct Knowledge {
    /// Nothing if it is not known what earlier runs saw.
    manifest: Option<Manifest>,
    watch: Option<Watch>,
    /// What the last run started with, if all this is worth keeping for the build's next run.
    last: Option<Project>,
}

impl Drop for ProjectCopy {
    fn drop(&mut self) {
        if self.knowledge.last.is_some() {
            self.lease.keep(self.key, std::mem::take(&mut self.knowledge));
        }
    }
}

impl ProjectCopy {
    pub(crate) fn work(&self) -> PathBuf {
        self.area.join("work")
    }

    /// Whether a worker that has seen the copy before can go on with it.
    pub(crate) fn is_known(&self) -> bool {
        let is_there = fs::symlink_metadata(self.work().join(PROJECT)).is_ok_and(|it| it.is_dir());
        self.knowledge.manifest.is_some() && is_there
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
        let (watch, last) = (self.knowledge.watch.take(), self.knowledge.last.take());
        let mut overlay = TreeBuilder::default();
        overlay.adopt(store, "", project.overlay, "")?;
        overlay.adopt(store, "", initial, PROJECT)?;
        let project = Project { overlay: overlay.finish(store)?.digest, ..project.clone() };
        let mut allowance: u64 = 0;
        for tree in [project.files, project.overlay] {
            let (size, count) = store.lookup(tree, "")?.map_or((0, 0), |it| (it.size, it.count));
            allowance = allowance.saturating_add(size).saturating_add(count.saturating_mul(BLOCK));
        }
        let before = self.knowledge.manifest.as_ref().map_or(0, |manifest| manifest.allowance);
        self.allow(before.saturating_add(allowance))?;

        let mut trash = Trash::new(tools.session()?);
        let root = self.empty_work(&mut trash)?;
        self.fill_work(tools, initial)?;
        let is_repeated = last.is_some();
        let earlier = last
            .filter(|last| (last.files, &last.removed) == (project.files, &project.removed))
            .and_then(|last| {
                Some(Earlier { overlay: last.overlay, suspects: watch.as_ref()?.take_suspects()? })
            });
        let watch = watch.filter(|_| earlier.is_some());
        let manifest = self.knowledge.manifest.get_or_insert_default();
        let seen = restore::restore(store, &root, &project, earlier, manifest, &mut trash);
        manifest.allowance = allowance;
        // Also after a failure, so that no file's time is ever used for another content.
        manifest.save(&mut self.lock)?;
        let seen = seen?;

        let (copy, names) = (self.area.join("work").join(PROJECT), manifest.present().count());
        // A file that a hostile worker keeps mapped in memory could change without an event.
        let may_follow = command.worker.is_some()
            && tools.policy().mode != Mode::Untrusted
            && names >= WORTH_FOLLOWING
            && names * (self.number + 1) <= jhost_jail::most_followed();
        let start = || Watch::start(&copy, manifest.folders(), names).ok();
        let should_follow = is_repeated && may_follow;
        // An unwanted watch ends here, before a new one takes its share of the system's limit.
        let following = watch.filter(|_| should_follow);
        let following = if should_follow { following.or_else(start) } else { None };
        let following = following.filter(|watch| watch.follow(&copy, &seen).is_ok());
        self.knowledge.watch = following.or_else(start);
        self.knowledge.last = may_follow.then_some(project);
        self.allow(allowance)
    }

    pub(crate) fn reads(&self) -> Option<Vec<Original>> {
        let opened = self.knowledge.watch.as_ref()?.opened()?;
        Some(self.knowledge.manifest.as_ref()?.originals(opened.iter()))
    }

    /// What has happened since [`Self::prepare`].
    pub(crate) fn trace(
        &mut self,
        tools: &Tools,
        command: &Command,
        is_cut_short: bool,
    ) -> Result<Trace> {
        let watch = &mut self.knowledge.watch;
        let opened = watch.as_ref().and_then(Watch::opened);
        let suspects = watch.as_ref().and_then(Watch::suspects);
        watch.take_if(|_| suspects.is_none());
        let root = self.open_work()?.enter(PROJECT.as_ref())?;
        let manifest = self.knowledge.manifest.get_or_insert_default();
        let suspects = suspects.unwrap_or_else(Suspects::all);
        trace::trace(tools, command, &root, manifest, opened, &suspects, is_cut_short)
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
