//! Errors in `[[steps]]`.

use std::collections::BTreeSet;

use jhost_sdk::{Error, Result};

use super::{Point, Step, StockNode, TARGET};

/// The inputs that a point or a wrapper is given.
const STOCK_INPUTS: [&str; 7] =
    ["module", "sources", "classes", "main", "jar", "dependencies", "wrapped"];
/// The assembler's own nodes, with or without `test-`.
const STOCK_NODES: [&str; 16] = [
    "abi",
    "compile",
    "compiled",
    "describe",
    "download",
    "files",
    "jar",
    "nothing",
    "package",
    "resource-files",
    "resources",
    "runner",
    "sources",
    "steps",
    "test",
    "tested",
];

/// Checks all that can be told without knowing the modules.
pub fn declarations(steps: &[Step], plugins: &[String]) -> Result<()> {
    let mut names = BTreeSet::new();
    for step in steps {
        task(step, plugins)?;
        keys(step)?;
        values(step)?;
        if step.stock_node().is_none() && !names.insert(step.name()) {
            let message = format!("two steps are called `{}`", step.label());
            return Err(Error::invalid_config(
                &[step.label()],
                message,
                "give each a `name` of its own",
            ));
        }
    }
    Ok(())
}

fn task(step: &Step, plugins: &[String]) -> Result<()> {
    let form = "write task = \"PLUGIN:TASK\"";
    match step.task.split_once(':') {
        _ if step.task.is_empty() => Err(match &step.name {
            Some(name) => {
                Error::invalid_config(&[name], format!("the step `{name}` has no task"), form)
            }
            None => Error::invalid_config(&["steps"], "one of the `steps` has no task", form),
        }),
        Some((plugin, _)) if plugins.iter().any(|name| name == plugin) => Ok(()),
        Some((plugin, _)) => Err(Error::invalid_config(
            &[&step.task],
            format!("`{}` needs the unknown plug-in `{plugin}`", step.task),
            format!("declare it under [plugins.{plugin}], or use one of: {}", plugins.join(", ")),
        )),
        None => Err(Error::invalid_config(
            &[&step.task],
            format!("`{}` names no plug-in", step.task),
            form,
        )),
    }
}

/// Refuses keys that would have no effect together.
fn keys(step: &Step) -> Result<()> {
    let (label, stock_node) = (step.label(), step.stock_node());
    let places = [step.at.is_some(), step.replace.is_some(), step.wrap.is_some()];
    if places.into_iter().filter(|is_set| *is_set).count() > 1 {
        let message = format!("the step `{label}` has more than one of at, replace and wrap");
        return Err(Error::invalid_config(&[label], message, "write one [[steps]] table for each"));
    }
    let is_project_wide = step.is_free() || stock_node == Some(StockNode::Layout);
    let idle = [
        ("scope", step.scope.is_some() && step.at.is_none(), "a step with `at`"),
        ("modules", !step.modules.is_empty() && is_project_wide, "a step within modules"),
        ("name", step.name.is_some() && stock_node.is_some(), "a step that adds a node"),
        ("place", step.place.is_some() && stock_node.is_some(), "a step that adds a node"),
    ];
    match idle.into_iter().find(|(_, is_idle, _)| *is_idle) {
        Some((key, _, user)) => Err(Error::invalid_config(
            &[label],
            format!("the step `{label}` has no use for `{key}`"),
            format!("remove it: it is for {user}"),
        )),
        None => Ok(()),
    }
}

fn values(step: &Step) -> Result<()> {
    let inputs = || step.files.keys().chain(step.inputs.keys()).chain(step.tools.keys());
    let is_plain = |name: &&String| {
        name.starts_with(char::is_alphanumeric)
            && name.chars().all(|c| c.is_alphanumeric() || "._-".contains(c))
    };
    if let Some(name) = step.name.iter().chain(inputs()).find(|name| !is_plain(name)) {
        return Err(Error::invalid_config(
            &[name],
            format!("`{name}` cannot be a name"),
            "use letters, digits and `._-`",
        ));
    }
    let is_stock = |name: &&String| STOCK_NODES.contains(&name.trim_start_matches("test-"));
    if let Some(name) = step.name.as_ref().filter(|name| step.at.is_some() && is_stock(name)) {
        let hint = "choose another name; to stand in for a stock step, use `replace`";
        return Err(Error::invalid_config(
            &[name],
            format!("`{name}` is the name of a stock step"),
            hint,
        ));
    }
    let is_given = |name: &&String| STOCK_INPUTS.contains(&name.as_str());
    let is_given_any =
        step.at.is_some_and(|at| at != Point::GenerateSources && at != Point::GenerateResources);
    let clash = inputs().filter(is_given).find(|name| match name.as_str() {
        "module" => step.at.is_some(),
        "wrapped" => step.wrap.is_some(),
        _ => is_given_any,
    });
    if let Some(name) = clash {
        return Err(Error::invalid_config(
            &[name],
            format!("the input `{name}` is jhost's to wire"),
            "choose another name",
        ));
    }
    let is_in_target = |place: &&String| {
        place.split('/').next() == Some(TARGET) && place.split('/').all(|name| name != "..")
    };
    match step.place.as_ref().filter(|place| !is_in_target(place)) {
        Some(place) => Err(Error::invalid_config(
            &[place],
            format!("`{place}` is outside the target folder"),
            "write place = \"target\", or \"target/FOLDER\"",
        )),
        None => Ok(()),
    }
}
