//! What every project inherits from Maven itself.

use jhost_xml::Location;

use crate::{DEFAULT_PLUGIN_GROUP, model::*};

/// Its one profile, which the property `performRelease` activates.
pub const RELEASE_PROFILE: &str = "release-profile";

/// The folders, each after those that it refers to.
pub const FOLDERS: [(&str, &str); 6] = [
    ("directory", "target"),
    ("outputDirectory", "${project.build.directory}/classes"),
    ("testOutputDirectory", "${project.build.directory}/test-classes"),
    ("sourceDirectory", "src/main/java"),
    ("scriptSourceDirectory", "src/main/scripts"),
    ("testSourceDirectory", "src/test/java"),
];

pub fn build() -> Build {
    let values =
        FOLDERS.into_iter().chain([("finalName", "${project.artifactId}-${project.version}")]);
    let resources =
        |directory: &str| vec![Resource { directory: directory.to_owned(), ..Resource::default() }];
    Build {
        values: values.map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
        resources: resources("src/main/resources"),
        test_resources: resources("src/test/resources"),
        ..Build::default()
    }
}

/// What the profile adds. Messages about it point to `location`.
pub fn release_build(location: &Location) -> Build {
    let attach = |(artifact, id, goal): (&str, &str, &str)| Plugin {
        location: location.clone(),
        group: DEFAULT_PLUGIN_GROUP.to_owned(),
        artifact: artifact.to_owned(),
        executions: vec![Execution {
            location: location.clone(),
            id: id.to_owned(),
            goals: vec![goal.to_owned()],
            ..Execution::default()
        }],
        ..Plugin::default()
    };
    let plugins = [
        ("maven-source-plugin", "attach-sources", "jar-no-fork"),
        ("maven-javadoc-plugin", "attach-javadocs", "jar"),
    ];
    Build { plugins: plugins.map(attach).into(), ..Build::default() }
}
