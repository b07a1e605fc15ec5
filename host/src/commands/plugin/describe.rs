//! `jhost plugin inspect` and `jhost plugin list`.

use std::borrow::Cow;

use fs_err as fs;
use jhost_engine::{Grants, Inspection, Origin};

use crate::{
    display::{self, Purpose},
    exit::{PASSED, Result},
    invocation::Invocation,
};

pub fn inspect(invocation: &Invocation, name: &str) -> Result {
    let root = &invocation.options.root;
    let is_file = name.ends_with(".wasm") || name.contains(std::path::is_separator);
    let plugin = (!is_file).then(|| super::find(invocation, name)).transpose()?;
    let bytes = match plugin.map(|plugin| &plugin.origin) {
        None => Cow::Owned(fs::read(root.join(name))?),
        Some(Origin::Embedded { code, .. }) => Cow::Borrowed(code.wasm),
        Some(Origin::File(file)) => fs::read(file)?.into(),
        Some(Origin::Built(_)) => {
            match super::place(invocation, &[name.to_owned()], Purpose::Query)? {
                PASSED => fs::read(root.join(format!("target/plugins/{name}.wasm")))?.into(),
                status => return Ok(status),
            }
        }
    };
    let Inspection { offers, interface, capabilities, uses_wasi } =
        jhost_engine::inspect(&invocation.options, name, &bytes)?;
    let interface = match interface {
        Some(version) => {
            format!("jhost:build@{version}{}", if uses_wasi { ", WASI 0.2" } else { "" })
        }
        None => "a WASI 0.2 command: one step, by any name".to_owned(),
    };
    let mut facts = vec![
        ["interface".to_owned(), interface],
        ["checksum".to_owned(), checksum(&bytes)],
        ["size".to_owned(), format!("{} bytes", bytes.len())],
        ["asks for".to_owned(), listing(capabilities)],
    ];
    facts.extend(plugin.map(|plugin| ["granted".to_owned(), granted(&plugin.grants)]));
    let tasks: Vec<_> = offers
        .into_iter()
        .map(|it| [if it.is_module { "module" } else { "step" }.to_owned(), it.name, it.summary])
        .collect();
    display::print(&format!("{name}\n{}\n{}", table("  ", &facts), table("  ", &tasks)))
}

/// Loads and downloads nothing.
pub fn list(invocation: &Invocation) -> Result {
    invocation.warnings.iter().for_each(display::say);
    let [project, user] = &*invocation.files;
    let mut rows = vec![["NAME", "ORIGIN", "GRANTS"].map(str::to_owned)];
    let mut plugins = Vec::from_iter(&invocation.options.plugins);
    plugins.sort_by_key(|(_, plugin)| matches!(plugin.origin, Origin::Embedded { .. }));
    for (name, plugin) in plugins {
        let origin = [(user, " (yours)"), (project, "")]
            .into_iter()
            .find_map(|(file, whose)| Some(file.host.plugins.get(name)?.origin()? + whose));
        rows.push([name.clone(), origin.unwrap_or("stock".to_owned()), granted(&plugin.grants)]);
    }
    display::print(&table("", &rows))
}

fn checksum(bytes: &[u8]) -> String {
    format!("SHA-256/{:x}", <sha2::Sha256 as sha2::Digest>::digest(bytes))
}

fn granted(grants: &Grants) -> String {
    let Grants { project, outside_project, environment, fetch, tools, effects, .. } = grants;
    let flags = [("project", project), ("outside-project", outside_project), ("fetch", fetch)];
    let lists: [(&str, Vec<&str>); 3] = [
        ("environment", environment.iter().map(String::as_str).collect()),
        ("tools", tools.iter().map(String::as_str).collect()),
        ("effects", effects.iter().map(|effect| effect.name()).collect()),
    ];
    let flags = flags.into_iter().filter(|(_, is_set)| **is_set).map(|(name, _)| name.to_owned());
    let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
    listing(
        flags.chain(lists.map(|(name, items)| format!("{name} ({})", items.join(" ")))).collect(),
    )
}

fn listing(items: Vec<String>) -> String {
    if items.is_empty() { "nothing".to_owned() } else { items.join(", ") }
}

/// Lines up the columns.
fn table<const N: usize>(indent: &str, rows: &[[String; N]]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells: Vec<_> =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        format!("{indent}{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}
