//! Builds effective models, and remembers the POMs and BOMs that it has read.

use std::{collections::HashMap, mem, rc::Rc};

use jhost_xml::{Error, Location};
use serde::{Deserialize, Serialize};

use crate::{
    Answer, Source, Strictness, Wanted,
    activation::Activator,
    interpolation::{Interpolator, Variables},
    merge,
    model::*,
    paths, read_model, super_pom, validation,
};

/// The longest chain of parents, and of BOMs that import each other.
const MAX_CHAIN: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// The source answered [`Answer::Pending`]: fetch what it was asked for, and try again.
    Pending,
    /// The POM itself is in no repository; these were tried.
    Missing(Vec<String>),
    /// A parent or an imported BOM is missing, or the source failed.
    Unavailable(Error),
    /// Maven fails on such a POM in the project, and takes one from a repository to have no dependencies.
    Invalid(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Invalid(error)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Effective {
    /// Has a `build` only if it was built by [`Builder::project`].
    pub model: Model,
    /// The folder of a POM of the project.
    pub dir: Option<String>,
    /// The ids of the profiles that were applied, those of parents and settings included.
    pub active_profiles: Vec<String>,
    /// The ids of all profiles that could have been.
    pub known_profiles: Vec<String>,
}

impl Effective {
    /// The value of an expression in this project, as Maven's plug-ins would see it.
    pub fn lookup(&self, name: &str, source: &dyn Source) -> Option<String> {
        let (user, system) =
            (|name: &str| source.user_property(name), |name: &str| source.system_property(name));
        Variables { model: &self.model, dir: self.dir.as_deref(), user: &user, system: &system }
            .lookup(name)
    }

    /// A plug-in that the lifecycle runs even if it is only managed.
    pub fn plugin(&self, group: &str, artifact: &str) -> Option<&Plugin> {
        let build = &self.model.content.build;
        build
            .plugins
            .iter()
            .chain(&build.managed_plugins)
            .find(|plugin| plugin.key() == (group, artifact))
    }
}

/// Why a model is built, which decides what applies to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    /// With `-P`, the settings and the `<build>`.
    Project,
    /// A BOM that the project imports: `-D` overrides its properties.
    Import,
    /// A dependency, or a BOM that one imports: `-D` only fills gaps.
    Dependency,
}

/// A POM as it was written.
#[derive(Clone)]
struct Raw {
    model: Rc<Model>,
    /// Its path, if it is a file of the project.
    path: Option<String>,
}

#[derive(Default)]
pub struct Builder {
    settings: Settings,
    selected: Vec<String>,
    files: HashMap<String, Option<Raw>>,
    published: HashMap<(Coordinates, Option<String>), Raw>,
    boms: HashMap<(Coordinates, Option<String>, Purpose), Rc<Effective>>,
    /// The BOMs being imported, outermost first.
    importing: Vec<Coordinates>,
}

impl Builder {
    /// A builder for projects. `profiles` are the values of `-P`. For dependencies, the default will do.
    pub fn new(settings: Settings, profiles: &[String]) -> Self {
        let given = profiles.iter().flat_map(|list| list.split(',')).map(|id| id.trim().to_owned());
        let selected = given.chain(settings.active_profiles.iter().cloned()).collect();
        Self { settings, selected, ..Self::default() }
    }

    /// A POM of the project as it was written; nothing if there is no such file.
    pub fn written(
        &mut self,
        source: &dyn Source,
        path: &str,
    ) -> Result<Option<Rc<Model>>, Failure> {
        Ok(self.file(source, path)?.map(|raw| raw.model))
    }

    /// The effective model of a POM of the project, by its path from the root.
    pub fn project(&mut self, source: &dyn Source, path: &str) -> Result<Effective, Failure> {
        let raw = self.existing_file(source, path)?;
        self.build(source, raw, &[], Purpose::Project)
    }

    /// The effective model of a dependency. Its `relocation` is for the caller to follow.
    pub fn dependency(
        &mut self,
        source: &dyn Source,
        coordinates: &Coordinates,
        repositories: &[Repository],
    ) -> Result<Effective, Failure> {
        let location = Location::file(&coordinates.to_string());
        let raw = self.published(
            source,
            Wanted { coordinates, repositories, checksum: None },
            "the artifact",
            &location,
        )?;
        self.build(source, raw, repositories, Purpose::Dependency)
    }

