//! A module's coordinates and description. Weakest first: defaults, its Javadoc, `jhost.toml`,
//! override files, the command line.

use jhost_build_model::metadata::{FILES_PROPERTY, Metadata, VERSION_PROPERTY};
use jhost_build_model::project::Coordinates;
use jhost_java_modules::pin::segment;
use jhost_properties::Entry;
use jhost_sdk::{Diagnostic, Result, options, project};

use super::discover::Unit;
use crate::settings::Settings;

const DEFAULT_VERSION: &str = "0-SNAPSHOT";

pub struct Overrides {
    version: String,
    entries: Vec<Entry>,
    forced_version: Option<String>,
}

impl Overrides {
    pub fn load(settings: &Settings) -> Result<Self> {
        let listed = options::property(FILES_PROPERTY).unwrap_or_default();
        let files = settings.metadata.iter().map(String::as_str).chain(listed.split(':'));
        let mut entries = Vec::new();
        for file in files.filter(|file| !file.is_empty()) {
            entries.extend(read(file)?);
        }
        let version = settings.version.clone().unwrap_or(DEFAULT_VERSION.into());
        Ok(Self { version, entries, forced_version: options::property(VERSION_PROPERTY) })
    }

    pub fn identify(&self, unit: &Unit) -> Result<(Coordinates, Metadata)> {
        let mut coordinates = Coordinates {
            group: unit.name().split('.').take(2).collect::<Vec<_>>().join("."),
            artifact: unit.name().into(),
            version: self.version.clone(),
        };
        let mut metadata = Metadata::default();
        if let Some(doc) = &unit.source.doc {
            (metadata.name, metadata.description) = (doc.summary.clone(), doc.body.clone());
        }
        for Entry { key, value, .. } in &self.entries {
            if let Some(field) = metadata.field(&mut coordinates, key) {
                *field = value.trim().into();
            }
        }
        coordinates.version = self.forced_version.clone().unwrap_or(coordinates.version);
        for part in [&coordinates.group, &coordinates.artifact, &coordinates.version] {
            segment(part).map_err(|why| format!("in the coordinates of {}: {why}", unit.name()))?;
        }
        Ok((coordinates, metadata))
    }
}

fn read(file: &str) -> Result<Vec<Entry>> {
    let bytes =
        project::read(file)?.ok_or_else(|| format!("the metadata file {file} is missing"))?;
    let entries = jhost_properties::parse(&jhost_properties::decode(&bytes))
        .map_err(|error| Diagnostic::error(error.to_string()).at(file, error.line, 0))?;
    for Entry { key, line, .. } in &entries {
        if Metadata::default().field(&mut Coordinates::default(), key).is_none() {
            let hint = "the keys are project, artifact, version, name, description, url, \
                        license.<id>.{name,url}, developer.<id>.{name,email} and \
                        scm.{connection,developerConnection,url}";
            Diagnostic::warning(format!("`{key}` has no effect"))
                .at(file, *line, 1)
                .hint(hint)
                .emit();
        }
    }
    Ok(entries)
}
