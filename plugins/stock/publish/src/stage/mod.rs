//! `publish:stage`: decides which files each module releases, and wires the steps that make them.

mod bom;
pub mod document;
mod jars;
mod overrides;
mod pom;
pub mod tree;

use std::collections::BTreeSet;

use jhost_build_model::{
    folders::{DEPENDENCIES, PROJECT_FILE, RESOURCES},
    project::{Module, Project},
};
use jhost_sdk::{Context, Diagnostic, Graph, Node, Result, options, project};

use self::{
    jars::Code,
    tree::{Plan, Release},
};
use crate::settings::{Settings, Shape};

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let settings = Settings::read(context)?;
    let project: Project = context.input("layout")?.read_json(PROJECT_FILE)?;
    let is_modular = project.layout == "modular" && !project.modules.is_empty();
    let default = if is_modular { Shape::Module } else { Shape::Maven };
    let shape = settings.release.shape.unwrap_or(default);
    if project::is_there("build/jenesis") {
        name_what_jenesis_adds(&project, is_modular && settings.release.shape.is_none());
    }

    let tree = graph.task("tree", "lay-out");
    tree.input("layout", "@layout");
    let stage = Stage { graph, tree: &tree, settings: &settings, shape };
    let mut releases = Vec::new();
    let chosen = chosen(&project)?;
    for module in
        project.modules.iter().filter(|it| chosen.as_ref().is_none_or(|all| all.contains(&it.name)))
    {
        // Nothing is staged from a build that fails, in its tests or anywhere else.
        tree.after(&format!("/build/{}", module.name));
        releases.extend(stage.release(module, &project)?);
    }
    for (index, file) in settings.files.iter().enumerate() {
        tree.input(&tree::file_input(index), &file.reference);
    }
    tree.config(&Plan { shape, releases, files: settings.files.clone() })?;
    graph.output("tree");
    Ok(())
}

/// Newer versions of Jenesis release more than jhost does, unless they are told otherwise.
fn name_what_jenesis_adds(project: &Project, lacks_pom: bool) {
    let warn = |what: &str, hint: &str| {
        let message = format!("no {what} is staged, though newer versions of Jenesis stage one");
        Diagnostic::warning(message).hint(hint).emit();
    };
    if lacks_pom && options::value("layout").is_none() {
        warn("POM", "pass `--layout modular-to-maven` for one, or `--layout modular` for none");
    }
    let mut endings = project.modules.iter().flat_map(|module| module.attachments.keys());
    let has_bill = endings.any(|ending| ending.starts_with("-cyclonedx."));
    if !has_bill && options::property("jenesis.sbom.cyclonedx").is_none() {
        warn("bill of materials", "set `jenesis.sbom.cyclonedx` to `true` or `false`");
    }
}

/// The modules that `-pl` names, and those that belong to them. Nothing without that option.
fn chosen(project: &Project) -> Result<Option<BTreeSet<String>>> {
    let mut chosen = BTreeSet::new();
    for name in options::values("projects") {
        let unknown = || {
            Diagnostic::invalid_usage(format!(
                "-pl names `{name}`, which is no module of this project"
            ))
        };
        let module = project.module(&name).ok_or_else(unknown)?;
        chosen.extend(module.upstream.iter().chain([&module.name]).cloned());
    }
    let belongs = |other: &&Module| {
        let owner = other.variant_of.as_ref().map(|of| &of.module).or(other.tests.as_ref());
        owner.is_some_and(|owner| chosen.contains(owner))
    };
    let belonging: Vec<_> =
        project.modules.iter().filter(belongs).map(|it| it.name.clone()).collect();
    chosen.extend(belonging);
    Ok((!chosen.is_empty()).then_some(chosen))
}

struct Stage<'a> {
    graph: &'a Graph<'a>,
    tree: &'a Node,
    settings: &'a Settings,
    shape: Shape,
}

