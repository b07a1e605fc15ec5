//! What the layout hands to `maven-runner`, for a build in which Maven's own plug-ins run.

use std::collections::BTreeMap;

use jhost_build_model::{
    deployment::SHIPPING,
    jar::Jar,
    lifecycle::{Call, Input, STATE},
    maven::{self, BUILD_FILE, Build, CORE, Description, Execution, Extended, Member, State, rank},
    path::is_in_target,
    plan::Plan,
    project::Module,
    resolution::Resolve,
    toolchain,
};
use jhost_pom::{Effective, Error, Location, Model, paths};
use serde::Serialize;
use serde_json::json;

use super::{
    Files, World, dependencies,
    deployment::GPG,
    extensions::{self, Extension},
    late::{self, LateModel},
    lifecycle,
    order::Order,
    pom::Pom,
    toolchains,
};
use crate::{portable::BUILD_TIME, time};

const JVM_CONFIG: &str = ".mvn/jvm.config";

/// The options of Maven's own JVM: those of `.mvn/jvm.config`, then those of `MAVEN_OPTS`.
pub fn jvm_options(world: &dyn World) -> Vec<String> {
    let text = jhost_properties::decode(
        &world.file(&paths::join(&world.base(), JVM_CONFIG)).ok().flatten().unwrap_or_default(),
    );
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let own = lines.flat_map(str::split_whitespace).map(str::to_owned);
    with_jvm_variables(world, own.chain(world.options("maven-opts")).collect())
}

/// Puts the options that every JVM gets from the environment around a JVM's own, as it does itself.
pub fn with_jvm_variables(world: &dyn World, own: Vec<String>) -> Vec<String> {
    let values = world.options(toolchain::JVM_VARIABLES);
    let words = |comes_last: bool| {
        let options =
            toolchain::jvm_options(&values, |name| (name == "_JAVA_OPTIONS") == comes_last);
        options.map(|(_, option)| option.to_owned()).collect()
    };
    [words(false), own, words(true)].concat()
}

/// The phases and goals of the command, in order.
pub fn tasks(world: &dyn World, is_modular: bool, runs_test_classes: bool) -> Vec<String> {
    let typed = world.options("tasks");
    // A sibling without a descriptor is a module only as a jar.
    if typed.is_empty() || (is_modular && world.flag("run")) {
        vec!["package".to_owned()]
    } else if runs_test_classes {
        vec!["process-test-classes".to_owned()]
    } else {
        typed
    }
}

