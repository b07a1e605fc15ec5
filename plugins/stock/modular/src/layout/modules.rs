//! Turns declarations into the modules of `project.json`.
//!
//! A group adds a module that compiles and tests all its members, each of which then only packages
//! its share.

use std::collections::BTreeSet;

use jhost_build_model::compile::{Compilation, Processors};
use jhost_build_model::jar::Jar;
use jhost_build_model::path::{join, node_name};
use jhost_build_model::plan::{self, Folders, PASSED, Plan, Run};
use jhost_build_model::project::{Module, SourceSet, Task, ToolPin};
use jhost_build_model::resolution::{Declared, PINS_FILE, Scope};
use jhost_build_model::resources::{ResourceFolder, Resources};
use jhost_build_model::test::TestRun;
use jhost_java_modules::is_version;
use jhost_java_modules::pin::Pin;
use jhost_java_modules::tags::{PROCESSOR, Reference};
use jhost_sdk::{Diagnostic, Result, project};

use super::Model;
use super::discover::{Unit, below};
use super::groups::Group;
use crate::local::{self, Location};
use crate::resolve::{PROCESSORS, Request};
use crate::settings::{BrokenLinks, Settings};

const TARGET: &str = "target";
const JENESIS_SETTINGS: &str = "META-INF/build.jenesis";
const VERSIONS: &str = "META-INF/versions";
/// Makes javac check the links in comments, among them those to modules that come later.
const CHECK_LINKS: &str = "-Xdoclint:reference";

pub fn all(model: &Model) -> Result<Vec<Module>> {
    let mut modules = Vec::new();
    for unit in model.units {
        match model.group_of(unit) {
            None => modules.push(single(model, unit)?),
            Some(_) if model.is_test(unit) => {}
            Some(group) => modules.push(member(model, unit, group)?),
        }
    }
    for group in &model.groups {
        modules.push(whole_group(model, group)?);
    }
    Ok(modules)
}

/// What every module with a declaration has.
fn declared(model: &Model, unit: &Unit, peers: Vec<String>) -> Result<Module> {
    let (coordinates, metadata) = model.overrides.identify(unit)?;
    let main_class = unit.tags.main.clone();
    let jar = Jar {
        file_name: format!("{}.jar", unit.name()),
        target: TARGET.into(),
        manifest: Vec::from_iter(main_class.clone().map(|class| ("Main-Class".into(), class))),
        ..Jar::default()
    };
    Ok(Module {
        name: node_name(unit.name()),
        dir: unit.root.clone(),
        descriptor: unit.path(),
        java_module: Some(unit.name().into()),
        resolver: resolver(model, unit.name(), vec![unit.name().into()], peers)?,
        jar: Some(jar),
        coordinates,
        metadata,
        main_class,
        tool_pins: model.versions[&*unit.root].pins.iter().filter_map(tool_pin).collect(),
        compiler_plugins: compiler_plugins(unit)?,
        ..Module::default()
    })
}

fn tool_pin(pin: &Pin) -> Option<ToolPin> {
    Some(ToolPin {
        tool: pin.group.clone(),
        artifact: pin.artifact()?,
        checksum: pin.checksum.clone(),
    })
}

fn compiler_plugins(unit: &Unit) -> Result<Vec<(String, Declared)>> {
    let declare = |(compiler, plugin): &(String, Reference)| {
        let location = Location { line: plugin.line, column: 0, ..unit.location() };
        let unnamed =
            || location.error(format!("name a plug-in of {compiler} as `<groupId>/<artifactId>`"));
        Ok((compiler.clone(), plugin.target.declare(&plugin.classifier, "").ok_or_else(unnamed)?))
    };
    unit.tags.plugins.iter().filter(|(group, _)| group != PROCESSOR).map(declare).collect()
}

