//! From what a module declares to its resolution.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::rc::Rc;

use jhost_build_model::folders::PROJECT_ROOT;
use jhost_build_model::resolution::{
    ArtifactLocation, Declared, Dependency, Download, Resolution, Resolve, Scope, artifact_id,
};
use jhost_pom::{Coordinates, Failure, Repository, paths};

use crate::artifact::{is_on_class_path, kind_of};
use crate::collect::{Management, collect};
use crate::convert::model_repository;
use crate::descriptor::Descriptors;
use crate::graph::{Node, NodeId};
use crate::mediation::Mediation;
use crate::remote::LOCAL;
use crate::{Host, Remote, explain};

#[derive(Debug)]
pub struct Resolved {
    pub resolution: Resolution,
    pub warnings: BTreeSet<String>,
}

#[derive(Debug)]
pub struct Error {
    pub message: String,
    /// How the module comes to need the artifact, outermost first.
    pub via: Vec<String>,
    pub hint: Option<String>,
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)?;
        if self.via.is_empty() {
            Ok(())
        } else {
            write!(formatter, "\n  needed through: {}", self.via.join(" -> "))
        }
    }
}

pub fn resolve(host: &dyn Host, config: &Resolve) -> Result<Resolved, Error> {
    let mut resolver = Resolver {
        config,
        descriptors: Descriptors::new(host, Remote::with_pins(host, config.pins.clone())),
    };
    let management = Management::new(&config.managed);
    let Closure { dependencies, reasons } = resolver.closure(&config.dependencies, &management)?;
    let mut tools = BTreeMap::new();
    for (name, tool) in &config.tools {
        let management = if tool.managed { &management } else { &Management::default() };
        tools.insert(name.clone(), resolver.closure(&tool.dependencies, management)?.dependencies);
    }
    let Resolve { root, pins, repositories, .. } = config;
    Ok(Resolved {
        resolution: Resolution {
            root: root.clone(),
            dependencies,
            reasons,
            tools,
            pins: pins.clone(),
            repositories: repositories.clone(),
            agents: Vec::new(),
        },
        warnings: resolver.descriptors.remote.take_warnings(),
    })
}

/// What a BOM manages.
pub fn managed_by(host: &dyn Host, bom: &Declared) -> Result<Vec<Declared>, String> {
    let coordinates = Coordinates::new(&bom.group, &bom.artifact, &bom.version);
    Descriptors::new(host, Remote::new(host)).managed_by(&coordinates)
}

/// The POMs that [`about`] has read, so that a shared parent is parsed once.
pub struct Poms<'a>(Descriptors<'a>);

impl<'a> Poms<'a> {
    pub fn new(host: &'a dyn Host) -> Self {
        Self(Descriptors::new(host, Remote::new(host)))
    }
}

/// What a dependency's effective POM says about it, as in [`jhost_pom::Model::about`].
/// Nothing if it has no POM that Maven would accept.
pub fn about(poms: &mut Poms, dependency: &Dependency) -> Result<BTreeMap<String, String>, String> {
    let Dependency { group, artifact, version, location, .. } = dependency;
    let (ArtifactLocation::Repository(jar), false) = (location, group.is_empty()) else {
        return Ok(BTreeMap::new());
    };
    let remote = jar.repositories.iter().filter(|it| it.id != LOCAL);
    let repositories = Vec::from_iter(remote.map(|it| Repository {
        id: it.id.clone(),
        // As a POM spells it, or it would be dropped for having an unknown property.
        url: it.url.as_deref().unwrap_or_default().replace(PROJECT_ROOT, paths::ROOT),
        ..Repository::default()
    }));
    let coordinates = Coordinates::new(group, artifact, version);
    match poms.0.wait_for(&coordinates, &repositories) {
        Ok(model) => Ok(model.about),
        Err(Failure::Unavailable(error)) => Err(error.message),
        Err(_) => Ok(BTreeMap::new()),
    }
}

#[derive(Default)]
struct Closure {
    dependencies: Vec<Dependency>,
    reasons: BTreeMap<String, String>,
}

struct Resolver<'a> {
    config: &'a Resolve,
    descriptors: Descriptors<'a>,
}

