//! Finds the modules of a build, and makes the effective POM of each.

use jhost_build_model::{maven::POM_OPTION, resolution::Pins};
use jhost_pom::{
    Answer, Builder, Coordinates, Dependency, Effective, Error, Failure, Location, Model,
    ModulePath, Source, Wanted, paths,
};

use super::{World, dependencies, pom::Warnings};

const POM: &str = "pom.xml";

/// The modules, each aggregator before those that it lists.
pub fn read(world: &dyn World, warnings: &Warnings) -> Result<Vec<Effective>, Error> {
    let mut builder = Builder::new(world.settings()?, &world.options("profile"));
    let mut reactor = Reactor { world, warnings, members: Vec::new(), pins: Pins::new() };
    let top = world.option(POM_OPTION).unwrap_or_else(|| POM.to_owned());
    reactor.survey(&mut builder, &top)?;
    let mut modules = Vec::new();
    let mut pending = vec![(top.clone(), Location::file(&top))];
    while let Some((path, listed_at)) = pending.pop() {
        let effective = reactor.effective(&mut builder, &path)?;
        check_unique(&effective, &modules, &listed_at)?;
        for module in effective.model.content.modules.iter().rev() {
            pending.push((locate(world, paths::parent(&path), module)?, module.location.clone()));
        }
        modules.push(effective);
    }
    Ok(modules)
}

/// The POM that a `<module>` names, by its folder or by itself.
pub fn locate(world: &dyn World, dir: &str, module: &ModulePath) -> Result<String, Error> {
    let Some(path) = paths::in_project(dir, &module.path) else {
        let error =
            module.location.error(format!("the module `{}` lies outside the project", module.path));
        return Err(error.hint(
            "start jhost in a folder that holds all modules, with a pom.xml that lists them. A trusted project may list it outside any profile, if both lie in one folder that is not your home",
        ));
    };
    let is_file = |path: &String| world.file(path).is_ok_and(|bytes| bytes.is_some());
    let in_folder = paths::join(&path, POM);
    let missing = || {
        module
            .location
            .error(format!("the module `{}` has no POM: {in_folder} does not exist", module.path))
    };
    [in_folder.clone(), path].into_iter().find(is_file).ok_or_else(missing)
}

fn check_unique(new: &Effective, known: &[Effective], listed_at: &Location) -> Result<(), Error> {
    let (coordinates, file) = (&new.model.coordinates, &new.model.location.file);
    match known.iter().find(|known| known.model.coordinates == *coordinates) {
        Some(first) if first.model.location.file == *file => Err(listed_at
            .error(format!("{file} is already part of the build"))
            .hint("list each module once")),
        Some(first) => {
            let error = new
                .model
                .location
                .error(format!("{coordinates} is also declared by {}", first.model.location.file));
            Err(error.hint("give each module an <artifactId> of its own"))
        }
        None => Ok(()),
    }
}

/// Answers for parents and BOMs from the project's own POMs before it asks a repository.
struct Reactor<'a> {
    world: &'a dyn World,
    warnings: &'a Warnings,
    /// Each POM's coordinates as written, and its path.
    members: Vec<(Coordinates, String)>,
    pins: Pins,
}

impl Reactor<'_> {
    /// Notes every POM that may be part of the build, since a module may import one that is listed after it.
    fn survey(&mut self, builder: &mut Builder, root: &str) -> Result<(), Error> {
        let mut pending = vec![root.to_owned()];
        while let Some(path) = pending.pop() {
            // A fault counts only if the POM turns out to be needed, and is reported then.
            let Ok(Some(model)) = builder.written(self.world, &path) else { continue };
            if self.members.iter().any(|(_, known)| *known == path) {
                continue;
            }
            self.pins.extend(dependencies::checksums(&model, self.world)?);
            let contents =
                model.profiles.iter().map(|profile| &profile.content).chain([&model.content]);
            let listed = contents.flat_map(|content| &content.modules);
            pending.extend(
                listed.filter_map(|module| locate(self.world, paths::parent(&path), module).ok()),
            );
            self.members.push((model.declared_coordinates(), path));
        }
        Ok(())
    }

    fn effective(&self, builder: &mut Builder, path: &str) -> Result<Effective, Error> {
        loop {
            match builder.project(self, path) {
                Ok(effective) => return Ok(effective),
                Err(Failure::Pending) => self.world.fetch_pending(),
                Err(Failure::Invalid(error) | Failure::Unavailable(error)) => return Err(error),
                Err(Failure::Missing(_)) => {
                    return Err(Location::file(path).error("there is no such POM"));
                }
            }
        }
    }

    /// A version that is an expression is taken to be the wanted one, as it is in a reactor of one version.
    fn member(&self, wanted: &Coordinates) -> Option<&String> {
        let is_wanted = |found: &Coordinates| {
            (&found.group, &found.artifact) == (&wanted.group, &wanted.artifact)
                && (found.version == wanted.version || found.version.contains("${"))
        };
        self.members.iter().find(|(found, _)| is_wanted(found)).map(|(_, path)| path)
    }
}

impl Source for Reactor<'_> {
    fn pom(&self, wanted: Wanted<'_>) -> Result<Answer, String> {
        if let Some(path) = self.member(wanted.coordinates) {
            return Ok(Answer::InProject(path.clone()));
        }
        let pinned = self.pins.get(&dependencies::pom_id(wanted.coordinates));
        let checksum = wanted.checksum.or(pinned.map(String::as_str));
        if checksum.is_none() && self.world.flag("strict-pins") {
            return Err(
                "it has no checksum, which --strict-pins requires; run `jhost pin`".to_owned()
            );
        }
        self.world.pom(Wanted { checksum, ..wanted })
    }

    fn missing_version(&self, model: &Model, dependency: &Dependency) -> Option<String> {
        let version = dependencies::pinned_version(model, dependency, self.world)?;
        let Dependency { group, artifact, location, .. } = dependency;
        let warning = location.error(format!("only a pin gives {group}:{artifact} a version"));
        self.warnings.add(warning.hint("add a <version> before you release: Maven needs one"));
        Some(version)
    }

    fn user_property(&self, name: &str) -> Option<String> {
        self.world.user_property(name)
    }

    fn system_property(&self, name: &str) -> Option<String> {
        self.world.system_property(name)
    }

    fn file(&self, path: &str) -> Result<Option<Vec<u8>>, String> {
        self.world.file(path)
    }

    /// Profiles are chosen as at the start of a clean build, so that no build depends on the last.
    fn exists(&self, path: &str) -> bool {
        let is_result =
            path.split('/').find(|name| matches!(*name, "src" | "target")) == Some("target");
        !is_result && self.world.exists(path)
    }

    fn in_range(&self, range: &str, version: &str) -> bool {
        self.world.in_range(range, version)
    }

    fn matches_regex(&self, pattern: &str, text: &str) -> bool {
        regex_lite::Regex::new(&format!("^(?:{pattern})$")).is_ok_and(|regex| regex.is_match(text))
    }
}