fn single(model: &Model, unit: &Unit) -> Result<Module> {
    let mut module = declared(model, unit, Vec::new())?;
    let mut folders = Folders { sources: vec![unit.root.clone()], resources: Vec::new() };
    if let Some(set) = unit.root.strip_suffix("/java") {
        folders.resources.push(join(set, "resources"));
    }
    let of_tests = model.settings.test_release.filter(|_| unit.tags.test.is_some());
    let mut code = source_set(model, unit, &folders, unit.tags.release.or(of_tests));
    add_versions(model, unit, &mut code)?;
    if let Some(jar) = module.jar.as_mut().filter(|_| code.compilations.len() > 1) {
        jar.manifest.push(("Multi-Release".into(), "true".into()));
    }
    let Some(tested) = &unit.tags.test else {
        warn_of_idle_tests(model, unit)?;
        return Ok(Module { main: code, ..module });
    };
    // No later step describes a module of tests.
    let version = &module.coordinates.version;
    for compilation in code.compilations.iter_mut().filter(|_| is_version(version)) {
        compilation.arguments.extend(["--module-version".into(), version.clone()]);
    }
    Ok(Module {
        tests: Some(node_name(&tested_module(model, unit, tested)?)),
        test: code,
        test_jar: module.jar.take(),
        test_runs: vec![test_run(&module.name)],
        ..module
    })
}

/// Sources in `META-INF/versions/<n>` are compiled for that release, into the same folder.
fn add_versions(model: &Model, unit: &Unit, code: &mut SourceSet) -> Result<()> {
    let files = project::find(&join(&unit.root, VERSIONS), &["**/*.java"], &[])?;
    let releases = files.iter().filter_map(|file| file.split_once('/')?.0.parse().ok());
    for release in releases.collect::<BTreeSet<u32>>() {
        let output = format!("{VERSIONS}/{release}");
        code.compilations[0].excludes.push(format!("{output}/**"));
        code.compilations.push(Compilation {
            id: release.to_string(),
            roots: vec![join(&unit.root, &output)],
            output,
            ..compilation(model, [unit], Some(release))
        });
    }
    Ok(())
}

/// A bare `@jhost.test` means the one module of the project that the tests require.
fn tested_module(model: &Model, unit: &Unit, named: &str) -> Result<String> {
    let is_main = |name: &String| model.unit(name).is_some_and(|other| !model.is_test(other));
    let required = unit.needs().map(|need| need.name).filter(is_main);
    let mut fitting = required.filter(|name| named.is_empty() || name == named);
    if let (Some(name), None) = (fitting.next(), fitting.next()) {
        return Ok(name);
    }
    let message = match named {
        "" => format!("it is not clear which module {} tests", unit.name()),
        _ => format!("{named} is not a module of this project that {} requires", unit.name()),
    };
    let hint = "name the module under test both in `@jhost.test` and in `requires`";
    Err(unit.location().error(message).hint(hint).into())
}

/// Whoever deletes a POM, or misnames a folder of a hierarchy, expects the tests to go on running.
fn warn_of_idle_tests(model: &Model, unit: &Unit) -> Result<()> {
    let beside = |(main, test)| Some(format!("{}{test}", unit.root.strip_suffix(main)?));
    let Some(tests) =
        [("/main/java", "/test/java"), ("/main", "/test")].into_iter().find_map(beside)
    else {
        return Ok(());
    };
    let is_built = model.units.iter().any(|other| below(&tests, &other.root).is_some());
    if !is_built && project::kind(&tests)?.is_some() {
        let name = unit.name();
        let hint = format!(
            "give them a module-info.java that declares {name} again, with what they require; or \
             one of another name with `@jhost.test {name}`; or move both folders to src/{name}"
        );
        unit.location().warning(format!("the tests in {tests} are not built")).hint(hint).emit();
    }
    Ok(())
}

fn member(model: &Model, unit: &Unit, group: &Group) -> Result<Module> {
    let (member, release) =
        (group.member(unit.name()).cloned().unwrap_or_default(), release(model, group)?);
    let published = |name: &str| Some(format!("/build/{}/{name}", group_node(group)));
    let share = |folders, name: String| SourceSet {
        compiled: published(&name),
        ..source_set(model, unit, folders, release)
    };
    let is_tested = tested_together(group).iter().any(|list| list.contains(&member.name));
    Ok(Module {
        assembly: group_node(group).into(),
        main: share(&member.main, member.classes()),
        tested_by: published(PASSED),
        shared_tests: is_tested.then(|| share(&member.test, member.test_classes())),
        ..declared(model, unit, names(group))?
    })
}

