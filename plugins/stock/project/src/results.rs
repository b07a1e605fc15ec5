//! Steps that hand something to the user.

use jhost_sdk::{Context, Result, Tree, effects};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Place {
    folder: String,
}

/// Puts all that the input `files` holds in a folder.
pub fn place(context: &Context) -> Result<Tree> {
    let Place { folder } = context.config()?;
    let files = context.input("files")?;
    for entry in files.children("") {
        effects::place(&format!("{folder}/{}", entry.path), &files, &entry.path);
    }
    Ok(Tree::empty())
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
