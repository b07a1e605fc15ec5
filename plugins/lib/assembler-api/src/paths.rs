//! From resolved dependencies to path entries, and to the inputs that hold them.

use std::collections::BTreeMap;

use jhost_build_model::{
    folders::{ABI, ARTIFACTS, CLASSES, DEPENDENCIES},
    path::PathEntry,
    resolution::{Agent, ArtifactLocation, Dependency},
};
use jhost_sdk::{Graph, Node, Result, Tree};

use crate::{SiblingOutputs, manifests};

/// Starts the name of each source for a jar among the project's files.
const FILE_NODE: &str = "system-jar-";
/// Globs for what no class loader looks for in a folder that a manifest names.
const NO_CLASSES: [&str; 3] = ["**/*.jar", "**/target/**", "**/.*/**"];

/// How much of a sibling a step needs. The less it takes, the less often it reruns.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// Signatures. For a modular consumer, a sibling without a descriptor is a module only as a jar.
    Signatures {
        modular: bool,
    },
    Code,
}

/// The inputs of one step, gathered before the step is added.
#[derive(Default)]
pub struct Wires(Vec<Wire>);

/// The parts of one tree that go into one input.
#[derive(Clone)]
struct Wire {
    input: String,
    reference: String,
    parts: Vec<String>,
}

impl Wires {
    /// Wires `path` of a tree as part of the input `input`, and returns the entry that names it.
    pub fn entry(&mut self, id: &str, input: &str, reference: &str, path: &str) -> PathEntry {
        match self.0.iter_mut().find(|wire| wire.input == input && wire.reference == reference) {
            Some(wire) => wire.parts.push(path.to_owned()),
            None => self.0.push(Wire {
                input: input.to_owned(),
                reference: reference.to_owned(),
                parts: vec![path.to_owned()],
            }),
        }
        PathEntry { id: id.to_owned(), input: input.to_owned(), path: path.to_owned() }
    }

    /// The wires to jars from repositories and from the project's files.
    pub fn foreign(&self) -> Self {
        let is_jar = |input: &str| input == DEPENDENCIES || input.starts_with(FILE_NODE);
        Self(self.0.iter().filter(|wire| is_jar(&wire.input)).cloned().collect())
    }

    pub fn has(&self, entry: &PathEntry) -> bool {
        self.0.iter().any(|wire| wire.input == entry.input)
    }

    pub fn references(&mut self) -> impl Iterator<Item = &mut String> {
        self.0.iter_mut().map(|wire| &mut wire.reference)
    }

    pub fn connect(&self, node: &Node) {
        for Wire { input, reference, parts } in &self.0 {
            node.input_parts(input, reference, parts);
        }
    }
}

pub struct Paths {
    catalog: Tree,
    /// The reference to the downloaded jars.
    downloads: String,
    /// Files of the project, each with a source node named by its index here.
    files: Vec<String>,
    /// For each that is a dependency: the others that its manifest brings along.
    followers: BTreeMap<String, Vec<String>>,
}