impl Stage<'_> {
    fn release(&self, module: &Module, project: &Project) -> Result<Option<Release>> {
        if module.variant_of.is_some() {
            return Ok(None);
        }
        let wants_tests = self.settings.release.tests;
        let mut release = Release { module: module.name.clone(), ..Release::default() };
        if module.tests.is_some() {
            // A module of tests stands for itself, unless it is a variant of a Maven artifact.
            if !wants_tests || self.shape == Shape::Maven {
                return Ok(None);
            }
            self.attach(&mut release, Code { module, tests: true }, "")?;
            return Ok(Some(release));
        }
        for variant in project.modules.iter().filter(|other| other.jar.is_some()) {
            if let Some(of) = variant.variant_of.as_ref().filter(|of| of.module == module.name) {
                let code = Code { module: variant, tests: false };
                self.attach(&mut release, code, &format!("-{}", of.classifier))?;
            }
        }
        if self.shape == Shape::Maven && module.has_lifecycle() {
            let input = format!("made@{}", module.name);
            self.tree.input(&input, &format!("/build/{}/release", module.name));
            release.made = Some(input);
        }
        let has_no_jar = module.jar.is_none() && release.jars.is_empty();
        if has_no_jar && (module.pom.is_none() || self.shape == Shape::Module) {
            return Ok(None);
        }
        if module.jar.is_some() {
            self.attach(&mut release, Code { module, tests: false }, "")?;
        }
        let published = |name: &str| format!("/build/{}/{name}", module.name);
        if !module.attachments.is_empty() {
            self.tree.input(&tree::attachments_input(&module.name), &published(RESOURCES));
        }
        if self.shape == Shape::Module {
            if module.releases_bom {
                self.read_resolution(module);
                self.tree.input(DEPENDENCIES, &published(DEPENDENCIES));
            }
            return Ok(Some(release));
        }

        let has_tests = module.jar.is_some() && !module.test.compilations.is_empty();
        // A test jar that the POM asks for is always released: a sibling's POM may name it.
        if (module.test_jar.is_some() && !module.has_lifecycle()) || (wants_tests && has_tests) {
            self.attach(&mut release, Code { module, tests: true }, "-tests")?;
        }
        if let Some(tests) = self.test_module(module, project)? {
            self.attach(&mut release, Code { module: tests, tests: true }, "-tests")?;
            self.read_resolution(tests);
            release.tests = Some(tests.name.clone());
        }
        if module.pom.is_none() {
            self.read_resolution(module);
        }
        Ok(Some(release))
    }

    fn test_module<'p>(&self, of: &Module, project: &'p Project) -> Result<Option<&'p Module>> {
        let is_wanted =
            |other: &&Module| self.settings.release.tests && other.tests.as_ref() == Some(&of.name);
        let mut modules = project.modules.iter().filter(is_wanted);
        match (modules.next(), modules.next()) {
            (Some(first), Some(second)) => {
                let message = format!("{} and {} both test {}", first.name, second.name, of.name);
                let hint =
                    "an artifact has one `tests` variant: merge them, or stage without tests";
                Err(Diagnostic::error(message).at(&second.descriptor, 0, 0).hint(hint).into())
            }
            (only, _) => Ok(only),
        }
    }

    fn read_resolution(&self, module: &Module) {
        self.tree
            .input(&tree::resolution_input(&module.name), &format!("/resolve/{}", module.name));
    }

    /// Adds the jar of a module's main code or tests, and the jars that describe it.
    /// Their names end in `suffix`.
    fn attach(&self, release: &mut Release, code: Code, suffix: &str) -> Result<()> {
        let wanted = &self.settings.release;
        let is_described = !code.tests || wanted.tests;
        let mut jars = Vec::new();
        if code.tests || release.made.is_none() {
            jars.push(("", code.jar(self.graph)?));
        }
        if wanted.sources && is_described {
            jars.push(("-sources", code.sources_jar(self.graph)?));
        }
        if wanted.javadoc && is_described {
            jars.push(("-javadoc", code.javadoc_jar(self.graph, &self.settings.java)?));
        }
        for (kind, reference) in jars {
            let input = code.node(&format!("jar{kind}"));
            self.tree.input(&input, &reference);
            release.jars.push((format!("{suffix}{kind}"), input));
        }
        Ok(())
    }
}
