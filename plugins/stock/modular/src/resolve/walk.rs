//! Follows `requires` breadth first. A name is settled at its first visit.
//!
//! What is needed at run time is visited first, then what only the compiler needs, then what
//! only tests need, so each module gets its widest scope whatever the order of the declarations.

use std::collections::{BTreeSet, VecDeque};

use jhost_build_model::path::node_name;
use jhost_build_model::resolution::{ArtifactLocation, Declared, Dependency, Scope};
use jhost_java_modules::identity::Naming;
use jhost_java_modules::{is_platform, is_qualified_name};
use jhost_sdk::{Diagnostic, Result, Tree};

use super::finder::{Finder, Halt};
use super::jar::{self, Jar};
use super::{Request, maven};
use crate::local::{Local, Location};

const SCOPES: [Scope; 3] = [Scope::Compile, Scope::Provided, Scope::Test];

/// A module that is still to be found.
#[derive(Clone)]
pub struct Want {
    pub name: String,
    /// The version that the requiring module was compiled against.
    pub version: Option<String>,
    /// The `requires` in the project's sources that leads to it.
    pub location: Location,
    /// Whether a jar from a Maven repository requires it.
    pub by_artifact: bool,
    /// What its POM is not to bring, each as `group:artifact`.
    pub exclusions: Vec<String>,
    /// An index into `SCOPES`.
    rank: usize,
    via: Vec<String>,
    /// When each module in `via` was visited.
    ancestry: Vec<usize>,
}

impl Want {
    pub fn new(name: &str, location: &Location) -> Self {
        let (version, exclusions, via, ancestry) = Default::default();
        let (name, location) = (name.into(), location.clone());
        Self { name, version, location, by_artifact: false, exclusions, rank: 0, via, ancestry }
    }

    pub fn chain(&self) -> String {
        match &self.via[..] {
            [] => String::new(),
            via => format!("\n  needed through: {}", via.join(" -> ")),
        }
    }

    /// Nothing for an optional requirement that this module keeps to itself.
    fn below(&self, name: &str, is_static: bool, transitive: bool) -> Option<Self> {
        (!is_static || transitive).then(|| Self {
            name: name.into(),
            version: None,
            exclusions: Vec::new(),
            rank: self.rank.max(is_static.into()),
            via: [&self.via[..], std::slice::from_ref(&self.name)].concat(),
            ..self.clone()
        })
    }
}

#[derive(Default)]
pub struct Walk {
    pending: [VecDeque<Want>; 3],
    /// In the order of their visits, each with its ancestry and its own turn.
    found: Vec<(Vec<usize>, Dependency)>,
    /// What the POMs of automatic modules bring.
    brought: Vec<Dependency>,
    warnings: Vec<Diagnostic>,
    /// Whether something can be found only with POMs that this round lacks.
    pub is_incomplete: bool,
}

impl Walk {
    pub fn run(request: &Request, layout: &Tree, finder: &mut Finder) -> Result<Self> {
        let mut walk = Self::default();
        for name in &request.own {
            walk.start(layout.read_json(&Local::file(name))?, request);
        }
        let mut seen: BTreeSet<String> = request.own.iter().cloned().collect();
        while let Some(mut want) = walk.pending.iter_mut().find_map(VecDeque::pop_front) {
            if !seen.insert(want.name.clone()) {
                continue;
            }
            want.ancestry.push(walk.found.len());
            let dependency = match Local::read(layout, &want.name)? {
                Some(local) => Ok(walk.visit_sibling(&want, local)),
                None if request.to_maven => finder.find(&want).map(|jar| jar.dependency),
                None => walk.visit_jar(&want, finder),
            };
            match dependency {
                Ok(dependency) => {
                    let dependency =
                        Dependency { scope: SCOPES[want.rank], via: want.via, ..dependency };
                    walk.found.push((want.ancestry, dependency));
                }
                Err(Halt::Failed(error)) if !walk.is_incomplete => return Err(error),
                // The walk goes on, to learn all that the next round needs. A fault will show there.
                Err(_) => walk.is_incomplete = true,
            }
        }
        Ok(walk)
    }

