//! The only code that changes anything outside the per-user folder.
//!
//! A step describes an effect, and the description is cached with its result. Here it is checked
//! against the grants and carried out, each time the step is asked for.

mod inventory;
mod placement;
mod shipments;
mod writes;

use std::{
    collections::HashSet,
    io::{self, Write},
    path::{Path, PathBuf},
    time::{SystemTime, UNIX_EPOCH},
};

use fs_err as fs;
pub use inventory::PLACED_FILE;
use jhost_store::{Digest, Entry, Kind, Store};
use jhost_tools::Surroundings;
use placement::Placements;
pub use placement::{clean, place_report};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use shipments::Shipments;
pub use shipments::{Outlet, Shipment};
pub(crate) use writes::WRITTEN_FILE;
use writes::Writes;

use crate::{
    Built, Diagnostic, EffectKind, Event, Options, Selector,
    cache::{Journal, Reached},
    events::{Fault, Severity},
    plugin::how_to_grant,
    session::Session,
};

/// Starts the name of a file that is still being written.
const UNFINISHED: &str = ".jhost-unfinished-";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Effect {
    Place {
        destination: String,
        content: Digest,
        path: String,
    },
    Install {
        repository: String,
        content: Digest,
        replacing: Vec<String>,
        stamped: Vec<String>,
    },
    Edit {
        path: String,
        before: Digest,
        after: Vec<u8>,
    },
    Print(String),
    Launch(Launch),
    /// `content` holds [`WRITTEN_FILE`], or is empty if the file is to go.
    Write {
        path: String,
        before: Option<Digest>,
        content: Digest,
    },
    LaunchIn(Surroundings),
    Sweep(String),
    Ship(Shipment, Outlet),
    AddLines {
        path: String,
        lines: Vec<String>,
    },
}

/// A program to start on the user's terminal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Launch {
    pub toolchain: String,
    pub program: String,
    pub args: Vec<String>,
    pub content: Digest,
}

impl Effect {
    pub(crate) fn content(&self) -> Option<Digest> {
        match self {
            Self::Place { content, .. }
            | Self::Install { content, .. }
            | Self::Write { content, .. } => Some(*content),
            Self::Launch(launch) => Some(launch.content),
            Self::Ship(shipment, _) => Some(shipment.content),
            Self::Edit { .. }
            | Self::AddLines { .. }
            | Self::Print(_)
            | Self::LaunchIn(_)
            | Self::Sweep(_) => None,
        }
    }

    fn kind(&self) -> EffectKind {
        match self {
            Self::Place { .. } | Self::Sweep(_) => EffectKind::Place,
            Self::Ship(..) => EffectKind::Deploy,
            Self::Install { .. } => EffectKind::Install,
            Self::Edit { .. } | Self::Write { .. } | Self::AddLines { .. } => EffectKind::Edit,
            Self::Print(_) => EffectKind::Print,
            Self::Launch(_) | Self::LaunchIn(_) => EffectKind::Launch,
        }
    }
}

pub(crate) struct Effects {
    placements: Placements,
}

impl Effects {
    pub fn open(options: &Options, selectors: &[Selector]) -> Self {
        Self { placements: Placements::open(options, Some(options.habit(selectors))) }
    }

    /// Puts a step's results in the project, as soon as the step is done.
    pub fn place(
        &self,
        session: &Session,
        step: &str,
        plugin: &str,
        effects: &[Effect],
    ) -> Result<(), Fault> {
        if self.is_in_place(step, effects) {
            return Self::confirm(session, step, plugin, effects);
        }
        let mut files = Vec::new();
        for effect in effects {
            check_grant(&session.options, plugin, effect.kind())?;
            let Effect::Place { destination, content, path } = effect else { continue };
            let entry = session.store.lookup(*content, path)?;
            match entry
                .ok_or_else(|| format!("there is no `{path}` to place at `{destination}`"))?
            {
                folder if folder.is_folder() => {
                    let inside = session.store.files(folder.digest)?.into_iter();
                    files.push((
                        destination,
                        inside.map(|(path, it)| (format!("{destination}/{path}"), it)).collect(),
                    ));
                }
                file => files.push((destination, vec![(destination.clone(), file)])),
            }
        }
        // Elsewhere they could replace the user's own files.
        if check_grant(&session.options, plugin, EffectKind::Edit).is_err() {
            let mut all = files.iter().flat_map(|(_, files): &(_, Vec<_>)| files);
            all.try_for_each(|(path, _)| placement::check_in_target(path))?;
        }
        let digest = Some(Digest::of_value(&effects));
        for (path, changed) in self.placements.update(&session.store, step, digest, files)? {
            announce(session, step, effects, path, changed);
        }
        Ok(())
    }

