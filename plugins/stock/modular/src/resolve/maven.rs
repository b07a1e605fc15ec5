//! The question to `resolver:resolve`, and how `modular-to-maven` takes over its answer.

use jhost_build_model::resolution::{
    ArtifactLocation, Declared, Dependency, Resolution, Resolve, Scope, Tool,
};
use jhost_sdk::Result;

use super::list::{self, Address};
use super::pins::{self, Pins};
use super::{PROCESSORS, Request, jar};

/// The closure of [`Request::libraries`], among the tools of the question.
const LIBRARIES: &str = "libraries";
/// Maven lets a direct dependency keep a narrow scope even if another needs it at run time.
/// The closures without the narrower roots tell what it must be widened to.
const WIDER: [Scope; 2] = [Scope::Compile, Scope::Provided];

pub fn question(
    request: &Request,
    pins: &Pins,
    roots: Vec<Declared>,
    processors: Vec<Declared>,
) -> Result<Resolve> {
    let mut resolve = Resolve { pins: pins.checksums(), ..Resolve::default() };
    resolve.managed =
        pins.artifacts().chain(pinned_by_name(request, pins)?).chain(pins.managed()).collect();
    let mut wider = Vec::new();
    for scope in WIDER.iter().filter(|_| request.to_maven) {
        wider.extend(roots.iter().filter(|root| root.scope == scope.name()).cloned());
        if wider.len() < roots.len() {
            let closure = Tool { dependencies: wider.clone(), managed: true };
            resolve.tools.insert(scope.name().into(), closure);
        }
    }
    for (name, dependencies, managed) in
        [(PROCESSORS, processors, false), (LIBRARIES, request.libraries.clone(), true)]
    {
        if !dependencies.is_empty() {
            resolve.tools.insert(name.into(), Tool { dependencies, managed });
        }
    }
    Ok(Resolve { root: request.root.clone(), dependencies: roots, ..resolve })
}

/// Adds the closure of the libraries that no descriptor requires.
pub fn add_libraries(all: &mut Vec<Dependency>, poms: &Resolution) {
    poms.tools.get(LIBRARIES).into_iter().flatten().for_each(|library| add(all, library.clone()));
}

/// If the artifact is there already, that version stays, and it is needed wherever either is.
pub fn add(all: &mut Vec<Dependency>, more: Dependency) {
    let wanted = jar::declare(&more);
    match all.iter_mut().find(|known| jar::declare(known).is_like(&wanted)) {
        None => all.push(more),
        Some(known) if known.scope == Scope::Test => known.scope = more.scope,
        Some(known) if more.scope.runs() && known.scope == Scope::Provided => {
            known.scope = Scope::Compile
        }
        Some(known) if known.scope == Scope::Runtime => {
            if matches!(more.scope, Scope::Compile | Scope::Provided) {
                known.scope = Scope::Compile;
            }
        }
        Some(_) => {}
    }
}

/// A pin by name steers Maven's choice where an alias or a list gives the module's coordinates.
fn pinned_by_name(request: &Request, pins: &Pins) -> Result<Vec<Declared>> {
    let pinned: Vec<_> = pins.by_name().filter(|(_, pin)| !pin.version.is_empty()).collect();
    let listed = list::load(if pinned.is_empty() { &[] } else { &request.lists })?;
    let coordinates = |name: &str| {
        pins.alias(name).or_else(|| match listed.get(name).map(|it| Address::parse(it)) {
            Some(Address::Maven(declared)) => Some(declared),
            Some(Address::File(_)) => None,
            None => list::in_stock(name),
        })
    };
    let managed = pinned.into_iter().filter_map(|(name, pin)| {
        Some(Declared { version: pin.version.clone(), ..coordinates(name)? })
    });
    Ok(managed.collect())
}

/// Replaces each artifact that the project's modules require by its branch of Maven's tree.
pub fn graft(walked: Vec<Dependency>, poms: &Resolution, pins: &Pins) -> Result<Vec<Dependency>> {
    let branches = || poms.dependencies.chunk_by(|_, next| !next.via.is_empty());
    let mut all = Vec::new();
    for found in walked {
        if matches!(found.location, ArtifactLocation::Sibling { .. }) {
            all.push(found);
            continue;
        }
        let branch = branches().find(|branch| branch[0].java_module == found.java_module);
        all.extend(branch.into_iter().flatten().map(|dependency| Dependency {
            is_renamed: found.is_renamed && dependency.via.is_empty(),
            exclusions: if dependency.via.is_empty() {
                found.exclusions.clone()
            } else {
                Vec::new()
            },
            via: [&found.via[..], &dependency.via[..]].concat(),
            scope: widest(dependency, poms),
            ..dependency.clone()
        }));
    }
    enforce_pins_by_name(&mut all, pins)?;
    Ok(all)
}

fn widest(dependency: &Dependency, poms: &Resolution) -> Scope {
    let is_same = |other: &&Dependency| {
        (&other.group, &other.artifact, &other.classifier)
            == (&dependency.group, &dependency.artifact, &dependency.classifier)
    };
    let wider = WIDER.iter().find_map(|scope| poms.tools.get(scope.name())?.iter().find(is_same));
    wider.unwrap_or(dependency).scope
}

/// Only its jar tells the name of a module that Maven brought in.
fn enforce_pins_by_name(all: &mut [Dependency], pins: &Pins) -> Result<()> {
    if pins.by_name().next().is_none() {
        return Ok(());
    }
    for jar in jar::fetch_all(all.to_vec())?.into_iter().flatten() {
        let name = jar.dependency.java_module.as_deref().or(jar.name());
        let dependency = all.iter_mut().find(|dependency| **dependency == jar.dependency);
        if let Some((pin, dependency)) = name.and_then(|name| pins.of_module(name)).zip(dependency)
        {
            pins::enforce(pin, dependency)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_artifact_gets_the_same_scope_in_either_order() {
        use Scope::{Compile, Provided, Runtime, Test};
        let cases =
            [(Runtime, Compile, Compile), (Runtime, Provided, Compile), (Runtime, Test, Runtime)];
        for (one, other, expected) in cases {
            for scopes in [[one, other], [other, one]] {
                let mut all = Vec::new();
                for scope in scopes {
                    add(&mut all, Dependency { scope, ..Dependency::default() });
                }
                assert_eq!(all[0].scope, expected, "{scopes:?}");
            }
        }
    }
}
