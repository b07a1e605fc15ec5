//! `modular:arrange`: moves folders between a group's `classes/<module>` and a member's `classes`.

use jhost_build_model::arrange::{Arrange, Move};
use jhost_sdk::{Context, Result, Tree, TreeBuilder};

pub fn run(context: &Context) -> Result<Tree> {
    let output = TreeBuilder::new();
    for Move { input, from, to, without } in context.config::<Arrange>()?.moves {
        let tree = context.input(&input)?;
        if tree.contains(&from) {
            output.adopt(&to, &tree, &from)?;
        }
        without.iter().for_each(|path| output.remove(&format!("{to}/{path}")));
    }
    output.finish()
}