    fn start(&mut self, local: Local, request: &Request) {
        let is_for_tests = local.tests && request.own.len() > 1;
        let own = local.requires.into_iter().map(|need| (is_for_tests, need));
        let of_tests = local.test_requires.into_iter().filter(|_| request.is_group);
        for (is_for_tests, need) in own.chain(of_tests.map(|need| (true, need))) {
            let rank = if is_for_tests { 2 } else { need.is_static.into() };
            self.want(Some(Want {
                rank,
                exclusions: need.exclusions,
                ..Want::new(&need.name, &need.location)
            }));
        }
    }

    fn want(&mut self, want: Option<Want>) {
        if let Some(want) = want {
            self.pending[want.rank].push_back(want);
        }
    }

    fn visit_sibling(&mut self, want: &Want, local: Local) -> Dependency {
        for need in local.requires {
            let below = want.below(&need.name, need.is_static, need.transitive);
            self.want(below.map(|below| Want {
                location: need.location,
                by_artifact: false,
                exclusions: need.exclusions,
                ..below
            }));
        }
        Dependency {
            group: local.coordinates.group,
            artifact: local.coordinates.artifact,
            version: local.coordinates.version,
            kind: "jar".into(),
            location: ArtifactLocation::Sibling {
                module: node_name(&local.name),
                tests: local.tests,
            },
            java_module: Some(local.name),
            ..Dependency::default()
        }
    }

    fn visit_jar(&mut self, want: &Want, finder: &mut Finder) -> Result<Dependency, Halt> {
        let Jar { dependency, identity } = finder.find(want)?;
        let Some(identity) = identity else { return Ok(dependency) };
        if identity.naming != Naming::Declared {
            if let Some(closure) = finder.brought_by_entry(&want.name)? {
                let via = [&want.via[..], std::slice::from_ref(&want.name)].concat();
                let scope = |own: Scope| if want.rank == 0 { own } else { SCOPES[want.rank] };
                let below = |it: &Dependency| Dependency {
                    scope: scope(it.scope),
                    via: via.clone(),
                    ..it.clone()
                };
                self.brought.extend(closure.iter().map(below));
                return Ok(dependency);
            }
            let message =
                format!("{} is an automatic module, and does not say what it needs", want.name);
            let hint =
                "require those modules yourself, or let `--layout modular-to-maven` read its POM";
            self.warnings.push(want.location.warning(message).hint(hint));
        }
        let mut requires = identity.descriptor.requires;
        requires.sort_by(|a, b| a.name.cmp(&b.name));
        for required in requires.into_iter().filter(|required| !is_platform(&required.name)) {
            if !is_qualified_name(&required.name) {
                let message =
                    format!("{} requires `{}`, which is no module name", want.name, required.name);
                return Err(want.location.error(message).into());
            }
            let below = want.below(&required.name, required.is_static, required.transitive);
            let by_artifact = !dependency.group.is_empty();
            self.want(below.map(|below| Want { version: required.version, by_artifact, ..below }));
        }
        Ok(dependency)
    }

    pub fn report(&self) {
        self.warnings.iter().for_each(Diagnostic::emit);
    }

    /// What was found outside the project, nearest first.
    pub fn maven_roots(&self) -> Vec<Declared> {
        let all = self.found.iter().map(|(_, dependency)| dependency);
        let external =
            all.filter(|found| matches!(found.location, ArtifactLocation::Repository(_)));
        external
            .map(|found| Declared { scope: found.scope.name().into(), ..jar::declare(found) })
            .collect()
    }

    /// Depth first, which is how a resolution lists its dependencies.
    pub fn in_tree_order(mut self) -> Vec<Dependency> {
        self.found.sort_by(|(a, _), (b, _)| a.cmp(b));
        let mut all = self.found.into_iter().map(|(_, dependency)| dependency).collect();
        self.brought.into_iter().for_each(|brought| maven::add(&mut all, brought));
        all
    }
}