pub fn build(poms: &[Pom<'_>], extensions: &[Extension]) -> Result<Build, Error> {
    let (root, mut pins) = (&poms[0], BTreeMap::new());
    for pom in poms {
        pins.extend(dependencies::checksums(pom.model, pom.world)?);
    }
    let profiles: Vec<_> = poms.iter().map(|pom| &pom.effective.active_profiles).collect();
    Ok(Build {
        digest: root.world.digest(&format!("{profiles:?}{}", unusual_start(root.world))),
        extensions: extensions::core_document(extensions),
        extended: None,
        jvm_options: jvm_options(root.world),
        variables: root.world.variables(),
        time: root.build_time()?,
        members: poms.iter().map(member).collect::<Result<_, _>>()?,
        skipped: (root.policy.skip_plugins.iter().cloned())
            .chain(root.world.flag(SHIPPING).then(|| GPG.to_owned()))
            .collect(),
        toolchains: toolchains::wanted_by(poms)?,
        outside_parents: outside_parents(root.world, root.effective),
        pins,
        checked_repositories: (poms.iter().flat_map(|pom| &pom.model.content.repositories))
            .filter(|it| it.address() != it.url)
            .map(|it| (it.id.clone(), it.address()))
            .collect(),
    })
}

/// The POM that `-f` names may have any ending, and others may have the same content.
fn unusual_start(world: &dyn World) -> String {
    let describe = |pom: String| format!("{:?}", (world.file(&pom), pom, world.base()));
    world.option(maven::POM_OPTION).map(describe).unwrap_or_default()
}

fn member(pom: &Pom<'_>) -> Result<Member, Error> {
    let folder = pom.folder("directory");
    let source_roots = ["sourceDirectory", "testSourceDirectory"].map(|it| pom.folder(it));
    let results = pom.class_folders_outside();
    for results in results.iter().chain([&folder]) {
        if paths::is_outside(results) || holds_sources(pom, results) {
            let error = pom.model.location.error(format!("plug-ins cannot build in `{results}`"));
            return Err(error.hint(
                "give <directory> and <outputDirectory> folders of their own inside the project, \
                 or pass --no-maven-plugins to build in `target`",
            ));
        }
    }
    let (is_default, time) = (pom.chosen_time()?.is_none(), pom.build_time()?);
    // As `project.build.outputTimestamp` is written, and the session's start.
    let forms = [time::ISO, "MMM dd HH:mm:ss z yyyy"].into_iter().filter(|_| is_default);
    Ok(Member {
        name: pom.name.clone(),
        pom: pom.model.location.file.to_string(),
        folder,
        results,
        source_roots: source_roots.into(),
        classes: pom.folder("outputDirectory"),
        default_time: (is_default && names_build_time(pom.model))
            .then_some(pom.substitutes()?.build_time),
        filtered_times: forms.map(|form| time::format(time, form)).collect(),
    })
}

/// Whether a folder for results, which no step is shown, would hide what the module is built from.
fn holds_sources(pom: &Pom<'_>, folder: &str) -> bool {
    let resources = pom.build().resources.iter().chain(&pom.build().test_resources);
    let sources = ["sourceDirectory", "testSourceDirectory"].map(|it| pom.build_value(it));
    let roots = resources.map(|it| it.directory.as_str()).chain(sources);
    let roots = roots.map(|root| paths::resolve(pom.dir, root)).filter(|it| !pom.is_generated(it));
    roots.chain([pom.dir.to_owned()]).any(|root| paths::below(folder, &root).is_some())
}

/// Adds the jars that go outside a module's build folder to its results.
pub fn claim_jars(member: &mut Member, module: &Module) {
    let jars = module.jar.iter().chain(&module.test_jar);
    let outside = jars.filter(|jar| {
        !is_in_target(&jar.target) && paths::below(&member.folder, &jar.target).is_none()
    });
    member.results.extend(outside.map(|jar| paths::join(&jar.target, &jar.file_name)));
}

fn names_build_time(model: &Model) -> bool {
    serde_json::to_string(model).is_ok_and(|text| text.contains(BUILD_TIME))
}

/// Maven sees only the project, so it gets these as if from a repository.
fn outside_parents(world: &dyn World, root: &Effective) -> BTreeMap<String, String> {
    let (mut found, mut child) = (BTreeMap::new(), root.model.clone());
    while let Some(parent) = child.parent.take().filter(|it| !it.relative_path.is_empty()) {
        let path = paths::resolve(paths::parent(&child.location.file), &parent.relative_path);
        let read = |path: String| {
            let bytes = world.file(&path).ok()??;
            let document = jhost_xml::parse(&path, &bytes).ok()?;
            let model =
                jhost_pom::read_model(&document.root, jhost_pom::Strictness::Repository).ok()?;
            (model.coordinates.artifact == parent.coordinates.artifact).then_some(model)
        };
        let Some(model) = read(paths::join(&path, "pom.xml")).or_else(|| read(path)) else { break };
        let id = dependencies::pom_id(&parent.coordinates);
        if found.insert(id, model.location.file.to_string()).is_some() {
            break;
        }
        child = model;
    }
    found.retain(|_, path| paths::is_outside(path));
    found
}

pub struct Handover<'a> {
    pub build: &'a Build,
    pub order: &'a Order,
    pub extended: Option<&'a Extended>,
    pub tasks: Vec<String>,
}

