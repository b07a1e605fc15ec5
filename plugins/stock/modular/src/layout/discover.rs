//! Finds and parses the project's `module-info.java` files.

use jhost_build_model::path::join;
use jhost_java_modules::source::{self, ModuleSource, Position, SyntaxError};
use jhost_java_modules::tags::{self, Tags};
use jhost_java_modules::{SOURCE_FILE, is_platform};
use jhost_sdk::{Diagnostic, Error, Result, project};
pub use jhost_text::below;

use crate::local::{Location, Need};

/// A folder with one of these files is a build of its own.
const MARKERS: [&str; 3] = [".jenesis.build", ".jenesis.skip", "jhost.toml"];

/// One module declaration.
pub struct Unit {
    /// The folder that holds the file.
    pub root: String,
    pub source: ModuleSource,
    pub tags: Tags,
    /// The second declaration of the module, among its tests.
    pub twin: Option<Box<Unit>>,
}

pub struct Discovery {
    pub units: Vec<Unit>,
    /// The folders of nested builds.
    pub nested: Vec<String>,
}

impl Unit {
    pub fn name(&self) -> &str {
        &self.source.descriptor.name
    }

    pub fn path(&self) -> String {
        join(&self.root, SOURCE_FILE)
    }

    /// Where the module's name stands.
    pub fn location(&self) -> Location {
        self.location_of(self.source.at)
    }

    pub fn location_of(&self, Position { line, column }: Position) -> Location {
        Location { path: self.path(), line, column }
    }

    /// What it requires beyond the JDK.
    pub fn needs(&self) -> impl Iterator<Item = Need> {
        let requires = self.source.descriptor.requires.iter().zip(&self.source.requires_at);
        requires.filter(|(module, _)| !is_platform(&module.name)).map(|(module, at)| Need {
            name: module.name.clone(),
            is_static: module.is_static,
            transitive: module.transitive,
            exclusions: (self.tags.exclusions.iter().filter(|(of, ..)| *of == module.name))
                .map(|(_, artifact, _)| artifact.clone())
                .collect(),
            location: self.location_of(*at),
        })
    }

    /// Itself, then its twin.
    pub fn declarations(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.twin.as_deref())
    }
}

/// Reports every file that does not parse before it fails.
pub fn discover(excluded: &[String]) -> Result<Discovery> {
    let include = MARKERS.iter().chain([&SOURCE_FILE]).map(|name| format!("**/{name}"));
    let exclude = ["**/target", "**/.*", "**/META-INF"]
        .into_iter()
        .chain(excluded.iter().map(String::as_str));
    let exclude = exclude.map(|glob| format!("{}/**", glob.trim_end_matches('/')));
    let files = project::find("", &include.collect::<Vec<_>>(), &exclude.collect::<Vec<_>>())?;
    let files = files.iter().map(|file| file.rsplit_once('/').unwrap_or(("", file)));
    let (descriptors, markers): (Vec<_>, Vec<_>) =
        files.partition(|(_, name)| *name == SOURCE_FILE);
    let nested = markers.into_iter().map(|(folder, _)| folder).filter(|folder| !folder.is_empty());
    let nested: Vec<String> = nested.map(String::from).collect();

    let (mut units, mut failed) = (Vec::new(), false);
    for (root, _) in descriptors {
        if nested.iter().any(|build| below(build, root).is_some()) {
            continue;
        }
        let path = join(root, SOURCE_FILE);
        match parse(root, &project::read(&path)?.unwrap_or_default()) {
            Ok(unit) => units.push(unit),
            Err(SyntaxError { at, message }) => {
                Diagnostic::error(message).at(path, at.line, at.column).emit();
                failed = true;
            }
        }
    }
    if failed { Err(Error::reported()) } else { Ok(Discovery { units, nested }) }
}

fn parse(root: &str, bytes: &[u8]) -> Result<Unit, SyntaxError> {
    let source = source::parse(bytes)?;
    let unit = Unit { root: root.into(), tags: Tags::of(&source)?, source, twin: None };
    for tag in &unit.tags.unknown {
        unit.location_of(tag.at)
            .warning(format!("jhost does not act on `@{}`", tag.name))
            .hint(format!("it knows these tags: {}", tags::NAMES.join(", ")))
            .emit();
    }
    let is_required =
        |name: &String| unit.source.descriptor.requires.iter().any(|it| it.name == *name);
    match unit.tags.exclusions.iter().find(|(module, ..)| !is_required(module)) {
        Some((module, _, at)) => {
            let message =
                format!("nothing can be excluded from {module}, which is not required here");
            Err(SyntaxError { at: *at, message })
        }
        None => Ok(unit),
    }
}
