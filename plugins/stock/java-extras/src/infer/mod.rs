//! `java-extras:infer`: the layout's tree, with the steps that files and `[extras]` ask for.

mod checks;
mod jenesis;
mod languages;
mod packages;

use std::collections::BTreeMap;

use jenesis::Folders;
use jhost_build_model::{
    folders::PROJECT_FILE,
    path::{ModuleOptions, node_name},
    project::{Module, Project, SourceSet, TOOLS},
    resolution::{Declared, Resolve},
};
use jhost_sdk::{Context, Result, Tree, TreeBuilder};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::inventory::{policy::Policy, sbom::Format};

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Config {
    settings: Settings,
    has_steps: bool,
    /// Whether one of those may compile another language.
    has_compilers: bool,
    has_variants: bool,
    options: ModuleOptions,
}

/// `[extras]` of `jhost.toml`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct Settings {
    runnable_jar: bool,
    bundle: bool,
    jmod: bool,
    jlink: bool,
    app_image: bool,
    sbom: Option<Format>,
    licences: Option<Policy>,
    formatter: Option<Formatter>,
    /// Whether a linter's findings fail the build.
    strict: bool,
    /// Tools that do not run, though their settings are there.
    skip: Vec<String>,
    /// Whether Kotlin, Scala and Groovy are compiled. By default, unless a step may do so.
    languages: Option<bool>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Formatter {
    Google,
    Palantir,
}

/// The work on one module.
struct Inference<'a> {
    config: &'a Config,
    has_pom: bool,
    module: &'a mut Module,
    folders: Folders,
    tools: &'a mut BTreeMap<String, Resolve>,
}

pub fn run(context: &Context) -> Result<Tree> {
    let (config, layout): (Config, _) = (context.config()?, context.input("layout")?);
    let mut project: Project = layout.read_json(PROJECT_FILE)?;
    let (has_pom, all) = (project.layout == "maven", project.modules.clone());
    checks::verify_names(&config.settings.skip)?;
    let folders = all.iter().map(Folders::of).collect::<Result<Vec<_>>>()?;
    jenesis::name_what_is_left(&all, &folders)?;
    packages::verify_programs(&config.settings, &all)?;
    for (module, folders) in project.modules.iter_mut().zip(folders) {
        let mut inference =
            Inference { config: &config, has_pom, module, folders, tools: &mut project.tools };
        inference.add_arguments()?;
        if !has_pom {
            inference.add_languages()?;
        }
        inference.add_checks(&all)?;
        inference.add_packages()?;
        // No later step needs them, and each would rerun for a change in one.
        (module.tool_pins, module.compiler_plugins) = Default::default();
    }
    let output = TreeBuilder::new();
    output.adopt("", &layout, "")?;
    output.write_json(PROJECT_FILE, &project)?;
    output.finish()
}

/// The one source set that a module without a POM has, or else the main one.
fn code(module: &Module) -> &SourceSet {
    if module.tests.is_some() { &module.test } else { &module.main }
}

impl Inference<'_> {
    /// Returns the reference to a tool, whose pins choose its version and that of all it needs.
    fn tool(&mut self, name: &str, artifacts: Vec<Declared>) -> String {
        let pins = &self.module.tool_pins;
        let managed =
            Vec::from_iter(pins.iter().filter(|it| it.tool == name).map(|it| it.artifact.clone()));
        let pinned =
            |it: Declared| managed.iter().find(|pin| pin.is_like(&it)).cloned().unwrap_or(it);
        let mut resolve = Resolve::of_tool(name, artifacts.into_iter().map(pinned).collect());
        resolve.pins =
            pins.iter().filter_map(|it| Some((it.artifact.id(), it.checksum.clone()?))).collect();
        (resolve.managed, resolve.every_type) = (managed, false);
        let known = self.tools.iter().find(|(_, it)| **it == resolve).map(|(node, _)| node.clone());
        let node = known.unwrap_or_else(|| node_name(&format!("{name}-{}", self.tools.len() + 1)));
        self.tools.insert(node.clone(), resolve);
        format!("/{TOOLS}/{node}")
    }

    /// Returns the step's table, for more to be added.
    fn step(&mut self, name: &str, task: &str, at: &str, config: impl Serialize) -> &mut Value {
        let scope = if self.module.tests.is_some() { "test" } else { "main" };
        self.module.steps.push_mut(json!({
            "name": format!("extras-{name}"), "task": format!("java-extras:{task}"), "at": at,
            "scope": scope, "modules": [self.module.name], "config": config,
        }))
    }
}
