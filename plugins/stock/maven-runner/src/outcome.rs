//! `maven-runner:outcome`: a module's last state, in the forms that other nodes ask for.

use std::collections::BTreeMap;

use jhost_archive::MANIFEST_PATH;
use jhost_build_model::{
    folders::{ARTIFACTS, CLASSES},
    lifecycle::FILES,
    maven::{EXTENSIONS_FILE, FETCHED, Made, STATE_FILE, State},
};
use jhost_pom::paths;
use jhost_sdk::{Context, Diagnostic, EntryKind, Result, Tree, TreeBuilder, project};
use serde::{Deserialize, Serialize};

use crate::{archives::open_zip, log, worker::STATE_INPUT};

/// The folders of the output, each of which the module publishes.
pub const NAMES: [&str; 6] = ["classes", "test-classes", "jar", "attached", "release", FETCHED];

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Config {
    pub classes: String,
    pub test_classes: String,
    /// The name by which siblings know the main artifact.
    pub jar: String,
    /// In the input `layout`: the POM to publish, unless an execution made another.
    pub pom: String,
}

/// As in Maven's reactor, a folder of classes stands for an artifact that is not packed yet.
pub fn gather(context: &Context) -> Result<Tree> {
    let Config { classes, test_classes, jar, pom } = context.config()?;
    let tree = context.input(STATE_INPUT)?;
    let (state, files): (State, _) = (tree.read_json(STATE_FILE)?, tree.subtree(FILES));
    let output = TreeBuilder::new();
    output.adopt(&format!("classes/{CLASSES}"), &files.subtree(&classes), "")?;
    output.adopt(&format!("test-classes/{CLASSES}"), &files.subtree(&test_classes), "")?;
    output.adopt(FETCHED, &tree.subtree(FETCHED), "")?;

    let is_packed = |made: &&Made| {
        let path = paths::resolve("", &made.file);
        path != classes && files.stat(&path).is_none_or(|entry| entry.kind == EntryKind::File)
    };
    let main = format!("jar/{ARTIFACTS}/{jar}");
    match state.artifact.as_ref().filter(is_packed).filter(|made| made.extension != "pom") {
        Some(made) => {
            take(&output, &main, &files, &made.file)?;
            take(&output, &format!("release/.{}", made.extension), &files, &made.file)?;
        }
        None => output.adopt(&main, &files.subtree(&classes), "")?,
    }
    let dotted =
        state.artifact.iter().chain(&state.attached).filter(|it| it.extension.contains('.'));
    let dotted: BTreeMap<_, _> = dotted.map(|made| (ending(made), &made.extension)).collect();
    if !dotted.is_empty() {
        output.write_json(&format!("release/{EXTENSIONS_FILE}"), &dotted)?;
    }
    for made in &state.attached {
        let (ending, file) = (ending(made), &made.file);
        take(&output, &format!("attached/{ARTIFACTS}/{ending}"), &files, file)?;
        take(&output, &format!("release/{ending}"), &files, file)?;
    }
    if state.attached.iter().all(|made| made.classifier != "tests") {
        output.adopt(
            &format!("attached/{ARTIFACTS}/-tests.jar"),
            &files.subtree(&test_classes),
            "",
        )?;
    }
    match &state.pom {
        Some(file) => take(&output, "release/.pom", &files, file)?,
        None => output.adopt("release/.pom", &context.input("layout")?, &pom)?,
    }
    output.finish()
}

/// What follows the version in an artifact's name.
fn ending(Made { classifier, extension, .. }: &Made) -> String {
    let dash = if classifier.is_empty() { "" } else { "-" };
    format!("{dash}{classifier}.{extension}").replace(['/', '\\'], "_")
}

/// The files of the main artifact, whose classes may be other than those that were compiled.
pub fn contents(context: &Context) -> Result<Tree> {
    let (jars, output) = (context.input("jar")?, TreeBuilder::new());
    for jar in jars.children(ARTIFACTS) {
        if jar.kind == EntryKind::Folder {
            output.adopt(CLASSES, &jars, &jar.path)?;
            continue;
        }
        let archive = open_zip(&jars, &jar.path).map_err(|it| format!("{}: {it}", jar.path))?;
        for entry in archive.entries().iter().filter(|entry| is_seen(&entry.name)) {
            output.write(&format!("{CLASSES}/{}", entry.name), archive.read_entry(entry)?)?;
        }
    }
    output.finish()
}

/// Whether an entry is a file that javac or a processor could find on the class path.
fn is_seen(name: &str) -> bool {
    let is_plain =
        name.split('/').all(|part| !matches!(part, "" | "." | "..")) && !name.contains('\\');
    is_plain
        && !name.ends_with(".jar")
        && !name.starts_with("META-INF/maven/")
        && name != MANIFEST_PATH
}

/// Adds a file that an execution made, or else one of the checkout.
fn take(output: &TreeBuilder, to: &str, files: &Tree, file: &str) -> Result<()> {
    let path = paths::in_project("", file);
    if let Some(path) = path.as_ref().filter(|path| files.contains(path)) {
        return output.adopt(to, files, path);
    }
    match path.map(|path| project::read(&path)).transpose()?.flatten() {
        Some(bytes) => output.write(to, bytes),
        None => {
            let message = format!("a plug-in named `{}` as an artifact", log::readable(file));
            let hint = "an artifact must be a file in the project, such as one in target/";
            Err(Diagnostic::error(message + ", but there is no such file").hint(hint).into())
        }
    }
}
