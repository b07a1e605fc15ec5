//! What the resolver is told about a module: its dependencies, their management and its pins.

use std::collections::BTreeMap;

use jhost_build_model::resolution::{Declared, Pins, Resolve, Sibling, Tool, artifact_id};
use jhost_java_modules::pin::{self, MAIN_GROUP, Pin, Target};
use jhost_pom::{Coordinates, Dependency, Error, Model, is_valid_id, is_valid_version};
use jhost_resolver::{declared, declared_repository};

use super::{World, pom::Pom};

/// Starts the name of a `-D` that adds or removes a word for the guards of pins.
const PLATFORM_PREFIX: &str = "jenesis.platform.";

pub fn resolve(pom: &Pom<'_>, tools: BTreeMap<String, Tool>) -> Result<Resolve, Error> {
    let (model, content) = (pom.model, &pom.model.content);
    for dependency in &content.dependencies {
        if dependency.scope == "system"
            && !dependency.system_path.starts_with(jhost_pom::paths::JAVA_HOME)
        {
            pom.input(&dependency.system_path, &dependency.location)?;
        }
    }
    for repository in &content.repositories {
        pom.warn_of_undefined_folder(&repository.url, &model.location);
    }
    let Coordinates { group, artifact, version } = &model.coordinates;
    // A pin overrides the version of a transitive dependency, and leaves the rest of its management.
    let mut managed: Vec<Declared> = content.managed.iter().map(declared).collect();
    for (closure, pinned) in comment_pins(model, pom.world)? {
        if closure != MAIN_GROUP || pinned.kind == "pom" {
            continue;
        }
        match content.managed.iter().position(|known| known.key() == pinned.key()) {
            Some(index) => managed[index].version = pinned.version,
            None => managed.push(declared(&pinned)),
        }
    }
    Ok(Resolve {
        root: artifact_id(group, artifact, &model.packaging, "", version),
        dependencies: content.dependencies.iter().map(declared).collect(),
        managed,
        repositories: content.repositories.iter().map(declared_repository).collect(),
        pins: checksums(model, pom.world)?,
        tools,
        ..Resolve::default()
    })
}

pub fn sibling(pom: &Pom<'_>, attaches: bool) -> Sibling {
    let content = &pom.model.content;
    // Dependents never see these, so a change to them should not resolve anything again.
    let passed_on = |dependency: &&Dependency| !matches!(&*dependency.scope, "test" | "provided");
    Sibling {
        module: pom.name.clone(),
        version: pom.model.coordinates.version.clone(),
        dependencies: content.dependencies.iter().filter(passed_on).map(declared).collect(),
        repositories: content.repositories.iter().map(declared_repository).collect(),
        attaches,
    }
}

/// An entry of `<annotationProcessorPaths>`, whose version may be managed.
pub fn processor(pom: &Pom<'_>, mut path: Dependency) -> Result<Declared, Error> {
    if path.version.is_empty() {
        let managed = pom.model.content.managed.iter().find(|managed| managed.key() == path.key());
        path.version = managed.map(|managed| managed.version.clone()).unwrap_or_default();
    }
    if !(is_valid_id(&path.group) && is_valid_id(&path.artifact) && is_valid_version(&path.version))
    {
        let error = path.location.error(format!(
            "the processor path `{}` is incomplete or not valid",
            path.coordinates()
        ));
        return Err(
            error.hint("give its <groupId>, <artifactId> and <version>, or manage the version")
        );
    }
    Ok(declared(&path))
}

/// Every checksum that a POM states, in either kind of comment.
pub fn checksums(model: &Model, world: &dyn World) -> Result<Pins, Error> {
    let pinned = comment_pins(model, world)?;
    let all = model.content.managed.iter().chain(&model.content.dependencies);
    let mut pins = Pins::new();
    for dependency in all.chain(pinned.iter().map(|(_, dependency)| dependency)) {
        let Dependency {
            group, artifact, kind, classifier, version, checksum: Some(checksum), ..
        } = dependency
        else {
            continue;
        };
        pins.insert(artifact_id(group, artifact, kind, classifier, version), checksum.clone());
    }
    if let Some(parent) = &model.parent {
        pins.extend(
            parent.checksum.clone().map(|checksum| (pom_id(&parent.coordinates), checksum)),
        );
    }
    Ok(pins)
}

/// The version that a `jenesis.pin` line gives a dependency. [`checksums`] reports a faulty line.
pub fn pinned_version(model: &Model, dependency: &Dependency, world: &dyn World) -> Option<String> {
    let mut pins = comment_pins(model, world).ok()?.into_iter();
    let found = pins.find(|(closure, pin)| closure == MAIN_GROUP && pin.key() == dependency.key());
    found.map(|(_, pin)| pin.version)
}

pub fn pom_id(coordinates: &Coordinates) -> String {
    artifact_id(&coordinates.group, &coordinates.artifact, "pom", "", &coordinates.version)
}

/// The lines of `<!--jenesis.pin ...-->` that apply on this platform, each with the closure that it is for.
fn comment_pins(model: &Model, world: &dyn World) -> Result<Vec<(String, Dependency)>, Error> {
    if model.pins.is_empty() {
        return Ok(Vec::new());
    }
    let parse = |line: &jhost_pom::Pin| {
        Pin::parse(&line.text).map_err(|message| line.location.error(message))
    };
    let pins = model.pins.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
    let chosen =
        pin::select(&pins, &platform(world)).map_err(|message| model.location.error(message))?;
    let dependency =
        |Pin { group: closure, target, version, classifier, checksum, .. }| match target {
            Target::Maven { group, artifact, kind } => Some((
                closure,
                Dependency {
                    group,
                    artifact,
                    version,
                    kind,
                    classifier,
                    checksum,
                    ..Dependency::default()
                },
            )),
            // A POM asks for nothing by the name of a module.
            Target::Module(_) => None,
        };
    Ok(chosen.into_iter().filter_map(dependency).collect())
}

/// The words that a pin's guard may ask for.
fn platform(world: &dyn World) -> Vec<String> {
    let mut tokens: Vec<_> =
        ["os", "arch"].into_iter().filter_map(|name| world.option(name)).collect();
    for (name, value) in world.user_properties(PLATFORM_PREFIX) {
        let token = name.trim_start_matches(PLATFORM_PREFIX);
        tokens.retain(|known| known != token);
        tokens.extend((value != "false").then(|| token.to_owned()));
    }
    tokens
}
