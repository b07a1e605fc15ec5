//! The dependencies of a variant: the module's, and those that its units add.
//!
//! A POM's and a variant's are mediated together. Where the layout resolves by other means, as by
//! module names, the variant's are resolved apart, and the module's own artifacts prevail.

use jhost_build_model::{
    folders::RESOLUTION_FILE,
    project::{Module, Task},
    resolution::{Declared, Dependency, Resolution, Resolve, Scope},
};
use jhost_sdk::{Context, Error, Graph, Result, Tree};
use jhost_variant_model::Unit;
use serde::{Deserialize, Serialize};

use super::units::Settings;
use crate::model::json_tree;

const MAVEN_RESOLVER: &str = "resolver:resolve";
const SCOPES: [Scope; 4] = [Scope::Compile, Scope::Provided, Scope::Runtime, Scope::Test];

#[derive(Serialize, Deserialize)]
struct Extended {
    own: Task,
    added: Vec<Declared>,
}

pub fn resolver<'a>(
    module: &Module,
    units: impl Iterator<Item = &'a Unit>,
    production: &str,
) -> Result<Task> {
    let own = module.resolver.clone();
    let is_maven = own.task == MAVEN_RESOLVER;
    let mut resolve: Resolve = match is_maven {
        true => serde_json::from_str(&own.config.to_string())?,
        false => Resolve::default(),
    };
    let added = added(units, production, &resolve)?;
    if added.is_empty() {
        return Ok(own);
    }
    if !is_maven {
        let (task, reads) = ("variants:java-resolve".to_owned(), own.reads.clone());
        return Ok(Task { task, reads, config: serde_json::to_value(Extended { own, added })? });
    }
    for dependency in added {
        match resolve.dependencies.iter_mut().find(|known| is_same(known, &dependency)) {
            Some(known) => {
                known.version = dependency.version;
                if dependency.scope != Scope::Test.name() {
                    known.scope = dependency.scope;
                }
            }
            None => resolve.dependencies.push(dependency),
        }
    }
    Ok(Task { config: serde_json::to_value(resolve)?, ..own })
}

/// What a unit outside the jar needs is no dependency of the jar.
fn added<'a>(
    units: impl Iterator<Item = &'a Unit>,
    production: &str,
    pom: &Resolve,
) -> Result<Vec<Declared>> {
    let mut added: Vec<Declared> = Vec::new();
    for unit in units {
        let is_packed = unit.roles.iter().any(|role| role == production);
        for text in Settings::of(unit)?.dependencies {
            let dependency =
                parse(&text, if is_packed { Scope::Compile } else { Scope::Test }, pom)?;
            match added.iter_mut().find(|known| is_same(known, &dependency)) {
                Some(known) if known.version != dependency.version => {
                    let (variant, version) = (&unit.variant, &known.version);
                    let message = format!("`{text}` conflicts with {version} in `{variant}`");
                    return Err(Error::invalid_config(
                        &[&unit.variant, &text],
                        message,
                        "a variant has one version of each artifact",
                    ));
                }
                Some(known) => {
                    known.scope = scope_of(known).union(scope_of(&dependency)).name().into()
                }
                None => added.push(dependency),
            }
        }
    }
    Ok(added)
}

fn scope_of(dependency: &Declared) -> Scope {
    SCOPES.into_iter().find(|scope| scope.name() == dependency.scope).unwrap_or_default()
}

/// Reads `GROUP:ARTIFACT[:VERSION[:SCOPE]]`, and completes it as the POM manages it.
fn parse(text: &str, usual_scope: Scope, pom: &Resolve) -> Result<Declared> {
    let parts: Vec<_> = text.split(':').collect();
    let part = |index: usize| parts.get(index).copied().unwrap_or_default();
    let scope = match part(3) {
        "" => Some(usual_scope),
        written => SCOPES.into_iter().find(|scope| scope.name() == written),
    };
    let is_whole = parts.len() <= 4 && !part(0).is_empty() && !part(1).is_empty();
    let Some(scope) = scope.filter(|_| is_whole) else {
        let hint = "write GROUP:ARTIFACT:VERSION, and optionally :provided, :runtime or :test";
        return Err(Error::invalid_config(
            &["dependencies", text],
            format!("`{text}` cannot be one of the `dependencies`"),
            hint,
        ));
    };
    let mut dependency =
        Declared { scope: scope.name().into(), ..Declared::new(part(0), part(1), part(2)) };
    if let Some(managed) = pom.managed.iter().find(|managed| is_same(managed, &dependency)) {
        dependency.exclusions.clone_from(&managed.exclusions);
        if dependency.version.is_empty() {
            dependency.version.clone_from(&managed.version);
        }
    }
    if dependency.version.is_empty() {
        let hint = "add one, or manage it in the POM's <dependencyManagement>";
        return Err(Error::invalid_config(
            &["dependencies", text],
            format!("`{text}` in `dependencies` has no version"),
            hint,
        ));
    }
    Ok(dependency)
}

/// Only plain jars can be named here.
fn is_same(known: &Declared, named: &Declared) -> bool {
    (&known.group, &known.artifact) == (&named.group, &named.artifact)
        && known.classifier.is_empty()
        && matches!(&*known.kind, "" | "jar")
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let Extended { own, added } = context.config()?;
    let node = graph.task("own", &own.task);
    node.config(&own.config)?;
    if !own.reads.is_empty() {
        node.input("layout", "@layout");
    }
    let resolve = Resolve { dependencies: added, ..Resolve::default() };
    graph.task("extended", "java-extend").input("own", "own").config(&resolve)?;
    graph.output("extended");
    Ok(())
}

/// The module's pins and repositories are known only once it is resolved.
pub fn extend(context: &Context, graph: &Graph) -> Result<()> {
    let Resolution { root, pins, repositories, .. } = resolution(context, "own")?;
    let resolve = Resolve { root, pins, repositories, ..context.config()? };
    graph.task("added", MAVEN_RESOLVER).config(&resolve)?;
    graph.task("merged", "java-merge").input("own", "@own").input("added", "added");
    graph.output("merged");
    Ok(())
}

pub fn merge(context: &Context) -> Result<Tree> {
    let (mut own, added) = (resolution(context, "own")?, resolution(context, "added")?);
    let key = |it: &Dependency| [&it.group, &it.artifact, &it.classifier].map(String::clone);
    for dependency in added.dependencies {
        match own.dependencies.iter_mut().find(|known| key(known) == key(&dependency)) {
            Some(known) if dependency.via.is_empty() && known.version != dependency.version => {
                let Dependency { group, artifact, version, .. } = &dependency;
                let message = format!(
                    "`{group}:{artifact}:{version}` is not the module's version, {}",
                    known.version
                );
                return Err(Error::invalid_config(
                    &[&format!("{group}:{artifact}:{version}")],
                    message,
                    "without a POM, a variant can only add artifacts",
                ));
            }
            Some(known) => known.scope = known.scope.union(dependency.scope),
            None => own.dependencies.push(dependency),
        }
    }
    json_tree(RESOLUTION_FILE, &own)
}

fn resolution(context: &Context, input: &str) -> Result<Resolution> {
    context.input(input)?.read_json(RESOLUTION_FILE)
}
