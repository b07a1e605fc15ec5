//! What tags name for tools rather than require: annotation processors and Java agents.

use jhost_build_model::resolution::{Agent, Declared, Dependency};
use jhost_java_modules::{
    pin::Target,
    tags::{PROCESSOR, Reference},
};
use jhost_sdk::{Diagnostic, Result, Tree};

use super::{Finder, Pins, Request, jar, walk::Want};
use crate::local::{Local, Location};

/// Those of `jhost.toml`, then those of the tags.
pub fn processors(request: &Request, layout: &Tree, pins: &Pins) -> Result<Vec<Declared>> {
    let listed = request.processors.iter().map(|text| {
        let wrong =
            || format!("`{text}` in `[modular] processors` is not `group:artifact:version`");
        Ok(Declared::parse(text)
            .ok_or_else(|| Diagnostic::error(wrong()).at("jhost.toml", 0, 0))?)
    });
    let mut all = listed.collect::<Result<Vec<_>>>()?;
    for (reference, location) in
        own(request, layout)?.into_iter().flat_map(|local| local.processors)
    {
        let found = find(request, &pins.with_group(PROCESSOR), &reference, &location)?;
        if found.group.is_empty() {
            let hint =
                "name it as `<groupId>/<artifactId>`, by which its own dependencies are found";
            return Err(location.error("the processor has no Maven coordinates").hint(hint).into());
        }
        all.push(Declared { java_module: None, ..jar::declare(&found) });
    }
    Ok(all)
}

/// One that is also a dependency is attached as the same jar.
pub fn agents(
    request: &Request,
    layout: &Tree,
    pins: &Pins,
    dependencies: &[Dependency],
) -> Result<Vec<Agent>> {
    // A group's JVM is that of its tests, which no main module's agent is meant for.
    let is_meant = |local: &Local, location: &Location| {
        let of_tests =
            local.tests || local.test_requires.iter().any(|it| it.location.path == location.path);
        local.tests || of_tests == request.is_group
    };
    let mut agents = Vec::new();
    for local in own(request, layout)? {
        for (reference, location, options) in
            local.agents.iter().filter(|it| is_meant(&local, &it.1))
        {
            let is_named = |it: &&Dependency| match &reference.target {
                Target::Module(name) => it.java_module.as_ref() == Some(name),
                maven => maven
                    .declare(&reference.classifier, "")
                    .is_some_and(|own| own.is_like(&jar::declare(it))),
            };
            let required = dependencies.iter().find(is_named).cloned();
            let jar = required.map_or_else(|| find(request, pins, reference, location), Ok)?;
            agents.push(Agent { jar, options: options.clone() });
        }
    }
    Ok(agents)
}

fn own(request: &Request, layout: &Tree) -> Result<Vec<Local>> {
    request.own.iter().map(|name| layout.read_json(&Local::file(name))).collect()
}

fn find(
    request: &Request,
    pins: &Pins,
    reference: &Reference,
    location: &Location,
) -> Result<Dependency> {
    let named = match (&reference.target, reference.target.declare(&reference.classifier, "")) {
        (Target::Module(name), _) => {
            return Finder::without_poms(request, pins)
                .find_now(&Want::new(name, location))
                .map(|jar| jar.dependency);
        }
        (_, declared) => declared.unwrap_or_default(),
    };
    let token = format!("{}/{}", named.group, named.artifact);
    let unpinned = || {
        location
            .error(format!("{token} has no version"))
            .hint(format!("add `@jhost.pin {token} <version>`"))
    };
    let named = Declared { version: pins.version_of(&named).ok_or_else(unpinned)?, ..named };
    Ok(jar::in_maven(&named, pins.checksums().remove(&named.id())))
}
