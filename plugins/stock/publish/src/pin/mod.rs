//! `publish:pin`: writes the version and checksum of each module's closure into its descriptor.
//!
//! The module `pin` gathers the resolutions, `pin-closures` downloads what they name, and the step
//! `write-pins` describes the edits. Nothing of the project is compiled, unless Maven's plug-ins
//! run in it: what they fetch is known only once they have run.

mod lines;
mod module_info;
mod pom;

use std::collections::BTreeMap;

use jhost_build_model::{
    folders::{DEPENDENCIES, PROJECT_FILE, RESOLUTION_FILE},
    maven::FETCHED,
    project::{Module, Project},
    resolution::{ArtifactLocation, Dependency, PINS_FILE, Resolution, Resolve},
};
use jhost_java_modules::pin::{MAIN_GROUP, Pin, Target};
use jhost_sdk::{Context, Diagnostic, Graph, Result, Tree, effects, project};
use serde::{Deserialize, Serialize};

use crate::{checksum, settings, xml};

/// In a layout's tree: the parents and BOMs that it took from repositories.
const REMOTE_POMS_FILE: &str = "remote-poms.json";
/// The input that holds all downloads.
const FILES: &str = "files";

/// The configuration of `write-pins`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Written {
    for_plugins: Vec<Dependency>,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let closures = graph.task("closures", "pin-closures");
    closures.input("layout", "@layout");
    let modules: Vec<_> = pinnable(&context.input("layout")?)?.collect();
    for module in &modules {
        closures.input(&resolution_input(module), &format!("/resolve/{}", module.name));
        if module.has_lifecycle() {
            closures.input(&fetched_input(module), &format!("/build/{}/{FETCHED}", module.name));
        }
    }
    if modules.iter().any(Module::has_lifecycle) {
        closures.input(FETCHED, &format!("/maven-extensions#{FETCHED}"));
    }
    graph.output("closures");
    Ok(())
}

pub fn expand_closures(context: &Context, graph: &Graph) -> Result<()> {
    let download = |name: &str, dependencies: Vec<&Dependency>| {
        let config = serde_json::json!({ "dependencies": dependencies });
        graph.task(name, "resolver:download").config(&config).map(drop)
    };
    let layout = context.input("layout")?;
    let write = graph.task("write", "write-pins");
    download("poms", remote_poms(&layout)?.iter().collect())?;
    let for_plugins = fetched_by_plugins(context)?;
    download("plugins", for_plugins.iter().collect())?;
    write.input("layout", "@layout").input(FILES, "poms").input(FILES, "plugins");
    write.config(&Written { for_plugins })?;

    for module in pinnable(&layout)? {
        let input = resolution_input(&module);
        let resolution: Resolution = context.input(&input)?.read_json(RESOLUTION_FILE)?;
        let jars = format!("jars@{}", module.name);
        download(&jars, resolution.with_tools().collect())?;
        let runner = runner_input(&module);
        graph.task(&runner, "test:runner").config(&resolution)?.input("dependencies", &jars);
        write.input(&input, &format!("@{input}")).input(FILES, &jars);
        write.input_parts(FILES, &runner, [DEPENDENCIES]).input_parts(
            &runner,
            &runner,
            [RESOLUTION_FILE],
        );
    }
    graph.output("write");
    Ok(())
}

pub fn write(context: &Context) -> Result<Tree> {
    let layout = context.input("layout")?;
    let mut checksums = Checksums::new(context.input(FILES)?)?;
    // The first module is the root, whose pins of parents and BOMs hold for the whole build.
    let mut poms = remote_poms(&layout)?;
    let Written { mut for_plugins } = context.config()?;
    let mut descriptors: BTreeMap<String, (Vec<Pin>, Module)> = BTreeMap::new();
    for module in pinnable(&layout)? {
        let own: Resolution =
            context.input(&resolution_input(&module))?.read_json(RESOLUTION_FILE)?;
        let runner: Resolution =
            optional_json(&context.input(&runner_input(&module))?, RESOLUTION_FILE)?;
        let groups = [
            (MAIN_GROUP, own.dependencies),
            (MAIN_GROUP, own.agents.into_iter().map(|agent| agent.jar).collect()),
            ("runner", runner.dependencies),
            ("tool", own.tools.into_values().flatten().collect()),
            ("model", std::mem::take(&mut poms)),
            ("plugin", std::mem::take(&mut for_plugins)),
        ];
        let (pins, module) =
            descriptors.entry(module.descriptor.clone()).or_insert((Vec::new(), module));
        for (group, dependencies) in groups {
            for dependency in dependencies {
                let pin = checksums.pin(group, &dependency, &module.descriptor)?;
                pins.extend(
                    pin.filter(|pin| !pins.iter().any(|known| lines::same_file(known, pin))),
                );
            }
        }
    }
    for (pins, module) in descriptors.values().filter(|(pins, _)| !pins.is_empty()) {
        rewrite(module, pins)?;
    }
    Ok(Tree::empty())
}