impl Paths {
    /// Adds a source to the graph for each dependency that is a file of the project.
    pub fn new<'a>(
        graph: &Graph,
        catalog: Tree,
        downloads: &str,
        all: impl IntoIterator<Item = &'a Dependency>,
    ) -> Self {
        let (mut files, mut followers) = (Vec::new(), BTreeMap::new());
        for dependency in all {
            let ArtifactLocation::Project { path } = &dependency.location else { continue };
            let mut reached = manifests::with_class_path(path);
            for path in &reached {
                if !files.contains(path) {
                    let left_out: &[_] = if path.ends_with('/') { &NO_CLASSES } else { &[] };
                    let (node, place) = (file_node(files.len()), file_place(path));
                    graph.source(&node, path.trim_end_matches('/'), &place, &[], left_out);
                    files.push(path.clone());
                }
            }
            followers.insert(path.clone(), reached.split_off(1));
        }
        Self { catalog, downloads: downloads.to_owned(), files, followers }
    }

    pub fn build_folders(&self) -> Result<Vec<String>> {
        self.catalog.read_json(crate::BUILD_FOLDERS_FILE)
    }

    /// Whether a sibling among them may offer an annotation processor.
    pub fn may_process<'a>(
        &self,
        dependencies: impl IntoIterator<Item = &'a Dependency>,
    ) -> Result<bool> {
        for dependency in dependencies {
            if self.sibling(dependency)?.may_process {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A reference to the `classes/` from which a module's ABI is made.
    pub fn whole_classes(&self, module: &str) -> String {
        let is_packed = SiblingOutputs::read(&self.catalog, module).is_ok_and(|it| it.attaches);
        format!("/build/{module}/{}", if is_packed { "contents" } else { CLASSES })
    }

    fn sibling(&self, dependency: &Dependency) -> Result<SiblingOutputs> {
        match &dependency.location {
            ArtifactLocation::Sibling { module, .. } => SiblingOutputs::read(&self.catalog, module),
            _ => Ok(SiblingOutputs::default()),
        }
    }

    pub fn entries<'a>(
        &self,
        dependencies: impl IntoIterator<Item = &'a Dependency>,
        need: Need,
        wires: &mut Wires,
    ) -> Result<Vec<PathEntry>> {
        let describe = |dependency: &'a Dependency| Ok((dependency, self.sibling(dependency)?));
        let described: Vec<_> = dependencies.into_iter().map(describe).collect::<Result<_>>()?;
        let may_process = described.iter().any(|(_, sibling)| sibling.may_process);
        let need = if may_process { Need::Code } else { need };
        let mut entries = Vec::new();
        for (dependency, sibling) in &described {
            entries.extend(self.entry(dependency, sibling, need, wires));
            if let ArtifactLocation::Project { path } = &dependency.location {
                let followers = self.followers.get(path).into_iter().flatten();
                entries.extend(followers.filter_map(|path| self.file_entry(path, path, wires)));
            }
        }
        Ok(entries)
    }

    /// The JVM's options for these agents. Each input is to be mounted under its own name.
    pub fn agents(&self, agents: &[Agent], wires: &mut Wires) -> Result<Vec<String>> {
        let mut arguments = Vec::new();
        for Agent { jar, options } in agents {
            let options = if options.is_empty() { String::new() } else { format!("={options}") };
            let entry = self.entries([jar], Need::Code, wires)?.into_iter().next();
            arguments.extend(
                entry.map(|it| format!("-javaagent:${{in}}/{}/{}{options}", it.input, it.path)),
            );
        }
        Ok(arguments)
    }

    fn file_entry(&self, id: &str, path: &str, wires: &mut Wires) -> Option<PathEntry> {
        let node = file_node(self.files.iter().position(|file| file == path)?);
        Some(wires.entry(id, &node, &node, &file_place(path)))
    }

    fn entry(
        &self,
        dependency: &Dependency,
        sibling: &SiblingOutputs,
        need: Need,
        wires: &mut Wires,
    ) -> Option<PathEntry> {
        let Dependency { group, artifact, java_module, .. } = dependency;
        let id = java_module.clone().unwrap_or_else(|| format!("{group}:{artifact}"));
        Some(match &dependency.location {
            ArtifactLocation::Nowhere => return None,
            ArtifactLocation::Jdk { path } => {
                PathEntry { id, input: String::new(), path: path.clone() }
            }
            ArtifactLocation::Repository(download) => {
                wires.entry(&id, DEPENDENCIES, &self.downloads, &dependency.file(download))
            }
            ArtifactLocation::Project { path } => self.file_entry(&id, path, wires)?,
            ArtifactLocation::Sibling { module, tests } => {
                let (published, path) = match dependency.classifier.as_str() {
                    classifier if sibling.attaches && !classifier.is_empty() => {
                        ("attached", format!("{ARTIFACTS}/-{classifier}.jar"))
                    }
                    _ => form_of(sibling, *tests, need),
                };
                let reference = format!("/build/{module}/{published}");
                wires.entry(&id, &format!("{module}.{published}"), &reference, &path)
            }
        })
    }
}

/// The published name, and the path in it, by which a sibling is best used.
fn form_of(sibling: &SiblingOutputs, tests: bool, need: Need) -> (&'static str, String) {
    let wants_jar = match need {
        Need::Signatures { modular } => modular && !sibling.has_descriptor,
        Need::Code => true,
    };
    match (tests, if tests { &sibling.test_jar } else { &sibling.jar }) {
        (true, Some(file)) if wants_jar => ("test-jar", format!("{ARTIFACTS}/{file}")),
        (true, _) => ("test-classes", CLASSES.to_owned()),
        (false, Some(file)) if wants_jar => ("jar", format!("{ARTIFACTS}/{file}")),
        (false, _) if need == Need::Code => ("classes", CLASSES.to_owned()),
        (false, _) => ("abi", ABI.to_owned()),
    }
}

fn file_node(index: usize) -> String {
    format!("{FILE_NODE}{}", index + 1)
}

fn file_place(path: &str) -> String {
    let name = path.rsplit('/').next().filter(|name| !name.is_empty());
    format!("{DEPENDENCIES}/{}", name.unwrap_or(CLASSES))
}