fn whole_group(model: &Model, group: &Group) -> Result<Module> {
    let name = group_node(group);
    let (units, release) = (|| group.members.iter().map(|(unit, _)| *unit), release(model, group)?);
    let links =
        |level| Vec::from_iter((model.settings.broken_links == level).then(|| CHECK_LINKS.into()));
    let test_release = stated_release(group, true)?.or(model.settings.test_release);
    let plan = plan::Group {
        members: group.members.iter().map(|(_, member)| member.clone()).collect(),
        compilation: compilation(model, units(), release),
        test_compilation: test_release.map(|release| compilation(model, units(), Some(release))),
        main_arguments: links(BrokenLinks::Fail),
        main_advisory_arguments: links(BrokenLinks::Warn),
        compiler: None,
        arranger: "modular:arrange".into(),
        runs: runs(model, group),
        javadoc_dir: format!("{TARGET}/javadoc/{}", node_name(&group.name)),
    };
    let test_runs = match plan.runs.len() {
        1 => vec![test_run(&name)],
        count => {
            let numbered =
                |id| TestRun { id: format!("{id}"), ..test_run(&format!("{name}/{id}")) };
            (1..=count).map(numbered).collect()
        }
    };
    // `pin` writes a module's closure to its descriptor; this one's is that of the tests.
    let for_tests = test_declarations(group).next();
    Ok(Module {
        aliases: Vec::from_iter(model.unit(&group.name).is_none().then(|| group.name.clone())),
        dir: group.dir.clone(),
        descriptor: for_tests.map(Unit::path).unwrap_or_default(),
        resolver: resolver(model, &name, names(group), Vec::new())?,
        plan: Some(Plan::Group(plan)),
        name,
        test_runs,
        ..Module::default()
    })
}

/// No Java module has a dash in its name.
fn group_node(group: &Group) -> String {
    format!("group-{}", node_name(&group.name))
}

/// Main modules first, so that their pins take precedence.
fn names(group: &Group) -> Vec<String> {
    let mut members: Vec<_> = group.members.iter().map(|(_, member)| member).collect();
    members.sort_by_key(|member| member.test_only);
    members.into_iter().map(|member| member.name.clone()).collect()
}

/// Those of the test-only modules, then the twins.
fn test_declarations<'a>(group: &Group<'a>) -> impl Iterator<Item = &'a Unit> {
    let test_only = group.members.iter().filter(|(_, it)| it.test_only).map(|(unit, _)| *unit);
    test_only.chain(group.members.iter().filter_map(|(unit, _)| unit.twin.as_deref()))
}

/// That of the main code, which is that of the tests unless it states one.
fn release(model: &Model, group: &Group) -> Result<Option<u32>> {
    let stated = stated_release(group, false)?.or(model.settings.release);
    Ok(stated.or(stated_release(group, true)?))
}

fn stated_release(group: &Group, of_tests: bool) -> Result<Option<u32>> {
    let main = group.members.iter().filter(|(_, it)| !it.test_only).map(|(unit, _)| *unit);
    let units: Vec<_> = if of_tests { test_declarations(group).collect() } else { main.collect() };
    let mut stated = units.into_iter().filter_map(|unit| Some((unit, unit.tags.release?)));
    let Some((first, release)) = stated.next() else { return Ok(None) };
    let Some((unit, other)) = stated.find(|(_, other)| *other != release) else {
        return Ok(Some(release));
    };
    let message =
        format!("{} is for Java {other}, but {} for {release}", unit.name(), first.name());
    let hint = format!("one compiler run builds {}; state its release once", group.label);
    Err(unit.location().error(message).hint(hint).into())
}

/// The modules whose tests share a JVM, for each JVM.
fn tested_together(group: &Group) -> Vec<Vec<String>> {
    let mut lists = group.settings.test_runs.clone();
    lists.push(
        names(group).into_iter().filter(|n| !lists.iter().flatten().any(|l| l == n)).collect(),
    );
    let has_tests = |name: &String| group.member(name).is_some_and(|m| !m.test.sources.is_empty());
    lists.retain(|tested| tested.iter().any(has_tests));
    lists
}

/// Each JVM loads the modules that it tests, the test-only ones, and what those require.
fn runs(model: &Model, group: &Group) -> Vec<Run> {
    let run = |tested: Vec<String>| {
        let mut loaded = Vec::new();
        let test_only = group.members.iter().filter(|(_, member)| member.test_only);
        let mut pending: Vec<String> = test_only.map(|(unit, _)| unit.name().into()).collect();
        pending.extend(tested.iter().cloned());
        while let Some(name) = pending.pop() {
            if group.member(&name).is_some() && !loaded.contains(&name) {
                let declarations = model.unit(&name).into_iter().flat_map(Unit::declarations);
                pending.extend(declarations.flat_map(Unit::needs).map(|need| need.name));
                loaded.push(name);
            }
        }
        loaded.sort();
        Run { tested, loaded }
    };
    tested_together(group).into_iter().map(run).collect()
}

