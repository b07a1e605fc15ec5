//! `java:abi`: turns the `classes/` of input `classes` into `abi/`.

use jhost_archive::MANIFEST_PATH;
use jhost_classfile::ClassFile;
use jhost_conventions::folders::{ABI, CLASSES};
use jhost_sdk::{ChangeKind, Context, Result, Tree, TreeBuilder};

use crate::{join, processors};

const INPUT: &str = "classes";
/// How many classes are in memory at a time.
const BATCH: usize = 256;

pub fn step(context: &Context) -> Result<Tree> {
    let classes = context.input(INPUT)?.subtree(CLASSES);
    let output = TreeBuilder::new();
    if runs_in_javac(&classes) {
        output.adopt(ABI, &classes, "")?;
        return output.finish();
    }
    let before = context.previous_input(INPUT).map(|input| input.subtree(CLASSES));
    let before = match (before, context.previous()) {
        (Some(before), Some(previous)) if !runs_in_javac(&before) => {
            output.adopt("", &previous, "")?;
            before
        }
        _ => Tree::empty(),
    };
    let mut changed = Vec::new();
    for change in classes.changes_since(&before) {
        if change.kind != ChangeKind::Added {
            output.remove(&join(ABI, &change.path));
        }
        let matters = change.path.ends_with(".class") || change.path == MANIFEST_PATH;
        if change.kind != ChangeKind::Removed && matters {
            changed.push(change.path);
        }
    }
    for batch in changed.chunks(BATCH) {
        for (path, bytes) in batch.iter().zip(classes.read_many(batch)?) {
            match reduce(&bytes) {
                Ok(Some(reduced)) => output.write(&join(ABI, path), reduced)?,
                Ok(None) => {}
                // The manifest, or a resource that is only named like a class: javac may judge it.
                Err(_) => output.adopt(&join(ABI, path), &classes, path)?,
            }
        }
    }
    output.finish()
}

/// A dependent's compiler executes such classes, so it needs all of them.
fn runs_in_javac(classes: &Tree) -> bool {
    processors::SERVICES.iter().any(|service| classes.contains(service))
}

fn reduce(bytes: &[u8]) -> jhost_classfile::Result<Option<Vec<u8>>> {
    jhost_classfile::abi(&ClassFile::parse(bytes)?)?.map(|abi| abi.to_bytes()).transpose()
}
