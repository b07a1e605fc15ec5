//! A module's bill of materials: the pins of all that it runs with, as `@jhost.bom` imports them.

use jhost_build_model::resolution::{ArtifactLocation, Resolution};
use jhost_sdk::{Result, Tree};

use crate::checksum;

pub fn write(resolution: &Resolution, downloads: &Tree) -> Result<String> {
    let mut pins = Vec::new();
    for dependency in resolution.dependencies.iter().filter(|it| it.scope.runs()) {
        let ArtifactLocation::Repository(download) = &dependency.location else { continue };
        let (version, classifier) = (&dependency.version, &dependency.classifier);
        let checksum = checksum::of(downloads, &dependency.file(download), "SHA-256")?;
        let (token, value) = match (dependency.group.as_str(), classifier.as_str()) {
            _ if version.is_empty() => continue,
            ("", "") => (dependency.artifact.clone(), version.clone()),
            ("", _) => (dependency.artifact.clone(), format!(":{classifier}:{version}")),
            (group, "") => (format!("{group}/{}", dependency.artifact), version.clone()),
            (group, _) => {
                (format!("maven/{group}/{}/jar/{classifier}", dependency.artifact), version.clone())
            }
        };
        pins.push((token, format!("{value} SHA-256/{checksum}")));
    }
    pins.sort();
    Ok(jhost_properties::write(pins))
}
