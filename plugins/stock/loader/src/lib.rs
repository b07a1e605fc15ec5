//! The `loader` plug-in: turns each declaration under `[plugins]` into a tree with a component.
//!
//! Downloading and compiling are steps like any other, so they are cached and confined, and
//! happen only for a plug-in that the build needs.

mod pin;
mod remote;
mod rust;
mod source;

use std::collections::BTreeMap;

use jhost_build_model::plugins::{COMPONENT_FILE, DeclaredPlugin, EXTENSION, Origin};
use jhost_sdk::{Context, Diagnostic, EntryKind, Error, Graph, Result, Tree, effects, project};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

jhost_sdk::plugin! {
    module "plugins" => expand, "Publishes each declared plug-in under its name";
    step "download" => remote::download, "Downloads a pinned plug-in";
    step "verify" => verify, "Checks a plug-in's file against its checksum";
    module "source" => source::expand, "Builds a plug-in from a folder of sources";
    step "rust" => rust::compile, "Compiles a crate to a component";
    step "place" => place, "Puts a component in target/plugins";
    step "pin" => pin::write, "Writes the checksums of remote plug-ins into jhost.toml";
}

/// The configuration of each task that is about one plug-in.
#[derive(Serialize, Deserialize)]
struct Plugin {
    name: String,
    declared: DeclaredPlugin,
}

fn expand(context: &Context, graph: &Graph) -> Result<()> {
    for (name, declared) in context.config::<BTreeMap<String, DeclaredPlugin>>()? {
        let node = match &declared.origin {
            Origin::Url(_) | Origin::Maven(_) => graph.task(&name, "download"),
            Origin::Source(_) => graph.task(&name, "source"),
            Origin::Path(path) => {
                let file = format!("{name}@file");
                if project::kind(path)? == Some(EntryKind::File) {
                    graph.source::<&str>(&file, path, COMPONENT_FILE, &[], &[]);
                } else {
                    graph.constant(&file, &Tree::empty());
                }
                let node = graph.task(&name, "verify");
                node.input("component", &file);
                node
            }
        };
        let placed = format!("{name}@place");
        graph.task(&placed, "place").input("component", &name).config(&name)?;
        graph.publish(&name, &name);
        graph.publish(&placed, &placed);
        node.config(&Plugin { name, declared })?;
    }
    Ok(())
}

fn verify(context: &Context) -> Result<Tree> {
    let (Plugin { name, declared }, component) = (context.config()?, context.input("component")?);
    let Origin::Path(path) = &declared.origin else { return Err("only a file is verified".into()) };
    if !component.contains(COMPONENT_FILE) {
        return Err(Error::invalid_config(
            &[path],
            format!("there is no file `{path}`"),
            "build it, or correct `path`",
        ));
    }
    if let Some(pinned) = &declared.checksum {
        let actual = checksum(&component)?;
        if actual != *pinned {
            return Err(Diagnostic::error(format!(
                "the plug-in `{name}`: {path} does not match its pin\n  pinned: {pinned}\n  actual: {actual}"
            ))
            .hint("if you meant to change the file, change `checksum` too")
            .into());
        }
    }
    Ok(component)
}

fn place(context: &Context) -> Result<Tree> {
    let destination = format!("target/plugins/{}.{EXTENSION}", context.config::<String>()?);
    effects::place(&destination, &context.input("component")?, COMPONENT_FILE);
    Ok(Tree::empty())
}

fn checksum(component: &Tree) -> Result<String> {
    Ok(format!("SHA-256/{:x}", Sha256::digest(component.read(COMPONENT_FILE)?)))
}