/// `publish:pin-tool`: pins what the input holds, a closure with its resolution.
pub fn write_tool(context: &Context) -> Result<Tree> {
    let files = context.input(FILES)?;
    let resolution: Resolution = files.read_json(RESOLUTION_FILE)?;
    let (mut checksums, mut lines) = (Checksums::new(files)?, Vec::new());
    for dependency in &resolution.dependencies {
        if !resolution.pins.contains_key(&dependency.id()) {
            let checksum =
                checksums.pin("tool", dependency, PINS_FILE)?.and_then(|pin| pin.checksum);
            lines.extend(checksum.map(|checksum| format!("{} {checksum}", dependency.id())));
        }
    }
    lines.sort();
    effects::add_lines(PINS_FILE, &lines);
    Ok(Tree::empty())
}

fn rewrite(module: &Module, pins: &[Pin]) -> Result<()> {
    let path = &module.descriptor;
    let before = project::read(path)?.ok_or_else(|| format!("{path} is missing"))?;
    let after = if path.ends_with(".java") {
        module_info::pin(&before, pins).map_err(|error| {
            Diagnostic::error(error.message).at(path, error.at.line, error.at.column)
        })?
    } else {
        let declared: Resolve = serde_json::from_value(module.resolver.config.clone())?;
        warn_of_open_versions(&declared, path);
        pom::pin(&xml::parse(path, &before)?, pins, &declared.managed)
    };
    let files = if pins.len() == 1 { "1 file".into() } else { format!("{} files", pins.len()) };
    Diagnostic::note(format!("{path} pins {files}")).emit();
    if after != before {
        effects::edit(path, &before, &after);
    }
    Ok(())
}

/// No management overrides the version that a direct dependency states.
fn warn_of_open_versions(declared: &Resolve, path: &str) {
    for open in &declared.dependencies {
        if open.version.starts_with(['[', '(']) || matches!(&*open.version, "LATEST" | "RELEASE") {
            let message = format!(
                "{} {} can still choose a version without a pin",
                open.artifact, open.version
            );
            Diagnostic::warning(message).at(path, 0, 0).hint("remove its <version>").emit();
        }
    }
}

/// Makes pins, hashing each file once however many modules use it.
struct Checksums {
    files: Tree,
    algorithm: &'static str,
    known: BTreeMap<String, String>,
}

impl Checksums {
    fn new(files: Tree) -> Result<Self> {
        Ok(Self { files, algorithm: settings::pin_algorithm()?, known: BTreeMap::new() })
    }

    /// Nothing for what is not downloaded, such as a module of the project.
    fn pin(
        &mut self,
        group: &str,
        dependency: &Dependency,
        descriptor: &str,
    ) -> Result<Option<Pin>> {
        let ArtifactLocation::Repository(download) = &dependency.location else { return Ok(None) };
        let Dependency { group: group_id, artifact, kind, classifier, version, .. } =
            dependency.clone();
        let warn = |message: String| Diagnostic::warning(message).at(descriptor, 0, 0).emit();
        if version.is_empty() {
            warn(format!("{artifact} has no version, so it cannot be pinned"));
            return Ok(None);
        }
        if version.ends_with("SNAPSHOT") {
            warn(format!("{artifact} {version} is a snapshot: its next build will fail the pin"));
        }
        if !self.known.contains_key(&download.path) {
            let hex = checksum::of(
                &self.files,
                &format!("{DEPENDENCIES}/{}", download.path),
                self.algorithm,
            )?;
            self.known.insert(download.path.clone(), format!("{}/{hex}", self.algorithm));
        }
        let target = match group_id.as_str() {
            "" => Target::Module(artifact),
            _ => Target::Maven { group: group_id, artifact, kind },
        };
        let checksum = self.known.get(&download.path).cloned();
        Ok(Some(Pin {
            group: group.into(),
            target,
            version,
            classifier,
            checksum,
            guard: Vec::new(),
        }))
    }
}

fn pinnable(layout: &Tree) -> Result<impl Iterator<Item = Module> + use<>> {
    let project: Project = layout.read_json(PROJECT_FILE)?;
    Ok(project.modules.into_iter().filter(|module| !module.descriptor.is_empty()))
}

fn remote_poms(layout: &Tree) -> Result<Vec<Dependency>> {
    optional_json(layout, REMOTE_POMS_FILE)
}

fn optional_json<T: Default + serde::de::DeserializeOwned>(tree: &Tree, path: &str) -> Result<T> {
    if tree.contains(path) { tree.read_json(path) } else { Ok(T::default()) }
}

/// Maven's plug-ins, and all that they took from repositories.
fn fetched_by_plugins(context: &Context) -> Result<Vec<Dependency>> {
    let mut all = BTreeMap::new();
    for input in context.input_names().iter().filter(|input| input.starts_with(FETCHED)) {
        let lists = context.input(input)?;
        for list in lists.files() {
            let files: Vec<Dependency> = lists.read_json(&list.path)?;
            all.extend(files.into_iter().map(|file| (file.id(), file)));
        }
    }
    Ok(all.into_values().collect())
}

fn fetched_input(module: &Module) -> String {
    format!("{FETCHED}@{}", module.name)
}

fn resolution_input(module: &Module) -> String {
    format!("resolution@{}", module.name)
}

fn runner_input(module: &Module) -> String {
    format!("runner@{}", module.name)
}
