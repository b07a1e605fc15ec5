//! `maven-metadata.xml`: the versions of an artifact, or the builds of a snapshot.

use jhost_xml::Element;

use crate::artifact::Artifact;

/// Its `<versioning>`.
pub struct Metadata(Element);

/// A version, and the time as `yyyyMMddHHmmss` at which a repository came to offer it.
pub struct Dated {
    pub version: String,
    pub updated: String,
}

impl Metadata {
    pub fn parse(path: &str, bytes: &[u8]) -> Result<Self, String> {
        let document = jhost_xml::parse(path, bytes).map_err(|error| error.to_string())?;
        Ok(Self(document.root.child("versioning").cloned().unwrap_or_default()))
    }

    pub fn versions(&self) -> impl Iterator<Item = &str> {
        self.0.items("versions").iter().map(|version| version.text.as_str())
    }

    /// The version that the element `latest` or `release` names.
    pub fn named(&self, element: &str) -> Option<Dated> {
        Some(self.dated(self.0.value(element)?.to_owned()))
    }

    /// The newest build of the snapshot `version` that has this artifact.
    pub fn build_of(&self, artifact: &Artifact, version: &str) -> Option<Dated> {
        let builds = self.0.items("snapshotVersions");
        if builds.is_empty() {
            return self.old_style_build(version);
        }
        let has_artifact = |build: &&Element| {
            build.value("extension") == Some(&artifact.extension)
                && build.value("classifier").unwrap_or_default() == artifact.classifier
        };
        let build =
            builds.iter().filter(has_artifact).max_by_key(|build| build.value("updated"))?;
        Some(Dated {
            version: build.value("value")?.to_owned(),
            updated: build.value("updated").unwrap_or_default().to_owned(),
        })
    }

    /// Maven 2 noted one build for all of a snapshot's files.
    fn old_style_build(&self, version: &str) -> Option<Dated> {
        let snapshot = self.0.child("snapshot")?;
        Some(self.dated(match (snapshot.value("timestamp"), snapshot.value("buildNumber")) {
            (Some(time), Some(number)) => {
                format!("{}{time}-{number}", version.trim_end_matches("SNAPSHOT"))
            }
            _ => version.to_owned(),
        }))
    }

    fn dated(&self, version: String) -> Dated {
        Dated { version, updated: self.0.value("lastUpdated").unwrap_or_default().to_owned() }
    }
}
