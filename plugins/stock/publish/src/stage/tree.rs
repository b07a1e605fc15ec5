//! `publish:lay-out`: the staged tree, in the shape of a Maven or a module repository.
//!
//! The output holds the tree as `repository/`, and `staged.json`, which says what is in it.

use std::collections::BTreeMap;

use jhost_conventions::{
    folders::{ARTIFACTS, PROJECT_FILE, RESOLUTION_FILE},
    project::{Coordinates, Module, Project},
    resolution::Resolution,
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, effects};
use serde::{Deserialize, Serialize};

use super::{overrides::Overrides, pom};
use crate::{checksum, settings::Shape};

pub const REPOSITORY: &str = "repository";
pub const STAGED_FILE: &str = "staged.json";

const DESTINATION: &str = "target/stage/output";
/// The extensions of the checksum files, and their algorithms.
const CHECKSUMS: [(&str, &str); 4] =
    [("md5", "MD5"), ("sha1", "SHA-1"), ("sha256", "SHA-256"), ("sha512", "SHA-512")];

#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub shape: Shape,
    pub releases: Vec<Release>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Release {
    pub module: String,
    /// The module of tests whose jars are among this one's.
    pub tests: Option<String>,
    /// What each jar's name ends in, such as `-sources`, and the input that holds it.
    pub jars: Vec<(String, String)>,
}

#[derive(Serialize, Deserialize)]
pub struct Staged {
    pub shape: Shape,
    pub artifacts: Vec<Artifact>,
}

/// One version of an artifact or module.
#[derive(Serialize, Deserialize)]
pub struct Artifact {
    pub coordinates: Coordinates,
    /// The folder that holds all its versions.
    pub home: String,
    /// What the names of its files start with.
    pub stem: String,
    /// What they end in, such as `.pom` or `-sources.jar`. Checksum files are not listed.
    pub endings: Vec<String>,
}

impl Artifact {
    pub fn folder(&self) -> String {
        format!("{}/{}", self.home, self.coordinates.version)
    }

    pub fn staged_path(&self, ending: &str) -> String {
        format!("{REPOSITORY}/{}/{}{ending}", self.folder(), self.stem)
    }

    fn new(shape: Shape, module: &Module, coordinates: Coordinates) -> Result<Self> {
        let Coordinates { group, artifact, version } = &coordinates;
        let (home, stem) = match (shape, &module.java_module) {
            (Shape::Maven, _) => {
                (format!("{}/{artifact}", group.replace('.', "/")), format!("{artifact}-{version}"))
            }
            (Shape::Module, Some(name)) => (name.clone(), name.clone()),
            (Shape::Module, None) => {
                let error = Diagnostic::error(format!("{} is not a Java module", module.name));
                let hint = "add a module-info.java, or set `shape = \"maven\"` under [release]";
                return Err(error.at(&module.descriptor, 0, 0).hint(hint).into());
            }
        };
        Ok(Self { coordinates, home, stem, endings: Vec::new() })
    }
}

pub fn resolution_input(module: &str) -> String {
    format!("resolution@{module}")
}

pub fn lay_out(context: &Context) -> Result<Tree> {
    let Plan { shape, releases } = context.config()?;
    let layout = context.input("layout")?;
    let project: Project = layout.read_json(PROJECT_FILE)?;
    let overrides = Overrides::read(&project)?;

    let (output, mut artifacts, mut owners) = (TreeBuilder::new(), Vec::new(), BTreeMap::new());
    for release in &releases {
        let module = pom::module(&project, &release.module)?;
        let mut artifact = Artifact::new(shape, module, overrides.coordinates(module))?;
        if let Some(other) = owners.insert(artifact.folder(), &module.name) {
            let message = format!(
                "{other} and {} would both be staged in {}",
                module.name,
                artifact.folder()
            );
            return Err(Diagnostic::error(message).hint("give each a name of its own").into());
        }
        for (suffix, input) in &release.jars {
            let (jars, ending) = (context.input(input)?, format!("{suffix}.jar"));
            let jar =
                jars.children(ARTIFACTS).pop().ok_or_else(|| format!("{input} made no jar"))?;
            output.adopt(&artifact.staged_path(&ending), &jars, &jar.path)?;
            artifact.endings.push(ending);
        }
        if shape == Shape::Maven {
            let bytes = match &module.pom {
                Some(path) => overrides.apply(&module.descriptor, layout.read(path)?, &project)?,
                None => generated_pom(context, &project, module, release)?.into_bytes(),
            };
            output.write(&artifact.staged_path(".pom"), bytes)?;
            artifact.endings.push(".pom".into());
        }
        artifacts.push(artifact);
    }
    if artifacts.is_empty() {
        return Err("the project has no module to stage".into());
    }
    add_checksums(&output)?;
    for artifact in &artifacts {
        Diagnostic::note(format!("staged {DESTINATION}/{}", artifact.folder())).emit();
    }
    output.write_json(STAGED_FILE, &Staged { shape, artifacts })?;
    let output = output.finish()?;
    effects::place(DESTINATION, &output, REPOSITORY);
    Ok(output)
}

fn generated_pom(
    context: &Context,
    project: &Project,
    module: &Module,
    release: &Release,
) -> Result<String> {
    let dependencies = |name: &String| {
        let resolution =
            context.input(&resolution_input(name))?.read_json::<Resolution>(RESOLUTION_FILE);
        resolution.map(|resolution| resolution.dependencies)
    };
    let of_tests = release.tests.as_ref().map(dependencies).transpose()?.unwrap_or_default();
    pom::generate(project, module, &dependencies(&module.name)?, &of_tests)
}

fn add_checksums(output: &TreeBuilder) -> Result<()> {
    let tree = output.finish()?;
    for file in tree.files() {
        for (extension, algorithm) in CHECKSUMS {
            let digest = checksum::of(&tree, &file.path, algorithm)?;
            output.write(&format!("{}.{extension}", file.path), digest)?;
        }
    }
    Ok(())
}
