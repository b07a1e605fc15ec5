//! Generates the POM of a module that has none.

use jhost_build_model::{
    metadata::{Developer, License, Metadata},
    project::{Coordinates, Module, Project},
    resolution::{ArtifactLocation, Dependency, Scope},
};
use jhost_sdk::{Diagnostic, Result};

use crate::xml::{self, nest, value};

const ROOT: &str = "project xmlns=\"http://maven.apache.org/POM/4.0.0\"";

pub fn module<'a>(project: &'a Project, name: &str) -> Result<&'a Module> {
    let module = project.modules.iter().find(|module| module.name == name);
    Ok(module.ok_or_else(|| format!("the project has no module {name}"))?)
}

/// Lists what the module itself requires, then what only its tests do.
pub fn generate(
    project: &Project,
    module: &Module,
    own: &[Dependency],
    of_tests: &[Dependency],
) -> Result<String> {
    let is_direct = |dependency: &&Dependency| dependency.via.is_empty();
    // Naming a sibling for the tests' sake could close a cycle between artifacts.
    let is_further = |dependency: &&Dependency| {
        !matches!(dependency.location, ArtifactLocation::Sibling { .. })
            && !own.iter().any(|known| known.id() == dependency.id())
    };
    let main = own.iter().filter(is_direct).map(|it| (it, it.scope));
    let tests = of_tests.iter().filter(is_direct).filter(is_further).map(|it| (it, Scope::Test));
    let dependencies = main.chain(tests).map(|(it, scope)| dependency(project, module, it, scope));

    let head = [value("modelVersion", "4.0.0"), coordinates(&module.coordinates)];
    let about = describe(&module.metadata).map(|(_, markup)| markup);
    let dependencies = nest("dependencies", dependencies.collect::<Result<Vec<_>>>()?);
    Ok(xml::document(&nest(ROOT, head.into_iter().chain(about).chain([dependencies]))))
}

/// The POM of an artifact that has nothing but coordinates.
pub fn minimal(artifact: &Coordinates, packaging: &str) -> String {
    let values =
        [value("modelVersion", "4.0.0"), coordinates(artifact), value("packaging", packaging)];
    xml::document(&nest(ROOT, values))
}

/// The descriptive elements of a POM by name, in its order. One that has no value is empty.
pub fn describe(metadata: &Metadata) -> [(&'static str, String); 6] {
    let Metadata { name, description, url, licenses, developers, scm } = metadata;
    let license = |it: &License| nest("license", [value("name", &it.name), value("url", &it.url)]);
    let developer = |(id, it): (&String, &Developer)| {
        nest("developer", [value("id", id), value("name", &it.name), value("email", &it.email)])
    };
    let for_developers = if scm.developer_connection.is_empty() {
        &scm.connection
    } else {
        &scm.developer_connection
    };
    let scm = [
        value("connection", &scm.connection),
        value("developerConnection", for_developers),
        value("url", &scm.url),
    ];
    let text = |name, text| (name, value(name, text));
    let list = |name, items: Vec<String>| (name, nest(name, items));
    [
        text("name", name),
        text("description", description),
        text("url", url),
        list("licenses", licenses.values().map(license).collect()),
        list("developers", developers.iter().map(developer).collect()),
        list("scm", scm.into()),
    ]
}

fn coordinates(Coordinates { group, artifact, version }: &Coordinates) -> String {
    [value("groupId", group), value("artifactId", artifact), value("version", version)].concat()
}

fn exclusion((group, artifact): (&str, &str)) -> String {
    nest("exclusion", [value("groupId", group), value("artifactId", artifact)])
}

fn dependency(
    project: &Project,
    user: &Module,
    dependency: &Dependency,
    scope: Scope,
) -> Result<String> {
    let Dependency { group, artifact, version, kind, classifier, .. } = dependency.clone();
    let name = match &dependency.location {
        ArtifactLocation::Sibling { module: name, .. } => {
            module(project, name)?.coordinates.clone()
        }
        _ if group.is_empty() => {
            let message = format!(
                "the POM of {} cannot name {artifact}: it has no Maven coordinates",
                user.name
            );
            let hint = "give them as `@jhost.pin <groupId>/<artifactId> <version>`";
            return Err(Diagnostic::error(message).at(&user.descriptor, 0, 0).hint(hint).into());
        }
        _ => Coordinates { group, artifact, version },
    };
    let values = [
        coordinates(&name),
        value("type", if kind == "jar" { "" } else { &kind }),
        value("classifier", &classifier),
        value("scope", if scope == Scope::Compile { "" } else { scope.name() }),
        nest(
            "exclusions",
            dependency.exclusions.iter().filter_map(|it| it.split_once(':')).map(exclusion),
        ),
    ];
    Ok(nest("dependency", values))
}
