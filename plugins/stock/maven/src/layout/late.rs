//! A stand-in's decision, made once the executions before it have run.

use std::collections::BTreeMap;

use jhost_build_model::{
    lifecycle::Operation,
    maven::{self, Made, Properties, REPOSITORY, StandIn, State},
    resolution::Tool,
    resources::ResourceFolder,
};
use jhost_pom::{Effective, Element, Error, Resource, paths};
use serde::{Deserialize, Serialize};

use super::{
    Files, World,
    compiler::Compiler,
    extensions, jar,
    lifecycle::{self, JAR, RESOURCES},
    module::{Draft, Side},
    mojo::Mojo,
    policy::Policy,
    pom::{Pom, Warnings},
    understood::Version,
};

/// What the layout leaves for a module's stand-ins.
#[derive(Serialize, Deserialize)]
pub struct LateModel {
    pub effective: Effective,
    pub version: String,
    /// The closures that the module's resolver was told to resolve.
    pub tools: BTreeMap<String, Tool>,
    pub policy: Policy,
    pub added_settings: maven::AddedSettings,
    pub altered_plugins: Vec<String>,
    /// For a compilation that fails.
    pub hint: Option<String>,
}

pub struct Decision {
    pub operation: Operation,
    pub state: State,
    /// What a jar embeds.
    pub files: Files,
    /// Maven's folders for the main classes and those of the tests.
    pub classes: [String; 2],
    /// Each reason why the real plug-in must run instead.
    pub objections: Vec<Error>,
    pub warnings: Vec<Error>,
}

/// Without the bulk that no stand-in reads.
pub fn for_stand_ins(effective: &Effective, tools: &BTreeMap<String, Tool>) -> Effective {
    let mut effective = effective.clone();
    let content = &mut effective.model.content;
    let processors: Vec<_> = tools.values().flat_map(|tool| &tool.dependencies).collect();
    content.managed.retain(|managed| processors.iter().any(|it| it.artifact == managed.artifact));
    content.build.managed_plugins.retain(|it| lifecycle::STAND_INS.contains(&&*it.artifact));
    effective.model.pins.clear();
    effective
}

/// `hidden` has the globs for what tests do not see of the checkout.
pub fn decide(
    mut model: LateModel,
    hidden: Vec<String>,
    config: &StandIn,
    state: State,
    world: &dyn World,
) -> Result<Decision, Error> {
    update(&mut model.effective, config, &state);
    let (effective, warnings, objections) =
        (&model.effective, Warnings::default(), Warnings::default());
    let pom = Pom {
        effective,
        reactor: &[],
        is_late: true,
        model: &effective.model,
        name: config.module.clone(),
        dir: effective.dir.as_deref().unwrap_or_default(),
        version: &model.version,
        world,
        policy: &model.policy,
        warnings: &warnings,
        objections: &objections,
    };
    let mut mojo = lifecycle::mojo_of(&pom, &config.execution);
    if let Some(added) = model.added_settings.get(mojo.artifact).and_then(|it| it.get(mojo.id)) {
        extensions::add_settings(&mut mojo.configuration, added, mojo.location);
    }
    object_to_state(&mojo, &state, &model);
    // An extension's lifecycle can bind another version than Maven's own does.
    let version = &config.execution.version;
    if Version::parse(version).is_some_and(|version| version != mojo.version()) {
        mojo.warn(mojo.location, &format!("the version {version}"));
    }
    let mut files = Files::new();
    let mut draft = draft_of(&pom, &state, &model, &mut files);
    // The real plug-in may well cope with what the stand-in takes for a fault.
    match draft.execute(&mojo) {
        Ok(true) => {}
        Ok(false) => mojo
            .warn(mojo.location_of("outputDirectory"), "an <outputDirectory> outside the classes"),
        Err(_) if !objections.is_empty() => {}
        Err(error) => return Err(error),
    }
    if draft.tools != model.tools {
        mojo.warn(
            mojo.location_of("annotationProcessorPaths"),
            "processors that another plug-in chooses",
        );
    }
    let mut after = state.clone();
    let operation = operation(&mojo, config, draft, &model, hidden, &mut after);
    after.phases.extend(config.execution.phase.clone());
    let objections = objections.take();
    Ok(Decision {
        operation: if objections.is_empty() { operation } else { Operation::Call },
        state: if objections.is_empty() { after } else { state },
        files,
        classes: ["outputDirectory", "testOutputDirectory"].map(|name| pom.folder(name)),
        objections,
        warnings: warnings.take(),
    })
}

