//! The stock plug-in `maven`: reads a project's POMs, and filters its resources.

mod filtering;
mod host;
mod layout;
mod portable;
mod remote_poms;
mod stand_in;
mod time;

use jhost_build_model::{
    folders::PROJECT_FILE,
    maven::{BUILD_FILE, CORE, CORE_MARK, EXTENDED_FILE, Extended, GIT, GIT_INPUT},
    project::{Module, Warning},
};
use jhost_sdk::{Context, Diagnostic, Graph, Result, Tree, TreeBuilder, effects, options};
use serde::Deserialize;
use serde_json::json;

use crate::layout::{Extensions, Policy, choice::ChoiceError};

jhost_sdk::plugin! {
    step "layout" => layout, "Finds the modules of a Maven project, and what its POMs ask for";
    module "extensions" => extensions, "Asks Maven what the project's extensions do, if it has any";
    step "choice" => choice, "Prints the modules that Maven's flags choose";
    step "stand-in" => stand_in::decide, "Decides whether an execution needs the real plug-in";
    step "resources" => filtering::copy_resources, "Copies resources, and filters them as Maven does";
    module "unsupported-packaging" => refuse, "Fails a module whose packaging jhost cannot make";
}

fn policy(context: &Context) -> Result<Policy> {
    #[derive(Deserialize)]
    struct Config {
        #[serde(default)]
        settings: Policy,
    }
    let Config { settings } = context.config()?;
    Ok(Policy { plugins: settings.plugins && !options::flag("no-maven-plugins"), ..settings })
}

fn extensions(context: &Context, graph: &Graph) -> Result<()> {
    let (host, policy, tree) =
        (jhost_resolver::SdkHost::default(), policy(context)?, TreeBuilder::new());
    // The layout reports what is wrong with the POMs.
    let found = policy.plugins.then(|| layout::extensions(&host::Live::new(&host), &policy));
    if let Some(Ok(Some(Extensions { build, names, location, has_core }))) = found {
        tree.write_json(BUILD_FILE, &build)?;
        if has_core {
            tree.write(CORE_MARK, "")?;
        }
        let node = graph.task("ask", "maven-runner:extensions");
        node.input("core", CORE).input(GIT_INPUT, GIT).input("layout", "build");
        node.config(&json!({ "names": names, "location": location }))?;
        graph.output("ask");
    }
    graph.constant("build", &tree.finish()?);
    graph.output("build");
    Ok(())
}

fn layout(context: &Context) -> Result<Tree> {
    let (host, policy) = (remote_poms::Recorder::default(), policy(context)?);
    if !policy.plugins && options::flag("goal") {
        let error =
            Diagnostic::invalid_usage("a goal needs Maven's plug-ins, which are turned off");
        return Err(error
            .hint("drop --no-maven-plugins, or `plugins = false` under [maven]")
            .into());
    }
    let told = context.optional_input("extensions").filter(|tree| tree.contains(EXTENDED_FILE));
    let extended: Option<Extended> =
        told.as_ref().map(|it| it.read_json(EXTENDED_FILE)).transpose()?;
    let mut world = host::Live::new(&host);
    if let Some(extended) = &extended
        && told.is_some_and(|it| it.contains(CORE_MARK))
    {
        world.extended.clone_from(&extended.properties);
    }
    let layout = layout::read(&world, &policy, extended.as_ref());
    let mut layout = layout.map_err(|error| diagnostic(Diagnostic::error, error))?;
    for warning in world.remote.take_warnings() {
        Diagnostic::warning(warning).emit();
    }
    let has_several = layout.project.modules.len() > 1;
    for warning in layout.warnings {
        // What a parent's POM says concerns all its modules.
        let is_own = |it: &&mut Module| it.jar.is_some() && it.descriptor == *warning.location.file;
        match layout.project.modules.iter_mut().find(is_own).filter(|_| has_several) {
            Some(module) => {
                let jhost_pom::Error { location, message, hint } = warning;
                let (file, line, column) =
                    (location.file.to_string(), location.line, location.column);
                module.warnings.push(Warning { message, hint, file, line, column });
            }
            None => diagnostic(Diagnostic::warning, warning).emit(),
        }
    }
    let tree = TreeBuilder::new();
    tree.write_json(PROJECT_FILE, &layout.project)?;
    tree.write_json(remote_poms::FILE, &host.poms.take())?;
    for (path, siblings) in &layout.siblings {
        tree.write_json(path, siblings)?;
    }
    for (path, bytes) in &layout.files {
        tree.write(path, bytes)?;
    }
    tree.finish()
}

fn choice(_: &Context) -> Result<Tree> {
    let host = jhost_resolver::SdkHost::default();
    let words = match (options::value("choose-from"), options::value("default-goal-of")) {
        (Some(start), _) => layout::choice::chosen(&host::Live::new(&host), &start),
        (_, Some(start)) => layout::choice::default_goals(&host::Live::new(&host), &start),
        (None, None) => return Ok(Tree::empty()),
    };
    let words = words.map_err(|error| match error {
        ChoiceError::Pom(error) => diagnostic(Diagnostic::error, error),
        ChoiceError::Usage(message) => Diagnostic::invalid_usage(message),
    })?;
    effects::print(&words.join("\n"));
    Ok(Tree::empty())
}

/// Stands in for the assembler, so that the other modules, `deps` and `doctor` still work.
fn refuse(context: &Context, _: &Graph) -> Result<()> {
    #[derive(Deserialize)]
    struct Assembly {
        module: Module,
    }
    let Assembly { module } = context.config()?;
    let packaging = module.assembly.as_str().unwrap_or_default();
    let error = Diagnostic::error(format!(
        "jhost cannot make the packaging `{packaging}` of {} without Maven's plug-ins",
        module.name
    ));
    let hint = "let them run, or select the other modules with `+module`";
    Err(error.at(module.descriptor, 0, 0).hint(hint).into())
}

fn diagnostic(new: fn(String) -> Diagnostic, error: jhost_pom::Error) -> Diagnostic {
    let location = &error.location;
    let diagnostic = match &*location.file {
        "" => new(error.message),
        // A published POM goes by its coordinates, and is no file that the host could show.
        file if file.contains(':') => {
            new(format!("{} (line {} of {file})", error.message, location.line))
        }
        file => new(error.message).at(file, location.line, location.column),
    };
    error.hint.into_iter().fold(diagnostic, Diagnostic::hint)
}