impl Handover<'_> {
    /// Leaves the choice of the module's steps to `maven-runner:plan`.
    pub fn module(
        &self,
        index: usize,
        pom: &Pom<'_>,
        needs_maven: bool,
        module: &mut Module,
        files: &mut Files,
    ) -> Result<(), Error> {
        check_inside(pom, module)?;
        let name_of = |index: &usize| self.build.members[*index].name.clone();
        let target = pom.result_folder(pom.build_value("directory"), "target", &pom.model.location);
        if pom.model.packaging != "pom" {
            let file_name = format!("{}-{}.jar", pom.model.coordinates.artifact, pom.version);
            module.jar.get_or_insert(Jar { file_name, target: target.clone(), ..Jar::default() });
        }
        let needs_maven = needs_maven || self.tasks.iter().any(|task| rank(task).is_none());
        let description = Description {
            member: self.build.members[index].clone(),
            target,
            classes: pom.folder("outputDirectory"),
            test_classes: pom.folder("testOutputDirectory"),
            jar: module.jar.as_ref().map_or("none.jar", |jar| &jar.file_name).to_owned(),
            published_pom: module.pom.clone().unwrap_or_default(),
            tasks: self.tasks.clone(),
            known: (!needs_maven).then(|| (self.executions(pom), first_state(pom))),
            upstream: self.order.upstream[index].iter().map(name_of).collect(),
            places: places(pom),
            toolchains: toolchains::selections(pom)?,
        };
        let file = maven::description_file(&pom.name);
        let mut inputs = vec![Input::parts("layout", "/layout", &[BUILD_FILE, &file])];
        if needs_maven {
            inputs.push(Input::new("core", CORE));
            let state =
                |name| Input::new(&maven::module_input(name), &format!("/build/{name}/{STATE}"));
            let plugins: Vec<_> = self.order.plugins[index].iter().map(name_of).collect();
            inputs.extend(plugins.iter().map(|name| state(name.as_str())));
        }
        if let Some(extended) = self.extended.filter(|it| !it.properties.is_empty()) {
            module.resolver.config["properties"] = json!(extended.properties);
        }
        let config = json!({ "module": pom.name });
        module.plan =
            Some(Plan::Lifecycle(Call { task: "maven-runner:plan".into(), config, inputs }));
        (module.assembler, module.assembly) = (None, serde_json::Value::Null);
        files.push((file, to_json(&description)?));
        files.push((maven::model_file(&pom.name), to_json(&self.late_model(pom, module))?));
        Ok(())
    }

    /// For a module that has only goals with a stand-in, whose phases are known.
    fn executions(&self, pom: &Pom<'_>) -> Vec<Execution> {
        let last = self.tasks.iter().filter_map(|task| rank(task)).max();
        let mojos = lifecycle::plan(pom).into_iter().filter(|mojo| rank(mojo.phase) <= last);
        mojos.map(|mojo| mojo.execution()).collect()
    }

    fn late_model(&self, pom: &Pom<'_>, module: &Module) -> LateModel {
        let declared: Resolve =
            serde_json::from_value(module.resolver.config.clone()).unwrap_or_default();
        let theirs = self.extended.and_then(|it| extensions::model_of(it, pom.effective));
        let hint = module.main.compilations.first().and_then(|it| it.hint.clone());
        LateModel {
            effective: late::for_stand_ins(pom.effective, &declared.tools),
            version: pom.version.to_owned(),
            tools: declared.tools,
            policy: pom.policy.clone(),
            added_settings: theirs.map(|it| it.added_settings.clone()).unwrap_or_default(),
            altered_plugins: theirs.map(|it| it.altered_plugins.clone()).unwrap_or_default(),
            hint,
        }
    }
}

/// A plug-in would take a folder that it cannot see to be empty.
fn check_inside(pom: &Pom<'_>, module: &Module) -> Result<(), Error> {
    for set in [&module.main, &module.test] {
        let roots = set.compilations.iter().flat_map(|compilation| &compilation.roots);
        let mut folders = roots.chain(set.resources.folders.iter().map(|folder| &folder.dir));
        if let Some(folder) = folders.find(|it| paths::is_outside(it) && pom.world.exists(it)) {
            let message =
                format!("Maven's plug-ins see only the project, and `{folder}` is outside it");
            let hint = "start jhost in a folder that holds it too, or pass --no-maven-plugins";
            return Err(pom.model.location.error(message).hint(hint));
        }
    }
    Ok(())
}

fn first_state(pom: &Pom<'_>) -> State {
    let resources =
        |all: &[jhost_pom::Resource]| all.iter().map(|it| late::noted(pom, it)).collect();
    State {
        roots: vec![late::absolute(&pom.folder("sourceDirectory"))],
        test_roots: vec![late::absolute(&pom.folder("testSourceDirectory"))],
        resources: resources(&pom.build().resources),
        test_resources: resources(&pom.build().test_resources),
        ..State::default()
    }
}

fn places(pom: &Pom<'_>) -> BTreeMap<String, maven::Location> {
    let (mut places, build) = (BTreeMap::new(), pom.build());
    for plugin in build.managed_plugins.iter().chain(&build.plugins) {
        let id = format!("{}:{}", plugin.group, plugin.artifact);
        for execution in &plugin.executions {
            places.insert(format!("{id}@{}", execution.id), location(&execution.location));
        }
        places.insert(id, location(&plugin.location));
    }
    places
}

pub fn location(Location { file, line, column }: &Location) -> maven::Location {
    maven::Location { file: file.to_string(), line: *line, column: *column }
}

pub fn to_json(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    serde_json::to_vec(value).map_err(|error| Location::default().error(error.to_string()))
}