/// As Maven does when it configures a plug-in, fills in what the POM left undefined.
fn update(effective: &mut Effective, config: &StandIn, state: &State) {
    let content = &mut effective.model.content;
    for set in [&state.properties, &state.system_properties, &state.user_properties] {
        content.properties.extend(set.clone());
    }
    let properties = content.properties.clone();
    content.properties.values_mut().for_each(|text| expand(text, &properties));
    content.build.values.values_mut().for_each(|text| expand(text, &properties));
    let plugins = content.build.plugins.iter_mut().chain(&mut content.build.managed_plugins);
    for plugin in plugins.filter(|plugin| plugin.artifact == config.execution.artifact) {
        if plugin.version.is_empty() {
            plugin.version.clone_from(&config.execution.version);
        }
        let executions = plugin.executions.iter_mut().flat_map(|it| &mut it.configuration);
        let mut pending: Vec<&mut Element> =
            plugin.configuration.iter_mut().chain(executions).collect();
        while let Some(element) = pending.pop() {
            expand(&mut element.text, &properties);
            pending.extend(&mut element.children);
        }
    }
}

/// A circle stays as it is written, as does what is undefined.
pub fn expand(text: &mut String, properties: &Properties) {
    if text.contains("${")
        && let Ok(expanded) = jhost_pom::expand(text, &|name| properties.get(name).cloned())
    {
        *text = expanded;
    }
}

fn object_to_state(mojo: &Mojo<'_>, state: &State, model: &LateModel) {
    let is_typed = |name: &String| mojo.pom.world.user_property(name).is_some();
    let changes = [
        (state.model.is_some(), "a model that another plug-in has changed"),
        (state.user_properties.keys().any(is_typed), "a -D that another plug-in has changed"),
        (model.altered_plugins.iter().any(|it| it == mojo.artifact), "settings from an extension"),
        (mojo.artifact == JAR && state.pom.is_some(), "a POM that another plug-in has replaced"),
    ];
    changes.iter().filter(|(is_so, _)| *is_so).for_each(|(_, what)| mojo.warn(mojo.location, what));
}

fn draft_of<'a>(
    pom: &Pom<'_>,
    state: &State,
    model: &LateModel,
    files: &'a mut Files,
) -> Draft<'a> {
    let side = |classes, roots: &[String], resources: &[maven::Resource]| Side {
        classes: pom.folder(classes),
        roots: roots.iter().map(|root| paths::resolve(pom.dir, root)).collect(),
        resources: resources.iter().map(declared).collect(),
        ..Side::default()
    };
    let mut draft = Draft {
        module: Default::default(),
        main: side("outputDirectory", &state.roots, &state.resources),
        test: side("testOutputDirectory", &state.test_roots, &state.test_resources),
        tools: model.tools.clone(),
        files,
    };
    for side in [&mut draft.main, &mut draft.test] {
        let folder = ResourceFolder { dir: side.classes.clone(), ..ResourceFolder::default() };
        side.present = Some(folder);
    }
    draft
}

