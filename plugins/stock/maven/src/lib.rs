//! The stock plug-in `maven`: reads a project's POMs, and filters its resources.

mod filtering;
mod host;
mod layout;
mod portable;
mod remote_poms;
mod time;

use jhost_conventions::{folders::PROJECT_FILE, project::Module};
use jhost_sdk::{Context, Diagnostic, Graph, Result, Tree, TreeBuilder};
use serde::Deserialize;

jhost_sdk::plugin! {
    step "layout" => layout, "Finds the modules of a Maven project, and what its POMs ask for";
    step "resources" => filtering::copy_resources, "Copies resources, and filters them as Maven does";
    module "unsupported-packaging" => refuse, "Fails a module whose packaging jhost cannot make";
}

fn layout(_: &Context) -> Result<Tree> {
    let host = remote_poms::Recorder::default();
    let world = host::Live::new(&host);
    let layout = layout::read(&world).map_err(|error| diagnostic(Diagnostic::error, error))?;
    for warning in world.remote.take_warnings() {
        Diagnostic::warning(warning).emit();
    }
    for warning in layout.warnings {
        diagnostic(Diagnostic::warning, warning).emit();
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

/// Stands in for the assembler, so that the other modules, `deps` and `doctor` still work.
fn refuse(context: &Context, _: &Graph) -> Result<()> {
    #[derive(Deserialize)]
    struct Assembly {
        module: Module,
    }
    let Assembly { module } = context.config()?;
    let packaging = module.assembly.as_str().unwrap_or_default();
    let error = Diagnostic::error(format!(
        "jhost cannot make the packaging `{packaging}` of {}",
        module.name
    ));
    let hint = "it makes `jar` and `pom`; build this module with Maven, and select the others with `+module`";
    Err(error.at(module.descriptor, 0, 0).hint(hint).into())
}

fn diagnostic(new: fn(String) -> Diagnostic, error: jhost_pom::Error) -> Diagnostic {
    let place = &error.place;
    let diagnostic = match &*place.file {
        "" => new(error.message),
        // A published POM goes by its coordinates, and is no file that the host could show.
        file if file.contains(':') => {
            new(format!("{} (line {} of {file})", error.message, place.line))
        }
        file => new(error.message).at(file, place.line, place.column),
    };
    error.hint.into_iter().fold(diagnostic, Diagnostic::hint)
}
