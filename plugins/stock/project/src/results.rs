//! Steps that hand something to the user.

use jhost_build_model::{
    class_folders::{ARCHIVER, ClassFolders},
    folders::{CLASSES, GENERATED},
    path::join,
    project::Warning,
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, effects};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Config {
    folder: String,
}

/// Puts all that the input `files` holds in a folder.
pub fn place(context: &Context) -> Result<Tree> {
    let Config { folder } = context.config()?;
    let files = context.input("files")?;
    for entry in files.children("") {
        effects::place(&format!("{folder}/{}", entry.path), &files, &entry.path);
    }
    Ok(Tree::empty())
}

/// Makes a module's folders hold its `classes/` and `generated/`, and nothing that Maven has left.
pub fn place_classes(context: &Context) -> Result<Tree> {
    let folders: ClassFolders = context.config()?;
    let [classes, generated] =
        [CLASSES, GENERATED].map(|name| context.input(name).map(|input| input.subtree(name)));
    let (classes, generated, status) = (classes?, generated?, TreeBuilder::new());
    let made = classes.files().into_iter().chain(generated.files()).map(|file| file.path);
    if !classes.children("").is_empty() {
        for (name, text) in ClassFolders::status_files(made) {
            status.write(name, text)?;
        }
    }
    let contents = [classes, generated, status.finish()?];
    for (folder, content) in
        [&folders.classes, &folders.generated, &folders.status()].iter().zip(contents)
    {
        let named = TreeBuilder::new();
        named.adopt(CLASSES, &content, "")?;
        if !content.children("").is_empty() {
            effects::place(folder, &named.finish()?, CLASSES);
        }
        effects::sweep(folder);
    }
    effects::sweep(&join(&folders.build, ARCHIVER));
    Ok(Tree::empty())
}

/// Which folder of a project's own step is used, and how.
#[derive(Serialize, Deserialize)]
pub struct Take {
    /// That step, for messages.
    pub step: String,
    pub from: String,
    pub to: String,
    /// Where in the project the folder's content also goes.
    pub place: Option<String>,
}

impl Take {
    pub fn folder(step: &str, folder: &str) -> Self {
        Self { step: step.into(), from: folder.into(), to: folder.into(), place: None }
    }
}

pub fn take(context: &Context) -> Result<Tree> {
    let Take { step, from, to, place } = context.config()?;
    let (output, taken) = (context.input("output")?, TreeBuilder::new());
    if output.contains(&from) {
        taken.adopt(&to, &output, &from)?;
        place.iter().for_each(|folder| effects::place(folder, &output, &from));
    } else if let Some(other) = output.children("").first() {
        let message = format!("`{step}` made `{}`, but no `{from}/`", other.path);
        let hint = format!("only {from}/ is used at this point; is `at` right?");
        return Err(Diagnostic::error(message).hint(hint).into());
    }
    taken.finish()
}

pub fn report(context: &Context) -> Result<Tree> {
    let project = crate::project(context)?;
    let modules: Vec<_> = project.modules.iter().map(|module| module.name.as_str()).collect();
    effects::print(&format!(
        "Project\n  layout: {}\n  modules: {}\n",
        project.layout,
        modules.join(", ")
    ));
    for paragraph in &project.report {
        effects::print(&format!("\n{}\n", paragraph.trim_end()));
    }
    Ok(Tree::empty())
}

pub fn warn(context: &Context) -> Result<Tree> {
    for Warning { message, hint, file, line, column } in context.config::<Vec<_>>()? {
        let warning = Diagnostic::warning(message).at(file, line, column);
        match hint {
            Some(hint) => warning.hint(hint).emit(),
            None => warning.emit(),
        }
    }
    Ok(Tree::empty())
}

/// Does nothing: it stands for the steps that it comes after.
pub fn gate(_: &Context) -> Result<Tree> {
    Ok(Tree::empty())
}
