//! Stock nodes that a project replaces or wraps.
//!
//! Whatever comes last keeps the stock node's name, so that nothing else need know.

use jhost_sdk::{Diagnostic, Error, Graph, Node, Result};
use serde::Serialize;
use serde_json::Value;

use super::{Step, StockNode};

/// A wrapper's input; for the assembler, a key of its configuration.
const WRAPPED: &str = "wrapped";

pub struct Replacements<'a> {
    pub graph: &'a Graph<'a>,
    /// Those of one module, or of the whole project.
    pub steps: Vec<&'a Step>,
    /// Where the steps' `files` start.
    pub dir: &'a str,
}

impl Replacements<'_> {
    /// Adds a stock task or its replacement, and the wrappers around it.
    /// Returns the innermost node, which is yet to be given the stock inputs.
    pub fn add(
        &self,
        stock_node: StockNode,
        name: &str,
        task: &str,
        config: &impl Serialize,
    ) -> Result<Node> {
        let wrappers = self.wrappers(stock_node);
        let layer = |depth: usize| match depth {
            _ if depth == wrappers.len() => name.to_owned(),
            0 => format!("{name}@{WRAPPED}"),
            _ => format!("{name}@{WRAPPED}-{}", depth + 1),
        };
        let innermost = match self.replacement(stock_node)? {
            Some(step) => {
                let node = self.graph.task(&layer(0), &step.task);
                node.config(&overlay(config, [step])?)?;
                step.connect(self.graph, &layer(0), &node, self.dir)?;
                node
            }
            None => {
                let node = self.graph.task(&layer(0), task);
                node.config(config)?;
                node
            }
        };
        for (depth, step) in wrappers.iter().enumerate() {
            let node = self.graph.task(&layer(depth + 1), &step.task);
            node.input(WRAPPED, &layer(depth)).config(&step.config)?;
            step.connect(self.graph, &layer(depth + 1), &node, self.dir)?;
        }
        Ok(innermost)
    }

    /// Adds a module's assembler. What it makes is a graph and no tree, so a wrapper is told which
    /// task it wraps, and adds that to its own graph.
    pub fn add_assembler(&self, name: &str, stock: &str, config: &Value) -> Result<Node> {
        let (replacement, wrappers) =
            (self.replacement(StockNode::Assembler)?, self.wrappers(StockNode::Assembler));
        let inner = replacement.map_or(stock, |step| &step.task);
        let steps: Vec<_> = replacement.into_iter().chain(wrappers.iter().copied()).collect();
        let mut config = overlay(config, steps.iter().copied())?;
        let task = match wrappers[..] {
            [] => inner,
            [wrapper] => {
                config[WRAPPED] = inner.into();
                &wrapper.task
            }
            [_, second, ..] => {
                let message = format!("`{}` would wrap an assembler twice", second.task);
                return Err(Error::invalid_config(
                    &[&second.task],
                    message,
                    "keep one wrapper for each module",
                ));
            }
        };
        if replacement.is_some() && config.get("steps").is_some() {
            let message = format!("`{inner}` assembles {name}, and may ignore its other steps");
            Diagnostic::warning(message).emit();
        }
        let node = self.graph.module(name, task);
        node.config(&config)?;
        steps.iter().try_for_each(|step| step.connect(self.graph, name, &node, self.dir))?;
        Ok(node)
    }

    fn replacement(&self, stock_node: StockNode) -> Result<Option<&Step>> {
        let mut steps = self.steps.iter().filter(|step| step.replace == Some(stock_node));
        match (steps.next(), steps.next()) {
            (Some(first), Some(second)) => Err(Error::invalid_config(
                &[&second.task],
                format!("`{}` replaces what `{}` already does", second.task, first.task),
                "remove one, or keep them apart with `modules`",
            )),
            (only, _) => Ok(only.copied()),
        }
    }

    fn wrappers(&self, stock_node: StockNode) -> Vec<&Step> {
        self.steps.iter().copied().filter(|step| step.wrap == Some(stock_node)).collect()
    }
}

/// The stock configuration, with the steps' own keys on top.
fn overlay<'a>(stock: &impl Serialize, steps: impl IntoIterator<Item = &'a Step>) -> Result<Value> {
    let mut config = match serde_json::to_value(stock)? {
        Value::Object(keys) => keys,
        _ => Default::default(),
    };
    config.extend(steps.into_iter().flat_map(|step| step.config.clone()));
    Ok(config.into())
}
