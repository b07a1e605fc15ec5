//! What must hold between the modules of a project before any of them is built.

use std::collections::BTreeMap;

use jhost_sdk::{Diagnostic, Result};

use super::Model;
use super::discover::Unit;
use super::groups::Group;
use crate::local::Location;

/// For each node, the nodes that it requires and where it does so.
type Edges<'a> = BTreeMap<&'a str, Vec<(&'a str, Location)>>;

pub fn check(model: &Model) -> Result<()> {
    let (mut between_modules, mut between_runs) = (Edges::new(), Edges::new());
    let run_of = |unit| model.group_of(unit).map_or(Unit::name(unit), |group| &group.label);
    for unit in model.units {
        check_unique(model, unit)?;
        for need in unit.declarations().flat_map(Unit::needs) {
            let Some(required) = model.unit(&need.name) else { continue };
            check_allowed(model, unit, required, &need.location)?;
            if run_of(unit) != run_of(required) {
                between_runs
                    .entry(run_of(unit))
                    .or_default()
                    .push((run_of(required), need.location.clone()));
            }
            between_modules.entry(unit.name()).or_default().push((required.name(), need.location));
        }
    }
    check_acyclic(&between_modules, "modules cannot require each other")?;
    check_acyclic(&between_runs, "a group is compiled as a whole, so requirements go one way")?;
    model.groups.iter().try_for_each(|group| check_settings(model, group))
}

fn check_unique(model: &Model, unit: &Unit) -> Result<()> {
    let Some(other) = model.unit(unit.name()).filter(|other| other.root != unit.root) else {
        return Ok(());
    };
    let message = format!("the module {} is also declared in {}", unit.name(), other.path());
    let hint = "rename one, or leave a folder out with `exclude` under `[modular]` in jhost.toml";
    Err(unit.location().error(message).hint(hint).into())
}

fn check_allowed(model: &Model, unit: &Unit, required: &Unit, location: &Location) -> Result<()> {
    let (name, from, to) = (required.name(), model.group_of(unit), model.group_of(required));
    let is_apart = to.is_some_and(|to| from.is_none_or(|from| from.name != to.name));
    if model.is_test(required) && !model.is_test(unit) && location.path == unit.path() {
        return Err(location
            .error(format!("{name} holds tests, which main code cannot require"))
            .into());
    }
    let Some(to) = to.filter(|_| is_apart) else { return Ok(()) };
    if model.is_test(required) {
        return Err(location.error(format!("{name} serves only the tests of {}", to.label)).into());
    }
    match from.and_then(|from| Some((from, from.settings.may_require.as_ref()?))) {
        Some((from, allowed)) if !allowed.contains(&to.name) => {
            let message = format!("{} may not require {name}, of {}", from.label, to.label);
            let hint = format!("`may-require` under `[modular.groups.{}]` decides this", from.name);
            Err(location.error(message).hint(hint).into())
        }
        _ => Ok(()),
    }
}

fn check_settings(model: &Model, group: &Group) -> Result<()> {
    let unknown = |name: &str, key: &str, what: &str| {
        let message = format!("`{name}` in `{key}` of {} is not {what}", group.label);
        Err(Diagnostic::error(message).at("jhost.toml", 0, 0).into())
    };
    let mut required = group.settings.may_require.iter().flatten();
    if let Some(name) = required.find(|name| model.groups.iter().all(|other| other.name != **name))
    {
        return unknown(name, "may-require", "a group");
    }
    match group.settings.test_runs.iter().flatten().find(|name| group.member(name).is_none()) {
        Some(name) => unknown(name, "test-runs", "one of its modules"),
        None => Ok(()),
    }
}

/// Strips the nodes that lead nowhere; from any that remains, the edges lead into a cycle.
fn check_acyclic(edges: &Edges, hint: &str) -> Result<()> {
    let mut edges = edges.clone();
    loop {
        let leads_on = |node: &str| edges[node].iter().any(|(to, _)| edges.contains_key(to));
        let ends: Vec<&str> = edges.keys().copied().filter(|node| !leads_on(node)).collect();
        if ends.is_empty() {
            break;
        }
        edges.retain(|node, _| !ends.contains(node));
    }
    let mut path: Vec<&str> = edges.keys().copied().take(1).collect();
    while let Some((next, location)) =
        path.last().and_then(|last| edges[last].iter().find(|(to, _)| edges.contains_key(to)))
    {
        if let Some(start) = path.iter().position(|node| node == next) {
            let message =
                format!("a cycle of requirements: {} -> {next}", path[start..].join(" -> "));
            return Err(location.error(message).hint(hint).into());
        }
        path.push(next);
    }
    Ok(())
}
