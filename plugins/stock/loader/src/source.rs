//! Plug-ins in a folder of the project: which language each is written in, and who compiles that.

use jhost_build_model::plugins::Origin;
use jhost_sdk::{Context, EntryKind, Error, Graph, Result, project};
use serde::{Deserialize, Serialize};

use crate::Plugin;

/// The file that gives each language away, and the task that makes a component of the input `source`.
const LANGUAGES: [(&str, &str); 7] = [
    ("Cargo.toml", "rust"),
    ("plugin.py", "languages:python"),
    ("plugin.js", "languages:js"),
    ("plugin.c", "languages:c"),
    ("Plugin.java", "languages:java"),
    ("go.mod", "languages:go"),
    ("plugin.kt", "languages:kotlin"),
];
/// Where the files of a plug-in expect the SDK for their language.
pub const SDK_FOLDER: &str = "target/jhost-sdk";
const NOT_SOURCES: [&str; 5] =
    ["target/**", "fixtures/**", "**/.*/**", "**/__pycache__/**", "**/*~"];

/// A folder of the project, as a task's configuration.
#[derive(Serialize, Deserialize)]
pub struct Folder {
    pub folder: String,
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let Plugin { declared, .. } = context.config()?;
    let Origin::Source(written) = &declared.origin else { return Err("it has no source".into()) };
    let names: Vec<_> = written.split('/').filter(|name| !matches!(*name, "" | ".")).collect();
    let folder = names.join("/");
    let task = compiler(written, &folder)?;
    graph.source("source", &folder, "", &[], &NOT_SOURCES);
    graph
        .task("compile", task)
        .input("source", "source")
        .config(&Folder { folder: folder.clone() })?;
    graph.output("compile");
    // For editors. Rust's is placed by the compiling step itself, as cargo needs it after a failure.
    let sdk = Folder { folder: within(&folder, SDK_FOLDER) };
    graph.task("sdk", "project:place").input("files", "compile#sdk").config(&sdk)?;
    graph.output("sdk");
    Ok(())
}

fn compiler(written: &str, folder: &str) -> Result<&'static str> {
    if project::kind(folder)? != Some(EntryKind::Folder) {
        let hint = "`source` names a folder of the project; for a component, use `path`";
        return Err(Error::invalid_config(
            &[written],
            format!("there is no folder `{written}`"),
            hint,
        ));
    }
    for (marker, task) in LANGUAGES {
        if project::kind(&within(folder, marker))?.is_some() {
            return Ok(task);
        }
    }
    let markers = LANGUAGES.map(|(marker, _)| marker).join(", ");
    Err(Error::invalid_config(
        &[written],
        format!("`{written}` holds no plug-in that jhost can build"),
        format!("it needs one of {markers}; or build it yourself and use `path`"),
    ))
}

/// A path from the project's root, for a folder that may be that root.
pub fn within(folder: &str, path: &str) -> String {
    if folder.is_empty() { path.to_owned() } else { format!("{folder}/{path}") }
}
