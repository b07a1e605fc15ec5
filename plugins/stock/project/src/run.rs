//! `jhost run`: finds the main class, gathers its jars, and describes how to start it.

use jhost_assembler_api::{JavaSettings, Need, Paths, Wires};
use jhost_build_model::{
    folders::{ARTIFACTS, CLASSES, RESOLUTION_FILE},
    path::PathEntry,
    project::{self, Module},
    resolution::{Dependency, Resolution, Scope},
    test,
    toolchain::JDK,
};
use jhost_java_modules::{
    Inputs, edits, jdk_release,
    paths::{self, Planner},
};
use jhost_sdk::{Context, Diagnostic, Graph, Result, Tree, TreeBuilder, effects, options};
use serde::{Deserialize, Serialize};

use crate::main_classes;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Program {
    module: String,
    jar: String,
    main_class: String,
    settings: project::Program,
    java: JavaSettings,
    /// That which compiled it.
    jdk: String,
    /// The test classes if its scopes ask for them, the module's own jar, then its dependencies.
    path: Vec<PathEntry>,
}

pub fn choose(context: &Context, graph: &Graph) -> Result<()> {
    let modules = crate::project(context)?.modules;
    let (named, class) = (options::value("module"), options::value("main-class"));
    let is_named = |module: &Module| named.as_ref().is_none_or(|name| module.is_called(name));
    let with_jars: Vec<_> = modules.iter().filter(|module| module.jar.is_some()).collect();
    let candidates: Vec<_> = with_jars.iter().copied().filter(|module| is_named(module)).collect();
    if let (Some(name), []) = (&named, &candidates[..]) {
        let all =
            with_jars.iter().map(|it| (&*it.name, it.main_class.as_deref().unwrap_or_default()));
        let hint = format!("the modules with a jar are:{}", listing(all));
        return Err(Diagnostic::invalid_usage(format!("there is no module `{name}` to run"))
            .hint(hint)
            .into());
    }
    // A goal has only its own plug-in's settings. Without one, what the jar says comes first.
    let is_goal = options::flag("run-as");
    let of_jar = |module: &Module| module.main_class.clone().filter(|_| !is_goal);
    let of_plugins = |module: &Module| module.program.as_ref()?.main_class.clone();
    let given = |_: &Module| class.clone();
    let java: JavaSettings = context.config()?;
    let program = |module: &Module, main_class| Program {
        module: module.name.clone(),
        jar: module.jar.as_ref().map(|jar| jar.file_name.clone()).unwrap_or_default(),
        main_class,
        settings: module.program.clone().unwrap_or_default(),
        java: java.clone(),
        jdk: module.main.compilations.first().map_or(JDK, |first| first.jdk()).to_owned(),
        path: Vec::new(),
    };
    for source in [&given as &dyn Fn(&Module) -> Option<String>, &of_jar, &of_plugins] {
        let named: Vec<_> =
            candidates.iter().filter_map(|it| Some(program(it, source(it)?))).collect();
        if !named.is_empty() {
            return add_only(graph, &named);
        }
    }
    let node = graph.module("search", "search");
    node.config(&Vec::from_iter(candidates.iter().map(|it| program(it, String::new()))))?;
    for Module { name, .. } in candidates {
        node.input_parts(name, &format!("/build/{name}/{CLASSES}"), [CLASSES]);
    }
    graph.output("search");
    Ok(())
}

/// `project:search`: for modules that name no main class, and whose classes are the inputs.
pub fn search(context: &Context, graph: &Graph) -> Result<()> {
    let mut found = Vec::new();
    for program in context.config::<Vec<Program>>()? {
        for class in main_classes::find(&context.input(&program.module)?.subtree(CLASSES))? {
            found.push((
                class.is_boot_application,
                Program { main_class: class.name, ..program.clone() },
            ));
        }
    }
    let has_boot = found.iter().any(|(is_boot, _)| *is_boot);
    let found = found.into_iter().filter(|(is_boot, _)| *is_boot == has_boot);
    add_only(graph, &Vec::from_iter(found.map(|(_, program)| program)))
}

