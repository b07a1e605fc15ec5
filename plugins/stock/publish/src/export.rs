//! `publish:export`: copies the staged release into the user's local repository, together with
//! the metadata that `mvn install` would write.

use std::collections::BTreeMap;

use jhost_build_model::project::Coordinates;
use jhost_resolver::Version;
use jhost_sdk::{Context, Diagnostic, Graph, Result, Tree, TreeBuilder, effects, fetch};

use crate::{
    settings::Shape,
    stage::tree::{Artifact, STAGED_FILE, Staged},
    xml::{self, nest, value},
};

const LOCAL: &str = "local";
const METADATA_FILE: &str = "maven-metadata-local.xml";
/// Maven needs no dash before it.
const SNAPSHOT: &str = "SNAPSHOT";
/// The host puts the time of the export in its place.
const NOW: &str = "${now}";

pub fn expand(_: &Context, graph: &Graph) -> Result<()> {
    graph.task("install", "install").input("staged", "/stage");
    graph.output("install");
    Ok(())
}

pub fn install(context: &Context) -> Result<Tree> {
    let staged = context.input("staged")?;
    let Staged { shape, mut artifacts } = staged.read_json(STAGED_FILE)?;
    artifacts.retain(|artifact| !artifact.skips_install);
    let (files, mut replacing) = (TreeBuilder::new(), Vec::new());
    for artifact in &artifacts {
        // A module's newest export also answers for requests without a version.
        let unversioned = (shape == Shape::Module).then(|| artifact.home.clone());
        for folder in unversioned.into_iter().chain([artifact.folder()]) {
            for ending in &artifact.endings {
                let path = format!("{folder}/{}{ending}", artifact.stem);
                files.adopt(&path, &staged, &artifact.staged_path(ending))?;
            }
            replacing.push(folder);
        }
    }
    let (repository, stamped) = match shape {
        Shape::Maven => (LOCAL, add_metadata(&files, &artifacts)?),
        Shape::Module => ("modules-local", Vec::new()),
    };
    effects::install(repository, &files.finish()?, &replacing, &stamped);
    Ok(Tree::empty())
}

/// Returns the files that hold the time.
fn add_metadata(files: &TreeBuilder, artifacts: &[Artifact]) -> Result<Vec<String>> {
    let mut metadata = BTreeMap::new();
    for artifact in artifacts {
        let origins =
            artifact.endings.iter().map(|ending| format!("{}{ending}>=\n", artifact.stem));
        files.write(
            &format!("{}/_remote.repositories", artifact.folder()),
            origins.collect::<String>(),
        )?;
        if artifact.coordinates.version.ends_with(SNAPSHOT) {
            metadata.insert(
                format!("{}/{METADATA_FILE}", artifact.folder()),
                snapshot_metadata(artifact),
            );
        }
        let path = format!("{}/{METADATA_FILE}", artifact.home);
        let exported = artifacts.iter().filter(|other| other.home == artifact.home);
        let versions = exported.map(|other| other.coordinates.version.as_str());
        let merged = version_list(&artifact.coordinates, versions, &path, installed(&path)?)?;
        metadata.insert(path, merged);
    }
    for (path, text) in &metadata {
        files.write(path, text)?;
    }
    Ok(metadata.into_keys().collect())
}

fn installed(path: &str) -> Result<Option<Vec<u8>>> {
    let request = fetch::Request::new(path);
    request.repository(LOCAL, None).expires(0);
    let found = fetch::get(&[request]).pop().transpose()?.and_then(|response| response.found);
    found.map(|found| found.tree.read(fetch::CONTENT)).transpose()
}

/// The versions that were installed before, and the new ones.
fn version_list<'a>(
    coordinates: &Coordinates,
    new: impl Iterator<Item = &'a str>,
    path: &str,
    installed: Option<Vec<u8>>,
) -> Result<String> {
    let damaged = |error| {
        Diagnostic::error(format!("the local Maven repository has damaged metadata: {error}"))
            .hint("delete that file")
    };
    let earlier =
        installed.map(|bytes| jhost_xml::parse(path, &bytes)).transpose().map_err(damaged)?;
    let earlier = earlier.map(|document| document.root).unwrap_or_default();

    let mut versions: Vec<Version> = new.map(Version::new).collect();
    versions.extend(earlier.items("versioning/versions").iter().map(|it| Version::new(&it.text)));
    versions.sort_by(|a, b| a.cmp(b).then_with(|| a.as_str().cmp(b.as_str())));
    let mut versions: Vec<&str> = versions.iter().map(Version::as_str).collect();
    versions.dedup();
    let release = versions.iter().rfind(|version| !version.ends_with(SNAPSHOT));
    let versioning = [
        value("release", release.unwrap_or(&"")),
        nest("versions", versions.iter().map(|version| value("version", version))),
        value("lastUpdated", NOW),
    ];
    // The same folder may also be a group's, and then lists that group's plug-ins.
    let plugin = |it: &jhost_xml::Element| {
        nest("plugin", it.children.iter().map(|it| value(&it.name, &it.text)))
    };
    let plugins = nest("plugins", earlier.items("plugins").iter().map(plugin));
    Ok(xml::document(&nest(
        "metadata",
        [ids(coordinates), nest("versioning", versioning), plugins],
    )))
}

fn snapshot_metadata(artifact: &Artifact) -> String {
    let version = &artifact.coordinates.version;
    let file = |ending: &String| {
        let (classifier, extension) = artifact.kind_of(ending);
        let values = [
            value("classifier", classifier),
            value("extension", extension),
            value("value", version),
            value("updated", NOW),
        ];
        nest("snapshotVersion", values)
    };
    let versioning = [
        value("lastUpdated", NOW),
        nest("snapshot", [value("localCopy", "true")]),
        nest("snapshotVersions", artifact.endings.iter().map(file)),
    ];
    let children =
        [ids(&artifact.coordinates), nest("versioning", versioning), value("version", version)];
    xml::document(&nest("metadata modelVersion=\"1.1.0\"", children))
}

fn ids(coordinates: &Coordinates) -> String {
    value("groupId", &coordinates.group) + &value("artifactId", &coordinates.artifact)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_snapshot_is_the_release() {
        let versions = ["1.0", "2.0-SNAPSHOT", "3.0.SNAPSHOT"].into_iter();
        let list = version_list(&Coordinates::default(), versions, METADATA_FILE, None).ok();
        assert!(list.unwrap().contains("<release>1.0</release>"));
    }
}
