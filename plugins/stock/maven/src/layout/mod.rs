//! `maven:layout`: from a tree of POMs to `project.json`.
//!
//! Nothing in here talks to the host but through [`World`], so all of it runs in native tests.

pub mod choice;
mod compiler;
mod dependencies;
mod deployment;
mod extensions;
mod globs;
mod handover;
mod jar;
pub mod late;
mod lifecycle;
mod module;
mod mojo;
mod order;
mod policy;
mod pom;
mod program;
mod published;
mod reactor;
mod resources;
mod skipped;
mod surefire;
#[cfg(test)]
mod tests;
mod toolchains;
mod understood;

use std::collections::{BTreeMap, BTreeSet};

use jhost_build_model::{
    maven::{self, BUILD_FILE, Build, Extended, FOLDERS_FILE, HIDDEN_FILE},
    metadata::VERSION_PROPERTY,
    project::Project,
    resolution::{Scope, Sibling},
};
use jhost_pom::{Effective, Error, Location, Settings, Source, is_valid_version};

use self::{
    extensions::Extension,
    handover::Handover,
    module::Described,
    pom::{Pom, Warnings},
    skipped::Skipped,
};
pub use self::{handover::jvm_options, policy::Policy};

/// The project's files, the repositories and the command line.
pub trait World: Source {
    /// Fetches the POMs for which [`Source::pom`] answered that they are pending.
    fn fetch_pending(&self);
    fn settings(&self) -> Result<Settings, Error>;
    fn user_properties(&self, prefix: &str) -> Vec<(String, String)>;
    fn options(&self, name: &str) -> Vec<String>;
    /// Of the POMs that were read so far, and of a text.
    fn digest(&self, text: &str) -> String;
    /// The environment variables that were asked for so far.
    fn variables(&self) -> BTreeSet<String>;

    /// Whether a path lies in a module's build folder, where only what executions made counts.
    fn is_result(&self, _path: &str) -> bool {
        false
    }

    /// Whether a folder holds a file that these globs select.
    fn holds_files(&self, folder: &str, _includes: &[String], _excludes: &[String]) -> bool {
        self.exists(folder)
    }

    /// The files that these globs select, as paths from their folder.
    fn files_in(&self, _: &str, _includes: &[String], _excludes: &[String]) -> BTreeSet<String> {
        BTreeSet::new()
    }

    /// Unlike [`Source::file`], it takes no file for a POM.
    fn resource(&self, _path: &str) -> Option<Vec<u8>> {
        None
    }

    /// That of a toolchain, as the JDK itself gives it.
    fn jdk_version(&self, _toolchain: &str) -> Option<String> {
        None
    }

    fn option(&self, name: &str) -> Option<String> {
        self.options(name).pop()
    }

