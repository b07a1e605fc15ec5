//! `publish:lay-out`: the staged tree, in the shape of a Maven or a module repository.
//!
//! The output holds the tree as `repository/`, and `staged.json`, which says what is in it.

use std::collections::BTreeMap;

use jhost_build_model::{
    folders::{ARTIFACTS, CLASSES, DEPENDENCIES, PROJECT_FILE, RESOLUTION_FILE},
    maven::EXTENSIONS_FILE,
    project::{Coordinates, Module, Project},
    resolution::Resolution,
};
use jhost_java_modules::pin::segment;
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, effects};
use serde::{Deserialize, Serialize};

use super::{bom, overrides::Overrides, pom};
use crate::{
    checksum,
    settings::{LoneFile, Shape},
};

pub const REPOSITORY: &str = "repository";
pub const STAGED_FILE: &str = "staged.json";

const POM: &str = ".pom";
const DESTINATION: &str = "target/stage/output";
/// The extensions of the checksum files, and their algorithms.
const CHECKSUMS: [(&str, &str); 4] =
    [("md5", "MD5"), ("sha1", "SHA-1"), ("sha256", "SHA-256"), ("sha512", "SHA-512")];

#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub shape: Shape,
    pub releases: Vec<Release>,
    pub files: Vec<LoneFile>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Release {
    pub module: String,
    /// The module of tests whose jars are among this one's.
    pub tests: Option<String>,
    /// What each jar's name ends in, such as `-sources`, and the input that holds it.
    pub jars: Vec<(String, String)>,
    /// The input with what Maven's plug-ins have made, each file named by its ending. These win.
    pub made: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Staged {
    pub shape: Shape,
    pub artifacts: Vec<Artifact>,
}

/// One version of an artifact or module.
#[derive(Default, Serialize, Deserialize)]
pub struct Artifact {
    pub coordinates: Coordinates,
    /// The folder that holds all its versions.
    pub home: String,
    /// What the names of its files start with.
    pub stem: String,
    /// What they end in, such as `.pom` or `-sources.jar`. Checksum files are not listed.
    pub endings: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub skips_install: bool,
    /// The extension of each ending in which that is not all after the last dot.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub extensions: BTreeMap<String, String>,
    /// Nothing for a lone file.
    #[serde(default)]
    pub module: Option<String>,
}

impl Artifact {
    pub fn folder(&self) -> String {
        format!("{}/{}", self.home, self.coordinates.version)
    }

    pub fn staged_path(&self, ending: &str) -> String {
        format!("{REPOSITORY}/{}/{}{ending}", self.folder(), self.stem)
    }

    /// The classifier and the extension in an ending.
    pub fn kind_of<'a>(&'a self, ending: &'a str) -> (&'a str, &'a str) {
        let last = || ending.rsplit('.').next().unwrap_or_default();
        let extension = self.extensions.get(ending).map_or_else(last, String::as_str);
        let start = ending.strip_suffix(extension).unwrap_or_default().trim_end_matches('.');
        (start.strip_prefix('-').unwrap_or(start), extension)
    }

    fn in_maven(coordinates: Coordinates) -> Self {
        let Coordinates { group, artifact, version } = &coordinates;
        let home = format!("{}/{artifact}", group.replace('.', "/"));
        Self { home, stem: format!("{artifact}-{version}"), coordinates, ..Self::default() }
    }

    fn as_module(module: &Module, coordinates: Coordinates) -> Result<Self> {
        let Some(name) = module.java_module.clone() else {
            let error = Diagnostic::error(format!("{} is not a Java module", module.name));
            let hint = "add a module-info.java, or set `shape = \"maven\"` under [release]";
            return Err(error.at(&module.descriptor, 0, 0).hint(hint).into());
        };
        Ok(Self { coordinates, home: name.clone(), stem: name, ..Self::default() })
    }

    /// Notes a further file, and returns its path.
    fn add(&mut self, ending: &str) -> String {
        self.endings.push(ending.into());
        self.staged_path(ending)
    }
}

pub fn resolution_input(module: &str) -> String {
    format!("resolution@{module}")
}

pub fn attachments_input(module: &str) -> String {
    format!("attachments@{module}")
}

pub fn file_input(index: usize) -> String {
    format!("file-{index}")
}

