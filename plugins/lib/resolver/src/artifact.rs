//! Maven's types, and the names of files in a repository.

use jhost_build_model::maven::Wanted;
use jhost_build_model::resolution::Declared;

const SNAPSHOT: &str = "SNAPSHOT";

/// An artifact apart from its version: what management and conflicts go by.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Artifact {
    pub group: String,
    pub name: String,
    pub extension: String,
    pub classifier: String,
}

impl Artifact {
    pub fn of(dependency: &Declared) -> Self {
        let (extension, implied) = match kind_of(dependency) {
            "test-jar" => ("jar", "tests"),
            "ejb-client" => ("jar", "client"),
            "java-source" => ("jar", "sources"),
            "javadoc" => ("jar", "javadoc"),
            "ejb" | "maven-plugin" | "bundle" => ("jar", ""),
            other => (other, ""),
        };
        let classifier =
            if dependency.classifier.is_empty() { implied } else { &dependency.classifier };
        Self {
            group: dependency.group.clone(),
            name: dependency.artifact.clone(),
            extension: extension.to_owned(),
            classifier: classifier.to_owned(),
        }
    }

    pub fn pom(group: &str, name: &str) -> Self {
        Self {
            group: group.into(),
            name: name.into(),
            extension: "pom".into(),
            classifier: String::new(),
        }
    }

    /// Refuses coordinates that would lead anywhere but to this artifact's folder.
    pub fn check(&self, version: &str) -> Result<(), String> {
        let ids = [("groupId", &self.group), ("artifactId", &self.name)];
        let bad_id = ids
            .into_iter()
            .find(|(_, id)| !jhost_pom::is_valid_id(id))
            .map(|(name, id)| (name, id.as_str()));
        let classifier = Some(("classifier", self.classifier.as_str()))
            .filter(|(_, classifier)| !classifier.is_empty());
        let mut others =
            [("version", version), ("type", &self.extension)].into_iter().chain(classifier);
        match bad_id.or_else(|| others.find(|(_, value)| !jhost_pom::is_valid_version(value))) {
            Some((name, value)) => Err(format!("`{value}` is not a valid {name}")),
            None => Ok(()),
        }
    }

    pub fn folder(&self) -> String {
        format!("{}/{}", self.group.replace('.', "/"), self.name)
    }

    pub fn path(&self, version: &str) -> String {
        self.path_in(&base_version(version), version)
    }

    /// The file of a snapshot lies in the folder of its `-SNAPSHOT` version.
    pub fn path_in(&self, folder_version: &str, version: &str) -> String {
        let Self { name, extension, classifier, .. } = self;
        let dash = if classifier.is_empty() { "" } else { "-" };
        format!("{}/{folder_version}/{name}-{version}{dash}{classifier}.{extension}", self.folder())
    }
}

impl From<&Wanted> for Artifact {
    fn from(wanted: &Wanted) -> Self {
        Self {
            group: wanted.group.clone(),
            name: wanted.artifact.clone(),
            extension: wanted.extension.clone(),
            classifier: wanted.classifier.clone(),
        }
    }
}

pub fn kind_of(dependency: &Declared) -> &str {
    if dependency.kind.is_empty() { "jar" } else { &dependency.kind }
}

pub fn is_on_class_path(kind: &str) -> bool {
    matches!(
        kind,
        "jar" | "test-jar" | "ejb" | "ejb-client" | "maven-plugin" | "bundle" | "javadoc"
    )
}

/// Archives that carry their dependencies within them.
pub fn is_self_contained(kind: &str) -> bool {
    matches!(kind, "war" | "ear" | "rar")
}

/// Whether a version stands for the newest build of a snapshot.
pub fn is_moving(version: &str) -> bool {
    version.ends_with(SNAPSHOT)
}

pub fn is_snapshot(version: &str) -> bool {
    is_moving(&base_version(version))
}

/// `1.0-SNAPSHOT` for a build such as `1.0-20240131.120000-7`; any other version as it is.
fn base_version(version: &str) -> String {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let release = || {
        let (rest, build) = version.rsplit_once('-')?;
        let (release, stamp) = rest.rsplit_once('-')?;
        let (day, time) = stamp.split_once('.')?;
        ((day.len(), time.len()) == (8, 6) && [day, time, build].into_iter().all(is_number))
            .then_some(release)
    };
    release().map_or_else(|| version.to_owned(), |release| format!("{release}-{SNAPSHOT}"))
}
