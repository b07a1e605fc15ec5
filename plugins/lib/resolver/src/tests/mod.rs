//! The resolver against repositories in memory. `tests/resolver` compares it with Maven itself.

mod graphs;
mod repositories;
mod versions;

use std::cell::RefCell;
use std::collections::BTreeMap;

use jhost_build_model::resolution::{ArtifactLocation, Declared, Download, Resolve, Sibling};

use crate::{Fetched, Host, Poms, Resolved, UserRepository, about, resolve};

/// Every artifact has the group `g`.
#[derive(Default)]
struct World {
    /// By repository id and path.
    files: BTreeMap<(String, String), String>,
    siblings: BTreeMap<String, Sibling>,
    batches: RefCell<Vec<Vec<Download>>>,
}

/// Reads `name:version`, followed by any of a scope, `?` for optional, `-name` for an exclusion,
/// `type=…` and `classifier=…`.
fn dependency(text: &str) -> Declared {
    let mut words = text.split(' ');
    let (name, version) = words.next().unwrap().split_once(':').unwrap();
    let mut dependency = Declared::new("g", name, version);
    for word in words {
        match word.split_once('=') {
            Some(("type", kind)) => dependency.kind = kind.into(),
            Some((_, classifier)) => dependency.classifier = classifier.into(),
            None if word == "?" => dependency.optional = Some(true),
            None if word.starts_with('-') => {
                dependency.exclusions.push(format!("*:{}", &word[1..]))
            }
            None => dependency.scope = word.into(),
        }
    }
    dependency
}

fn module(dependencies: &[&str]) -> Resolve {
    Resolve {
        dependencies: dependencies.iter().map(|text| dependency(text)).collect(),
        ..Resolve::default()
    }
}

fn coordinates(name: &str, version: &str) -> String {
    format!("<groupId>g</groupId><artifactId>{name}</artifactId><version>{version}</version>")
}

impl World {
    /// Publishes each `name:version` with its dependencies, and lists the versions.
    fn of(artifacts: &[(&str, &[&str])]) -> Self {
        let mut world = Self::default();
        let mut versions = BTreeMap::<_, String>::new();
        for (id, dependencies) in artifacts {
            let element = |text: &&str| {
                let Declared { artifact, version, scope, optional, .. } = dependency(text);
                let optional = optional.unwrap_or(false);
                format!(
                    "<dependency>{}<scope>{scope}</scope><optional>{optional}</optional></dependency>",
                    coordinates(&artifact, &version)
                )
            };
            world.pom(
                "central",
                id,
                &format!(
                    "<dependencies>{}</dependencies>",
                    dependencies.iter().map(element).collect::<String>()
                ),
            );
            let (name, version) = id.split_once(':').unwrap();
            versions.entry(name).or_default().push_str(&format!("<version>{version}</version>"));
        }
        for (name, versions) in versions {
            world.metadata(
                "central",
                &format!("g/{name}/maven-metadata.xml"),
                &format!("<versions>{versions}</versions>"),
            );
        }
        world
    }

    fn pom(&mut self, repository: &str, id: &str, body: &str) {
        let (name, version) = id.split_once(':').unwrap();
        let pom = format!("<project>{}{body}</project>", coordinates(name, version));
        self.files
            .insert((repository.into(), format!("g/{name}/{version}/{name}-{version}.pom")), pom);
    }

    fn metadata(&mut self, repository: &str, path: &str, versioning: &str) {
        self.files.insert(
            (repository.into(), path.into()),
            format!("<metadata><versioning>{versioning}</versioning></metadata>"),
        );
    }

    fn resolve(&self, module: &Resolve) -> Resolved {
        resolve(self, module).unwrap()
    }

    /// As `name:version`, with the scope unless it is `compile`.
    fn list(&self, module: &Resolve) -> String {
        let entries = self.resolve(module).resolution.dependencies.into_iter();
        let labels = entries
            .map(|entry| format!("{}:{}:{}", entry.artifact, entry.version, entry.scope.name()));
        labels.collect::<Vec<_>>().join(" ").replace(":compile", "")
    }

    fn reason(&self, module: &Resolve, id: &str) -> String {
        self.resolve(module).resolution.reasons[&format!("g:{}", id.replace(':', ":jar:"))].clone()
    }

    fn locations(&self, module: &Resolve) -> Vec<ArtifactLocation> {
        self.resolve(module)
            .resolution
            .dependencies
            .into_iter()
            .map(|entry| entry.location)
            .collect()
    }

    fn download(&self, module: &Resolve) -> Download {
        match self.locations(module).pop() {
            Some(ArtifactLocation::Repository(download)) => download,
            other => panic!("{other:?} is no download"),
        }
    }

    fn error(&self, module: &Resolve) -> String {
        resolve(self, module).unwrap_err().to_string()
    }

    fn warnings(&self, module: &Resolve) -> String {
        self.resolve(module).warnings.into_iter().collect()
    }
}

impl Host for World {
    fn fetch(&self, downloads: &[Download]) -> Vec<Result<Fetched, String>> {
        self.batches.borrow_mut().push(downloads.to_vec());
        let fetch = |download: &Download| {
            let ids = download.repositories.iter().map(|repository| repository.id.clone());
            let file = ids.clone().find_map(|id| self.files.get(&(id, download.path.clone())));
            Ok(file.map_or_else(
                || Fetched::Missing(ids.collect()),
                |text| Fetched::Found(text.clone().into()),
            ))
        };
        downloads.iter().map(fetch).collect()
    }

    fn repositories(&self) -> Vec<UserRepository> {
        [("mine", false), ("central", true)]
            .map(|(id, releases)| UserRepository { id: id.into(), releases, snapshots: true })
            .into()
    }

    fn siblings(&self, _group: &str, artifact: &str) -> Result<Vec<Sibling>, String> {
        Ok(self.siblings.get(artifact).cloned().into_iter().collect())
    }

    fn user_property(&self, _name: &str) -> Option<String> {
        None
    }

    fn system_property(&self, _name: &str) -> Option<String> {
        None
    }
}
