//! The engine's only code that changes anything outside the per-user folder.
//!
//! A step describes an effect, and the description is cached with its result. Here it is checked
//! against the grants and carried out, each time the step is asked for.

mod effect;
mod files;
mod install;
mod inventory;
mod placement;
mod releases;
mod writes;

use std::{collections::HashSet, io, sync::Arc};

pub use effect::{Destination, Effect, Program, StagedRelease, WRITTEN_FILE};
pub use inventory::PLACED_FILE;
use jhost_store::{Digest, Store};
use jhost_tools::Surroundings;
use placement::Placements;
pub use placement::{clean, place_report};
use rayon::prelude::*;
use releases::Releases;
use writes::Writes;

use crate::{
    error::Result,
    events::{Diagnostic, Event, Sink},
    graph::Selector,
    options::{Options, Request},
    plugin::EffectKind,
    world::World,
};

#[derive(Clone, Copy)]
pub struct StepEffects<'a> {
    pub step: &'a str,
    pub plugin: &'a str,
    pub effects: &'a [Effect],
}

/// The effects that are left to the command, which has the terminal.
#[derive(Default)]
pub struct ForCommand {
    pub printed: String,
    pub program: Option<Program>,
    pub surroundings: Option<Surroundings>,
}

pub struct Effects {
    options: Arc<Options>,
    store: Arc<Store>,
    sink: Arc<dyn Sink>,
    placements: Placements,
}

impl Effects {
    pub fn open(
        options: Arc<Options>,
        store: Arc<Store>,
        sink: Arc<dyn Sink>,
        selectors: &[Selector],
    ) -> Self {
        let placements = Placements::open(&options, Some(options.command_digest(selectors)));
        Self { options, store, sink, placements }
    }

    /// Puts a step's results in the project, as soon as the step is done.
    pub fn place(&self, of: StepEffects) -> Result<()> {
        if self.is_in_place(of) {
            return self.confirm(of);
        }
        self.check_grants(of)?;
        let mut deliveries = Vec::new();
        for effect in of.effects {
            let Effect::Place { destination, content, path } = effect else { continue };
            let missing = || format!("there is no `{path}` to place at `{destination}`");
            let entry = self.store.lookup(*content, path)?.ok_or_else(missing)?;
            let files = match entry.is_folder() {
                true => (self.store.files(entry.digest)?.into_iter())
                    .map(|(path, file)| (format!("{destination}/{path}"), file))
                    .collect(),
                false => vec![(destination.clone(), entry)],
            };
            deliveries.push((destination, files));
        }
        // Elsewhere they could replace the user's own files.
        if self.options.permissions(of.plugin).require_effect(EffectKind::Edit).is_err() {
            let mut all = deliveries.iter().flat_map(|(_, files)| files);
            all.try_for_each(|(path, _)| placement::check_in_target(path))?;
        }
        let digest = Some(Digest::of_value(&of.effects));
        for (path, changed) in self.placements.update(&self.store, of.step, digest, deliveries)? {
            self.announce(of, path, changed);
        }
        Ok(())
    }

    /// Stands for [`Self::place`] where the step's results are known to be in place.
    pub fn confirm(&self, of: StepEffects) -> Result<()> {
        self.check_grants(of)?;
        for effect in of.effects {
            if let Effect::Place { destination, .. } = effect {
                self.announce(of, destination, false);
            }
        }
        Ok(())
    }

    /// How many of the steps, from the first, have all their results in place.
    pub fn count_in_place(&self, steps: &[StepEffects]) -> usize {
        steps.par_iter().position_first(|it| !self.is_in_place(*it)).unwrap_or(steps.len())
    }

    fn is_in_place(&self, StepEffects { step, effects, .. }: StepEffects) -> bool {
        match effects.iter().any(|effect| matches!(effect, Effect::Place { .. })) {
            true => self.placements.is_intact(step, Digest::of_value(&effects)),
            false => self.placements.is_unknown(step),
        }
    }

    fn check_grants(&self, StepEffects { plugin, effects, .. }: StepEffects) -> Result<()> {
        if effects.is_empty() {
            return Ok(());
        }
        let permissions = self.options.permissions(plugin);
        effects.iter().try_for_each(|effect| permissions.require_effect(effect.kind()))
    }

    /// A folder that the step also sweeps is a by-product, of which the user is not told.
    fn announce(&self, StepEffects { step, effects, .. }: StepEffects, path: &str, changed: bool) {
        if !effects.iter().any(|it| matches!(it, Effect::Sweep(folder) if folder == path)) {
            let path = placement::moved(self.options.target.as_deref(), path).display().to_string();
            self.sink.emit(Event::Placed { step: step.to_owned(), path, changed });
        }
    }

    /// Carries out the effects that wait for the whole build to pass.
    pub fn conclude(
        &self,
        steps: &[StepEffects],
        request: &Request,
        world: &World,
    ) -> Result<ForCommand> {
        let all = || steps.iter().flat_map(|of| of.effects.iter().map(|effect| (of.step, effect)));
        let effects = || all().map(|(_, effect)| effect);
        all().try_for_each(|(step, effect)| effect.check_consent(step, request))?;
        let releases = Releases::plan(&self.store, effects())?;
        let writes = Writes::plan(&self.options, &self.store, effects())?;

        let reached: HashSet<_> = steps.iter().map(|it| it.step).collect();
        self.placements.retire(&self.store, |step| reached.contains(step))?;
        let swept = effects().filter_map(|effect| match effect {
            Effect::Sweep(folder) => Some(folder.as_str()),
            _ => None,
        });
        self.placements.sweep(&Vec::from_iter(swept))?;

        let mut left = ForCommand::default();
        for (step, effect) in all() {
            if let Some(done) = self.carry_out(effect, &writes, world, &mut left)? {
                self.sink.say_of(step, Diagnostic::note(done));
            }
        }
        releases.carry_out(&self.options, world, &*self.sink)?;
        Ok(left)
    }

    /// Says what was done, if the user should know.
    fn carry_out(
        &self,
        effect: &Effect,
        writes: &Writes,
        world: &World,
        left: &mut ForCommand,
    ) -> Result<Option<String>> {
        match effect {
            Effect::Place { .. } | Effect::Sweep(_) | Effect::Release(..) => {}
            Effect::Print(text) => left.printed += text,
            Effect::Launch(_) if left.program.is_some() => {
                return Err("only one program can be started".into());
            }
            Effect::Launch(program) => {
                // Damage found now can still be repaired; once the program starts, it cannot.
                for (_, file) in self.store.files(program.content)? {
                    self.store.file(file.digest)?;
                }
                left.program = Some(program.clone());
            }
            Effect::LaunchIn(surroundings) => left.surroundings = Some(surroundings.clone()),
            Effect::Install { repository, content, replacing, stamped } => {
                let folder = world.repositories()?.fetcher.local_folder(repository);
                let folder =
                    folder.ok_or_else(|| format!("`{repository}` is not a local repository"))?;
                let count = install::install(&self.store, &folder, *content, replacing, stamped)?;
                return Ok(Some(format!("exported {count} files to {}", folder.display())));
            }
            Effect::Write { path, before, content } => {
                return writes.write(path, *before, *content);
            }
            Effect::AddLines { path, lines } => return writes.add_lines(path, lines),
            Effect::Edit { path, before, after } => return writes.edit(path, *before, after),
        }
        Ok(None)
    }

    pub fn save(&self) -> io::Result<()> {
        self.placements.save()
    }
}
