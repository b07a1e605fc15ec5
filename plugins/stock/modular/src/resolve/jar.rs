//! Fetches jars to see which modules they are.

use jhost_archive::Ranged;
use jhost_build_model::resolution::{ArtifactLocation, Declared, Dependency, Download, Repository};
use jhost_java_modules::identity::{self, Identity};
use jhost_sdk::{Result, fetch};

/// Seconds for which a file that can change is believed.
pub const ONE_DAY: u64 = 24 * 60 * 60;
/// Descriptors for any release count: they may differ only in what they require of the JDK.
const ANY_JDK: u32 = u32::MAX;

#[derive(Clone)]
pub struct Jar {
    pub dependency: Dependency,
    /// Nothing if it cannot be a module.
    pub identity: Option<Identity>,
}

impl Jar {
    pub fn name(&self) -> Option<&str> {
        self.identity.as_ref().map(|identity| identity.descriptor.name.as_str())
    }
}

/// A jar, or the places that lack it.
pub type Answer = Result<Jar, Vec<String>>;

/// Fetches in parallel, and verifies pins. What is not a download is left out.
pub fn fetch_all(dependencies: impl IntoIterator<Item = Dependency>) -> Result<Vec<Answer>> {
    let downloads = dependencies.into_iter().filter_map(|dependency| match &dependency.location {
        ArtifactLocation::Repository(download) => Some((download.clone(), dependency)),
        _ => None,
    });
    let downloads: Vec<(Download, Dependency)> = downloads.collect();
    let requests: Vec<_> =
        downloads.iter().map(|(file, _)| jhost_resolver::request(file)).collect();
    let open = |((download, dependency), response): ((Download, _), Result<fetch::Response, _>)| {
        let failed = |why: String| format!("cannot use {}: {why}", download.path);
        let response = response.map_err(failed)?;
        let Some(found) = response.found else { return Ok(Err(response.tried)) };
        let size = found.tree.stat(fetch::CONTENT).map_or(0, |file| file.size);
        let read = |offset, length| {
            found
                .tree
                .read_range(fetch::CONTENT, offset, length)
                .map_err(|_| "it is unreadable".into())
        };
        let identity =
            identity::of_jar(Ranged(size, read), &download.path, ANY_JDK).map_err(failed)?;
        Ok(Ok(Jar { dependency, identity }))
    };
    downloads.into_iter().zip(fetch::get(&requests)).map(open).collect()
}

pub fn named(id: &str) -> Repository {
    Repository { id: id.into(), url: None }
}

/// An artifact in the user's Maven repositories.
pub fn in_maven(declared: &Declared, pin: Option<String>) -> Dependency {
    let Declared { group, artifact, version, kind, classifier, .. } = declared.clone();
    let is_snapshot = version.ends_with("-SNAPSHOT");
    let fits =
        |known: &fetch::Repository| if is_snapshot { known.snapshots } else { known.releases };
    let remote = fetch::repositories().into_iter().filter(fits).map(|known| named(&known.id));
    let suffix = match (kind.as_str(), classifier.as_str()) {
        ("test-jar", "") => "-tests".into(),
        (_, "") => String::new(),
        (_, classifier) => format!("-{classifier}"),
    };
    let download = Download {
        path: format!(
            "{}/{artifact}/{version}/{artifact}-{version}{suffix}.jar",
            group.replace('.', "/")
        ),
        repositories: [named("local")].into_iter().chain(remote).collect(),
        pin,
        expires: is_snapshot.then_some(ONE_DAY),
    };
    let location = ArtifactLocation::Repository(download);
    Dependency { group, artifact, version, kind, classifier, location, ..Dependency::default() }
}

/// The coordinates of a dependency, to be resolved again.
pub fn declare(dependency: &Dependency) -> Declared {
    let Dependency { group, artifact, version, kind, classifier, java_module, exclusions, .. } =
        dependency.clone();
    Declared {
        group,
        artifact,
        version,
        kind,
        classifier,
        java_module,
        exclusions,
        ..Declared::default()
    }
}
