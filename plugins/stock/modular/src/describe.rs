//! `modular:describe`: completes `module-info.class` as the `jar` tool would, and records the
//! version of each required module, by which other builds will ask for it.

use jhost_ant_patterns::Filter;
use jhost_build_model::folders::CLASSES;
use jhost_build_model::project::Module;
use jhost_build_model::resolution::Dependency;
use jhost_java_modules::class::{self, Changes};
use jhost_java_modules::{CLASS_FILE, is_version, paths};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Config {
    pub module: Module,
    pub dependencies: Vec<Dependency>,
    /// The jar's includes and excludes.
    #[serde(default)]
    pub packed: [Vec<String>; 2],
}

pub fn run(context: &Context) -> Result<Tree> {
    let Config { module, dependencies, packed: [includes, excludes] } = context.config()?;
    let classes = context.input("classes")?.subtree(CLASSES);
    let output = TreeBuilder::new();
    output.adopt(CLASSES, &classes, "")?;
    // Under a POM the compiler's settings decide the version, and each release's descriptor counts.
    let has_pom = has_pom(&module);
    let (files, filter) = (classes.files(), Filter::new(&includes, &excludes));
    let paths = files.iter().map(|file| file.path.as_str()).filter(|path| filter.accepts(path));
    let is_descriptor = |path: &&str| CLASS_FILE == if has_pom { versionless(path) } else { path };
    let descriptors: Vec<_> = paths.clone().filter(is_descriptor).collect();
    if descriptors.is_empty() {
        return output.finish();
    }
    let versions = dependencies.into_iter().filter(|dependency| is_version(&dependency.version));
    let changes = Changes {
        version: version(&module).filter(|_| !has_pom),
        main_class: main_class(&module, &classes)?,
        requires: versions.filter_map(|d| Some((d.java_module?, d.version))).collect(),
        packages: Some(paths::packages(paths.map(versionless))).filter(|all| !all.is_empty()),
        ..Changes::default()
    };
    for path in descriptors {
        output
            .write(&format!("{CLASSES}/{path}"), class::rewrite(&classes.read(path)?, &changes)?)?;
    }
    output.finish()
}

/// `modular:describe-tests`: the tests' own descriptor must list the packages of the main code too,
/// which is patched into it. The configuration is the module's folder in both inputs.
pub fn run_for_tests(context: &Context) -> Result<Tree> {
    let (folder, output): (String, _) = (context.config()?, TreeBuilder::new());
    let [main, tests] =
        ["main", "tests"].map(|name| context.input(name).map(|it| it.subtree(&folder)));
    let (main, tests) = (main?, tests?);
    let files = [main.files(), tests.files()].concat();
    let packages = paths::packages(files.iter().map(|file| file.path.as_str()));
    let changes =
        Changes { packages: Some(packages).filter(|all| !all.is_empty()), ..Changes::default() };
    output.write(
        &format!("{folder}/{CLASS_FILE}"),
        class::rewrite(&tests.read(CLASS_FILE)?, &changes)?,
    )?;
    output.finish()
}

fn has_pom(module: &Module) -> bool {
    !module.descriptor.ends_with(jhost_java_modules::SOURCE_FILE)
}

fn version(module: &Module) -> Option<String> {
    let version = &module.coordinates.version;
    if !is_version(version) {
        Diagnostic::warning(format!("the module system does not accept the version `{version}`"))
            .at(&module.descriptor, 0, 0)
            .hint("the descriptor stays without one; a module's version starts with a digit")
            .emit();
    }
    is_version(version).then(|| version.clone())
}

/// The JVM refuses a module whose main class lies outside it.
fn main_class(module: &Module, classes: &Tree) -> Result<Option<String>> {
    let Some(class) = &module.main_class else { return Ok(None) };
    if classes.contains(&format!("{}.class", class.replace('.', "/"))) {
        return Ok(Some(class.clone()));
    }
    let message = format!("the main class {class} is not part of this module");
    if !has_pom(module) {
        let hint = "give its fully qualified name in `@jhost.main`";
        return Err(Diagnostic::error(message).at(&module.descriptor, 0, 0).hint(hint).into());
    }
    Diagnostic::warning(message).at(&module.descriptor, 0, 0).emit();
    Ok(None)
}

/// The path at which the JVM sees a file of a multi-release jar.
fn versionless(path: &str) -> &str {
    let versioned = path.strip_prefix("META-INF/versions/").and_then(|rest| rest.split_once('/'));
    versioned.map_or(path, |(_, path)| path)
}