fn add_only(graph: &Graph, programs: &[Program]) -> Result<()> {
    let lines = || listing(programs.iter().map(|it| (&*it.module, &*it.main_class)));
    let error = match programs {
        [program] => {
            graph
                .task("program", "program")
                .input_parts("resolution", &format!("/resolve/{}", program.module), [RESOLUTION_FILE])
                .input("catalog", "/catalog")
                .config(program)?;
            graph.output("program");
            return Ok(());
        }
        [] => Diagnostic::error("no module names a main class, and no class has a main method")
            .hint("pass --main-class, set the property `mainClass` in the POM, or add `@jhost.main` to module-info.java"),
        [first, second, ..] if first.module == second.module => {
            Diagnostic::error(format!("several classes could be run:{}", lines()))
                .hint("choose one: jhost run +MODULE --main-class CLASS")
        }
        _ => Diagnostic::error(format!("several modules could be run:{}", lines()))
            .hint("choose one: jhost run +MODULE"),
    };
    Err(error.into())
}

fn listing<'a>(programs: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    programs.map(|(module, class)| format!("\n  +{module}  {class}")).collect()
}

pub fn wire(context: &Context, graph: &Graph) -> Result<()> {
    let mut program: Program = context.config()?;
    let resolution: Resolution = context.input("resolution")?.read_json(RESOLUTION_FILE)?;
    let built = format!("/build/{}", program.module);
    let paths = Paths::new(
        graph,
        context.input("catalog")?,
        &format!("{built}/dependencies"),
        &resolution.dependencies,
    );
    let mut wires = Wires::default();
    let own = wires.entry(
        &program.module,
        "jar",
        &format!("{built}/jar"),
        &format!("{ARTIFACTS}/{}", program.jar),
    );
    let project::Program { scopes, excluded, .. } = &program.settings;
    let is_wanted = |it: &&Dependency| {
        let ids = [format!("{}:{}", it.group, it.artifact), format!("{}:", it.group)];
        (if scopes.is_empty() { it.scope.runs() } else { scopes.contains(&it.scope) })
            && !ids.iter().any(|id| excluded.contains(id))
    };
    let tests = (scopes.contains(&Scope::Test))
        .then(|| wires.entry(&program.module, "tests", &format!("{built}/test-classes"), CLASSES));
    let dependencies =
        paths.entries(resolution.dependencies.iter().filter(is_wanted), Need::Code, &mut wires)?;
    program.path = tests.into_iter().chain([own]).chain(dependencies).collect();
    program.settings.jvm_arguments.splice(..0, paths.agents(&resolution.agents, &mut wires)?);
    wires.connect(graph.task("launch", "launch").config(&program)?);
    graph.output("launch");
    Ok(())
}

pub fn launch(context: &Context) -> Result<Tree> {
    let Program { main_class, settings, java, jdk, path, .. } = context.config()?;
    if main_class.starts_with(['-', '@']) {
        return Err(format!("`{main_class}` is not the name of a class").into());
    }
    let (own, dependencies) = path.split_first().ok_or("the program has no jar")?;
    let planner = Planner {
        inputs: context,
        options: &java.module_options(&[&java.run]),
        jdk: jdk_release(&jdk)?,
    };
    // Maven's plug-ins know no module path.
    let paths = match options::flag("run-as") {
        true => paths::Paths {
            class_path: path.iter().map(|it| context.location(it)).collect(),
            ..Default::default()
        },
        false => planner.run(own, dependencies)?,
    };
    paths.report();
    let port = options::value("debug").and_then(|port| port.parse().ok());
    let jvm =
        port.map(test::debugger).into_iter().chain(settings.jvm_arguments).chain(paths.arguments());
    let jvm = edits::respell(planner.jdk, edits::apply(&java.arguments.run, jvm.collect()));
    let args = [jvm, paths.main_arguments(&main_class), settings.arguments].concat();
    settings.folder.iter().for_each(|folder| effects::launch_in(folder, &settings.environment));
    let content = TreeBuilder::new();
    for name in context.input_names() {
        content.adopt(&name, &context.input(&name)?, "")?;
    }
    effects::launch(&jdk, "java", &args, &content.finish()?);
    Ok(Tree::empty())
}
