//! Warns about a name under `[java]` that nothing in the project has.
//!
//! Each tool run takes the entries that concern it and leaves the others, so only a look at all
//! modules and their dependencies can tell a typing error from an entry that is meant for another.

use std::collections::{BTreeMap, BTreeSet};

use jhost_build_model::{
    folders::{DEPENDENCIES, RESOLUTION_FILE},
    path::{ModuleOptions, PathEntry, join},
    project::Module,
    resolution::{ArtifactLocation, Dependency, Resolution},
};
use jhost_java_modules::{
    SOURCE_FILE, identity, is_platform, is_qualified_name, jdk_release, source,
};
use jhost_sdk::{Context, Diagnostic, Graph, Node, Result, Tree, project};
use serde::{Deserialize, Serialize};
use serde_json::json;

const NODE: &str = "module-names";
const PLACEMENT: &str = "`[java.placement]`";
const AUTOMATIC_NAME: &str = "Automatic-Module-Name";
/// How the names start of what a test runner may add to a module's dependencies.
const TEST_ENGINES: [&str; 4] = ["org.junit.", "org.opentest4j", "org.apiguardian", "org.jspecify"];

#[derive(Default, Serialize, Deserialize)]
struct Check {
    options: ModuleOptions,
    /// The names of modules, as far as they are known without opening a jar.
    modules: BTreeSet<String>,
    /// Each dependency's `group:artifact`.
    artifacts: BTreeSet<String>,
    jars: Vec<PathEntry>,
}

/// The check comes first, since a mistyped name is a likely reason for the build to fail.
pub fn check_before(graph: &Graph, build: &Node, options: &ModuleOptions) -> Result<()> {
    if !mentions(options).is_empty() {
        graph.task(NODE, NODE).input("layout", "layout").config(options)?;
        build.after(NODE);
    }
    Ok(())
}

/// Each name with the setting that has it. The tools themselves judge the JDK's modules.
fn mentions(options: &ModuleOptions) -> BTreeSet<(&str, &'static str)> {
    let lists = [
        (&options.add_reads, "`add-reads`"),
        (&options.add_exports, "`add-exports`"),
        (&options.add_opens, "`add-opens`"),
    ];
    let mut found: BTreeSet<_> = options.placement.keys().map(|key| (&**key, PLACEMENT)).collect();
    for (entries, setting) in lists {
        for (subject, targets) in entries.iter().filter_map(|entry| entry.split_once('=')) {
            let names = subject.split('/').take(1).chain(targets.split(','));
            let names = names.filter(|name| is_qualified_name(name) && !is_platform(name));
            found.extend(names.map(|name| (name, setting)));
        }
    }
    found
}

pub fn resolve(context: &Context, graph: &Graph) -> Result<()> {
    let node = graph.task("gather", "gather-names");
    node.input("layout", "@layout").config(&context.config::<ModuleOptions>()?)?;
    for Module { name, .. } in crate::project(context)?.modules {
        let reference = format!("/resolve/{name}");
        node.input_parts(&format!("resolution:{name}"), &reference, [RESOLUTION_FILE]);
    }
    graph.output("gather");
    Ok(())
}

