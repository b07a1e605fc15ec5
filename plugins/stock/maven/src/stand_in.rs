//! `maven:stand-in`: turns an execution into an operation of the assembler's, if it can.

use jhost_build_model::{
    folders::{CLASSES, MATCHES, SOURCES},
    lifecycle::{FILES, OPERATION_FILE, Operation, STATE, UPSTREAM},
    maven::{self, HIDDEN_FILE, REASON_FILE, STATE_FILE, StandIn, State},
    path::folder_of_glob,
    resources::Resources,
    test::{MATCHED, UNMATCHED},
};
use jhost_pom::paths;
use jhost_resolver::SdkHost;
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, project};

use crate::{
    diagnostic,
    host::{Live, Made},
    layout::late::{self, Decision, LateModel},
};

const ARCHIVES: [&str; 5] = [".jar", ".war", ".ear", ".zip", ".tar.gz"];

pub fn decide(context: &Context) -> Result<Tree> {
    let config: StandIn = context.config()?;
    let layout = context.input("layout")?;
    let model: LateModel = layout.read_json(&maven::model_file(&config.module))?;
    let is_test = config.execution.stand_in() == Some("test");
    let hidden = if is_test { layout.read_json(HIDDEN_FILE)? } else { Vec::new() };
    let (before, host) = (context.input(STATE)?, SdkHost::default());
    let state: State = before.read_json(STATE_FILE)?;
    let upstream =
        context.optional_input(UPSTREAM).map_or_else(Tree::empty, |it| it.subtree(FILES));
    let files = TreeBuilder::new();
    [&upstream, &before.subtree(FILES)].iter().try_for_each(|tree| files.adopt("", tree, ""))?;
    let files = files.finish()?;
    let removed = state.removed.clone();
    let may_hand_over = model.policy.runs(&config.execution.group, &config.execution.artifact);
    let world = Live::new(&host).with(Made { files: files.clone(), layout, removed });
    let Decision { mut operation, state: after, files: embedded, classes, objections, warnings } =
        late::decide(model, hidden, &config, state.clone(), &world)
            .map_err(|it| diagnostic(Diagnostic::error, it))?;

    let mut reasons: Vec<_> =
        objections.iter().map(|it| format!("{} ({})", it.message, it.location)).collect();
    if may_hand_over && let Operation::Resources { resources, folder } = &operation {
        reasons.extend(meets_state(resources, folder, &files, &state)?);
    }
    let output = TreeBuilder::new();
    if !reasons.is_empty() {
        let artifact = &config.execution.artifact;
        let reason = format!(
            "the real {artifact} runs, as its stand-in does not cover {}",
            reasons.join(", nor ")
        );
        output.write(REASON_FILE, reason)?;
        // The real one fails by itself where a filter matches nothing.
        if is_test {
            output.write(&format!("{MATCHES}/{MATCHED}"), "")?;
        }
        output.write_json(OPERATION_FILE, &Operation::Call)?;
        return output.finish();
    }
    warnings.into_iter().for_each(|warning| diagnostic(Diagnostic::warning, warning).emit());
    let [main, tests] = classes.map(|folder| files.subtree(&folder));
    let has_tests = || tests.files().iter().any(|file| file.path.ends_with(".class"));
    match &operation {
        Operation::Test { run, .. } if !has_tests() => {
            if !run.may_match_nothing {
                output.write(&format!("{MATCHES}/{UNMATCHED}"), "")?;
            }
            operation = Operation::Nothing;
        }
        // All of their files would rerun these tests whenever theirs change.
        Operation::Test { view, .. } => {
            let folders = view.hidden.iter().filter_map(|glob| folder_of_glob(glob));
            for file in folders.flat_map(|folder| upstream.children(&folder)) {
                if ARCHIVES.iter().any(|ending| file.path.ends_with(ending)) {
                    output.adopt(&format!("{UPSTREAM}/{}", file.path), &upstream, &file.path)?;
                }
            }
        }
        Operation::Compile { compilation, folder, .. } => {
            for (index, root) in compilation.roots.iter().enumerate() {
                output.adopt(&format!("roots/{index}/{SOURCES}"), &files.subtree(root), "")?;
            }
            let present = files.subtree(folder);
            for file in present.files() {
                let kind = if file.path.ends_with(".class") { "earlier" } else { "resources" };
                output.adopt(&format!("{kind}/{CLASSES}/{}", file.path), &present, &file.path)?;
            }
        }
        _ => {}
    }
    output.adopt(&format!("main/{CLASSES}"), &main, "")?;
    output.adopt(&format!("tests/{CLASSES}"), &tests, "")?;
    embedded.iter().try_for_each(|(path, bytes)| output.write(&format!("layout/{path}"), bytes))?;
    output.adopt(STATE, &before, "")?;
    output.write_json(&format!("{STATE}/{STATE_FILE}"), &after)?;
    output.write_json(OPERATION_FILE, &operation)?;
    output.finish()
}

/// The stand-in copies from the checkout alone, and knows no rule for files that are there already.
fn meets_state(
    resources: &Resources,
    folder: &str,
    files: &Tree,
    state: &State,
) -> Result<Option<String>> {
    for source in &resources.folders {
        let is_inside = |path: &String| paths::below(&source.dir, path).is_some();
        let touched = state.replaced.keys().any(is_inside) || has_new_files(source, files, folder);
        if touched {
            return Ok(Some(format!(
                "the files that another plug-in has made in `{}`",
                source.dir
            )));
        }
        let present = files.subtree(&paths::join(folder, &source.target));
        if !present.children("").is_empty() && project::kind(&source.dir)?.is_some() {
            let copied = project::find(&source.dir, &source.includes, &source.excludes)?;
            if let Some(path) = copied.iter().find(|path| present.contains(path)) {
                return Ok(Some(format!(
                    "the resource {path}, which is among the classes already"
                )));
            }
        }
    }
    Ok(None)
}

/// A folder that holds the build folder, as `${basedir}` does, is copied without it.
fn has_new_files(
    source: &jhost_build_model::resources::ResourceFolder,
    files: &Tree,
    classes: &str,
) -> bool {
    let children = files.children(&source.dir);
    children.iter().any(|child| paths::below(&child.path, classes).is_none())
}