    /// Stands for [`Self::place`] where the step's results are known to be in place.
    pub fn confirm(
        session: &Session,
        step: &str,
        plugin: &str,
        effects: &[Effect],
    ) -> Result<(), Fault> {
        for effect in effects {
            check_grant(&session.options, plugin, effect.kind())?;
            if let Effect::Place { destination, .. } = effect {
                announce(session, step, effects, destination, false);
            }
        }
        Ok(())
    }

    /// How many of the steps, from the first, have all their results in place.
    pub fn count_in_place(&self, journal: &Journal) -> usize {
        let is_out_of_place = |step: &Reached| !self.is_in_place(&step.path, &step.effects);
        journal.par_iter().position_first(is_out_of_place).unwrap_or(journal.len())
    }

    fn is_in_place(&self, step: &str, effects: &[Effect]) -> bool {
        match effects.iter().any(|effect| matches!(effect, Effect::Place { .. })) {
            true => self.placements.is_intact(step, Digest::of_value(&effects)),
            false => self.placements.is_unknown(step),
        }
    }

    /// Carries out the effects that wait for the whole build to pass.
    pub fn conclude(
        &self,
        session: &Session,
        journal: &Journal,
        selectors: &[Selector],
        built: &mut Built,
    ) -> Result<(), Fault> {
        let effects =
            || journal.iter().flat_map(|step| step.effects.iter().map(move |it| (step, it)));
        if session.options.untrusted {
            effects().try_for_each(|(step, effect)| match effect {
                Effect::Write { path, .. } => {
                    writes::check_named(&session.options, &step.path, path)
                }
                _ => check_named(&step.path, effect.kind(), selectors),
            })?;
        }
        let shipments = effects().filter_map(|(step, effect)| match effect {
            Effect::Ship(shipment, outlet) => Some((step.path.as_str(), shipment, outlet)),
            _ => None,
        });
        let shipments = Shipments::plan(session, selectors, shipments)?;
        let writes = Writes::plan(session, effects().map(|(_, effect)| effect))?;
        let reached: HashSet<_> = journal.iter().map(|step| step.path.as_str()).collect();
        self.placements.retire(&session.store, |step| reached.contains(step))?;
        self.placements.sweep(&Vec::from_iter(effects().filter_map(
            |(_, effect)| match effect {
                Effect::Sweep(folder) => Some(folder.as_str()),
                _ => None,
            },
        )))?;
        for (step, effect) in effects() {
            let done = |message: String| {
                let diagnostic = Diagnostic::new(Severity::Note, message);
                session.emit(Event::Diagnostic {
                    step: step.path.clone(),
                    cached: false,
                    diagnostic,
                });
            };
            match effect {
                Effect::Place { .. } | Effect::Sweep(_) | Effect::Ship(..) => {}
                Effect::Print(text) => built.printed += text,
                Effect::Launch(launch) if built.launch.is_none() => {
                    // Damage found now can still be repaired; once the program starts, it cannot.
                    for (_, file) in session.store.files(launch.content)? {
                        session.store.file(file.digest)?;
                    }
                    built.launch = Some(launch.clone());
                }
                Effect::LaunchIn(surroundings) => built.surroundings = Some(surroundings.clone()),
                Effect::Launch(_) => {
                    return Err("only one program can be started".to_owned().into());
                }
                Effect::Install { repository, content, replacing, stamped } => {
                    let folder = session.world.repositories()?.fetcher.local_folder(repository);
                    let folder = folder
                        .ok_or_else(|| format!("`{repository}` is not a local repository"))?;
                    let count = install(&session.store, &folder, *content, replacing, stamped)?;
                    done(format!("exported {count} files to {}", folder.display()));
                }
                Effect::Write { path, before, content } => {
                    writes.carry_out(path, *before, *content)?.into_iter().for_each(done);
                }
                Effect::AddLines { path, lines } => {
                    writes.add_lines(path, lines)?.into_iter().for_each(done);
                }
                Effect::Edit { path, before, after } => {
                    if edit(&session.options, path, *before, after)? {
                        done(format!("updated {path}"));
                    }
                }
            }
        }
        shipments.carry_out(session)
    }

    pub fn save(&self) -> io::Result<()> {
        self.placements.save()
    }
}

/// A folder that the step also sweeps is a by-product, of which the user is not told.
fn announce(session: &Session, step: &str, effects: &[Effect], path: &str, changed: bool) {
    if !effects.iter().any(|it| matches!(it, Effect::Sweep(folder) if folder == path)) {
        let path = placement::moved(session.options.target.as_deref(), path).display().to_string();
        session.emit(Event::Placed { step: step.to_owned(), path, changed });
    }
}

fn check_grant(options: &Options, plugin: &str, kind: EffectKind) -> Result<(), Fault> {
    if options.plugins.get(plugin).is_some_and(|plugin| plugin.grants.effects.contains(&kind)) {
        return Ok(());
    }
    let line = format!("effects = [\"{}\"]", kind.name());
    let message = format!("the plug-in `{plugin}` is not granted the effect `{}`", kind.name());
    Err(Diagnostic::error(message).hint(how_to_grant(plugin, &[&line], options.untrusted)).into())
}