pub fn lay_out(context: &Context) -> Result<Tree> {
    let Plan { shape, releases, files } = context.config()?;
    let layout = context.input("layout")?;
    let project: Project = layout.read_json(PROJECT_FILE)?;
    let overrides = Overrides::read(&project)?;
    let stager = Stager { context, shape, layout, project, overrides, output: TreeBuilder::new() };

    let modules = releases.iter().map(|release| stager.module(release));
    let files = files.iter().enumerate().map(|(index, file)| stager.file(index, file));
    let artifacts: Vec<Artifact> = modules.chain(files).collect::<Result<_>>()?;
    let mut folders: Vec<_> = artifacts.iter().map(Artifact::folder).collect();
    folders.sort();
    if folders.is_empty() {
        return Err("the project has nothing to stage".into());
    }
    if let Some([folder, _]) = folders.array_windows().find(|[one, next]| one == next) {
        let error = Diagnostic::error(format!("two modules would be staged in {folder}"));
        return Err(error.hint("give each a name of its own").into());
    }
    folders.iter().for_each(|folder| Diagnostic::note(format!("staged {folder}")).emit());

    add_checksums(&stager.output)?;
    stager.output.write_json(STAGED_FILE, &Staged { shape, artifacts })?;
    let output = stager.output.finish()?;
    effects::place(DESTINATION, &output, REPOSITORY);
    Ok(output)
}

struct Stager<'a> {
    context: &'a Context<'a>,
    shape: Shape,
    layout: Tree,
    project: Project,
    overrides: Overrides,
    output: TreeBuilder,
}

impl Stager<'_> {
    fn module(&self, release: &Release) -> Result<Artifact> {
        let module = pom::module(&self.project, &release.module)?;
        let coordinates = self.overrides.coordinates(module);
        let mut artifact = match self.shape {
            Shape::Maven => Artifact::in_maven(coordinates),
            Shape::Module => Artifact::as_module(module, coordinates)?,
        };
        artifact.skips_install = module.skips_install;
        let made = release.made.as_ref().map(|it| self.context.input(it)).transpose()?;
        let made = made.unwrap_or_else(Tree::empty);
        artifact.module = Some(module.name.clone());
        if made.contains(EXTENSIONS_FILE) {
            artifact.extensions = made.read_json(EXTENSIONS_FILE)?;
        }
        for file in
            made.children("").iter().filter(|it| ![POM, EXTENSIONS_FILE].contains(&&*it.path))
        {
            self.output.adopt(&artifact.add(&file.path), &made, &file.path)?;
        }
        for (suffix, input) in
            release.jars.iter().filter(|it| !made.contains(&format!("{}.jar", it.0)))
        {
            let jars = self.context.input(input)?;
            let jar =
                jars.children(ARTIFACTS).pop().ok_or_else(|| format!("{input} has no jar"))?;
            self.output.adopt(&artifact.add(&format!("{suffix}.jar")), &jars, &jar.path)?;
        }
        for (ending, path) in &module.attachments {
            let resources = self.context.input(&attachments_input(&module.name))?;
            self.output.adopt(&artifact.add(ending), &resources.subtree(CLASSES), path)?;
        }
        if self.shape == Shape::Module && module.releases_bom {
            let resolution =
                self.context.input(&resolution_input(&module.name))?.read_json(RESOLUTION_FILE)?;
            let text = bom::write(&resolution, &self.context.input(DEPENDENCIES)?)?;
            self.output.write(&artifact.add(".properties"), text)?;
        }
        if self.shape == Shape::Maven {
            self.output.write(&artifact.add(POM), self.pom(module, release, &made)?)?;
        }
        Ok(artifact)
    }

    fn pom(&self, module: &Module, release: &Release, made: &Tree) -> Result<Vec<u8>> {
        if let Some(path) = &module.pom {
            let bytes = if made.contains(POM) { made.read(POM) } else { self.layout.read(path) };
            return self.overrides.apply(&module.descriptor, bytes?, &self.project);
        }
        let dependencies = |name: &String| -> Result<_> {
            let input = self.context.input(&resolution_input(name))?;
            Ok(input.read_json::<Resolution>(RESOLUTION_FILE)?.dependencies)
        };
        let of_tests = release.tests.as_ref().map(dependencies).transpose()?.unwrap_or_default();
        Ok(pom::generate(&self.project, module, &dependencies(&module.name)?, &of_tests)?.into())
    }

    fn file(&self, index: usize, file: &LoneFile) -> Result<Artifact> {
        let LoneFile { coordinates, extension, path, .. } = file;
        let Coordinates { group, artifact, version } = coordinates;
        for part in [group, artifact, version, extension] {
            segment(part)?;
        }
        if self.shape == Shape::Module {
            let error = Diagnostic::error(format!("{artifact} is not a Java module"));
            return Err(error.hint("set `shape = \"maven\"` under [release]").into());
        }
        let (mut artifact, tree) =
            (Artifact::in_maven(coordinates.clone()), self.context.input(&file_input(index))?);
        artifact.extensions.insert(format!(".{extension}"), extension.clone());
        self.output.adopt(&artifact.add(&format!(".{extension}")), &tree, path)?;
        self.output.write(&artifact.add(".pom"), pom::minimal(coordinates, extension))?;
        Ok(artifact)
    }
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
