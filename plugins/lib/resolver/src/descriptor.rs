//! What a version of an artifact depends on: from a module of this build, or from its POM.

use std::collections::HashMap;
use std::rc::Rc;

use jhost_build_model::resolution::{Declared, Sibling};
use jhost_pom::{Builder, Coordinates, Failure, Model, Relocation, Repository};

use crate::artifact::Artifact;
use crate::convert::{declared, model_repository};
use crate::remote::Halt;
use crate::{Host, Range, Remote, Version};

#[derive(Default)]
pub struct Descriptor {
    /// With `LATEST` and `RELEASE` looked up.
    pub version: String,
    pub dependencies: Vec<Declared>,
    pub repositories: Vec<Repository>,
    /// Its new coordinates, if it has moved.
    pub relocation: Option<Coordinates>,
    /// The module that builds it.
    pub sibling: Option<String>,
    /// Whether that module may have artifacts of any classifier.
    pub attaches: bool,
    /// Why it counts as having no dependencies. As in Maven, that is no error.
    pub defect: Option<String>,
}

/// Reads each descriptor and each version list once.
pub struct Descriptors<'a> {
    host: &'a dyn Host,
    pub remote: Remote<'a>,
    builder: Builder,
    read: HashMap<Coordinates, Result<Rc<Descriptor>, Halt>>,
    ranges: HashMap<Coordinates, Vec<Version>>,
    /// Those that wait for a file.
    unfinished: Vec<(Coordinates, Rc<[Repository]>)>,
}

impl<'a> Descriptors<'a> {
    pub fn new(host: &'a dyn Host, remote: Remote<'a>) -> Self {
        Self {
            host,
            remote,
            builder: Builder::default(),
            read: HashMap::new(),
            ranges: HashMap::new(),
            unfinished: Vec::new(),
        }
    }

    pub fn get(
        &mut self,
        coordinates: &Coordinates,
        repositories: &Rc<[Repository]>,
    ) -> Result<Rc<Descriptor>, Halt> {
        if let Some(known) = self.read.get(coordinates) {
            return known.clone();
        }
        let descriptor = self.describe(coordinates, repositories).map(Rc::new);
        if matches!(descriptor, Err(Halt::Pending)) {
            self.unfinished.push((coordinates.clone(), Rc::clone(repositories)));
        }
        self.read.insert(coordinates.clone(), descriptor.clone());
        descriptor
    }

    pub fn versions_in(
        &mut self,
        dependency: &Declared,
        range: &Range,
        repositories: &[Repository],
    ) -> Result<Vec<Version>, Halt> {
        let key = Coordinates::new(&dependency.group, &dependency.artifact, &dependency.version);
        if let Some(known) = self.ranges.get(&key) {
            return Ok(known.clone());
        }
        let siblings = self.siblings(&key)?;
        let built: Vec<_> = siblings.iter().map(|sibling| sibling.version.as_str()).collect();
        let versions =
            self.remote.versions_in(&Artifact::of(dependency), range, &built, repositories)?;
        self.ranges.insert(key, versions.clone());
        Ok(versions)
    }

    /// The management of a BOM, with what it inherits and imports.
    pub fn managed_by(&mut self, bom: &Coordinates) -> Result<Vec<Declared>, String> {
        match self.wait_for(bom, &[]) {
            Ok(model) => Ok(model.content.managed.iter().map(declared).collect()),
            Err(Failure::Unavailable(error)) => Err(error.message),
            Err(Failure::Missing(_)) => Err("it was not found".into()),
            Err(_) => Err("its POM cannot be read".into()),
        }
    }

    /// An effective model, for one who asks outside a resolution.
    pub fn wait_for(
        &mut self,
        coordinates: &Coordinates,
        repositories: &[Repository],
    ) -> Result<Model, Failure> {
        loop {
            match self.builder.dependency(&self.remote, coordinates, repositories) {
                Err(Failure::Pending) if self.remote.fetch_pending() => {}
                outcome => return outcome.map(|effective| effective.model),
            }
        }
    }

    /// Fetches, with parents and BOMs, all that was pending, and says whether there was anything.
    pub fn catch_up(&mut self) -> bool {
        let mut fetched = false;
        while self.remote.fetch_pending() {
            fetched = true;
            for (coordinates, repositories) in std::mem::take(&mut self.unfinished) {
                self.read.remove(&coordinates);
                // The outcome is kept for whoever asks next.
                let _ = self.get(&coordinates, &repositories);
            }
        }
        fetched
    }

    fn siblings(
        &self,
        Coordinates { group, artifact, .. }: &Coordinates,
    ) -> Result<Vec<Sibling>, String> {
        Artifact::pom(group, artifact).check("0")?;
        self.host.siblings(group, artifact)
    }

    fn describe(
        &mut self,
        wanted: &Coordinates,
        repositories: &[Repository],
    ) -> Result<Descriptor, Halt> {
        let pom = Artifact::pom(&wanted.group, &wanted.artifact);
        let version = self.remote.concrete_version(&pom, &wanted.version, repositories)?;
        if let Some(sibling) =
            self.siblings(wanted)?.into_iter().find(|sibling| sibling.version == version)
        {
            return Ok(Descriptor {
                version,
                repositories: sibling.repositories.iter().map(model_repository).collect(),
                dependencies: sibling.dependencies,
                sibling: Some(sibling.module),
                attaches: sibling.attaches,
                ..Descriptor::default()
            });
        }
        let coordinates = Coordinates::new(&wanted.group, &wanted.artifact, &version);
        let defective = |defect| {
            Ok(Descriptor {
                version: version.clone(),
                defect: Some(defect),
                ..Descriptor::default()
            })
        };
        match self.builder.dependency(&self.remote, &coordinates, repositories) {
            Ok(effective) => Ok(Descriptor {
                dependencies: effective.model.content.dependencies.iter().map(declared).collect(),
                repositories: effective.model.content.repositories,
                relocation: effective
                    .model
                    .relocation
                    .map(|relocation| destination(&coordinates, &relocation))
                    .filter(|new| *new != coordinates),
                version,
                ..Descriptor::default()
            }),
            Err(Failure::Pending) => Err(Halt::Pending),
            Err(Failure::Unavailable(error)) => Err(Halt::Failed(error.message)),
            Err(Failure::Missing(_)) => defective("was not found".into()),
            Err(Failure::Invalid(error)) => defective(format!("is invalid ({error})")),
        }
    }
}

fn destination(old: &Coordinates, Relocation { coordinates: new, .. }: &Relocation) -> Coordinates {
    let pick = |new: &String, old: &String| if new.is_empty() { old.clone() } else { new.clone() };
    Coordinates {
        group: pick(&new.group, &old.group),
        artifact: pick(&new.artifact, &old.artifact),
        version: pick(&new.version, &old.version),
    }
}
