//! `modular:arrange`: moves folders between a group's `classes/<module>` and a member's `classes`.

use jhost_sdk::{Context, Node, Result, Tree, TreeBuilder};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Config {
    moves: Vec<Move>,
}

#[derive(Serialize, Deserialize)]
pub struct Move {
    pub input: String,
    pub from: String,
    pub to: String,
}

/// Configures an `arrange` step. Each move comes with the reference to its input.
pub fn wire(node: &Node, moves: Vec<(String, Move)>) -> Result<()> {
    for (reference, Move { input, from, .. }) in &moves {
        node.input_parts(input, reference, [from]);
    }
    node.config(&Config { moves: moves.into_iter().map(|(_, one)| one).collect() })?;
    Ok(())
}

pub fn arrange(context: &Context) -> Result<Tree> {
    let output = TreeBuilder::new();
    for Move { input, from, to } in context.config::<Config>()?.moves {
        let tree = context.input(&input)?;
        if tree.contains(&from) {
            output.adopt(&to, &tree, &from)?;
        }
    }
    output.finish()
}
