//! `maven:layout`: from a tree of POMs to `project.json`.
//!
//! Nothing in here talks to the host but through [`World`], so all of it runs in native tests.

mod compiler;
mod dependencies;
mod globs;
mod jar;
mod lifecycle;
mod module;
mod mojo;
mod pom;
mod published;
mod reactor;
mod resources;
mod skipped;
mod surefire;
#[cfg(test)]
mod tests;
mod understood;

use std::collections::BTreeMap;

use jhost_conventions::{metadata::VERSION_PROPERTY, project::Project, resolution::Sibling};
use jhost_pom::{Effective, Error, Place, Settings, Source, is_valid_version};

use self::{
    pom::{Pom, Warnings},
    skipped::Skipped,
};

/// The project's files, the repositories and the command line.
pub trait World: Source {
    /// Fetches the POMs for which [`Source::pom`] answered that they are pending.
    fn fetch_pending(&self);
    fn settings(&self) -> Result<Settings, Error>;
    fn user_properties(&self, prefix: &str) -> Vec<(String, String)>;
    fn options(&self, name: &str) -> Vec<String>;

    fn option(&self, name: &str) -> Option<String> {
        self.options(name).pop()
    }

    fn flag(&self, name: &str) -> bool {
        self.option(name).is_some()
    }
}

/// Files of the layout's tree, by path.
type Files = Vec<(String, Vec<u8>)>;

pub struct Layout {
    pub project: Project,
    pub files: Files,
    /// The modules as the resolver sees them, by the file that lists them.
    pub siblings: BTreeMap<String, Vec<Sibling>>,
    pub warnings: Vec<Error>,
}

pub fn read(world: &dyn World) -> Result<Layout, Error> {
    let (warnings, mut skipped) = (Warnings::default(), Skipped::default());
    let reactor = reactor::read(world, &warnings)?;
    let release = version_override(world)?;
    let (mut modules, mut files) = (Vec::new(), Files::new());
    let mut siblings: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for effective in &reactor {
        let (model, dir) = (&effective.model, effective.dir.as_deref().unwrap_or_default());
        let version = release.as_ref().unwrap_or(&model.coordinates.version);
        let pom = Pom {
            effective,
            reactor: &reactor,
            model,
            name: name(effective, &reactor),
            dir,
            version,
            world,
            warnings: &warnings,
        };
        modules.push(module::describe(&pom, &mut files, &mut skipped)?);
        let file = Sibling::file(&model.coordinates.group, &model.coordinates.artifact);
        siblings.entry(file).or_default().push(dependencies::sibling(&pom));
    }
    warn_of_unknown_profiles(world, &reactor, &warnings);

    let mut warnings = warnings.take();
    let mut report = vec![overview(&reactor)];
    report.extend(skipped.report());
    if !warnings.is_empty() {
        let lines: String = warnings.iter().map(|warning| format!("\n  {warning}")).collect();
        report.push(format!("Other differences from Maven:{lines}"));
    }
    warnings.extend(
        skipped
            .brief()
            .map(|brief| Place::default().error(brief).hint("`jhost doctor` lists their goals")),
    );
    Ok(Layout {
        project: Project { layout: "maven".to_owned(), modules, report },
        files,
        siblings,
        warnings,
    })
}

/// Of Jenesis's overrides, only the version concerns the build; `stage` applies the rest.
fn version_override(world: &dyn World) -> Result<Option<String>, Error> {
    match world.user_property(VERSION_PROPERTY) {
        Some(version) if !is_valid_version(&version) => Err(Place::default()
            .error(format!("`{version}`, given as `{VERSION_PROPERTY}`, is not a valid version"))),
        version => Ok(version),
    }
}

/// The artifact's id, with as much of the other coordinates as it takes to be unique.
fn name(module: &Effective, reactor: &[Effective]) -> String {
    let own = &module.model.coordinates;
    let others = reactor.iter().map(|other| &other.model.coordinates).filter(|other| *other != own);
    let namesakes: Vec<_> = others.filter(|other| other.artifact == own.artifact).collect();
    if namesakes.is_empty() {
        own.artifact.clone()
    } else if namesakes.iter().all(|other| other.group != own.group) {
        format!("{}.{}", own.group, own.artifact)
    } else {
        let version =
            own.version.replace(|c: char| !c.is_ascii_alphanumeric() && !".-".contains(c), "_");
        format!("{}.{}@{version}", own.group, own.artifact)
    }
}

fn warn_of_unknown_profiles(world: &dyn World, reactor: &[Effective], warnings: &Warnings) {
    for id in world.options("profile").iter().flat_map(|list| list.split(',')).map(str::trim) {
        let mut known = reactor.iter().flat_map(|module| &module.known_profiles);
        if !id.is_empty()
            && !id.starts_with(['!', '-', '?'])
            && !known.any(|known| known == id.trim_start_matches('+'))
        {
            warnings.add(Place::default().error(format!("no POM has the profile `{id}`")));
        }
    }
}

fn overview(reactor: &[Effective]) -> String {
    let line = |module: &Effective| {
        let model = &module.model;
        let profiles = match module.active_profiles.join(", ") {
            none if none.is_empty() => none,
            ids => format!(", with the profiles {ids}"),
        };
        format!("\n  {} ({}) in {}{profiles}", model.coordinates, model.packaging, model.place.file)
    };
    format!("Maven modules:{}", reactor.iter().map(line).collect::<String>())
}
