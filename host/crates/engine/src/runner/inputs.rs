//! Makes a task's input trees from the pieces that its references lead to.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use jhost_store::{Digest, Store, TreeBuilder};

use crate::{
    error::Error,
    scheduler::{Piece, Wired},
};

pub struct Inputs {
    store: Arc<Store>,
    /// Many tasks read the same parts of the same tree.
    cuts: Mutex<HashMap<(Piece, Vec<String>), Digest>>,
}

impl Inputs {
    pub fn new(store: Arc<Store>) -> Self {
        Self { store, cuts: Mutex::default() }
    }

    /// One tree for each name, in the order in which the names first occur.
    pub fn named(&self, wired: &[Wired]) -> Result<Vec<(String, Digest)>, Error> {
        let mut names = HashMap::new();
        let mut layers: Vec<(&String, Vec<_>)> = Vec::new();
        for Wired { name, pieces, parts } in wired {
            let index = *names.entry(name).or_insert_with(|| {
                layers.push((name, Vec::new()));
                layers.len() - 1
            });
            layers[index].1.extend(pieces.iter().map(|piece| (piece, parts.as_slice())));
        }
        layers
            .into_iter()
            .map(|(name, layers)| Ok((name.clone(), self.assemble(layers)?)))
            .collect()
    }

    pub fn assemble<'a>(
        &self,
        layers: impl IntoIterator<Item = (&'a Piece, &'a [String])>,
    ) -> Result<Digest, Error> {
        let store = &self.store;
        let trees = layers.into_iter().map(|(piece, parts)| self.cut(piece, parts));
        let trees: Vec<_> = trees.collect::<Result<_, _>>()?;
        if let [only] = trees[..] {
            return Ok(only);
        }
        let mut whole = TreeBuilder::default();
        trees.into_iter().try_for_each(|tree| whole.adopt(store, "", tree, "").map(drop))?;
        Ok(whole.finish(store)?.digest)
    }

    fn cut(&self, piece: &Piece, parts: &[String]) -> Result<Digest, Error> {
        if piece.folder.is_empty() && parts.is_empty() {
            return Ok(piece.tree);
        }
        let (store, cut) = (&self.store, (piece.clone(), parts.to_vec()));
        if let Some(tree) = self.cuts.lock().unwrap().get(&cut) {
            return Ok(*tree);
        }
        let mut tree = store.subtree(piece.tree, &piece.folder)?;
        if !parts.is_empty() {
            let mut kept = TreeBuilder::default();
            parts.iter().try_for_each(|part| kept.adopt(store, part, tree, part).map(drop))?;
            tree = kept.finish(store)?.digest;
        }
        self.cuts.lock().unwrap().insert(cut, tree);
        Ok(tree)
    }
}