pub fn gather(context: &Context, graph: &Graph) -> Result<()> {
    let mut check = Check { options: context.config()?, ..Check::default() };
    check.modules.extend(declared_in_sources()?);
    let (mut remote, mut local) = (BTreeMap::<String, Dependency>::new(), BTreeSet::new());
    for module in crate::project(context)?.modules {
        check.modules.extend(names_of(&module)?);
        let resolution: Resolution =
            context.input(&format!("resolution:{}", module.name))?.read_json(RESOLUTION_FILE)?;
        for dependency in resolution.dependencies {
            let Dependency { group, artifact, java_module, location, .. } = &dependency;
            match java_module {
                Some(name) => check.modules.insert(name.clone()),
                None => check.artifacts.insert(format!("{group}:{artifact}")),
            };
            match location {
                ArtifactLocation::Repository(file) => {
                    drop(remote.insert(file.path.clone(), dependency))
                }
                ArtifactLocation::Project { path } => drop(local.insert(path.clone())),
                _ => {}
            }
        }
    }
    let node = graph.task("check", "check-names");
    let jar = |input: &str, path| PathEntry { input: input.into(), path, ..PathEntry::default() };
    if !remote.is_empty() {
        let config = json!({ "dependencies": Vec::from_iter(remote.values()) });
        graph.task("download", "resolver:download").config(&config)?;
        node.input(DEPENDENCIES, "download");
        check.jars.extend(remote.keys().map(|path| jar(DEPENDENCIES, join(DEPENDENCIES, path))));
    }
    for (index, path) in local.iter().enumerate() {
        let (name, file) = (format!("file-{index}"), path.rsplit('/').next().unwrap_or(path));
        graph.source::<&str>(&name, path, file, &[], &[]);
        node.input(&name, &name);
        check.jars.push(jar(&name, file.to_owned()));
    }
    node.config(&check)?;
    graph.output("check");
    Ok(())
}

/// Includes modules of tests. What does not parse is left for the compiler to report.
fn declared_in_sources() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for file in project::find("", &[&*format!("**/{SOURCE_FILE}")], &["**/target/**", "**/.*/**"])?
    {
        let parsed = project::read(&file)?.and_then(|bytes| source::parse(&bytes).ok());
        names.extend(parsed.map(|source| source.descriptor.name));
    }
    Ok(names)
}

/// What a module's jars may be called on the module path.
fn names_of(module: &Module) -> Result<Vec<String>> {
    let mut names = Vec::from_iter(module.java_module.clone());
    for jar in module.jar.iter().chain(&module.test_jar) {
        names.push(identity::name_from_file(&jar.file_name));
        let stated = jar.manifest.iter().filter(|(key, _)| key == AUTOMATIC_NAME);
        names.extend(stated.map(|(_, name)| name.clone()));
        let Some(base) = &jar.base_manifest else { continue };
        for folder in &module.main.resources.folders {
            let bytes = project::read(&join(&folder.dir, base))?.unwrap_or_default();
            let text = String::from_utf8_lossy(&bytes).replace('\r', "").replace("\n ", "");
            let stated = text.lines().filter_map(|line| line.strip_prefix(AUTOMATIC_NAME));
            names.extend(stated.map(|rest| rest.trim_matches([':', ' ']).to_owned()));
        }
    }
    Ok(names)
}

pub fn check(context: &Context) -> Result<Tree> {
    let Check { options, mut modules, artifacts, jars } = context.config()?;
    let jdk = jdk_release(jhost_build_model::toolchain::JDK)?;
    // The tool run that has a damaged jar says so.
    let identities = jars.iter().filter_map(|jar| identity::of_entry(context, jar, jdk).ok()?);
    modules.extend(identities.map(|identity| identity.descriptor.name));
    for (name, setting) in mentions(&options) {
        let known = modules.iter().chain(artifacts.iter().filter(|_| setting == PLACEMENT));
        let nearest = jhost_text::nearest(name, known.map(String::as_str));
        let is_engine = TEST_ENGINES.iter().any(|start| name.starts_with(start));
        let reach = if is_engine { 2 } else { name.len().div_ceil(3) };
        let hint = match nearest {
            Some((0, _)) => continue,
            Some((distance, known)) if distance <= reach => format!("did you mean `{known}`?"),
            _ if is_engine => continue,
            _ => "correct or remove it; `jhost deps` lists the dependencies".to_owned(),
        };
        let message =
            format!("`{name}` in {setting} has no effect: no module or dependency has that name");
        Diagnostic::warning(message).at("jhost.toml", 0, 0).hint(hint).emit();
    }
    Ok(Tree::empty())
}