    fn build(
        &mut self,
        source: &dyn Source,
        raw: Raw,
        repositories: &[Repository],
        purpose: Purpose,
    ) -> Result<Effective, Failure> {
        let mut effective = self.inherited(source, raw, repositories, purpose)?;
        interpolate(&mut effective, source, purpose)?;
        let content = &mut effective.model.content;
        merge::manage_plugins(&mut content.build);
        self.import_boms(source, content, repositories, purpose)?;
        merge::manage_dependencies(content);
        if purpose == Purpose::Project {
            complete_versions(&mut effective.model, source);
        }
        let strictness =
            if purpose == Purpose::Project { Strictness::Project } else { Strictness::Repository };
        validation::check_model(&effective.model, strictness)?;
        Ok(effective)
    }

    /// A model with its active profiles and all that it inherits.
    fn inherited(
        &mut self,
        source: &dyn Source,
        raw: Raw,
        repositories: &[Repository],
        purpose: Purpose,
    ) -> Result<Effective, Failure> {
        let dir = raw.path.as_deref().map(|path| paths::parent(path).to_owned());
        let (settings, selected) = match purpose {
            Purpose::Project => (self.settings.profiles.clone(), self.selected.clone()),
            _ => Default::default(),
        };
        let packaging = raw.model.packaging.clone();
        let given = |name: &str| {
            source.user_property(name).or_else(|| (name == "packaging").then(|| packaging.clone()))
        };
        let outside = |name: &str| given(name).or_else(|| source.system_property(name));
        let activator = Activator {
            exists: &|path| source.exists(path),
            matches_regex: &|pattern, text| source.matches_regex(pattern, text),
            selected: &selected,
            property: &outside,
            dir: dir.as_deref(),
        };
        let mut external = activator.in_settings(&settings)?;
        let from_settings = external.clone();
        let property = |name: &str| {
            let set = || {
                from_settings
                    .iter()
                    .rev()
                    .find_map(|profile| profile.content.properties.get(name).cloned())
            };
            given(name).or_else(set).or_else(|| source.system_property(name))
        };
        let activator = Activator { property: &property, ..activator };

        let mut effective = Effective { dir: dir.clone(), ..Effective::default() };
        effective.known_profiles.extend(settings.iter().map(|profile| profile.id.clone()));
        let mut repositories = repositories.to_vec();
        let mut lineage: Vec<Model> = Vec::new();
        let mut next = Some(raw);
        while let Some(raw) = next {
            let written = &raw.model;
            if lineage.len() == MAX_CHAIN
                || lineage.iter().any(|child| child.location == written.location)
            {
                let chain: Vec<_> =
                    lineage.iter().chain([&**written]).map(|model| &*model.location.file).collect();
                return Err(written
                    .location
                    .error(format!("the parents never end: {}", chain.join(" -> ")))
                    .into());
            }
            let mut model = copy(written, purpose);
            let own = |name: &str| {
                source.user_property(name).or_else(|| written.content.properties.get(name).cloned())
            };
            for profile in activator
                .in_pom(&written.profiles, &own)?
                .into_iter()
                .chain(mem::take(&mut external))
            {
                merge::inject_profile(&mut model.content, &profile.content);
                merge::inject_description(&mut model.about, &profile.about);
                effective.active_profiles.push(profile.id.clone());
            }
            if purpose != Purpose::Project {
                model.content.build = Build::default();
            }
            effective
                .known_profiles
                .extend(written.profiles.iter().map(|profile| profile.id.clone()));
            merge::add_repositories(&mut repositories, &model.content.repositories);
            next = self.parent(source, &raw, &repositories)?;
            lineage.push(model);
        }
        let assembled = lineage.into_iter().rev().reduce(|parent, mut child| {
            merge::inherit(&mut child, &parent);
            child
        });
        effective.model = assembled.unwrap_or_default();
        if purpose == Purpose::Project && activator.is_release() {
            let Model { content, location, .. } = &mut effective.model;
            merge::inherit_build(&mut content.build, &super_pom::release_build(location));
            effective.active_profiles.push(super_pom::RELEASE_PROFILE.to_owned());
            effective.known_profiles.push(super_pom::RELEASE_PROFILE.to_owned());
        }
        Ok(effective)
    }

    fn parent(
        &mut self,
        source: &dyn Source,
        child: &Raw,
        repositories: &[Repository],
    ) -> Result<Option<Raw>, Failure> {
        let Some(parent) = &child.model.parent else { return Ok(None) };
        let raw = match self.parent_in_project(source, child, parent)? {
            Some(raw) => raw,
            None => {
                let checksum = parent.checksum.as_deref();
                let wanted = Wanted { coordinates: &parent.coordinates, repositories, checksum };
                self.required(source, wanted, "the parent", &parent.location)?
            }
        };
        if raw.path.is_some() && raw.model.packaging != "pom" {
            let message = format!(
                "the parent {} has packaging `{}`",
                parent.coordinates, raw.model.packaging
            );
            return Err(parent
                .location
                .error(message)
                .hint("give the parent <packaging>pom</packaging>")
                .into());
        }
        Ok(Some(raw))
    }