impl Resolver<'_> {
    fn closure(&mut self, roots: &[Declared], management: &Management) -> Result<Closure, Error> {
        let mut closure = Closure::default();
        if roots.is_empty() {
            return Ok(closure);
        }
        let declared: Vec<_> = self.config.repositories.iter().map(model_repository).collect();
        let repositories: Rc<[Repository]> = self.descriptors.remote.search_order(&declared).into();
        let graph = collect(&mut self.descriptors, roots, management, &repositories)?;
        let mediation = Mediation::new(&graph)?;
        for (id, chain) in mediation.winners() {
            let dependency = self.dependency(&mediation, id, &chain)?;
            let reason = explain::reason(&mediation, id);
            if !reason.is_empty() {
                closure.reasons.insert(dependency.id(), reason);
            }
            closure.dependencies.push(dependency);
        }
        Ok(closure)
    }

    fn dependency(
        &self,
        mediation: &Mediation,
        id: NodeId,
        chain: &[NodeId],
    ) -> Result<Dependency, Error> {
        let node = &mediation.graph.nodes[id];
        let via: Vec<_> = chain.iter().map(|&id| mediation.graph.nodes[id].label()).collect();
        let scope = mediation.verdict(id).map_or(node.scope(), |verdict| verdict.scope);
        self.warn_about(node, scope);
        let failed = |problem| Error {
            message: format!("cannot use {}: {problem}", node.label()),
            via: via.clone(),
            hint: None,
        };
        Ok(Dependency {
            group: node.artifact.group.clone(),
            artifact: node.artifact.name.clone(),
            kind: kind_of(&node.declared).to_owned(),
            classifier: node.artifact.classifier.clone(),
            version: node.descriptor.version.clone(),
            // Maven puts an artifact of an unknown scope on the tests' class path alone.
            scope: scope.unwrap_or(Scope::Test),
            java_module: node.declared.java_module.clone(),
            location: self.location(node).map_err(failed)?,
            via,
            ..Dependency::default()
        })
    }

    fn location(&self, node: &Node) -> Result<ArtifactLocation, String> {
        let kind = kind_of(&node.declared);
        if !is_on_class_path(kind) && (kind == "pom" || !self.config.every_type) {
            return Ok(ArtifactLocation::Nowhere);
        }
        if node.scope() == Some(Scope::System) {
            return system_location(&node.declared.system_path);
        }
        match (&node.descriptor.sibling, node.artifact.classifier.as_str()) {
            (Some(module), classifier @ ("" | "tests")) => Ok(ArtifactLocation::Sibling {
                module: module.clone(),
                tests: classifier == "tests",
            }),
            (Some(module), _) if node.descriptor.attaches => {
                Ok(ArtifactLocation::Sibling { module: module.clone(), tests: false })
            }
            (Some(_), classifier) => Err(format!(
                "it is a module of this build, and jhost does not make its `{classifier}` jar"
            )),
            (None, _) => self.download(node).map(ArtifactLocation::Repository),
        }
    }

    fn download(
        &self,
        Node { artifact, declared, descriptor, repositories, .. }: &Node,
    ) -> Result<Download, String> {
        // A pin may leave out the classifier that its type implies.
        let ids = [&artifact.classifier, &declared.classifier].map(|classifier| {
            artifact_id(
                &artifact.group,
                &artifact.name,
                kind_of(declared),
                classifier,
                &descriptor.version,
            )
        });
        let pin = ids.iter().find_map(|id| self.config.pins.get(id)).cloned();
        let download =
            self.descriptors.remote.wait_for(artifact, &descriptor.version, repositories);
        Ok(Download { pin, ..download? })
    }

    fn warn_about(&self, node: &Node, scope: Option<Scope>) {
        let warn = |warning| self.descriptors.remote.warn(warning);
        if let Some(defect) = &node.descriptor.defect {
            warn(format!(
                "the POM of {} {defect}, so its own dependencies are unknown",
                node.label()
            ));
        }
        if let Some((range, bound)) = node
            .range
            .as_ref()
            .and_then(|range| Some((range, range.bound_previewed_by(&node.version)?)))
        {
            warn(format!(
                "the range {range} chose {}, which comes before {bound}; end it in `{bound}.min)` to keep such previews out",
                node.label()
            ));
        }
        if scope.is_none() {
            warn(format!(
                "{} has the unknown scope `{}`, and is only on the tests' class path",
                node.label(),
                node.declared.scope
            ));
        }
    }
}

fn system_location(system_path: &str) -> Result<ArtifactLocation, String> {
    let in_jdk = || {
        system_path
            .strip_prefix(paths::JAVA_HOME)
            .and_then(paths::normalize)
            .map(|path| ArtifactLocation::Jdk { path })
    };
    let in_project =
        paths::in_project("", system_path).map(|path| ArtifactLocation::Project { path });
    in_project.or_else(in_jdk).ok_or_else(|| {
        let written = system_path.replace(paths::JAVA_HOME, "${java.home}").replace(paths::ROOT, "${basedir}");
        format!("its <systemPath>, {written}, lies outside the project and the JDK; copy the jar into the project")
    })
}