    /// The folder that holds `.mvn`.
    fn base(&self) -> String {
        self.option(maven::BASE_OPTION).unwrap_or_default()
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

/// What it takes to ask Maven about a project's extensions.
pub struct Extensions {
    pub build: Build,
    pub names: Vec<String>,
    /// Where the first is declared.
    pub location: maven::Location,
    /// Whether any is loaded before the POMs are read.
    pub has_core: bool,
}

/// Nothing if the project has no extension that may run.
pub fn extensions(world: &dyn World, policy: &Policy) -> Result<Option<Extensions>, Error> {
    let warnings = Warnings::default();
    let reactor = reactor::read(world, &warnings)?;
    let mut extensions = extensions::declared(world, &reactor)?;
    extensions.retain(|extension| extension.runs(policy));
    let Some(first) = extensions.first() else { return Ok(None) };
    let poms = poms(&reactor, None, world, policy, [&warnings, &warnings]);
    Ok(Some(Extensions {
        build: handover::build(&poms, &extensions)?,
        names: extensions.iter().map(|extension| extension.artifact.clone()).collect(),
        location: handover::location(&first.location),
        has_core: extensions.iter().any(Extension::is_core),
    }))
}

/// `extended` says what the project's extensions do, if it has any.
pub fn read(
    world: &dyn World,
    policy: &Policy,
    extended: Option<&Extended>,
) -> Result<Layout, Error> {
    let (warnings, objections, mut skipped) =
        (Warnings::default(), Warnings::default(), Skipped::default());
    let mut reactor =
        reactor::read(world, &warnings).map_err(|it| extensions::suspect(world, it))?;
    let (extensions, off): (Vec<_>, _) =
        extensions::declared(world, &reactor)?.into_iter().partition(|it| it.runs(policy));
    if let Some(extended) = extended {
        extensions::apply(&mut reactor, extended, &extensions)?;
    }
    reactor.iter().try_for_each(|module| jhost_pom::check_classifiers(&module.model))?;
    let release = version_override(world)?;
    let poms = poms(&reactor, release.as_deref(), world, policy, [&warnings, &objections]);
    let mut files = Files::new();
    let described = poms.iter().map(|pom| module::describe(pom, &mut files, &mut skipped));
    let described = described.collect::<Result<Vec<_>, _>>()?;
    off.iter().for_each(|it| skipped.record(&it.artifact, "extension", &poms[0].name, true));

    // One module's real plug-ins may need any other's state, so all take the same way.
    let has_lifecycle = !extensions.is_empty()
        || !objections.is_empty()
        || described.iter().any(|module| module.needs_maven)
        || world.flag("lifecycle");
    let mut modules = Vec::new();
    if has_lifecycle {
        let build = handover::build(&poms, &extensions)?;
        let mut build = Build { extended: extended.map(|it| it.digest.clone()), ..build };
        for (member, described) in build.members.iter_mut().zip(&described) {
            handover::claim_jars(member, &described.module);
        }
        let is_modular =
            poms.len() > 1 && described.iter().any(|it| it.module.java_module.is_some());
        let mut programs = described.iter().flat_map(|it| &it.module.program);
        let needs_tests = programs.any(|it| it.scopes.contains(&Scope::Test));
        let (order, tasks) =
            (order::of(&reactor, world), handover::tasks(world, is_modular, needs_tests));
        let handover = Handover { build: &build, order: &order, extended, tasks };
        for (index, Described { mut module, needs_maven, .. }) in described.into_iter().enumerate()
        {
            let needs_maven = needs_maven || !extensions.is_empty();
            handover.module(index, &poms[index], needs_maven, &mut module, &mut files)?;
            modules.push(module);
        }
        files.push((BUILD_FILE.to_owned(), handover::to_json(&build)?));
        files.push((HIDDEN_FILE.to_owned(), handover::to_json(&build.hidden())?));
        let folders = build.members.iter().flat_map(|it| it.results.iter().chain([&it.folder]));
        files.extend(folders.clone().map(|it| (maven::result_mark(it), Vec::new())));
        files.push((FOLDERS_FILE.to_owned(), handover::to_json(&Vec::from_iter(folders))?));
    } else {
        for Described { module, warnings: own, fault, .. } in described {
            if let Some(error) = fault {
                return Err(error);
            }
            own.into_iter().for_each(|warning| warnings.add(warning));
            modules.push(module);
        }
    }
    if world.flag("also-make") {
        for (module, upstream) in modules.iter_mut().zip(order::of(&reactor, world).upstream) {
            module.upstream = upstream.iter().map(|&index| poms[index].name.clone()).collect();
        }
    }
    let mut siblings: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for pom in &poms {
        let file = Sibling::file(&pom.model.coordinates.group, &pom.model.coordinates.artifact);
        siblings.entry(file).or_default().push(dependencies::sibling(pom, has_lifecycle));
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
            .map(|brief| Location::default().error(brief).hint("`jhost doctor` lists their goals")),
    );
    Ok(Layout {
        project: Project { layout: "maven".to_owned(), modules, report, ..Project::default() },
        files,
        siblings,
        warnings,
    })
}

fn poms<'a>(
    reactor: &'a [Effective],
    release: Option<&'a str>,
    world: &'a dyn World,
    policy: &'a Policy,
    [warnings, objections]: [&'a Warnings; 2],
) -> Vec<Pom<'a>> {
    let pom = |effective: &'a Effective| Pom {
        effective,
        reactor,
        is_late: false,
        model: &effective.model,
        name: name(effective, reactor),
        dir: effective.dir.as_deref().unwrap_or_default(),
        version: release.unwrap_or(&effective.model.coordinates.version),
        world,
        policy,
        warnings,
        objections,
    };
    reactor.iter().map(pom).collect()
}

/// Of Jenesis's overrides, only the version concerns the build; `stage` applies the rest.
fn version_override(world: &dyn World) -> Result<Option<String>, Error> {
    match world.user_property(VERSION_PROPERTY) {
        Some(version) if !is_valid_version(&version) => Err(Location::default()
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
            warnings.add(Location::default().error(format!("no POM has the profile `{id}`")));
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
        format!(
            "\n  {} ({}) in {}{profiles}",
            model.coordinates, model.packaging, model.location.file
        )
    };
    format!("Maven modules:{}", reactor.iter().map(line).collect::<String>())
}