/// A stranger's project can wire any step into the default build, so these need the user's word.
fn check_named(step: &str, kind: EffectKind, selectors: &[Selector]) -> Result<(), Fault> {
    let goal = match kind {
        EffectKind::Install => "export",
        EffectKind::Edit => "pin",
        EffectKind::Launch => "run",
        // Shipments need that word from any project.
        EffectKind::Place | EffectKind::Print | EffectKind::Deploy => return Ok(()),
    };
    if selectors.iter().any(|selector| selector.starts_with(goal)) {
        return Ok(());
    }
    let message = format!("`{step}` wants to {}, which you did not ask for", kind.name());
    Err(Diagnostic::error(message)
        .hint(format!("under --untrusted only `jhost {goal}` does that"))
        .into())
}

fn install(
    store: &Store,
    repository: &Path,
    content: Digest,
    replacing: &[String],
    stamped: &[String],
) -> Result<usize, Fault> {
    let files = store.files(content)?;
    let now = utc_timestamp(SystemTime::now());
    for (path, entry) in &files {
        let destination = repository.join(path);
        if stamped.contains(path) {
            let text = String::from_utf8_lossy(&store.read(entry.digest)?).replace("${now}", &now);
            replace_file(&destination, false, |file| file.write_all(text.as_bytes()))?;
        } else {
            copy_out(store, *entry, &destination)?;
        }
    }
    // Only now, so that an interrupted export leaves a reader no gap.
    for folder in replacing {
        jhost_store::check_path(folder)?;
        for entry in fs::read_dir(repository.join(folder)).into_iter().flatten() {
            let entry = entry?;
            let path = jhost_store::join(folder, &entry.file_name().to_string_lossy());
            if entry.file_type()?.is_file() && store.lookup(content, &path)?.is_none() {
                fs::remove_file(entry.path())?;
            }
        }
    }
    Ok(files.len())
}

/// Returns whether the file had to change.
fn edit(options: &Options, path: &str, before: Digest, after: &[u8]) -> Result<bool, Fault> {
    let file = fs::canonicalize(options.root.join(path))?;
    if !file.starts_with(&options.root) {
        return Err(format!("`{path}` is outside the project, and is left as it is").into());
    }
    let present = fs::read(&file)?;
    if present == after {
        return Ok(false);
    }
    if Digest::of(&present) != before {
        return Err(format!(
            "`{path}` changed during the build, and is left as it is; run this again"
        )
        .into());
    }
    let permissions = fs::metadata(&file)?.permissions();
    replace_file(&file, false, |new| {
        new.write_all(after).and(new.set_permissions(permissions)).and_then(|()| new.sync_all())
    })?;
    Ok(true)
}

/// A copy, or a reflink where the file system has them: editing it cannot harm the store.
fn copy_out(store: &Store, entry: Entry, destination: &Path) -> Result<(), Fault> {
    let mut object = std::fs::File::open(store.file(entry.digest)?)?;
    let is_executable = entry.kind == Kind::Executable;
    Ok(replace_file(destination, is_executable, |file| io::copy(&mut object, file).map(drop))?)
}

/// Writes beside the destination and renames, which replaces a link rather than following it.
fn replace_file(
    destination: &Path,
    #[cfg_attr(not(unix), expect(unused_variables))] is_executable: bool,
    fill: impl FnOnce(&mut std::fs::File) -> io::Result<()>,
) -> io::Result<()> {
    let folder: PathBuf = destination.parent().unwrap_or(Path::new(".")).to_owned();
    fs::create_dir_all(&folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if is_executable {
        0o777
    } else {
        0o666
    }));
    let mut file = builder.prefix(UNFINISHED).tempfile_in(folder)?;
    let named = |error: io::Error| {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", destination.display()))
    };
    fill(file.as_file_mut()).map_err(named)?;
    file.persist(destination).map(drop).map_err(|refused| named(refused.error))
}

/// `yyyyMMddHHmmss`.
fn utc_timestamp(time: SystemTime) -> String {
    let seconds = time.duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_secs());
    let is_leap = |year: u64| {
        year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400))
    };
    let days_in = |year, month| match month {
        2 => 28 + u64::from(is_leap(year)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    let (mut year, mut month, mut day) = (1970, 1, seconds / 86_400);
    while day >= days_in(year, month) {
        day -= days_in(year, month);
        (year, month) = if month == 12 { (year + 1, 1) } else { (year, month + 1) };
    }
    let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    format!("{year}{month:02}{:02}{hour:02}{minute:02}{second:02}", day + 1)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn timestamps_know_leap_years() {
        let at = |seconds| utc_timestamp(UNIX_EPOCH + Duration::from_secs(seconds));
        assert_eq!(at(0), "19700101000000");
        assert_eq!(at(1_709_251_199), "20240229235959");
        assert_eq!(at(4_107_542_400), "21000301000000");
    }
}
