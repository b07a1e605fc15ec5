//! From `[variants]` to the tree `/variants/views`.

use std::collections::BTreeMap;

use jhost_build_model::folders::PROJECT_FILE;
use jhost_sdk::{Context, Diagnostic, Error, Graph, Result, Tree, TreeBuilder, effects, options};
use jhost_variant_model::{ConfigError, Model, Rule, Rules, Selection, VIEWS_FILE, Views};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{java, misconfigured};

/// What a step that adds rules is given, in its input `model`, and what it makes.
const MODEL_FILE: &str = "model.json";
const RULES_FILE: &str = "rules.json";

/// `[variants]` in `jhost.toml`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct Table {
    layers: Vec<String>,
    roles: Vec<String>,
    variant: BTreeMap<String, BTreeMap<String, Vec<String>>>,
    rules_from: Vec<Contributor>,
    rules: Vec<Rule>,
    java: Option<java::Table>,
}

/// A plug-in's step that writes rules.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contributor {
    task: String,
    #[serde(default)]
    config: Map<String, Value>,
}

impl Table {
    fn model(&self) -> Result<Model> {
        Model::new(self.layers.clone(), self.roles.clone(), &self.variant).map_err(misconfigured)
    }
}

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let table: Table = context.config()?;
    graph.constant("model", &json_tree(MODEL_FILE, &table.model()?)?);
    let views = graph.task("views", "finalise");
    views.input("model", "model").config(&table)?;
    if table.java.is_some() {
        views.input("layout", "@layout");
    }
    for (Contributor { task, config }, number) in table.rules_from.iter().zip(1..) {
        if !task.contains(':') {
            let message = format!("`{task}` in `rules-from` names no plug-in");
            return Err(Error::invalid_config(
                &["rules-from", task],
                message,
                "write task = \"PLUGIN:TASK\"",
            ));
        }
        let name = contribution(number);
        graph.task(&name, task).input("model", "model").config(config)?;
        views.input(&name, &name);
    }
    graph.publish("views", "views");
    graph.task("print", "print").input("views", "views");
    graph.output("print");
    Ok(())
}

/// Within a level of precedence, the project's own rules come last and so have the last word.
pub fn finalise(context: &Context) -> Result<Tree> {
    let table: Table = context.config()?;
    let model: Model = context.input("model")?.read_json(MODEL_FILE)?;
    let mut rules = Rules::new(&model);
    if let Some(java) = &table.java {
        let project = context.input("layout")?.read_json(PROJECT_FILE)?;
        rules.add("Java adapter", java.conventions(&project)?).map_err(misconfigured)?;
    }
    for (Contributor { task, .. }, number) in table.rules_from.iter().zip(1..) {
        add_contributed(&mut rules, task, &context.input(&contribution(number))?)?;
    }
    for (rule, number) in table.rules.into_iter().zip(1..) {
        rules.add(&format!("rule {number}"), rule).map_err(misconfigured)?;
    }
    let selection =
        Selection { variants: options::values("variant"), roles: options::values("role") };
    let misused = |ConfigError { message, hint, .. }| Diagnostic::invalid_usage(message).hint(hint);
    selection.check(&model).map_err(misused)?;
    json_tree(VIEWS_FILE, &Views::derive(&rules, &selection).map_err(misconfigured)?)
}

fn add_contributed(rules: &mut Rules, task: &str, output: &Tree) -> Result<()> {
    if !output.contains(RULES_FILE) {
        let message = format!("`{task}` in `rules-from` made no {RULES_FILE}");
        return Err(Error::invalid_config(
            &["rules-from", task],
            message,
            "name a step that writes a list of rules there",
        ));
    }
    let contributed: Vec<Rule> = serde_json::from_slice(&output.read(RULES_FILE)?)
        .map_err(|error| format!("the {RULES_FILE} of `{task}` is faulty: {error}"))?;
    for (rule, number) in contributed.into_iter().zip(1..) {
        rules.add(&format!("{task} rule {number}"), rule).map_err(not_in_the_file)?;
    }
    Ok(())
}

pub fn print(context: &Context) -> Result<Tree> {
    let views = context.input("views")?.read_json::<Views>(VIEWS_FILE)?.only_selected();
    effects::print(&match options::flag("json") {
        true => serde_json::to_string_pretty(&views)? + "\n",
        false => views.to_string(),
    });
    Ok(Tree::empty())
}

fn contribution(number: usize) -> String {
    format!("rules-{number}")
}

fn not_in_the_file(ConfigError { message, hint, .. }: ConfigError) -> Diagnostic {
    Diagnostic::error(message).hint(hint)
}

pub fn json_tree(file: &str, value: &impl Serialize) -> Result<Tree> {
    let tree = TreeBuilder::new();
    tree.write_json(file, value)?;
    tree.finish()
}
