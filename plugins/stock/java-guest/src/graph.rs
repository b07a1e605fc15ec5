//! What a Java module has added to its sub-graph.

use std::collections::BTreeMap;

use jhost_sdk::{Graph, Result, Tree};
use serde::Deserialize;
use serde_json::Value;

/// Each has the arguments of the method of the same name. Those for a node start with its name.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Addition {
    Source(String, String, String, Vec<String>, Vec<String>),
    /// With a folder of the output.
    Constant(String, String),
    Task(String, String),
    Module(String, String),
    Config(String, Value),
    Input(String, String, String, Vec<String>),
    After(String, String),
    Goal(String, Vec<String>),
    Publish(String, String),
    Output([String; 1]),
}

pub fn fill(graph: &Graph, additions: Vec<Addition>, output: &Tree) -> Result<()> {
    let mut nodes = BTreeMap::new();
    let unknown = "there is no such node";
    for addition in additions {
        match addition {
            Addition::Source(name, path, place, include, exclude) => {
                graph.source(&name, &path, &place, &include, &exclude);
            }
            Addition::Constant(name, folder) => graph.constant(&name, &output.subtree(&folder)),
            Addition::Task(name, task) => {
                drop(nodes.insert(name.clone(), graph.task(&name, &task)))
            }
            Addition::Module(name, task) => {
                drop(nodes.insert(name.clone(), graph.module(&name, &task)))
            }
            Addition::Config(node, config) => {
                _ = nodes.get(&node).ok_or(unknown)?.config(&config)?
            }
            Addition::Input(node, name, reference, parts) => {
                nodes.get(&node).ok_or(unknown)?.input_parts(&name, &reference, parts);
            }
            Addition::After(node, reference) => {
                _ = nodes.get(&node).ok_or(unknown)?.after(&reference)
            }
            Addition::Goal(name, selectors) => graph.goal(&name, selectors),
            Addition::Publish(name, reference) => graph.publish(&name, &reference),
            Addition::Output([reference]) => graph.output(&reference),
        }
    }
    Ok(())
}