fn test_run(folder: &str) -> TestRun {
    TestRun { reports_dir: format!("{TARGET}/test-reports/{folder}"), ..TestRun::default() }
}

fn compilation<'a>(
    model: &Model,
    units: impl IntoIterator<Item = &'a Unit>,
    release: Option<u32>,
) -> Compilation {
    let mut arguments: Vec<String> = ["-encoding", "UTF-8", "-g"].map(String::from).into();
    if let Some(release) = release.or(model.settings.release) {
        arguments.extend(["--release".into(), release.to_string()]);
    }
    let mut plugins =
        units.into_iter().flat_map(Unit::declarations).flat_map(|it| &it.tags.plugins);
    let processors =
        match model.settings.processors.is_empty() && plugins.all(|(of, _)| of != PROCESSOR) {
            true => Processors::None,
            false => Processors::Declared(PROCESSORS.into()),
        };
    Compilation { arguments, processors, ..Compilation::default() }
}

/// Whatever lies beside the sources is a resource.
fn source_set(model: &Model, unit: &Unit, folders: &Folders, release: Option<u32>) -> SourceSet {
    let foreign: Vec<String> = folders.sources.iter().flat_map(|r| foreign(model, r)).collect();
    let mut resources = folders.resource_folders();
    for ResourceFolder { excludes, .. } in resources.iter_mut().take(folders.sources.len()) {
        excludes.extend(foreign.iter().cloned());
    }
    let roots = folders.sources.clone();
    SourceSet {
        compilations: vec![Compilation { roots, ..compilation(model, [unit], release) }],
        resources: Resources { folders: resources, filtering: None },
        foreign,
        ..SourceSet::default()
    }
}

/// Globs for what lies below a source folder without belonging to its module.
fn foreign(model: &Model, root: &str) -> Vec<String> {
    let others = model.units.iter().map(|unit| &unit.root).chain(model.nested);
    let others = others.filter_map(|other| below(root, other)).filter(|rest| !rest.is_empty());
    let mut globs: Vec<String> = others.map(jhost_build_model::path::all_in).collect();
    if project::kind(&join(root, JENESIS_SETTINGS)).is_ok_and(|it| it.is_some()) {
        globs.push(format!("{JENESIS_SETTINGS}/**"));
    }
    if root.is_empty() {
        let of_build =
            ["target/**", "jhost.toml", PINS_FILE, "jenesis.properties", "build.jenesis/**"];
        globs.extend(of_build.map(String::from));
        globs.extend(model.settings.exclude.iter().map(|folder| format!("{folder}/**")));
    }
    globs
}

fn resolver(model: &Model, root: &str, own: Vec<String>, peers: Vec<String>) -> Result<Task> {
    let is_group = model.unit(root).is_none();
    let has_tests = is_group || model.unit(root).is_some_and(|unit| model.is_test(unit));
    let Settings { runtime_libraries, test_libraries, .. } = &model.settings;
    let runtime = runtime_libraries.iter().map(|text| library(text, Scope::Runtime));
    let test = test_libraries.iter().map(|text| library(text, Scope::Test));
    let mut libraries = runtime.chain(test).collect::<Result<Vec<_>>>()?;
    libraries.retain(|it| has_tests || it.scope != Scope::Test.name());
    let request = Request {
        root: root.into(),
        is_group,
        libraries,
        own,
        peers,
        to_maven: model.to_maven,
        lists: model.settings.lists.clone(),
        processors: model.settings.processors.clone(),
    };
    let config = serde_json::to_value(request)?;
    Ok(Task { task: "modular:resolve".into(), config, reads: vec![local::FOLDER.into()] })
}

fn library(text: &str, scope: Scope) -> Result<Declared> {
    let wrong = || {
        Diagnostic::invalid_config(
            &[text],
            format!("`{text}` is not of the form GROUP:ARTIFACT:VERSION"),
        )
    };
    Ok(Declared { scope: scope.name().into(), ..Declared::parse(text).ok_or_else(wrong)? })
}
