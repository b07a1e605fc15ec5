//! The version flag and the metadata files, for POMs that were written by hand. A layout without
//! POMs has applied both already.

use jhost_build_model::{
    metadata::{FILES_PROPERTY, Metadata, VERSION_PROPERTY},
    project::{Coordinates, Module, Project},
};
use jhost_java_modules::pin::segment;
use jhost_sdk::{Diagnostic, Result, options, project};
use jhost_xml::Element;

use super::pom;
use crate::xml::{self, Editor, value};

/// Where a POM names other artifacts.
const DEPENDENCY_LISTS: [&str; 2] = ["dependencies", "dependencyManagement/dependencies"];

#[derive(Default, PartialEq)]
pub struct Overrides {
    /// Empty if the modules keep theirs.
    version: String,
    metadata: Metadata,
}

impl Overrides {
    pub fn read(project: &Project) -> Result<Self> {
        let mut overrides = Self::default();
        if project.modules.iter().all(|module| module.pom.is_none()) {
            return Ok(overrides);
        }
        let files = options::property(FILES_PROPERTY).unwrap_or_default();
        for file in files.split(':').filter(|file| !file.is_empty()) {
            overrides.add_file(file)?;
        }
        overrides.version = options::property(VERSION_PROPERTY).unwrap_or(overrides.version);
        if !overrides.version.is_empty() {
            segment(&overrides.version)?;
        }
        Ok(overrides)
    }

    fn add_file(&mut self, file: &str) -> Result<()> {
        let bytes =
            project::read(file)?.ok_or_else(|| format!("the metadata file {file} is missing"))?;
        let entries = jhost_properties::parse(&jhost_properties::decode(&bytes))
            .map_err(|error| Diagnostic::error(error.to_string()).at(file, error.line, 0))?;
        let mut unused = Coordinates::default();
        for entry in entries {
            let field = match entry.key.as_str() {
                "version" => Some(&mut self.version),
                "project" | "artifact" => None,
                key => self.metadata.field(&mut unused, key),
            };
            match field {
                Some(field) => *field = entry.value.trim().into(),
                None => Diagnostic::warning(format!("`{}` has no effect on a pom.xml", entry.key))
                    .at(file, entry.line, 1)
                    .emit(),
            }
        }
        Ok(())
    }

    pub fn coordinates(&self, module: &Module) -> Coordinates {
        let version =
            if self.version.is_empty() { &module.coordinates.version } else { &self.version };
        Coordinates { version: version.clone(), ..module.coordinates.clone() }
    }

    pub fn apply(&self, path: &str, bytes: Vec<u8>, project: &Project) -> Result<Vec<u8>> {
        if *self == Self::default() {
            return Ok(bytes);
        }
        let document = xml::parse(path, &bytes)?;
        let (root, mut editor) = (&document.root, Editor::new(&document));
        let version = value("version", &self.version);
        let elements =
            [("version", version.clone())].into_iter().chain(pom::describe(&self.metadata));
        for (name, markup) in elements.filter(|(_, markup)| !markup.is_empty()) {
            match root.child(name) {
                Some(old) => editor.replace(old, &markup),
                None => editor.append(root, &markup),
            }
        }
        if !version.is_empty() {
            let siblings = references(root).filter(|reference| is_sibling(reference, project));
            for old in siblings.filter_map(|sibling| sibling.child("version")) {
                editor.replace(old, &version);
            }
        }
        Ok(editor.finish())
    }
}

/// The elements that name an artifact: the parent, and the dependencies of every profile.
fn references(root: &Element) -> impl Iterator<Item = &Element> {
    let scopes = root.items("profiles").iter().chain([root]);
    scopes
        .flat_map(|scope| DEPENDENCY_LISTS.iter().flat_map(|list| scope.items(list)))
        .chain(root.child("parent"))
}

/// An expression is taken to have the sibling's value.
fn is_sibling(reference: &Element, project: &Project) -> bool {
    let fits = |name, wanted: &str| {
        reference.value(name).is_some_and(|it| it == wanted || it.contains("${"))
    };
    project.modules.iter().any(|Module { coordinates, resolver, .. }| {
        // The coordinates have the new version already; the resolver knows the one in the POMs.
        let written = resolver.config["root"].as_str().and_then(|id| id.rsplit(':').next());
        reference.value("artifactId") == Some(&coordinates.artifact)
            && fits("groupId", &coordinates.group)
            && fits("version", written.unwrap_or(&coordinates.version))
    })
}
