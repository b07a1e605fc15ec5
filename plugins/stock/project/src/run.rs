//! `jhost run`: finds the main class, gathers its jars, and describes how to start it.

use jhost_assembly::{JavaSettings, Need, Paths, Wires};
use jhost_conventions::{
    folders::{ARTIFACTS, RESOLUTION_FILE},
    path::PathEntry,
    project::Module,
    resolution::Resolution,
};
use jhost_modules::{edits, paths::Planner};
use jhost_sdk::{Context, Diagnostic, Graph, Result, Tree, TreeBuilder, effects, options, tools};
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Program {
    module: String,
    jar: String,
    main_class: String,
    java: JavaSettings,
    /// The module's own jar, then its dependencies.
    path: Vec<PathEntry>,
}

pub fn choose(context: &Context, graph: &Graph) -> Result<()> {
    let modules = crate::project(context)?.modules;
    let (named, class) = (options::value("module"), options::value("main-class"));
    let is_named = |module: &Module| {
        named.as_ref().is_none_or(|name| {
            module.aliases.iter().chain([&module.name, &module.dir]).any(|it| it == name)
        })
    };
    let with_jars: Vec<_> = modules.iter().filter(|module| module.jar.is_some()).collect();
    let mut candidates: Vec<_> =
        with_jars.iter().copied().filter(|module| is_named(module)).collect();
    if let (Some(name), []) = (&named, &candidates[..]) {
        let hint = format!("the modules with a jar are:{}", listing(&with_jars));
        return Err(Diagnostic::error(format!(
            "invalid usage: there is no module `{name}` to run"
        ))
        .hint(hint)
        .into());
    }
    if class.is_none() {
        candidates.retain(|module| module.main_class.is_some());
    }
    let module = match candidates[..] {
        [module] => module,
        [] => {
            let hint = "pass --main-class, set the property `mainClass` in the POM, or add `@jhost.main` to module-info.java";
            return Err(Diagnostic::error("no module names a main class").hint(hint).into());
        }
        _ => {
            let message = format!("several modules could be run:{}", listing(&candidates));
            return Err(Diagnostic::error(message).hint("choose one: jhost run +MODULE").into());
        }
    };
    let program = Program {
        module: module.name.clone(),
        jar: module.jar.as_ref().map(|jar| jar.file_name.clone()).unwrap_or_default(),
        main_class: class.or(module.main_class.clone()).unwrap_or_default(),
        java: context.config()?,
        path: Vec::new(),
    };
    graph
        .task("program", "program")
        .input_parts("resolution", &format!("/resolve/{}", module.name), [RESOLUTION_FILE])
        .input("catalog", "/catalog")
        .config(&program)?;
    graph.output("program");
    Ok(())
}

fn listing(modules: &[&Module]) -> String {
    let line = |module: &&Module| {
        format!("\n  +{}  {}", module.name, module.main_class.as_deref().unwrap_or_default())
    };
    modules.iter().map(line).collect()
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
    let at_runtime = resolution.dependencies.iter().filter(|it| it.scope.runs());
    program.path = [vec![own], paths.entries(at_runtime, Need::Code, &mut wires)?].concat();
    wires.connect(graph.task("launch", "launch").config(&program)?);
    graph.output("launch");
    Ok(())
}

pub fn launch(context: &Context) -> Result<Tree> {
    let Program { main_class, java, path, .. } = context.config()?;
    if main_class.starts_with(['-', '@']) {
        return Err(format!("`{main_class}` is not the name of a class").into());
    }
    let (own, dependencies) = path.split_first().ok_or("the program has no jar")?;
    let version = tools::fact("jdk", "version")?.unwrap_or_default();
    let jdk =
        version.split(|c: char| !c.is_ascii_digit()).next().and_then(|major| major.parse().ok());
    let planner =
        Planner { inputs: context, options: &java.module_options(), jdk: jdk.unwrap_or(17) };
    let paths = planner.run(own, dependencies)?;
    paths.report();
    let args =
        [edits::apply(&java.arguments.run, paths.arguments()), paths.main_arguments(&main_class)]
            .concat();
    let content = TreeBuilder::new();
    for name in context.input_names() {
        content.adopt(&name, &context.input(&name)?, "")?;
    }
    effects::launch("jdk", "java", &args, &content.finish()?);
    Ok(Tree::empty())
}