    /// The POM at `<relativePath>`, if it is the parent that the child names.
    fn parent_in_project(
        &mut self,
        source: &dyn Source,
        child: &Raw,
        parent: &Parent,
    ) -> Result<Option<Raw>, Failure> {
        let dir =
            child.path.as_deref().map(paths::parent).filter(|_| !parent.relative_path.is_empty());
        let Some(path) = dir.map(|dir| paths::resolve(dir, &parent.relative_path)) else {
            return Ok(None);
        };
        let candidate = match self.file(source, &path)? {
            Some(raw) => Some(raw),
            None => self.file(source, &paths::join(&path, "pom.xml"))?,
        };
        Ok(candidate.filter(|raw| {
            let (found, wanted) = (raw.model.declared_coordinates(), &parent.coordinates);
            (&found.group, &found.artifact) == (&wanted.group, &wanted.artifact)
                && (found.version == wanted.version
                    || (wanted.version.starts_with(['[', '('])
                        && source.in_range(&wanted.version, &found.version)))
        }))
    }

    fn import_boms(
        &mut self,
        source: &dyn Source,
        content: &mut Content,
        inherited: &[Repository],
        purpose: Purpose,
    ) -> Result<(), Failure> {
        let imports: Vec<_> =
            content.managed.extract_if(.., |managed| managed.is_import()).collect();
        let mut repositories = inherited.to_vec();
        repositories.retain(|repository| !repository.url.contains("${"));
        merge::add_repositories(&mut repositories, &content.repositories);
        let purpose = if purpose == Purpose::Project { Purpose::Import } else { purpose };
        // Every import is tried before any failure counts, so that all of them are fetched together.
        let boms: Vec<_> =
            imports.iter().map(|import| self.bom(source, import, &repositories, purpose)).collect();
        let boms = boms.into_iter().collect::<Result<Vec<_>, _>>()?;
        merge::add_dependencies(
            &mut content.managed,
            boms.iter().flat_map(|bom| &bom.model.content.managed),
        );
        Ok(())
    }

    fn bom(
        &mut self,
        source: &dyn Source,
        import: &Dependency,
        repositories: &[Repository],
        purpose: Purpose,
    ) -> Result<Rc<Effective>, Failure> {
        let coordinates = import.coordinates();
        let key = (coordinates.clone(), import.checksum.clone(), purpose);
        if let Some(bom) = self.boms.get(&key) {
            return Ok(Rc::clone(bom));
        }
        if self.importing.len() == MAX_CHAIN || self.importing.contains(&coordinates) {
            let chain: Vec<_> =
                self.importing.iter().chain([&coordinates]).map(ToString::to_string).collect();
            return Err(import
                .location
                .error(format!("the imports never end: {}", chain.join(" -> ")))
                .into());
        }
        let wanted = Wanted {
            coordinates: &coordinates,
            repositories,
            checksum: import.checksum.as_deref(),
        };
        let raw = self.required(source, wanted, "the imported BOM", &import.location)?;
        self.importing.push(coordinates);
        let bom = self.build(source, raw, repositories, purpose);
        self.importing.pop();
        Ok(Rc::clone(self.boms.entry(key).or_insert(Rc::new(bom?))))
    }

    /// A POM without which another cannot be understood.
    fn required(
        &mut self,
        source: &dyn Source,
        wanted: Wanted<'_>,
        what: &str,
        location: &Location,
    ) -> Result<Raw, Failure> {
        self.published(source, wanted, what, location).map_err(|failure| match failure {
            Failure::Missing(tried) => Failure::Unavailable(
                location
                    .error(format!("{what} {} was not found; tried {}", wanted.coordinates, tried.join(", ")))
                    .hint("check its coordinates and, for a parent among your own files, its <relativePath>"),
            ),
            other => other,
        })
    }

    fn published(
        &mut self,
        source: &dyn Source,
        wanted: Wanted<'_>,
        what: &str,
        location: &Location,
    ) -> Result<Raw, Failure> {
        let key = (wanted.coordinates.clone(), wanted.checksum.map(str::to_owned));
        if let Some(raw) = self.published.get(&key) {
            return Ok(raw.clone());
        }
        validation::check_coordinates(wanted.coordinates, what, location)?;
        let failed = |reason| {
            Failure::Unavailable(location.error(format!("{what} {}: {reason}", wanted.coordinates)))
        };
        let raw = match source.pom(wanted).map_err(failed)? {
            Answer::Found(bytes) => {
                let document = jhost_xml::parse(&wanted.coordinates.to_string(), &bytes)?;
                Raw {
                    model: Rc::new(read_model(&document.root, Strictness::Repository)?),
                    path: None,
                }
            }
            Answer::InProject(path) => self.existing_file(source, &path)?,
            Answer::Missing(tried) => return Err(Failure::Missing(tried)),
            Answer::Pending => return Err(Failure::Pending),
        };
        self.published.insert(key, raw.clone());
        Ok(raw)
    }

