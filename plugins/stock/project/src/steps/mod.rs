//! `[[steps]]` of `jhost.toml`: what a project adds to the stock graph, or changes in it.
//!
//! A step stands `at` a point of each module (`points`), is to `replace` or `wrap` a stock node
//! (`replacements`), or is free and wired by hand (`free`).

pub mod check;
pub mod free;
pub mod points;
pub mod reach;
pub mod replacements;
pub mod tools;

use std::collections::BTreeMap;

use jhost_build_model::path::join;
use jhost_sdk::{EntryKind, Graph, Node, Result, project};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

/// Where results go, as `place` spells it.
pub const TARGET: &str = "target";

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Step {
    name: Option<String>,
    /// `plugin:task`.
    task: String,
    at: Option<Point>,
    replace: Option<StockNode>,
    wrap: Option<StockNode>,
    scope: Option<StepScope>,
    /// None means all that the step suits.
    modules: Vec<String>,
    config: Map<String, Value>,
    /// By input: a path from the module's folder, or after `/` from the project's.
    files: BTreeMap<String, String>,
    /// By input: a reference.
    inputs: BTreeMap<String, String>,
    /// By input: coordinates, of which it gets the resolution and the files.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    tools: BTreeMap<String, String>,
    /// A folder, starting with `target`, for the whole output.
    place: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Point {
    GenerateSources,
    GenerateResources,
    TransformSources,
    TransformClasses,
    Check,
    AfterJar,
}

/// A stock node that can be replaced or wrapped.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StockNode {
    Layout,
    Resolve,
    Assembler,
    Compile,
    Jar,
    TestCompile,
    TestJar,
    Test,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StepScope {
    #[default]
    Main,
    Test,
}

impl StepScope {
    /// What the names of its nodes start with.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Main => "",
            Self::Test => "test-",
        }
    }
}

/// The keys for steps in a configuration that also has others.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Steps {
    pub steps: Vec<Step>,
    pub member_steps: Vec<MemberStep>,
}

/// Tells a group that one of its members has a step at a point.
#[derive(Serialize, Deserialize)]
pub struct MemberStep {
    pub module: String,
    pub at: Point,
    pub scope: StepScope,
}

/// Adds steps to a configuration. Without any it stays as it is, and so does its node's key.
pub fn with_steps(config: &impl Serialize, steps: &[&Step]) -> Result<Value> {
    let mut config = serde_json::to_value(config)?;
    if !steps.is_empty() {
        config["steps"] = serde_json::to_value(steps)?;
    }
    Ok(config)
}

impl Step {
    /// Its node.
    fn name(&self) -> String {
        let default = || format!("{}{}", self.scope().prefix(), self.task.replace(':', "-"));
        self.name.clone().unwrap_or_else(default)
    }

    /// A word of the user's by which a message finds the step in the file.
    fn label(&self) -> &str {
        self.name.as_ref().unwrap_or(&self.task)
    }

    fn scope(&self) -> StepScope {
        self.scope.unwrap_or_default()
    }

    /// The name of its task, if that is one of this plug-in's.
    pub fn task_of(&self, plugin: &str) -> Option<&str> {
        self.task.strip_prefix(plugin)?.strip_prefix(':')
    }

    pub fn stock_node(&self) -> Option<StockNode> {
        self.replace.or(self.wrap)
    }

    /// Whether it stands where it could turn another language's sources into classes.
    pub fn may_compile(&self) -> bool {
        use {Point::*, StockNode::*};
        matches!(self.stock_node(), Some(Layout | Assembler | Compile | TestCompile))
            || matches!(self.at, Some(GenerateResources | TransformSources | TransformClasses))
    }

    pub fn is_free(&self) -> bool {
        self.at.is_none() && self.stock_node().is_none()
    }

    /// Wires `files`, from the folder `dir`, `inputs` and `tools` to a node that is called `name`.
    fn connect(&self, graph: &Graph, name: &str, node: &Node, dir: &str) -> Result<()> {
        for (input, written) in &self.files {
            let (source, path) = (format!("{name}@files-{input}"), from_root(dir, written));
            let (place, left_out) = match project::kind(&path)? {
                Some(EntryKind::File) => (path.rsplit('/').next().unwrap_or_default(), &[][..]),
                _ => ("", &["target/**", "**/.git/**"][..]),
            };
            graph.source(&source, &path, place, &[], left_out);
            node.input(input, &source);
        }
        for (input, reference) in &self.inputs {
            node.input(input, reference);
        }
        for (input, coordinates) in &self.tools {
            node.input(input, &format!("/{}", tools::node(coordinates)));
        }
        Ok(())
    }

    /// Adds the node that carries out `place`, and returns its name. Variants share their `target`,
    /// so each has a folder of its name at that place.
    fn place_output(
        &self,
        graph: &Graph,
        name: &str,
        target: &str,
        variant: &str,
    ) -> Result<Option<String>> {
        let Some(inside) = self.place.as_ref().and_then(|it| it.strip_prefix(TARGET)) else {
            return Ok(None);
        };
        let (node, folder) = (format!("{name}@place"), [target, inside].concat());
        let config = json!({ "folder": join(folder.trim_end_matches('/'), variant) });
        graph.task(&node, "place").input("files", name).config(&config)?;
        Ok(Some(node))
    }
}

pub fn from_root(dir: &str, written: &str) -> String {
    let (dir, path) = written.strip_prefix('/').map_or((dir, written), |path| ("", path));
    let names: Vec<_> = path.split('/').filter(|name| !matches!(*name, "" | ".")).collect();
    join(dir, &names.join("/"))
}