/// What the execution added to the draft, as an operation and as changes to the state.
fn operation(
    mojo: &Mojo<'_>,
    config: &StandIn,
    draft: Draft<'_>,
    model: &LateModel,
    hidden: Vec<String>,
    state: &mut State,
) -> Operation {
    let Draft { mut module, main, test, .. } = draft;
    let (pom, is_first) = (mojo.pom, config.is_first);
    if let Some(mut run) = module.test_runs.pop() {
        run.system_properties.extend(state.user_properties.clone());
        let removed = state.removed.iter().cloned().collect();
        let view =
            jhost_build_model::test::View { hidden, removed, folder: pom.folder("directory") };
        return Operation::Test { run, view };
    }
    for (tests, mut side) in [(false, main), (true, test)] {
        let (roots, resources) = match tests {
            true => (&mut state.test_roots, &mut state.test_resources),
            false => (&mut state.roots, &mut state.resources),
        };
        side.roots.iter().for_each(|root| add_root(roots, root));
        let added = side.resources.iter().skip(resources.len());
        resources.extend(added.map(|it| noted(pom, it)));
        if let Some(mut compilation) = side.set.compilations.pop() {
            let generated_folder = Compiler { mojo, tests }.generated_folder();
            compilation.roots.retain(|root| *root != generated_folder);
            compilation.hint.clone_from(&model.hint);
            object_to_compilation(mojo, &compilation.arguments, &generated_folder, is_first);
            add_root(roots, &generated_folder);
            if !tests && state.artifact.is_none() && pom.model.packaging != "pom" {
                state.artifact = Some(made(&pom.model.packaging, "", &side.classes));
            }
            let generated = |root: &&String| pom.world.is_result(root);
            return Operation::Compile {
                generated_roots: compilation.roots.iter().filter(generated).cloned().collect(),
                removed: state.removed.iter().cloned().collect(),
                compilation,
                tests,
                is_first,
                folder: side.classes,
                generated_folder,
            };
        }
        if let Some(jar) = side.jar {
            let folder = paths::resolve(pom.dir, &jar::output_folder(mojo));
            attach(mojo, state, &paths::join(&folder, &jar.file_name), tests);
            return Operation::Jar { jar, tests, folder };
        }
        if mojo.artifact == RESOURCES && !side.set.resources.folders.is_empty() {
            return Operation::Resources { resources: side.set.resources, folder: side.classes };
        }
    }
    Operation::Nothing
}

fn object_to_compilation(mojo: &Mojo<'_>, arguments: &[String], generated: &str, is_first: bool) {
    if arguments.iter().any(|argument| argument.contains(REPOSITORY)) {
        mojo.warn(mojo.location_of("compilerArgs"), "a path into the local repository");
    }
    if paths::is_outside(generated) || (is_first && mojo.pom.world.exists(generated)) {
        mojo.warn(mojo.location, &format!("the files that are in {generated} already"));
    }
}

fn attach(mojo: &Mojo<'_>, state: &mut State, file: &str, tests: bool) {
    let Some(classifier) = jar::classifier(mojo, tests) else {
        let classes = absolute(&mojo.pom.folder("outputDirectory"));
        let packaging = &mojo.pom.model.packaging;
        if state.artifact.as_ref().is_some_and(|made| made.file != classes) {
            mojo.warn(mojo.location, "a second jar without a <classifier>");
        } else if !matches!(&**packaging, "jar" | "bundle" | "maven-plugin") {
            mojo.warn(
                mojo.location,
                &format!("a jar as the artifact of the packaging `{packaging}`"),
            );
        }
        state.artifact = Some(made(packaging, "", file));
        return;
    };
    state.attached.retain(|made| (&*made.classifier, &*made.extension) != (&classifier, "jar"));
    state.attached.push(made(if tests { "test-jar" } else { "jar" }, &classifier, file));
}

fn made(kind: &str, classifier: &str, path: &str) -> Made {
    let (kind, classifier) = (kind.to_owned(), classifier.to_owned());
    Made { kind, extension: "jar".to_owned(), classifier, file: absolute(path) }
}

fn add_root(roots: &mut Vec<String>, root: &str) {
    if !roots.iter().any(|known| paths::resolve("", known) == root) {
        roots.push(absolute(root));
    }
}

/// A path from the project's root, as Maven's core is given it.
pub fn absolute(path: &str) -> String {
    if paths::is_absolute(path) { path.to_owned() } else { paths::basedir(path) }
}

/// A resource as a state holds it.
pub fn noted(pom: &Pom<'_>, resource: &Resource) -> maven::Resource {
    maven::Resource {
        directory: absolute(&paths::resolve(pom.dir, &resource.directory)),
        target_path: Some(resource.target_path.clone()).filter(|path| !path.is_empty()),
        filtering: super::mojo::is_true(&resource.filtering),
        includes: resource.includes.clone(),
        excludes: resource.excludes.clone(),
    }
}

fn declared(resource: &maven::Resource) -> Resource {
    Resource {
        directory: resource.directory.clone(),
        target_path: resource.target_path.clone().unwrap_or_default(),
        filtering: resource.filtering.to_string(),
        includes: resource.includes.clone(),
        excludes: resource.excludes.clone(),
        ..Resource::default()
    }
}