    fn existing_file(&mut self, source: &dyn Source, path: &str) -> Result<Raw, Failure> {
        self.file(source, path)?
            .ok_or_else(|| Failure::Unavailable(Location::file(path).error("there is no such POM")))
    }

    fn file(&mut self, source: &dyn Source, path: &str) -> Result<Option<Raw>, Failure> {
        if let Some(raw) = self.files.get(path) {
            return Ok(raw.clone());
        }
        let bytes = source
            .file(path)
            .map_err(|reason| Failure::Unavailable(Location::file(path).error(reason)))?;
        let model = bytes
            .map(|bytes| read_model(&jhost_xml::parse(path, &bytes)?.root, Strictness::Project));
        let raw = model
            .transpose()?
            .map(|model| Raw { model: Rc::new(model), path: Some(path.to_owned()) });
        self.files.insert(path.to_owned(), raw.clone());
        Ok(raw)
    }
}

impl Model {
    /// Its coordinates as written, with the group and version of its `<parent>` where it has none.
    pub fn declared_coordinates(&self) -> Coordinates {
        let own = &self.coordinates;
        let parent = self.parent.as_ref().map_or(own, |parent| &parent.coordinates);
        let group = if own.group.is_empty() { &parent.group } else { &own.group };
        let version = if own.version.is_empty() { &parent.version } else { &own.version };
        Coordinates::new(group, &own.artifact, version)
    }
}

/// The parts of a model that matter for a purpose. Parents are copied for each of their children,
/// and their plug-ins and lists of developers are most of their weight.
fn copy(model: &Model, purpose: Purpose) -> Model {
    let (content, whole) = (&model.content, purpose == Purpose::Project);
    Model {
        location: model.location.clone(),
        coordinates: model.declared_coordinates(),
        packaging: model.packaging.clone(),
        parent: model.parent.clone(),
        about: if whole {
            model.about.clone()
        } else {
            model
                .about
                .iter()
                .filter(|(key, _)| !key.contains('[') || key.starts_with("licenses"))
                .map(|(k, v)| (k.clone(), v.clone()))
                .collect()
        },
        relocation: model.relocation.clone(),
        content: Content {
            modules: content.modules.clone(),
            properties: content.properties.clone(),
            dependencies: content.dependencies.clone(),
            managed: content.managed.clone(),
            repositories: content.repositories.clone(),
            build: if whole { content.build.clone() } else { Build::default() },
        },
        profiles: Vec::new(),
        pins: model.pins.clone(),
    }
}

fn complete_versions(model: &mut Model, source: &dyn Source) {
    let mut dependencies = mem::take(&mut model.content.dependencies);
    for dependency in dependencies.iter_mut().filter(|it| it.version.is_empty()) {
        dependency.version = source.missing_version(model, dependency).unwrap_or_default();
    }
    model.content.dependencies = dependencies;
}

fn interpolate(
    effective: &mut Effective,
    source: &dyn Source,
    purpose: Purpose,
) -> Result<(), Error> {
    let overrides = purpose != Purpose::Dependency;
    let user = |name: &str| overrides.then(|| source.user_property(name)).flatten();
    let system = |name: &str| source.user_property(name).or_else(|| source.system_property(name));
    let dir = effective.dir.as_deref();
    let model = &mut effective.model;
    if let (Some(dir), Purpose::Project) = (dir, purpose) {
        merge::inherit_build(&mut model.content.build, &super_pom::build());
        // Expressions such as `${project.build.directory}` yield absolute paths.
        for (name, _) in super_pom::FOLDERS {
            let scope = Variables { model, dir: Some(dir), user: &user, system: &system };
            let path =
                crate::expand(&format!("${{project.build.{name}}}"), &|name| scope.lookup(name))
                    .map_err(|message| model.location.error(message))?;
            let path = if paths::is_absolute(&path) {
                path
            } else {
                paths::join(&paths::basedir(dir), &path)
            };
            model.content.build.values.insert(name.to_owned(), path);
        }
    }
    let written = Model {
        coordinates: model.coordinates.clone(),
        packaging: model.packaging.clone(),
        parent: model.parent.clone(),
        about: model.about.clone(),
        content: Content {
            properties: model.content.properties.clone(),
            build: Build { values: model.content.build.values.clone(), ..Build::default() },
            ..Content::default()
        },
        ..Model::default()
    };
    let scope = Variables { model: &written, dir, user: &user, system: &system };
    Interpolator::new(&|name| scope.lookup(name)).model(model)
}
